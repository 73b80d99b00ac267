//! Putting a grammar together from named symbols and rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexicon::Lexicon;
use super::{Grammar, NormalForm, Rule, Symbol, Visibility};

/// A symbol of a grammar under construction, whose final number is not yet known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Draft {
    Terminal(Symbol),
    Nonterminal(u32),
}

struct DraftRule {
    head: Draft,
    body: Vec<Draft>,
    alias: Option<String>,
    line: usize,
}

/// Terminals and nonterminals have separate names. Both are numbered in the order of their first mention.
#[derive(Default)]
pub(crate) struct GrammarBuilder {
    terminal_names: Vec<String>,
    terminals: FxHashMap<String, Symbol>,
    nonterminal_names: Vec<(String, Visibility)>,
    nonterminals: FxHashMap<String, u32>,
    rules: Vec<DraftRule>,
    seen: FxHashSet<(Draft, Vec<Draft>)>,
}

impl GrammarBuilder {
    pub(crate) fn terminal_symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.terminals.get(name) {
            return symbol;
        }
        let symbol = Symbol(self.terminal_names.len() as u32);
        self.terminal_names.push(name.to_owned());
        self.terminals.insert(name.to_owned(), symbol);
        symbol
    }

    pub(crate) fn terminal(&mut self, name: &str) -> Draft {
        Draft::Terminal(self.terminal_symbol(name))
    }

    pub(crate) fn nonterminal(&mut self, name: &str) -> Draft {
        self.nonterminal_with(name, Visibility::Shown)
    }

    /// The first mention of a name decides its visibility.
    pub(crate) fn nonterminal_with(&mut self, name: &str, visibility: Visibility) -> Draft {
        if let Some(&number) = self.nonterminals.get(name) {
            return Draft::Nonterminal(number);
        }
        let number = self.nonterminal_names.len() as u32;
        self.nonterminal_names.push((name.to_owned(), visibility));
        self.nonterminals.insert(name.to_owned(), number);
        Draft::Nonterminal(number)
    }

    /// Adds a rule. A repeated one is dropped, or each of its trees would count twice.
    pub(crate) fn rule(&mut self, head: Draft, body: Vec<Draft>, line: usize) {
        self.aliased_rule(head, body, None, line);
    }

    pub(crate) fn aliased_rule(&mut self, head: Draft, body: Vec<Draft>, alias: Option<String>, line: usize) {
        if self.seen.insert((head, body.clone())) {
            self.rules.push(DraftRule { head, body, alias, line });
        }
    }

    pub(crate) fn build(self, start: Draft, lexicon: Option<Lexicon>) -> Grammar {
        let terminal_count = self.terminal_names.len();
        let number = |draft| match draft {
            Draft::Terminal(symbol) => symbol,
            Draft::Nonterminal(number) => Symbol(terminal_count as u32 + number),
        };
        let finish = |DraftRule { head, body, alias, line }| Rule {
            head: number(head),
            body: body.into_iter().map(number).collect(),
            alias,
            line,
        };
        let rules: Vec<Rule> = self.rules.into_iter().map(finish).collect();
        let terminals = self.terminal_names.into_iter().map(|name| (name, Visibility::Shown));
        let (names, visibility): (Vec<_>, Vec<_>) = terminals.chain(self.nonterminal_names).unzip();
        let normal = NormalForm::new(names.len(), &rules);
        Grammar { names, visibility, terminals: self.terminals, rules, start: number(start), normal, lexicon }
    }
}
