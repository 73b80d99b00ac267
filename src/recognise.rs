//! Recognition in linear time, for any grammar that is not heavily ambiguous. Knows nothing of text.
//!
//! This is Earley's algorithm with its sets turned into the states of an automaton that is built as it is used. An
//! item names the *state* in which its rule began, not the position, and equal sets are one state. Source code
//! returns to the same few contexts all the time, so nearly every step is one table look-up. Completing a
//! nonterminal is a step like any other and is remembered too, which makes right recursion linear, as Leo's
//! refinement does. Nullable symbols are stepped over as in Aycock and Horspool (2002).
//!
//! Two prefixes that reach the same state have the same continuations. Repair relies on that to shorten long files.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::Grammar;
use crate::grammar::{Rule, Symbol};
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct State(u32);

impl State {
    /// No string of the language starts this way.
    pub(crate) const DEAD: Self = Self(0);
    /// Nothing has been read.
    pub(crate) const START: Self = Self(1);
}

/// A place in a rule, as an index into [`Recogniser::dots`].
type DotId = u32;

#[derive(Clone, Copy)]
enum Dot {
    Before(Symbol),
    /// The end of a rule of this head.
    End(Symbol),
    Accept,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Item {
    dot: DotId,
    origin: State,
}

struct StateData {
    /// The unfinished rules that began earlier, as a range of [`Recogniser::items`]. Those that begin here follow
    /// from them, and are shared between states as a prediction.
    items: (u32, u32),
    prediction: Option<u32>,
}

/// What reading a symbol does to the rules that a prediction begins.
struct Outcome {
    unfinished: Vec<DotId>,
    /// The symbol itself, and the nonterminals that it finishes.
    finished: Vec<Symbol>,
    /// The expected nonterminals that can start with the symbol.
    begun: BitVec,
}

/// One way to go on from a state: the rest of a rule, and then from another state.
pub(crate) struct Continuation<'g> {
    pub(crate) rule: &'g Rule,
    pub(crate) rest: &'g [Symbol],
    pub(crate) then: State,
}

/// Scratch space for one grammar. It gets faster with use, so keep one for each thread.
pub(crate) struct Recogniser<'g> {
    grammar: &'g Grammar,
    dots: Vec<Dot>,
    /// The first dot of each rule.
    rule_starts: Vec<DotId>,
    /// For each symbol, the dots before it that a rule can start at, with the rule's head.
    openings: Vec<Vec<(Symbol, DotId)>>,
    /// For each nonterminal, the nonterminals that its rules can start with.
    first_symbols: Vec<Vec<Symbol>>,
    items: Vec<Item>,
    states: Vec<StateData>,
    state_of: FxHashMap<Box<[Item]>, State>,
    steps: FxHashMap<(State, Symbol), State>,
    /// Each is the set of nonterminals that are expected.
    predictions: Vec<BitVec>,
    prediction_of: FxHashMap<Vec<Symbol>, u32>,
    outcomes: FxHashMap<(u32, Symbol), std::sync::Arc<Outcome>>,
}

impl<'g> Recogniser<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let mut recogniser = Self {
            grammar,
            dots: vec![Dot::Before(grammar.start()), Dot::Accept],
            rule_starts: Vec::new(),
            openings: vec![Vec::new(); grammar.symbol_count()],
            first_symbols: vec![Vec::new(); grammar.symbol_count()],
            items: Vec::new(),
            states: Vec::new(),
            state_of: FxHashMap::default(),
            steps: FxHashMap::default(),
            predictions: Vec::new(),
            prediction_of: FxHashMap::default(),
            outcomes: FxHashMap::default(),
        };
        for rule in grammar.rules() {
            recogniser.rule_starts.push(recogniser.dots.len() as DotId);
            for (dot, &symbol) in (recogniser.dots.len() as DotId..).zip(&rule.body) {
                recogniser.openings[symbol.index()].push((rule.head, dot));
                recogniser.first_symbols[rule.head.index()].extend((!grammar.is_terminal(symbol)).then_some(symbol));
                if !grammar.normal_form().is_nullable(symbol) {
                    break;
                }
            }
            recogniser.dots.extend(rule.body.iter().map(|&symbol| Dot::Before(symbol)).chain([Dot::End(rule.head)]));
        }
        recogniser.intern(Vec::new());
        let mut first = Vec::new();
        recogniser.advance_to(0, |dot| first.push(Item { dot, origin: State::DEAD }));
        recogniser.intern(first);
        recogniser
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
        let mut items = Vec::new();
        for &symbol in symbols {
            let next = self.step(state, symbol);
            items.extend_from_slice(self.items_of(next));
        }
        self.intern(items)
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.items_of(state).iter().take(2).any(|item| matches!(self.dots[item.dot as usize], Dot::Accept))
    }

    pub(crate) fn accepts_any<'t>(&mut self, tokens: impl Iterator<Item = &'t [Symbol]>) -> bool {
        let last = tokens.fold(State::START, |state, symbols| self.step_any(state, symbols));
        self.is_accepting(last)
    }

    /// The terminals that can come next.
    pub(crate) fn expected(&mut self, state: State) -> Vec<Symbol> {
        self.grammar.terminals().filter(|&terminal| self.step(state, terminal) != State::DEAD).collect()
    }

    /// Every way to go on from a state other than [`State::START`].
    pub(crate) fn continuations(&mut self, state: State) -> Vec<Continuation<'g>> {
        let items = self.items_of(state).to_vec();
        let continuation = |Item { dot, origin }| {
            let index = self.rule_starts.partition_point(|&start| start <= dot).checked_sub(1)?;
            let rule = &self.grammar.rules()[index];
            let rest = &rule.body[(dot - self.rule_starts[index]) as usize..];
            Some(Continuation { rule, rest, then: self.step(origin, rule.head) })
        };
        items.into_iter().filter_map(continuation).collect()
    }

    /// A measure of the memory held, in items.
    pub(crate) fn size(&self) -> usize {
        self.items.len() + self.steps.len()
    }

    fn items_of(&self, state: State) -> &[Item] {
        let (start, end) = self.states[state.0 as usize].items;
        &self.items[start as usize..end as usize]
    }

    fn intern(&mut self, mut items: Vec<Item>) -> State {
        items.sort_unstable();
        items.dedup();
        *self.state_of.entry(items.into()).or_insert_with_key(|items| {
            let start = self.items.len() as u32;
            self.items.extend_from_slice(items);
            self.states.push(StateData { items: (start, self.items.len() as u32), prediction: None });
            State(self.states.len() as u32 - 1)
        })
    }

    /// Visits `dot` and the dots that nullable symbols lead on to. If the rule can end there, gives its head.
    fn advance_to(&self, mut dot: DotId, mut visit: impl FnMut(DotId)) -> Option<Symbol> {
        loop {
            match self.dots[dot as usize] {
                Dot::End(head) => return Some(head),
                Dot::Before(symbol) if self.grammar.normal_form().is_nullable(symbol) => visit(dot),
                Dot::Before(_) | Dot::Accept => {
                    visit(dot);
                    return None;
                }
            }
            dot += 1;
        }
    }

    #[cold]
    fn first_step(&mut self, state: State, symbol: Symbol) -> State {
        let outcome = self.outcome(state, symbol);
        let mut items = Vec::new();
        if !outcome.unfinished.is_empty() {
            // The new rules need to remember only the items that wait for them, so more contexts come out equal.
            let waits =
                |item: &&Item| matches!(self.dots[item.dot as usize], Dot::Before(next) if outcome.begun[next.index()]);
            let origin = self.intern(self.items_of(state).iter().filter(waits).copied().collect());
            items.extend(outcome.unfinished.iter().map(|&dot| Item { dot, origin }));
        }
        let (start, end) = self.states[state.0 as usize].items;
        for at in start..end {
            let Item { dot, origin } = self.items[at as usize];
            if matches!(self.dots[dot as usize], Dot::Before(next) if outcome.finished.contains(&next))
                && let Some(head) = self.advance_to(dot + 1, |dot| items.push(Item { dot, origin }))
            {
                let completed = self.step(origin, head);
                items.extend_from_slice(self.items_of(completed));
            }
        }
        let next = self.intern(items);
        self.steps.insert((state, symbol), next);
        next
    }

    fn prediction(&mut self, state: State) -> u32 {
        if let Some(prediction) = self.states[state.0 as usize].prediction {
            return prediction;
        }
        let awaited = |item: &Item| match self.dots[item.dot as usize] {
            Dot::Before(symbol) if !self.grammar.is_terminal(symbol) => Some(symbol),
            _ => None,
        };
        let mut wanted: Vec<Symbol> = self.items_of(state).iter().filter_map(awaited).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let prediction = *self.prediction_of.entry(wanted).or_insert_with_key(|wanted| {
            let (mut expected, mut agenda) = (BitVec::repeat(false, self.grammar.symbol_count()), wanted.clone());
            while let Some(symbol) = agenda.pop() {
                if !expected.replace(symbol.index(), true) {
                    agenda.extend(&self.first_symbols[symbol.index()]);
                }
            }
            self.predictions.push(expected);
            self.predictions.len() as u32 - 1
        });
        self.states[state.0 as usize].prediction = Some(prediction);
        prediction
    }

    fn outcome(&mut self, state: State, symbol: Symbol) -> std::sync::Arc<Outcome> {
        let prediction = self.prediction(state);
        if let Some(outcome) = self.outcomes.get(&(prediction, symbol)) {
            return outcome.clone();
        }
        let (mut unfinished, mut finished, mut done) = (Vec::new(), vec![symbol], 0);
        while let Some(&read) = finished.get(done) {
            for &(head, dot) in self.openings.get(read.index()).into_iter().flatten() {
                if self.predictions[prediction as usize][head.index()]
                    && self.advance_to(dot + 1, |dot| unfinished.push(dot)).is_some()
                    && !finished.contains(&head)
                {
                    finished.push(head);
                }
            }
            done += 1;
        }
        let (mut begun, mut agenda) = (BitVec::repeat(false, self.grammar.symbol_count()), vec![symbol]);
        while let Some(first) = agenda.pop() {
            for &(head, _) in self.openings.get(first.index()).into_iter().flatten() {
                if self.predictions[prediction as usize][head.index()] && !begun.replace(head.index(), true) {
                    agenda.push(head);
                }
            }
        }
        self.outcomes.entry((prediction, symbol)).or_insert(Outcome { unfinished, finished, begun }.into()).clone()
    }
}
