//! The readings of one guess: the PCFG's chart lists derivations, and each gets its meaning and its features.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Sentence;
use super::model::{Model, Weights};
use super::neighbours::{self, TerminalSet};
use super::notation::{NOTATION, START};
use super::{builders, features};
use crate::base::deadline::Deadline;
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::{self, Found, Ranking, Search, Semantics, Span, State};
use crate::engine::pcfg::rules::{Derivation, RuleId, Symbol, Terminal};
use crate::math::mathml::xml::Element;

/// The score of a reading for each written row that its phrases cut across. The examples have too few rows to learn it.
const CROSSING: f64 = -4.0;
/// The chart gives the PCFG full weight and the model does not, so the other scores count this much more there.
const GUIDANCE: f64 = 3.0;

/// This many derivations get their meanings even if time has run out.
const READ_LATE: usize = 8;

/// One derivation.
pub(super) struct Candidate {
    pub(super) content: Element,
    pub(super) derivation: Derivation,
    pub(super) features: Vec<String>,
    /// The logarithm of its probability under the PCFG.
    pub(super) pcfg: f64,
    /// The part of its score that is not learned.
    pub(super) fixed: f64,
}

impl Candidate {
    pub(super) fn score(&self, weights: &Weights) -> f64 {
        weights.sum(&self.features) + weights.pcfg * self.pcfg + self.fixed
    }
}

pub(super) struct Searcher<'a> {
    model: &'a Model,
    sentence: &'a Sentence,
    /// For each gap between tokens, the innermost written row that has it strictly inside.
    innermost: Vec<Span>,
    /// The first token of the stretch that is parsed.
    offset: usize,
    /// The terminals of that stretch, with an edge at each end.
    terminals: Vec<TerminalSet>,
    choices: FxHashMap<(RuleId, usize, Vec<State>), f32>,
}

/// What is gathered on the walk through a derivation.
#[derive(Default)]
struct Walk {
    at: usize,
    features: Vec<String>,
    crossed: FxHashSet<Span>,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(model: &'a Model, sentence: &'a Sentence, rows: &[std::ops::Range<usize>]) -> Self {
        let tokens = &sentence.tokens;
        let mut innermost = vec![Span { start: 0, end: tokens.len() }; tokens.len() + 1];
        // A row is listed after those inside it.
        for row in rows.iter().rev() {
            let start = tokens.partition_point(|token| token.range.start < row.start);
            let end = tokens.partition_point(|token| token.range.start < row.end);
            if start < end {
                innermost[start + 1..end].fill(Span { start, end });
            }
        }
        Self { model, sentence, innermost, offset: 0, terminals: Vec::new(), choices: FxHashMap::default() }
    }

    /// The best derivations of the tokens from `offset` on, whose terminals are given.
    pub(super) fn search(
        &mut self,
        offset: usize,
        terminals: &[Vec<Terminal>],
        limit: usize,
        deadline: &Deadline,
    ) -> Ranking<Candidate> {
        self.offset = offset;
        let sets = terminals.iter().map(|terminals| TerminalSet::of(terminals));
        self.terminals = [TerminalSet::edge()].into_iter().chain(sets).chain([TerminalSet::edge()]).collect();
        let model = self.model;
        let search = Search::best(limit, deadline);
        let Ranking { parses, exhaustive, timed_out } =
            chart::parse(&model.pcfg, START, terminals, self, search, |_, found| found);
        let total = parses.len();
        let in_time = parses.into_iter().enumerate().take_while(|(rank, _)| *rank < READ_LATE || !deadline.passed());
        let parses: Vec<_> = in_time.map(|(_, found)| self.candidate(found)).collect();
        let timed_out = timed_out || parses.len() < total;
        Ranking { parses, exhaustive: exhaustive && !timed_out, timed_out }
    }

    fn candidate(&self, found: Found) -> Candidate {
        let mut walk = Walk { at: self.offset, ..Walk::default() };
        let content = builders::finish(self.walk(&found.derivation, &mut walk).remove(0));
        walk.features.extend(features::of_reading(&content));
        let fixed = CROSSING * walk.crossed.len() as f64;
        Candidate { content, derivation: found.derivation, features: walk.features, pcfg: found.score, fixed }
    }

    fn walk(&self, derivation: &Derivation, walk: &mut Walk) -> Vec<Element> {
        let production = &NOTATION.productions[derivation.rule as usize];
        let start = walk.at;
        let (mut parts, mut ends) = (Vec::new(), Vec::new());
        for symbol in &production.rule.body {
            if let Symbol::Label(_) = symbol {
                parts.push(deeper(|| self.walk(&derivation.children[ends.len()], walk)));
                ends.push(walk.at as State);
            } else {
                parts.push(vec![self.sentence.words[walk.at].meaning.clone()]);
                walk.at += 1;
            }
        }
        walk.features.extend(self.choice_features(derivation.rule, start, &ends));
        walk.crossed.extend(self.crossed(Span { start, end: walk.at }));
        production.meaning.fill(&mut parts)
    }

    /// `ends` says where the phrase in each of the rule's slots ends.
    fn choice_features(&self, rule: RuleId, start: usize, ends: &[State]) -> Vec<String> {
        let production = &NOTATION.productions[rule as usize];
        let Some(choice) = production.choice else { return Vec::new() };
        let (mut ends, mut at) = (ends.iter(), start);
        let mut parts = Vec::new();
        for &symbol in &production.rule.body {
            let end =
                matches!(symbol, Symbol::Label(_)).then(|| ends.next()).flatten().map_or(at + 1, |&end| end as usize);
            parts.extend(NOTATION.is_open(symbol).then_some(Span { start: at, end }));
            at = end;
        }
        features::of_choice(choice, self.sentence, Span { start, end: at }, &parts)
    }

    /// A row that overlaps the span, with neither inside the other.
    fn crossed(&self, span: Span) -> Option<Span> {
        let (left, right) = (self.innermost[span.start], self.innermost[span.end]);
        (left.end < span.end).then_some(left).or((right.start > span.start).then_some(right))
    }
}

/// Steers the chart by the weights, so that the best reading of a long formula is among those that it lists.
/// A derivation's state is where it ends.
impl Semantics for Searcher<'_> {
    fn place(&self, rule: RuleId, span: Span) -> Option<f32> {
        neighbours::fits(self.model.pcfg.rule(rule).label, self.terminals[span.start], self.terminals[span.end + 1])
            .then_some(0.0)
    }

    fn join(&mut self, rule: RuleId, span: Span, children: &[State]) -> Option<(State, f32)> {
        let (start, end) = (self.offset + span.start, self.offset + span.end);
        if NOTATION.productions[rule as usize].choice.is_none() {
            return Some((end as State, 0.0));
        }
        let key = (rule, start, children.to_vec());
        let score = self.choices.get(&key).copied().unwrap_or_else(|| {
            (GUIDANCE * self.model.weights.sum(&self.choice_features(rule, start, children))) as f32
        });
        self.choices.insert(key, score);
        Some((end as State, score))
    }
}
