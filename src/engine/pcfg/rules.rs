//! Rules and derivations, with everything named by number.
//!
//! A *label* is a nonterminal. A *slot* is a place of a label in a rule's body, counted among the labels only.

use serde::{Deserialize, Serialize};

use super::table::Table;

pub(crate) type Label = u32;
pub(crate) type Terminal = u32;
pub(crate) type RuleId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Symbol {
    Label(Label),
    Terminal(Terminal),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Rule {
    pub(crate) label: Label,
    /// Never empty.
    pub(crate) body: Vec<Symbol>,
    /// What the rule means to the front end. Rules that differ only here are different readings of one notation.
    pub(crate) meaning: u32,
}

impl Rule {
    /// The label in each slot.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Label> {
        self.body.iter().filter_map(|symbol| match symbol {
            Symbol::Label(label) => Some(*label),
            Symbol::Terminal(_) => None,
        })
    }
}

/// A rule, and a derivation for each of its slots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Derivation {
    pub(crate) rule: RuleId,
    pub(crate) children: Vec<Derivation>,
}

/// The rules that a front end collects for training.
#[derive(Default)]
pub(crate) struct RuleBook {
    pub(super) rules: Table<Rule>,
    pub(super) allowances: Vec<(RuleId, f32)>,
}

impl RuleBook {
    pub(crate) fn derive(&mut self, rule: &Rule, children: Vec<Derivation>) -> Derivation {
        Derivation { rule: self.rules.add(rule), children }
    }

    /// Admits a rule as if it had been seen `count` times, should no derivation use it. Rules that were seen keep
    /// their relative frequency as their probability.
    pub(crate) fn allow(&mut self, rule: &Rule, count: f32) {
        self.allowances.push((self.rules.add(rule), count));
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        self.rules.values()
    }
}
