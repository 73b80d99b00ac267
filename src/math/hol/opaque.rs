//! Types as plain labels, which is how the paper treats them.

use rustc_hash::FxHashMap;

use crate::engine::pcfg::Pcfg;
use crate::engine::pcfg::chart::{Semantics, Span, State};
use crate::engine::pcfg::rules::{Label, RuleId, Symbol};
use crate::engine::pcfg::table::Table;

/// The paper's semantic pruning: the label above `(Var x)` is the type of `x`, and is the same throughout a parse.
pub(in crate::math) struct OpaqueTypes<'a> {
    pcfg: &'a Pcfg,
    label: Option<Label>,
    /// For each token, the places of the first and the last that is spelt the same.
    extents: Vec<(usize, usize)>,
    /// Each is a sorted list of variables, by first place, with their types. Those with no more uses are left out.
    states: Table<Vec<(usize, Label)>>,
    merged: Vec<(usize, Label)>,
}

impl<'a> OpaqueTypes<'a> {
    pub(in crate::math) fn new(pcfg: &'a Pcfg, label: Option<Label>, tokens: &[&str]) -> Self {
        let mut extents: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
        for (at, token) in tokens.iter().enumerate() {
            extents.entry(token).or_insert((at, at)).1 = at;
        }
        let extents = tokens.iter().map(|token| extents[token]).collect();
        Self { pcfg, label, extents, states: [Vec::new()].into_iter().collect(), merged: Vec::new() }
    }
}

impl Semantics for OpaqueTypes<'_> {
    fn join(&mut self, rule: RuleId, span: Span, children: &[State]) -> Option<(State, f32)> {
        let rule = self.pcfg.rule(rule);
        self.merged.clear();
        self.merged.extend(children.iter().flat_map(|&child| &self.states[child]));
        if span.end == span.start + 1 && self.label.is_some_and(|label| rule.body == [Symbol::Label(label)]) {
            self.merged.push((self.extents[span.start].0, rule.label));
        }
        self.merged.sort_unstable();
        self.merged.dedup();
        if self.merged.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return None;
        }
        self.merged.retain(|&(first, _)| first < span.start || self.extents[first].1 >= span.end);
        Some((self.states.add(self.merged.as_slice()), 0.0))
    }
}
