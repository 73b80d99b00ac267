//! The chart, held to the structure that a typed statement gives its sentence.
//!
//! A span that must be a term is crossed by no phrase. That is not enough, since a long rule may take its parts one by
//! one. So a derivation also counts the required terms that it has, and is refused if any within its span is missing.

use rustc_hash::FxHashMap;

use super::grammar::Meaning;
use super::notation::Structure;
use super::signature::Constant;

use super::typing::Typing;
use crate::engine::pcfg::chart::{Semantics, Span, State};
use crate::engine::pcfg::rules::{RuleId, Symbol};
use crate::engine::pcfg::table::Table;

/// The score of a phrase that goes against HOL Light's precedences, and of an unwritten cast beside written ones.
const AGAINST_PRECEDENCE: f32 = -8.0;
const UNWRITTEN_CAST: f32 = -4.0;
/// That of a constant whose own symbol was not used, as when `=` is written for `<=>`.
const OTHER_SYMBOL: f32 = -6.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Held {
    typed: State,
    /// How many of the required terms it has, itself among them.
    terms: usize,
    /// How many of the casts written on its span are still to come.
    casts_owed: usize,
}

pub(super) struct Structured<'a> {
    pub(super) typing: Typing<'a>,
    structure: &'a Structure,
    /// The spans that must be phrases.
    terms: Vec<Span>,
    within: FxHashMap<Span, usize>,
    states: Table<Held>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn crosses(first: Span, second: Span) -> bool {
    first.start < second.end && second.start < first.end && !holds(first, second) && !holds(second, first)
}

impl<'a> Structured<'a> {
    pub(super) fn new(typing: Typing<'a>, structure: &'a Structure) -> Self {
        // A constant in brackets, as in `(+) 1 2`, is still the head of its rule.
        let has_cast = |term: &Span| structure.casts.iter().any(|(span, _)| span == term);
        let terms =
            structure.terms.iter().copied().filter(|term| term.end > term.start + 1 || has_cast(term)).collect();
        Self { typing, structure, terms, within: FxHashMap::default(), states: Table::default() }
    }

    fn constant(&self, rule: RuleId) -> Option<&'a Constant> {
        match Meaning::of(self.typing.pcfg.rule(rule)) {
            Meaning::Constant(row) | Meaning::Binder(row) => Some(self.typing.grammar.signature.constant(row)),
            _ => None,
        }
    }

    fn is_unary(&self, rule: RuleId) -> bool {
        matches!(self.typing.pcfg.rule(rule).body[..], [Symbol::Label(_)])
    }

    /// Whether the rule uses or binds its variable as the text does.
    fn keeps_scopes(&self, rule: RuleId, span: Span) -> bool {
        let meaning = Meaning::of(self.typing.pcfg.rule(rule));
        let Some(place) = meaning.variable_place() else { return true };
        match self.structure.scopes.iter().find(|scope| scope.start == span.start + place) {
            Some(scope) => meaning != Meaning::Variable && scope.end == span.end,
            None => meaning == Meaning::Variable || !self.structure.has_every_scope,
        }
    }

    /// Whether the rule has the constant that was named, and takes no infix symbol for a prefix.
    fn keeps_constants(&self, rule: RuleId, span: Span) -> bool {
        let is_prefix = matches!(self.typing.pcfg.rule(rule).body[0], Symbol::Terminal(_));
        let own = if is_prefix { Span { end: span.start + 1, ..span } } else { span };
        let named = self.structure.constants.iter().find(|(place, _)| *place == own && !self.is_unary(rule));
        let is_named = |(_, name): &(Span, String)| self.constant(rule).is_some_and(|constant| constant.name == *name);
        named.is_none_or(is_named) && !(is_prefix && self.structure.infixes.contains(&span.start))
    }
}

impl Semantics for Structured<'_> {
    fn place(&self, rule: RuleId, span: Span) -> Option<f32> {
        let Structure { identities, scopes, likely_terms, casts, .. } = self.structure;
        let crosses_any = |spans: &[Span]| spans.iter().any(|&other| crosses(span, other));
        if crosses_any(&self.terms)
            || crosses_any(scopes)
            || !self.keeps_scopes(rule, span)
            || !self.keeps_constants(rule, span)
        {
            return None;
        }
        let mut score = self.typing.place(rule, span)?;
        if !self.is_unary(rule) && crosses_any(likely_terms) {
            score += AGAINST_PRECEDENCE;
        }
        if !casts.is_empty()
            && self.is_unary(rule)
            && self.constant(rule).is_some()
            && self.structure.casts_on(span).next().is_none()
        {
            score += UNWRITTEN_CAST;
        }
        let is_unwritten = |constant: &Constant| !identities[span.start..span.end].contains(&constant.symbol);
        if !identities.is_empty() && !self.is_unary(rule) && self.constant(rule).is_some_and(is_unwritten) {
            score += OTHER_SYMBOL;
        }
        Some(score)
    }

    fn fits(&self, rule: RuleId, slot: usize, child: RuleId, state: State) -> bool {
        let Held { typed, casts_owed, .. } = self.states[state];
        let is_cast = || self.is_unary(rule) && self.constant(rule).is_some();
        (casts_owed == 0 || is_cast()) && self.typing.fits(rule, slot, child, typed)
    }

    fn join(&mut self, rule: RuleId, span: Span, children: &[State]) -> Option<(State, f32)> {
        let required =
            *self.within.entry(span).or_insert_with(|| self.terms.iter().filter(|&&term| holds(span, term)).count());
        let mut held = Held { typed: 0, terms: required, casts_owed: self.structure.casts_on(span).count() };
        let mut is_written = true;
        if self.is_unary(rule) {
            held = self.states[children[0]];
            is_written = held.casts_owed > 0;
            if let Some(word) =
                held.casts_owed.checked_sub(1).and_then(|later| self.structure.casts_on(span).nth_back(later))
            {
                self.constant(rule).filter(|cast| cast.name == word || cast.symbol == word)?;
                held.casts_owed -= 1;
            }
        } else {
            let had: usize = children.iter().map(|&child| self.states[child].terms).sum();
            (had + usize::from(self.terms.contains(&span)) == required).then_some(())?;
        }
        let typed: Vec<State> = children.iter().map(|&child| self.states[child].typed).collect();
        let score;
        (held.typed, score) = match self.structure.type_of(span).filter(|_| is_written && held.casts_owed == 0) {
            Some(ty) => self.typing.join_at(rule, span, &typed, ty)?,
            None => self.typing.join(rule, span, &typed)?,
        };
        Some((self.states.add(&held), score))
    }
}
