//! Putting a grammar together from named symbols and rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexicon::Lexicon;
use super::rule_set::RuleSet;
use super::{Grammar, Precedence, Rule, Symbol, Visibility};

/// A symbol of a grammar under construction, whose final number is not yet known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Draft {
    Terminal(Symbol),
    Nonterminal(u32),
}

/// What a rule has besides its symbols, as in [`Rule`].
#[derive(Clone, Default)]
pub(super) struct Details {
    pub(super) alias: Option<String>,
    pub(super) line: usize,
    pub(super) precedence: Option<Precedence>,
    pub(super) probability: Option<f64>,
}

struct DraftRule {
    head: Draft,
    body: Vec<Draft>,
    details: Details,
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

    pub(super) fn has_terminal(&self, name: &str) -> bool {
        self.terminals.contains_key(name)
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
        self.detailed_rule(head, body, Details { line, ..Details::default() });
    }

    pub(super) fn detailed_rule(&mut self, head: Draft, body: Vec<Draft>, details: Details) {
        if self.seen.insert((head, body.clone())) {
            self.rules.push(DraftRule { head, body, details });
        }
    }

    /// A symbol's number, once all the terminals are known.
    pub(super) fn number(&self, draft: Draft) -> Symbol {
        match draft {
            Draft::Terminal(symbol) => symbol,
            Draft::Nonterminal(number) => Symbol(self.terminal_names.len() as u32 + number),
        }
    }

    pub(super) fn into_rule_set(mut self) -> RuleSet {
        let drafts = std::mem::take(&mut self.rules);
        let finish = |DraftRule { head, body, details: Details { alias, line, precedence, probability } }| Rule {
            head: self.number(head),
            body: body.into_iter().map(|draft| self.number(draft)).collect(),
            alias,
            line,
            precedence,
            probability,
        };
        let rules = drafts.into_iter().map(finish).collect();
        let terminal_count = self.terminal_names.len();
        let terminals = self.terminal_names.into_iter().map(|name| (name, Visibility::Shown));
        let (names, visibility) = terminals.chain(self.nonterminal_names).unzip();
        RuleSet { names, visibility, terminal_count, rules }
    }

    pub(crate) fn build(self, start: Draft, lexicon: Option<Lexicon>) -> Grammar {
        let start = self.number(start);
        self.into_rule_set().finish(start, lexicon.map(Into::into))
    }
}
