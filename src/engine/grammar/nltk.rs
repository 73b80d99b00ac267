//! NLTK's CFG and PCFG files: `NP -> Det N [0.7] | 'she' [0.3]`.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::builder::Details;
use super::{Grammar, GrammarBuilder};
use crate::base::lines;
use crate::{Error, Result};

const ARROW: &str = "->";

#[derive(Default)]
struct Alternative<'a> {
    /// Each with whether it is quoted, and so a terminal.
    symbols: Vec<(&'a str, bool)>,
    probability: Option<f64>,
}

pub(super) fn read(text: &str) -> Result<Grammar> {
    let statements = statements(text);
    let mut start = None;
    let mut rules = Vec::new();
    for (line, statement) in &statements {
        if let Some(name) = statement.strip_prefix('%').and_then(|rest| rest.trim_start().strip_prefix("start ")) {
            start = Some((*line, name.trim()));
            continue;
        }
        let at_line = |error: Error| error.at_line(*line);
        let (head, bodies) = statement.split_once(ARROW).ok_or_else(|| at_line(Error::new("expected `->`")))?;
        if head.trim().is_empty() || !head.trim().chars().all(is_in_name) {
            return Err(at_line(Error::new("a rule has one name before `->`; features are not supported")));
        }
        rules.push((*line, head.trim(), alternatives(bodies).map_err(at_line)?));
    }
    let heads: FxHashSet<&str> = rules.iter().map(|&(_, head, _)| head).collect();
    let first = rules.first().map(|&(line, head, _)| (line, head));
    let (start_line, start) = start.or(first).ok_or_else(|| Error::new("the grammar has no rules"))?;
    if !heads.contains(start) {
        return Err(Error::new(format!("the start symbol `{start}` has no rule")).at_line(start_line));
    }
    let mut builder = GrammarBuilder::default();
    let mut has_terminals = false;
    for (line, head, alternatives) in rules {
        let head = builder.nonterminal(head);
        for Alternative { symbols, probability } in alternatives {
            let mut body = Vec::new();
            for (name, is_quoted) in symbols {
                has_terminals |= is_quoted;
                if is_quoted {
                    // Inputs are cut at white space, so a terminal of several words is those words.
                    body.extend(name.split_whitespace().map(|word| builder.terminal(word)));
                } else {
                    body.push(builder.nonterminal(name));
                }
            }
            builder.detailed_rule(head, body, Details { line, probability, ..Details::default() });
        }
    }
    if !has_terminals {
        return Err(Error::new("the grammar has no terminals, which are written in quotes"));
    }
    let start = builder.nonterminal(start);
    Ok(builder.build(start, None))
}

/// The lines without comments, joined where one ends in a backslash.
fn statements(text: &str) -> Vec<(usize, String)> {
    let lines = lines::numbered(text).map(|(number, line)| (number, line.trim().to_owned()));
    let meant = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let join = |first: (usize, String), second: (usize, String)| match first.1.strip_suffix('\\') {
        Some(start) => Ok((first.0, format!("{start} {}", second.1))),
        None => Err((first, second)),
    };
    meant.coalesce(join).collect()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_/^<>-".contains(c)
}

fn alternatives(mut rest: &str) -> Result<Vec<Alternative<'_>>> {
    let mut all = Vec::new();
    let mut current = Alternative::default();
    loop {
        rest = rest.trim_start();
        let Some(first) = rest.chars().next().filter(|&first| first != '#') else { break };
        let up_to =
            |closer: char| rest[1..].split_once(closer).ok_or_else(|| Error::new(format!("`{first}` is never closed")));
        rest = match first {
            '|' => {
                all.push(std::mem::take(&mut current));
                &rest[1..]
            }
            '\'' | '"' => {
                let (terminal, after) = up_to(first)?;
                current.symbols.push((terminal, true));
                after
            }
            '[' => {
                let (number, after) = up_to(']')?;
                let probability = number.trim().parse().ok().filter(|value| (0.0..=1.0).contains(value));
                current.probability =
                    Some(probability.ok_or_else(|| Error::new(format!("`{number}` is not a probability")))?);
                after
            }
            _ if is_in_name(first) => {
                let (name, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()));
                current.symbols.push((name, false));
                after
            }
            _ => return Err(Error::new(format!("unexpected character {first:?}; terminals are written in quotes"))),
        };
    }
    all.push(current);
    Ok(all)
}
