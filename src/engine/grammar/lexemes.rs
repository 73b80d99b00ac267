//! Cutting text by a grammar's own terminals: by their patterns, or at white space if it has none.

use std::ops::Range;

use super::{Grammar, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Lexeme {
    Ignored,
    /// `rivals` match the same text as well. Only the rules can tell which is meant.
    Token {
        terminal: Symbol,
        rivals: Vec<Symbol>,
    },
    /// A word that is no terminal; or, where there are patterns, a character at which none matches.
    Unknown,
}

/// Every lexeme of a text with its range. Together they cover it.
pub(crate) struct Lexemes<'a> {
    grammar: &'a Grammar,
    text: &'a str,
    at: usize,
}

impl Grammar {
    pub(crate) fn lexemes<'a>(&'a self, text: &'a str) -> Lexemes<'a> {
        Lexemes { grammar: self, text, at: 0 }
    }
}

impl Lexemes<'_> {
    /// Goes on from `offset`, for a caller that has read the last lexeme's text in a way of its own.
    pub(crate) fn resume_at(&mut self, offset: usize) {
        self.at = offset;
    }
}

impl Iterator for Lexemes<'_> {
    type Item = (Lexeme, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let rest = &self.text[start..];
        let first = rest.chars().next()?;
        let after_first = start + first.len_utf8();
        let (lexeme, end) = match self.grammar.lexicon() {
            Some(lexicon) => match lexicon.scan(self.text, start) {
                Some((Some(terminal), end)) => {
                    (Lexeme::Token { terminal, rivals: lexicon.rivals(self.text, start, end, terminal) }, end)
                }
                Some((None, end)) => (Lexeme::Ignored, end),
                None => (Lexeme::Unknown, after_first),
            },
            None if first.is_whitespace() => (Lexeme::Ignored, after_first),
            None => {
                let word = rest.split(char::is_whitespace).next().unwrap_or(rest);
                let token = |terminal| Lexeme::Token { terminal, rivals: Vec::new() };
                (self.grammar.terminal(word).map_or(Lexeme::Unknown, token), start + word.len())
            }
        };
        self.at = end;
        Some((lexeme, start..end))
    }
}
