//! Recognition in linear time, for any grammar that is not heavily ambiguous. Knows nothing of text.
//!
//! This is Earley's algorithm with its sets turned into the states of an automaton that is built as it is used. An
//! item names the *state* in which its rule began, not the position, and equal sets are one state. Source code
//! returns to the same few contexts all the time, so nearly every step is one table look-up. Completing a
//! nonterminal is a step like any other and is remembered too, which makes right recursion linear, as Leo's
//! refinement does. Nullable symbols are stepped over as in Aycock and Horspool (2002).
//!
//! Two prefixes that reach the same state have the same continuations. Repair relies on that to shorten long files.

mod dotted;
mod predictions;
mod states;

use rustc_hash::FxHashMap;

use crate::Grammar;
use crate::base::stack::deeper;
use crate::engine::grammar::{Rule, Symbol};
use dotted::{Dot, DotId, DottedRules};
use predictions::Predictions;
pub(crate) use states::State;
use states::{Item, States};

/// The recogniser's own rule has this many dots. They are the lowest, so their items come first in a state.
const OWN_DOTS: usize = 2;
const ITEM_LIMIT: usize = 4_000_000;

/// One way to go on from a state: the rest of a rule, and then from another state.
pub(crate) struct Continuation<'g> {
    pub(crate) rule: &'g Rule,
    pub(crate) rest: &'g [Symbol],
    pub(crate) then: State,
}

/// Scratch space for one grammar. It gets faster with use, so keep one for each thread.
pub(crate) struct Recogniser {
    rules: DottedRules,
    states: States,
    predictions: Predictions,
    steps: FxHashMap<(State, Symbol), State>,
    unions: FxHashMap<(State, State), State>,
}

impl Recogniser {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let rules = DottedRules::new(grammar);
        let mut first_items = Vec::new();
        rules.advance_to(DotId::FIRST, |dot| first_items.push(Item { dot, origin: State::DEAD }));
        let mut states = States::default();
        let dead = states.intern(Vec::new());
        let start = states.intern(first_items);
        debug_assert_eq!([dead, start], [State::DEAD, State::START]);
        Self {
            rules,
            states,
            predictions: Predictions::default(),
            steps: FxHashMap::default(),
            unions: FxHashMap::default(),
        }
    }

    /// The state after `symbol`, which may be a nonterminal standing for a phrase.
    #[inline]
    pub(crate) fn step(&mut self, state: State, symbol: Symbol) -> State {
        match self.steps.get(&(state, symbol)) {
            Some(&next) => next,
            None => deeper(|| self.first_step(state, symbol)),
        }
    }

    /// The state after a token that may be any of `symbols`.
    pub(crate) fn step_any(&mut self, state: State, symbols: &[Symbol]) -> State {
        symbols.iter().fold(State::DEAD, |reached, &symbol| {
            let next = self.step(state, symbol);
            self.either(reached, next)
        })
    }

    /// The state after a symbol that may as well be absent.
    pub(crate) fn skip_or_step(&mut self, state: State, symbol: Symbol) -> State {
        let next = self.step(state, symbol);
        self.either(state, next)
    }

    /// The state with the continuations of both.
    pub(crate) fn either(&mut self, first: State, second: State) -> State {
        if first == State::DEAD || second == State::DEAD {
            return first.max(second);
        }
        let states = &mut self.states;
        let both = || states.intern([states.items_of(first), states.items_of(second)].concat());
        *self.unions.entry((first, second)).or_insert_with(both)
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.states.items_of(state).iter().take(OWN_DOTS).any(|item| matches!(self.rules.dot(item.dot), Dot::Accept))
    }

    pub(crate) fn accepts_any<'t>(&mut self, tokens: impl Iterator<Item = &'t [Symbol]>) -> bool {
        let last = tokens.fold(State::START, |state, symbols| self.step_any(state, symbols));
        self.is_accepting(last)
    }

    /// The terminals that can come next.
    pub(crate) fn expected(&mut self, state: State) -> Vec<Symbol> {
        (0..self.rules.terminal_count as u32)
            .map(Symbol)
            .filter(|&terminal| self.step(state, terminal) != State::DEAD)
            .collect()
    }

    /// Every way to go on from a state other than [`State::START`]. `grammar` is the recogniser's own.
    pub(crate) fn continuations<'g>(&mut self, grammar: &'g Grammar, state: State) -> Vec<Continuation<'g>> {
        let items = self.states.items_of(state).to_vec();
        let continuation = |Item { dot, origin }| {
            let (rule, rest) = self.rules.remainder(grammar, dot)?;
            Some(Continuation { rule, rest, then: self.step(origin, rule.head) })
        };
        items.into_iter().filter_map(continuation).collect()
    }

    /// How many rules a state is in the middle of. Only ambiguity makes that grow.
    pub(crate) fn breadth(&self, state: State) -> usize {
        self.states.places_of(state).len()
    }

    /// Whether it holds so much memory that a new one should take over before the next text.
    pub(crate) fn is_full(&self) -> bool {
        self.states.items.len() + self.steps.len() > ITEM_LIMIT
    }

    #[cold]
    fn first_step(&mut self, state: State, symbol: Symbol) -> State {
        let outcome = self.predictions.outcome(&self.rules, state, self.states.items_of(state), symbol);
        let mut items = Vec::new();
        if !outcome.unfinished.is_empty() {
            // The new rules need to remember only the items that wait for them, so more contexts come out equal.
            let waits = |item: &&Item| self.rules.awaited(item.dot).is_some_and(|next| outcome.begun[next.index()]);
            let waiting = self.states.items_of(state).iter().filter(waits).copied().collect();
            let origin = self.states.intern(waiting);
            items.extend(outcome.unfinished.iter().map(|&dot| Item { dot, origin }));
        }
        for place in self.states.places_of(state) {
            let Item { dot, origin } = self.states.items[place];
            if !self.rules.awaited(dot).is_some_and(|next| outcome.finished.contains(&next)) {
                continue;
            }
            if let Some(head) = self.rules.advance_to(dot.next(), |dot| items.push(Item { dot, origin })) {
                let completed = self.step(origin, head);
                items.extend_from_slice(self.states.items_of(completed));
            }
        }
        let next = self.states.intern(items);
        self.steps.insert((state, symbol), next);
        next
    }
}
