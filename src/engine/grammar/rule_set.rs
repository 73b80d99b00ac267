//! Numbered symbols and their rules, while they can still be rewritten.

use std::sync::{Arc, OnceLock};

use super::lexicon::Lexicon;
use super::{Grammar, NormalForm, Rule, Symbol, Visibility};

#[derive(Clone, Debug)]
pub(super) struct RuleSet {
    pub(super) names: Vec<String>,
    pub(super) visibility: Vec<Visibility>,
    pub(super) terminal_count: usize,
    pub(super) rules: Vec<Rule>,
}

impl RuleSet {
    /// A new nonterminal, for some of the phrases of `original`.
    pub(super) fn add_variant(&mut self, original: Symbol) -> Symbol {
        let symbol = Symbol(self.names.len() as u32);
        self.names.push(format!("{}#{}", self.names[original.index()], symbol.0));
        self.visibility.push(Visibility::Generated);
        symbol
    }

    /// A rule of `head` that looks in trees as `original` does.
    pub(super) fn restated(&self, original: &Rule, head: Symbol, body: Vec<Symbol>) -> Rule {
        let is_shown = self.visibility[original.head.index()] == Visibility::Shown;
        let own_name = || is_shown.then(|| self.names[original.head.index()].clone());
        Rule { head, body, alias: original.alias.clone().or_else(own_name), ..*original }
    }

    /// Takes the rules out, grouped by their heads' numbers.
    pub(super) fn take_by_head(&mut self) -> Vec<Vec<Rule>> {
        let mut by_head = vec![Vec::new(); self.names.len()];
        for rule in self.rules.drain(..) {
            by_head[rule.head.index()].push(rule);
        }
        by_head
    }

    pub(super) fn finish(self, start: Symbol, lexicon: Option<Arc<Lexicon>>) -> Grammar {
        let Self { names, visibility, terminal_count, rules } = self;
        Grammar {
            terminals: Arc::new(names[..terminal_count].iter().cloned().zip((0..).map(Symbol)).collect()),
            normal: NormalForm::new(names.len(), &rules),
            names,
            visibility,
            rules,
            start,
            lexicon,
            without_precedence: None,
            flat: OnceLock::new(),
            remarks: Vec::new(),
        }
    }
}
