//! Tidyparse's `.tidy` format: rules, a line `---`, then one input a line.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Grammar, GrammarBuilder, Visibility};
use crate::source::lines;
use crate::{Error, Result};

const SEPARATOR: &str = "---";
const ARROW: &str = "->";
const BAR: &str = "|";
const EMPTY: &str = "ε";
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

pub(super) fn read(text: &str) -> Result<Grammar> {
    let rules = rule_lines(text)?;
    let heads: FxHashSet<&str> = rules.iter().map(|rule| rule.head).collect();
    let mut builder = GrammarBuilder::default();
    for rule in &rules {
        let head = builder.nonterminal(rule.head);
        for body in &rule.bodies {
            let symbol = |&word: &&str| match quoted(word) {
                None if heads.contains(word) => builder.nonterminal(word),
                name => builder.terminal(name.unwrap_or(word)),
            };
            let body = body.iter().map(symbol).collect();
            builder.rule(head, body, rule.line);
        }
    }
    let start = builder.nonterminal_with(START, Visibility::Generated);
    if !heads.contains(START) {
        for rule in &rules {
            let any = builder.nonterminal(rule.head);
            builder.rule(start, vec![any], rule.line);
        }
    }
    Ok(builder.build(start, None))
}
