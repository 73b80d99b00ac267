//! The terminals of a grammar as patterns over text.
//!
//! At each place the match of the highest priority wins, then the longest, then a fixed string over a regular
//! expression (so keywords are reserved), then the terminal defined first.

use std::cmp::Reverse;

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Symbol;
use crate::{Error, Result};

/// The bytes that a character outside ASCII starts with in UTF-8.
const LEADING_BYTES: std::ops::Range<u8> = 0xC0..0xF8;

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Fixed { text: String, any_case: bool },
    Regex { regex: Regex, example: String, first_bytes: Vec<u8> },
}

impl Pattern {
    pub(super) fn regex(source: &str) -> Result<Self> {
        let unusable = |cause: &dyn std::fmt::Display| Error::new(format!("in the pattern /{source}/: {cause}"));
        let syntax = regex_syntax::parse(source).map_err(|error| match &error {
            regex_syntax::Error::Parse(error) => unusable(error.kind()),
            regex_syntax::Error::Translate(error) => unusable(error.kind()),
            _ => unusable(&error),
        })?;
        if syntax.properties().minimum_len() == Some(0) {
            return Err(unusable(&"a terminal may not match the empty string"));
        }
        let regex = Regex::builder().build_from_hir(&syntax).map_err(|error| unusable(&error))?;
        let mut first_bytes = Vec::new();
        collect_first_bytes(&syntax, &mut first_bytes);
        Ok(Self::Regex { regex, example: example(&syntax), first_bytes })
    }

    fn may_start_with(&self, byte: u8) -> bool {
        match self {
            Self::Fixed { text, any_case: true } => text.as_bytes()[0].eq_ignore_ascii_case(&byte),
            Self::Fixed { text, .. } => text.as_bytes()[0] == byte,
            Self::Regex { first_bytes, .. } => first_bytes.contains(&byte),
        }
    }

    /// Where a match that starts at `start` ends.
    fn end_of_match(&self, haystack: &str, start: usize) -> Option<usize> {
        match self {
            Self::Fixed { text, any_case } => {
                let found = haystack.get(start..start + text.len())?;
                (found == text || (*any_case && found.eq_ignore_ascii_case(text))).then_some(start + text.len())
            }
            Self::Regex { regex, .. } => {
                regex.search_half(&Input::new(haystack).range(start..).anchored(Anchored::Yes)).map(|end| end.offset())
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// `None` for text that is ignored.
    pub(crate) terminal: Option<Symbol>,
    pub(crate) pattern: Pattern,
    pub(crate) priority: i32,
}

impl Entry {
    fn is_fixed(&self) -> bool {
        matches!(self.pattern, Pattern::Fixed { .. })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Lexicon {
    entries: Vec<Entry>,
    by_first_byte: Vec<Vec<u32>>,
}

impl Lexicon {
    pub(super) fn new(entries: Vec<Entry>) -> Self {
        let starting_with = |byte| {
            (0..).zip(&entries).filter(|(_, entry)| entry.pattern.may_start_with(byte)).map(|(at, _)| at).collect()
        };
        Self { by_first_byte: (0..=u8::MAX).map(starting_with).collect(), entries }
    }

    fn matches(&self, text: &str, start: usize) -> impl Iterator<Item = (&Entry, usize)> {
        let candidates = self.by_first_byte[usize::from(text.as_bytes()[start])].iter();
        candidates
            .map(|&at| &self.entries[at as usize])
            .filter_map(move |entry| Some((entry, entry.pattern.end_of_match(text, start)?)))
    }

    /// The terminal at `start` (`None` if the text there is ignored) and its end.
    pub(crate) fn scan(&self, text: &str, start: usize) -> Option<(Option<Symbol>, usize)> {
        let best =
            self.matches(text, start).min_by_key(|(entry, end)| Reverse((entry.priority, *end, entry.is_fixed())));
        best.map(|(entry, end)| (entry.terminal, end))
    }

    /// The terminals that tie with `winner` on the token `text[start..end]`, such as `INT` and `NUMBER` on `1`.
    /// Only the grammar can tell which is meant.
    pub(crate) fn rivals(&self, text: &str, start: usize, end: usize, winner: Symbol) -> Vec<Symbol> {
        let Some(best) = self.entry(winner) else { return Vec::new() };
        let ties = |(entry, reach): &(&Entry, usize)| {
            (entry.priority, *reach, entry.is_fixed()) == (best.priority, end, best.is_fixed())
        };
        self.matches(text, start)
            .filter(ties)
            .filter_map(|(entry, _)| entry.terminal)
            .filter(|&t| t != winner)
            .collect()
    }

    fn entry(&self, terminal: Symbol) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.terminal == Some(terminal))
    }

    /// The pattern of a terminal; a declared terminal has none.
    pub(crate) fn pattern(&self, terminal: Symbol) -> Option<&Pattern> {
        self.entry(terminal).map(|entry| &entry.pattern)
    }
}

fn collect_first_bytes(syntax: &Hir, bytes: &mut Vec<u8>) {
    match syntax.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => bytes.push(literal.0[0]),
        HirKind::Class(Class::Bytes(class)) => bytes.extend(class.iter().flat_map(|range| range.start()..=range.end())),
        HirKind::Class(Class::Unicode(class)) => {
            let ascii = class.iter().flat_map(|range| (range.start()..=range.end()).take_while(char::is_ascii));
            bytes.extend(ascii.map(|c| c as u8));
            if !class.is_ascii() {
                bytes.extend(LEADING_BYTES);
            }
        }
        HirKind::Repetition(repetition) => collect_first_bytes(&repetition.sub, bytes),
        HirKind::Capture(group) => collect_first_bytes(&group.sub, bytes),
        HirKind::Alternation(choices) => choices.iter().for_each(|choice| collect_first_bytes(choice, bytes)),
        HirKind::Concat(parts) => {
            for part in parts {
                collect_first_bytes(part, bytes);
                if part.properties().minimum_len() != Some(0) {
                    break;
                }
            }
        }
    }
}

/// A short text that matches, to stand for a token that a repair has to invent.
fn example(syntax: &Hir) -> String {
    match syntax.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Bytes(class)) => class.iter().take(1).map(|range| char::from(range.start())).collect(),
        HirKind::Class(Class::Unicode(class)) => {
            let allowed = |&c: &char| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
            let readable = "x0aA1 \n".chars().chain('!'..='~').find(allowed);
            readable.or_else(|| class.iter().next().map(|range| range.start())).into_iter().collect()
        }
        HirKind::Repetition(repetition) => example(&repetition.sub).repeat(repetition.min as usize),
        HirKind::Capture(group) => example(&group.sub),
        HirKind::Alternation(choices) => choices.iter().map(example).min_by_key(String::len).unwrap_or_default(),
        HirKind::Concat(parts) => parts.iter().map(example).collect(),
    }
}
