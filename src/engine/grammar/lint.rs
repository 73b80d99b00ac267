//! Warnings about rules that no string can use.

use std::fmt;

use bitvec::vec::BitVec;
use itertools::Itertools;

use super::{Grammar, Visibility};

/// Something in a grammar that is legal but probably a mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The line of the grammar, counted from 1.
    pub line: usize,
    /// What is amiss.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.message)
    }
}

pub(super) fn warnings(grammar: &Grammar) -> Vec<Warning> {
    let productive = grammar.normal.productive(grammar.terminal_count());
    let reachable = reachable(grammar);
    // ANTLR's grammars have no start symbol of their own, and several rules may be meant as one.
    let has_one_start = grammar.rules.iter().all(|rule| rule.precedence.is_none());
    let written = grammar.rules.iter().filter(|rule| grammar.visibility(rule.head) != Visibility::Generated);
    let warn = |rule: &super::Rule| {
        let name = grammar.name(rule.head);
        let start = grammar.name(grammar.start);
        let message = if !productive[rule.head.index()] {
            format!("`{name}` is unproductive: none of its rules derives a finite string")
        } else if has_one_start && !reachable[rule.head.index()] {
            format!("`{name}` is unreachable from `{start}`")
        } else {
            return None;
        };
        Some(Warning { line: rule.line, message })
    };
    let useless = written.unique_by(|rule| rule.head).filter_map(warn);
    useless.chain(grammar.remarks.iter().cloned()).sorted_by_key(|warning| warning.line).collect()
}

fn reachable(grammar: &Grammar) -> BitVec {
    let mut reached = BitVec::repeat(false, grammar.normal.symbol_count());
    let mut agenda = vec![grammar.start];
    while let Some(symbol) = agenda.pop() {
        if !reached.replace(symbol.index(), true) {
            agenda.extend(grammar.normal.bodies(symbol).flat_map(|(_, body)| body.symbols()));
        }
    }
    reached
}
