//! The rules that begin in a state. Many states expect the same nonterminals, so they share that work.

use std::sync::Arc;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::dotted::{DottedRules, Outcome};
use super::states::{Item, State};
use crate::engine::grammar::Symbol;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PredictionId(u32);

#[derive(Default)]
pub(super) struct Predictions {
    /// For each prediction, the nonterminals that are expected.
    expected: Vec<BitVec>,
    by_awaited: FxHashMap<Vec<Symbol>, PredictionId>,
    by_state: Vec<Option<PredictionId>>,
    outcomes: FxHashMap<(PredictionId, Symbol), Arc<Outcome>>,
}

impl Predictions {
    /// What reading `symbol` does to the rules that begin in `state`, which has these items.
    pub(super) fn outcome(
        &mut self,
        rules: &DottedRules,
        state: State,
        items: &[Item],
        symbol: Symbol,
    ) -> Arc<Outcome> {
        let prediction = self.of_state(rules, state, items);
        let expected = &self.expected[prediction.0 as usize];
        self.outcomes.entry((prediction, symbol)).or_insert_with(|| Arc::new(rules.outcome(expected, symbol))).clone()
    }

    fn of_state(&mut self, rules: &DottedRules, state: State, items: &[Item]) -> PredictionId {
        if self.by_state.len() <= state.index() {
            self.by_state.resize(state.index() + 1, None);
        }
        if let Some(known) = self.by_state[state.index()] {
            return known;
        }
        let mut awaited: Vec<Symbol> = items.iter().filter_map(|item| rules.awaited(item.dot)).collect();
        awaited.retain(|&symbol| symbol.index() >= rules.terminal_count);
        awaited.sort_unstable();
        awaited.dedup();
        let prediction = *self.by_awaited.entry(awaited).or_insert_with_key(|awaited| {
            self.expected.push(rules.predict(awaited));
            PredictionId(self.expected.len() as u32 - 1)
        });
        self.by_state[state.index()] = Some(prediction);
        prediction
    }
}
