//! The lexer of any grammar: its own patterns, or, without any, words between white space.

use std::sync::Arc;

use super::lexer::{Ending, FOREIGN, Lexer, Scan, Token};
use crate::Grammar;

pub(crate) struct PatternLexer(pub(crate) Arc<Grammar>);

impl Lexer for PatternLexer {
    fn scan(&self, text: &str, _: Ending) -> Scan {
        let mut scan = Scan::default();
        let Some(lexicon) = self.0.lexicon() else {
            for word in text.split_whitespace() {
                let start = word.as_ptr() as usize - text.as_ptr() as usize;
                scan.tokens.push(Token::new(self.0.terminal(word).unwrap_or(FOREIGN), start..start + word.len()));
            }
            return scan;
        };
        let mut start = 0;
        while let Some(first) = text[start..].chars().next() {
            let (kind, end) = lexicon.scan(text, start).unwrap_or_else(|| {
                // An unknown word is one token, so that one edit can replace it.
                let word = text[start..].find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len() - start);
                (Some(FOREIGN), start + word.max(first.len_utf8()))
            });
            // Editors end a file with a line break, whatever the grammar says.
            if kind == Some(FOREIGN) && matches!(&text[start..], "\n" | "\r\n") {
                break;
            }
            if let Some(kind) = kind {
                scan.tokens.push(Token::new(kind, start..end));
                let rivals = lexicon.rivals(text, start, end, kind);
                if !rivals.is_empty() {
                    scan.rivals.insert(start, rivals);
                }
            }
            start = end;
        }
        scan
    }
}
