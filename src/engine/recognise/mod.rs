//! Recognition in linear time, for any grammar that is not heavily ambiguous. Knows nothing of text.
//!
//! This is Earley's algorithm with its sets turned into the states of an automaton that is built as it is used. An
//! item names the *state* in which its rule began, not the position, and equal sets are one state. Source code
//! returns to the same few contexts all the time, so nearly every step is one table look-up. Completing a
//! nonterminal is a step like any other and is remembered too, which makes right recursion linear, as Leo's
//! refinement does. As in Aycock and Horspool (2002), nullable symbols are stepped over, and the items of one origin
//! move as a group.
//!
//! Two prefixes that reach the same state have the same continuations. Repair relies on that to shorten long files.

mod dotted;
mod edges;
mod groups;
mod predictions;
mod states;

use crate::Grammar;
use crate::base::stack::deeper;
use crate::engine::grammar::{Rule, Symbol};
use dotted::{Dot, DotId, DottedRules};
use edges::Edges;
use groups::{Group, Groups};
use predictions::{Predictions, Reading};
pub(crate) use states::State;
use states::{Part, States};

/// The recogniser's own rule has this many dots. They are the lowest, so they come first in a group.
const OWN_DOTS: usize = 2;
const ENTRY_LIMIT: usize = 4_000_000;

/// One way to go on from a state: the rest of a rule, and then from another state.
pub(crate) struct Continuation<'g> {
    pub(crate) rule: &'g Rule,
    pub(crate) rest: &'g [Symbol],
    pub(crate) then: State,
}

/// Scratch space for one grammar. It gets faster with use, so keep one for each thread.
pub(crate) struct Recogniser {
    rules: DottedRules,
    groups: Groups,
    states: States,
    predictions: Predictions,
    /// By the symbol that is read.
    steps: Edges,
    /// From the younger of two states, by the older.
    unions: Edges,
    /// The parts of the states that are being made, innermost last.
    drafts: Vec<Part>,
}

impl Recogniser {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let rules = DottedRules::new(grammar);
        let mut first_dots = Vec::new();
        rules.advance_to(DotId::FIRST, |dot| first_dots.push(dot));
        let (mut groups, mut states) = (Groups::default(), States::default());
        let first_part = Part { origin: State::DEAD, group: groups.intern(first_dots) };
        let start = states.intern(&mut groups, &mut [first_part]);
        debug_assert_eq!(start, State::START);
        Self {
            rules,
            groups,
            states,
            predictions: Predictions::default(),
            steps: Edges::default(),
            unions: Edges::default(),
            drafts: Vec::new(),
        }
    }

    /// The state after `symbol`, which may be a nonterminal standing for a phrase.
    #[inline]
    pub(crate) fn step(&mut self, state: State, symbol: Symbol) -> State {
        match self.steps.get(state, symbol.0) {
            Some(next) => next,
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
        let (older, younger) = (first.min(second), first.max(second));
        if older == State::DEAD {
            return younger;
        }
        self.unions.get(younger, older.0).unwrap_or_else(|| {
            let draft = self.drafts.len();
            self.drafts.extend([older, younger].iter().flat_map(|&state| self.states.parts_of(state)));
            let both = self.finish(draft);
            self.unions.add(younger, older.0, both);
            both
        })
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        let dots = self.groups.dots(self.states.dots_of(state));
        dots.iter().take(OWN_DOTS).any(|&dot| matches!(self.rules.dot(dot), Dot::Accept))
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
        let items_of = |&Part { origin, group }| self.groups.dots(group).iter().map(move |&dot| (dot, origin));
        let mut items: Vec<(DotId, State)> = self.states.parts_of(state).iter().flat_map(items_of).collect();
        items.sort_unstable();
        let continuation = |(dot, origin)| {
            let (rule, rest) = self.rules.remainder(grammar, dot)?;
            Some(Continuation { rule, rest, then: self.step(origin, rule.head) })
        };
        items.into_iter().filter_map(continuation).collect()
    }

    /// How many rules a state is in the middle of. Only ambiguity makes that grow.
    pub(crate) fn breadth(&self, state: State) -> usize {
        self.states.item_count(state)
    }

    /// Whether it holds so much memory that a new one should take over before the next text.
    pub(crate) fn is_full(&self) -> bool {
        self.states.parts.len() + self.steps.slot_count() + self.predictions.move_count() > ENTRY_LIMIT
    }

    #[inline(never)]
    fn first_step(&mut self, state: State, symbol: Symbol) -> State {
        let reading = self.predictions.reading(&self.rules, &mut self.groups, self.states.dots_of(state), symbol);
        let draft = self.drafts.len();
        if reading.begun != Group::EMPTY {
            let origin = self.waiting_in(state, reading);
            self.drafts.push(Part { origin, group: reading.begun });
        }
        for place in self.states.places_of(state) {
            let Part { origin, group } = self.states.parts[place];
            let moved = self.predictions.move_of(&self.rules, &mut self.groups, group, reading);
            if moved.advanced != Group::EMPTY {
                self.drafts.push(Part { origin, group: moved.advanced });
            }
            for at in moved.ended {
                let completed = self.step(origin, self.groups.heads[at]);
                self.drafts.extend_from_slice(self.states.parts_of(completed));
            }
        }
        let next = self.finish(draft);
        self.steps.add(state, symbol.0, next);
        next
    }

    /// New rules need to remember only the items that wait for them, so more contexts come out equal.
    fn waiting_in(&mut self, state: State, reading: Reading) -> State {
        let draft = self.drafts.len();
        for &Part { origin, group } in self.states.parts_of(state) {
            let moved = self.predictions.move_of(&self.rules, &mut self.groups, group, reading);
            self.drafts.push(Part { origin, group: moved.waiting });
        }
        self.finish(draft)
    }

    /// The state of the parts from `draft` on, which are then dropped.
    fn finish(&mut self, draft: usize) -> State {
        let state = self.states.intern(&mut self.groups, &mut self.drafts[draft..]);
        self.drafts.truncate(draft);
        state
    }
}
