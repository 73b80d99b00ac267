//! Tidyparse's `.tidy` format: rules, a line `---`, then one input a line.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Grammar, GrammarBuilder, Visibility};
use crate::base::lines;
use crate::{Error, Result};

const SEPARATOR: &str = "---";
const ARROW: &str = "->";
const BAR: &str = "|";
const EMPTY: &str = "ε";
const EXPANSION_LIMIT: usize = 1_000_000;
pub(crate) const START: &str = "START";

/// One line of rules, with its words as written.
pub(crate) struct RuleLine<'a> {
    pub(crate) line: usize,
    pub(crate) head: &'a str,
    pub(crate) bodies: Vec<Vec<&'a str>>,
}

fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines::numbered(text.trim_start_matches('\u{FEFF}')).map(|(number, line)| (number, line.trim()))
}

/// The inputs below the rules, with their line numbers.
#[cfg(feature = "cli")]
pub(crate) fn inputs(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text).skip_while(|(_, line)| *line != SEPARATOR).skip(1).filter(|(_, line)| !line.is_empty())
}

pub(crate) fn rule_lines(text: &str) -> Result<Vec<RuleLine<'_>>> {
    let above_inputs = numbered_lines(text).take_while(|(_, line)| *line != SEPARATOR);
    let rules = above_inputs.filter(|(_, line)| line.contains(ARROW));
    let rules = rules.map(|(number, line)| rule_line(number, line).map_err(|error| error.at_line(number)));
    let rules = rules.collect::<Result<Vec<_>>>()?;
    if rules.is_empty() {
        return Err(Error::new("the grammar has no rules; a rule is written `Head -> body | body`"));
    }
    Ok(rules)
}

fn rule_line(line: usize, text: &str) -> Result<RuleLine<'_>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let head = match words.iter().position(|&word| word == ARROW) {
        Some(1) => words[0],
        Some(0) => return Err(Error::new("the rule has no head before `->`")),
        Some(_) => return Err(Error::new("a rule has one symbol before `->`, and a comment may not contain `->`")),
        None => return Err(Error::new("`->` needs white space on both sides")),
    };
    if [BAR, EMPTY].contains(&head) || quoted(head).is_some() {
        return Err(Error::new(format!("{head} cannot be the head of a rule")));
    }
    if words[2..].contains(&ARROW) {
        return Err(Error::new("a second `->` on one line; as a terminal it is written in backticks"));
    }
    if words[2..].split(|&word| word == BAR).any(<[_]>::is_empty) {
        return Err(Error::new(
            "an alternative is blank; write ε for the empty body, or `|` in backticks for the terminal",
        ));
    }
    let bodies = words[2..].split(|&word| word == BAR);
    let bodies = bodies.map(|body| body.iter().copied().filter(|&word| word != EMPTY).collect()).collect();
    Ok(RuleLine { line, head, bodies })
}

/// The terminal that a word in backticks names.
pub(crate) fn quoted(word: &str) -> Option<&str> {
    word.strip_prefix('`')?.strip_suffix('`').filter(|name| !name.is_empty())
}

/// A terminal as a word of a rule. `is_head` says whether a nonterminal has the same name.
pub(crate) fn quote(terminal: &str, is_head: bool) -> Cow<'_, str> {
    if is_head || [ARROW, BAR, EMPTY, SEPARATOR].contains(&terminal) || quoted(terminal).is_some() {
        format!("`{terminal}`").into()
    } else {
        terminal.into()
    }
}

/// A name with an argument, as `E<Int>` has.
fn argument(word: &str) -> Option<(&str, &str)> {
    word.strip_suffix('>')?.split_once('<').filter(|(stem, _)| !stem.is_empty())
}

/// Tidyparse's templates. Given `X -> Int | Bool`, a rule that mentions `E<X>` stands for one with `E<Int>` and one
/// with `E<Bool>`. That holds only if some rule has such an instance as its head; otherwise `E<X>` is just a name.
fn template_parameters<'a>(rules: &[RuleLine<'a>]) -> Vec<(&'a str, Vec<&'a str>)> {
    let words = rules.iter().flat_map(|rule| rule.bodies.iter().flatten().chain([&rule.head]));
    let instances: FxHashSet<(&str, &str)> = rules.iter().filter_map(|rule| argument(rule.head)).collect();
    let parameter = |(stem, name): (&str, &'a str)| {
        let bodies = rules.iter().filter(|rule| rule.head == name).flat_map(|rule| &rule.bodies);
        let values: Vec<&str> = bodies.map(|body| body.iter().copied().exactly_one().ok()).collect::<Option<_>>()?;
        values.iter().any(|&value| value != name && instances.contains(&(stem, value))).then_some((name, values))
    };
    words.filter_map(|word| argument(word)).unique().filter_map(parameter).unique().collect()
}

/// Each rule as its line and its words, head first, with templates expanded.
fn expanded(lines: &[RuleLine<'_>]) -> Result<Vec<(usize, Vec<String>)>> {
    let mut rules: Vec<(usize, Vec<String>)> = Vec::new();
    for RuleLine { line, head, bodies } in lines {
        rules.extend(
            bodies.iter().map(|body| (*line, [head].into_iter().chain(body).map(|&word| word.into()).collect())),
        );
    }
    for (name, values) in template_parameters(lines) {
        let is_template = |word: &String| argument(word).is_some_and(|(_, argument)| argument == name);
        let is_used = rules.iter().any(|(_, words)| words[1..].iter().any(|word| word == name));
        for (line, words) in std::mem::take(&mut rules).into_iter().filter(|(_, words)| is_used || words[0] != name) {
            let copies = if words.iter().any(is_template) { values.len() } else { 1 };
            for value in &values[..copies] {
                let instance = |word: &String| match argument(word) {
                    Some((stem, _)) if is_template(word) => format!("{stem}<{value}>"),
                    _ => word.clone(),
                };
                rules.push((line, words.iter().map(instance).collect()));
            }
            if rules.len() > EXPANSION_LIMIT {
                return Err(
                    Error::limit("the number of rules from templates", rules.len(), EXPANSION_LIMIT).at_line(line)
                );
            }
        }
    }
    Ok(rules)
}

pub(super) fn read(text: &str) -> Result<Grammar> {
    let rules = expanded(&rule_lines(text)?)?;
    let heads: FxHashSet<&str> = rules.iter().map(|(_, words)| words[0].as_str()).collect();
    let mut builder = GrammarBuilder::default();
    for (line, words) in &rules {
        let head = builder.nonterminal(&words[0]);
        let symbol = |word: &String| match quoted(word) {
            None if heads.contains(word.as_str()) => builder.nonterminal(word),
            name => builder.terminal(name.unwrap_or(word)),
        };
        let body = words[1..].iter().map(symbol).collect();
        builder.rule(head, body, *line);
    }
    let start = builder.nonterminal_with(START, Visibility::Generated);
    if !heads.contains(START) {
        for (line, words) in &rules {
            let any = builder.nonterminal(&words[0]);
            builder.rule(start, vec![any], *line);
        }
    }
    Ok(builder.build(start, None))
}
