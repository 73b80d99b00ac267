//! The lexer of any grammar: its own terminals, or, if they have no patterns, words between white space.

use std::sync::Arc;

use regex_automata::util::pool::Pool;

use super::lexer::{Ending, Lexer, Scan};
use crate::Grammar;
use crate::engine::lex::{Conventions, Cut, Cutter, Extent, Policy};

pub(crate) struct PatternLexer {
    grammar: Arc<Grammar>,
    conventions: Conventions,
    cutters: Pool<Cutter, fn() -> Cutter>,
}

impl From<Ending> for Extent {
    fn from(ending: Ending) -> Self {
        if ending == Ending::Closed { Self::Whole } else { Self::Beginning }
    }
}

impl PatternLexer {
    pub(crate) fn new(grammar: Arc<Grammar>, conventions: Conventions) -> Self {
        Self { grammar, conventions, cutters: Pool::new(Cutter::default) }
    }

    fn cut(&self, text: &str, extent: Extent, unclosed: &[usize]) -> Scan {
        let policy = Policy { extent, conventions: &self.conventions, unclosed };
        let Cut { tokens, rivals, is_recognised } = self.cutters.get().cut(&self.grammar, text, policy);
        Scan { tokens, rivals: rivals.into_iter().collect(), is_recognised, ..Scan::default() }
    }
}

impl Lexer for PatternLexer {
    fn scan(&self, text: &str, ending: Ending) -> Scan {
        self.cut(text, ending.into(), &[])
    }

    fn scan_fragment(&self, text: &str) -> Scan {
        self.cut(text, Extent::Fragment, &[])
    }

    /// Where indentation counts, a bracket that is never closed hides the end of every later line.
    fn readings(&self, text: &str, ending: Ending) -> Vec<Scan> {
        let first = self.scan(text, ending);
        let mut unclosed = Vec::new();
        if self.grammar.layout().is_some() && !first.is_recognised {
            for token in &first.tokens {
                match &text[token.range()] {
                    "(" | "[" | "{" => unclosed.push(token.start()),
                    ")" | "]" | "}" => drop(unclosed.pop()),
                    _ => {}
                }
            }
        }
        let second = (!unclosed.is_empty()).then(|| self.cut(text, ending.into(), &unclosed));
        let second = second.filter(|second| second.tokens != first.tokens);
        std::iter::once(first).chain(second).collect()
    }
}
