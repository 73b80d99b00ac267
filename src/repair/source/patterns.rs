//! The lexer of any grammar: its own patterns, or, without any, words between white space.

use std::sync::Arc;

use super::lexer::{Ending, FOREIGN, Lexer, Scan, Token};
use crate::Grammar;
use crate::engine::grammar::Lexeme;

pub(crate) struct PatternLexer(pub(crate) Arc<Grammar>);

impl Lexer for PatternLexer {
    fn scan(&self, text: &str, _: Ending) -> Scan {
        let mut scan = Scan::default();
        let mut lexemes = self.0.lexemes(text);
        while let Some((lexeme, range)) = lexemes.next() {
            let rest = &text[range.start..];
            match lexeme {
                Lexeme::Ignored => {}
                Lexeme::Token { terminal, rivals } => {
                    if !rivals.is_empty() {
                        scan.rivals.insert(range.start, rivals);
                    }
                    scan.tokens.push(Token::new(terminal, range));
                }
                // Editors end a file with a line break, whatever the grammar says.
                Lexeme::Unknown if matches!(rest, "\n" | "\r\n") => break,
                Lexeme::Unknown => {
                    // An unknown word is one token, so that one edit can replace it.
                    let word_length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
                    let end = range.end.max(range.start + word_length);
                    scan.tokens.push(Token::new(FOREIGN, range.start..end));
                    lexemes.resume_at(end);
                }
            }
        }
        scan
    }
}
