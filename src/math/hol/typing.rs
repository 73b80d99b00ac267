//! Type inference inside the chart. A derivation's state is its principal type, with those of its free variables.

use rustc_hash::FxHashMap;

use super::grammar::{Meaning, TERM, TypedGrammar};
use super::guess::Guess;
use super::notation::Structure;
use super::sentence::Sentence;
use super::types::{self, Cell, Part, Type, Unifier};
use crate::engine::pcfg::Pcfg;
use crate::engine::pcfg::chart::{Semantics, Span, State};
use crate::engine::pcfg::rules::RuleId;
use crate::engine::pcfg::table::Table;

/// The weight of the guessed types against the grammar.
pub(super) const GUESS_WEIGHT: f32 = 0.8;

pub(super) struct Typing<'a> {
    pub(super) grammar: &'a TypedGrammar,
    pub(super) pcfg: &'a Pcfg,
    pub(super) sentence: &'a Sentence,
    pub(super) structure: &'a Structure,
    pub(super) guesses: Vec<Guess<'a>>,
    /// For each variable, the type that was written for it.
    pub(super) written: Vec<Option<&'a Type>>,
    /// The free variables in rising order, and a row of the term's type and theirs.
    states: Table<(Vec<u32>, Type)>,
    /// For each state, the part of its score that comes from guesses, which a later join replaces.
    open_scores: Vec<f32>,
    /// By rule, variable and the children's states.
    joined: FxHashMap<Vec<u32>, Option<(State, f32)>>,
    key: Vec<u32>,
    /// For each variable, by normalised type.
    scores: Vec<FxHashMap<Type, f32>>,
    unifier: Unifier,
}

impl<'a> Typing<'a> {
    pub(super) fn new(
        grammar: &'a TypedGrammar,
        pcfg: &'a Pcfg,
        sentence: &'a Sentence,
        structure: &'a Structure,
    ) -> Self {
        let variables = sentence.places.len();
        let mut written = vec![None; variables];
        for (place, ty) in &structure.variable_types {
            if let Some(variable) = sentence.variable_at[*place] {
                written[variable as usize] = Some(ty);
            }
        }
        Self {
            grammar,
            pcfg,
            sentence,
            structure,
            guesses: (0..variables).map(|variable| grammar.guesser.guess(sentence, variable)).collect(),
            written,
            states: Table::default(),
            open_scores: Vec::new(),
            joined: FxHashMap::default(),
            key: Vec::new(),
            scores: vec![FxHashMap::default(); variables],
            unifier: Unifier::default(),
        }
    }

    /// The variable that a rule uses or binds, when its span starts here.
    pub(super) fn variable(&self, rule: RuleId, start: usize) -> Option<u32> {
        self.sentence.variable_at[start + Meaning::of(self.pcfg.rule(rule)).variable_place()?]
    }

    /// How far the best instance of a variable's type falls short of its best type of all.
    fn score(&mut self, variable: u32, ty: Type) -> f32 {
        let guess = &self.guesses[variable as usize];
        let shortfall = |ty: &Type| GUESS_WEIGHT * (guess.best(ty) - guess.best(&[Part::Variable(0)]));
        *self.scores[variable as usize].entry(ty).or_insert_with_key(shortfall)
    }

    /// As [`Semantics::join`], for a term whose type was written.
    pub(super) fn join_at(&mut self, rule: RuleId, span: Span, children: &[State], ty: &Type) -> Option<(State, f32)> {
        self.infer(rule, self.variable(rule, span.start), children, Some(ty))
    }

    fn infer(&mut self, id: RuleId, own: Option<u32>, children: &[State], ty: Option<&Type>) -> Option<(State, f32)> {
        let (rule, unifier) = (self.pcfg.rule(id), &mut self.unifier);
        unifier.clear();
        let result = unifier.load(&self.grammar.schemes[id as usize]);
        unifier.narrow(result, ty)?;
        unifier.narrow(result + 1, own.and_then(|own| self.written[own as usize]))?;
        let mut variables: Vec<(u32, Cell)> = own.map(|own| (own, result + 1)).into_iter().collect();
        for (slot, &child) in (result + 2..).zip(children) {
            let (free, row) = &self.states[child];
            let first = unifier.load(row);
            unifier.unify(slot, first)?;
            for (cell, variable) in (first + 1..).zip(free) {
                match variables.binary_search_by_key(variable, |known| known.0) {
                    Ok(at) => unifier.unify(variables[at].1, cell)?,
                    Err(at) => variables.insert(at, (*variable, cell)),
                }
            }
        }
        let mut labelled = [(result, rule.label)].into_iter().chain((result + 2..).zip(rule.slots()));
        if labelled.any(|(cell, label)| label == TERM && unifier.is_bool(cell)) {
            return None;
        }
        let mut score = -children.iter().map(|&child| self.open_scores[child as usize]).sum::<f32>();
        if let Some(bound) = own.filter(|_| !children.is_empty()) {
            let ty = unifier.read_row([result + 1], &mut Vec::new())?;
            score += self.score(bound, types::normalised(&ty));
            variables.retain(|variable| variable.0 != bound);
        }
        let cells = [result].into_iter().chain(variables.iter().map(|variable| variable.1));
        let row = self.unifier.read_row(cells, &mut Vec::new())?;
        let state = (variables.iter().map(|variable| variable.0).collect(), row);
        let id = self.states.add(&state);
        if id as usize == self.open_scores.len() {
            let typed = state.0.iter().zip(types::each(&state.1).skip(1));
            let open = typed.map(|(&variable, ty)| self.score(variable, types::normalised(ty))).sum();
            self.open_scores.push(open);
        }
        Some((id, score + self.open_scores[id as usize]))
    }
}

impl Semantics for Typing<'_> {
    /// A binder's scope holds every occurrence of its variable.
    fn place(&self, rule: RuleId, span: Span) -> Option<f32> {
        let bound = self.variable(rule, span.start).filter(|_| span.end > span.start + 1);
        let last = bound.and_then(|variable| self.sentence.places[variable as usize].last());
        last.is_none_or(|&last| last < span.end).then_some(0.0)
    }

    fn fits(&self, rule: RuleId, slot: usize, child: RuleId, state: State) -> bool {
        let wanted = types::each(&self.grammar.schemes[rule as usize]).nth(slot + 2).expect("each slot has a type");
        let (parent, child) = (self.pcfg.rule(rule), self.pcfg.rule(child));
        // Each term has one derivation: a prefix constant takes all its arguments at once.
        let is_redundant = slot == 0
            && match (Meaning::of(parent), Meaning::of(child)) {
                (Meaning::Application, Meaning::Application | Meaning::Binder(_)) => true,
                (Meaning::Application, Meaning::Constant(row)) => {
                    self.grammar.signature.constant(row).place(child.slots().count()) == Some(0)
                }
                _ => false,
            };
        !is_redundant && types::may_unify(wanted, &self.states[state].1)
    }

    fn join(&mut self, rule: RuleId, span: Span, children: &[State]) -> Option<(State, f32)> {
        let own = self.variable(rule, span.start);
        self.key.clear();
        self.key.extend([rule, own.unwrap_or(u32::MAX)].iter().chain(children));
        if let Some(&known) = self.joined.get(&self.key) {
            return known;
        }
        let joined = self.infer(rule, own, children, None);
        self.joined.insert(self.key.clone(), joined);
        joined
    }
}
