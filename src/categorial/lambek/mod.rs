//! Weighted proof search in the product-free Lambek calculus, after Richard Moot's paper on combining logical and
//! distributional methods in type-logical grammars.
//!
//! A reading is a proof net. Nets correspond one to one with normal proofs, so no reading is found twice.
//! Readings are ranked by the probability of their words' categories first and by the weight of their links second,
//! which is the first of the paper's two ways to combine them.

mod assignment;
mod best_first;
mod choices;
mod correctness;
pub(crate) mod cps;
pub(super) mod frame;
mod link_model;
mod matrix;
mod proof;
mod sat;
mod similarity;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use choices::{Choice, Choices};
use frame::{Frame, Linking};
pub(crate) use link_model::LinkModel;
use matrix::{BARRED, Matrix};
pub(crate) use similarity::Vectors;

use super::category::Category;
use super::derivation::Derivation;
use super::lexicon::{Word, check_length};
use super::notation::Sequent;
use super::{Found, to_units};
use crate::base::deadline::Deadline;
use crate::engine::allowance::Stop;
use crate::{Error, Result, SolverKind};

pub(crate) enum Weights {
    /// The total length of the links in words, which is the sum of the complexity profile.
    Distance,
    /// The negative logarithm of the links' probability.
    Corpus(LinkModel),
    /// The similarity of the heads that the proof joins. Here more is better.
    Similarity(Vectors),
}

#[derive(Clone, Copy)]
pub(crate) enum Search {
    /// Every net, from a SAT solver.
    Sat(SolverKind),
    /// Like `Sat`, but it stops when it has enough nets, which need not be the best.
    SatAny(SolverKind),
    BestFirst,
    /// The nets among this many of the cheapest linkings.
    Assignment(usize),
}

pub(crate) struct Prover {
    pub(crate) weights: Weights,
    pub(crate) search: Search,
    /// If false, links may cross, and word order no longer matters to provability.
    pub(crate) planar: bool,
}

pub(crate) struct Reading {
    pub(crate) lexical_cost: i64,
    pub(crate) score: i64,
    pub(crate) proof: Derivation,
    pub(super) frame: Rc<Frame>,
    pub(super) linking: Linking,
}

impl Reading {
    /// The number of links that are open after each word.
    pub(crate) fn profile(&self) -> Vec<usize> {
        self.frame.profile(&self.linking)
    }
}

impl Sequent {
    /// The antecedent as a sentence, whose words are `w1`, `w2` and so on.
    pub(crate) fn words(&self) -> Vec<Word> {
        (1..).zip(&self.antecedent).map(|(n, category)| Word::tagged(&format!("w{n}"), category.clone())).collect()
    }

    /// If the count check fails: an atom, how often it is given and how often it is needed.
    pub(crate) fn imbalance(&self) -> Result<Option<(String, [usize; 2])>> {
        Ok(Frame::unfold(self)?.imbalance().map(|(name, counts)| (name.to_owned(), counts)))
    }
}

/// One sentence's search.
struct Run<'a> {
    prover: &'a Prover,
    words: &'a [Word],
    /// Empty unless they are the weights.
    similarities: Vec<Vec<i64>>,
    /// One more than was asked for, to tell whether there are more.
    wanted: usize,
    deadline: &'a Deadline,
    readings: Vec<Reading>,
}

impl Prover {
    pub(crate) fn prove(&self, sequent: &Sequent, limit: usize, deadline: &Deadline) -> Result<Found<Reading>> {
        // A sequent that cannot be used is an error even if it fails the count check.
        Frame::unfold(sequent)?;
        self.parse(&sequent.words(), std::slice::from_ref(&sequent.goal), limit, deadline)
    }

    /// The best `limit` readings of the words as any of the goals.
    pub(crate) fn parse(
        &self,
        words: &[Word],
        goals: &[Category],
        limit: usize,
        deadline: &Deadline,
    ) -> Result<Found<Reading>> {
        check_length(words.len())?;
        if let Some(word) = words.iter().find(|word| word.senses.iter().any(|sense| sense.category.has_variable())) {
            let cause = format!("`{}` has a category with `var`, which the Lambek calculus lacks", word.text);
            return Err(Error::new(cause));
        }
        let similarities =
            if let Weights::Similarity(vectors) = &self.weights { vectors.similarities(words) } else { Vec::new() };
        let wanted = limit.saturating_add(1);
        let mut run = Run { prover: self, words, similarities, wanted, deadline, readings: Vec::new() };
        let (mut choices, mut complete) = (Choices::new(words, goals), true);
        let timed_out = loop {
            let bound = run.readings.get(limit - 1).map_or(i64::MAX, |last| last.lexical_cost);
            let choice = match choices.next(bound, deadline) {
                Ok(Some(choice)) => choice,
                ended => break ended.is_err(),
            };
            let categories = words.iter().zip(&choice.senses).map(|(word, &at)| word.senses[at].category.clone());
            let frame = Frame::unfold(&Sequent { antecedent: categories.collect(), goal: goals[choice.goal].clone() })?;
            let ended = run.search(Rc::new(frame), &choice);
            run.keep_best();
            match ended {
                Ok(found_all) => complete &= found_all,
                Err(Stop::OutOfTime) => break true,
                Err(Stop::TooLarge) => return Err(Error::too_large("the sequent is too large for the solver")),
                Err(Stop::Failed(error)) => return Err(error),
            }
        };
        Ok(Found::first(limit, run.readings, complete && choices.is_empty(), timed_out))
    }
}

impl Run<'_> {
    fn matrix(&self, frame: &Frame) -> Matrix {
        let (planar, position) = (self.prover.planar, |atom: usize| frame.atoms[atom].position);
        let distances = Matrix::new(frame, planar, |left, right| to_units((position(right) - position(left)) as f64));
        match &self.prover.weights {
            // Most choices of categories have no planar linking, and are not worth weighing.
            _ if distances.span(0, distances.atoms) == Some(BARRED) => distances,
            Weights::Distance => distances,
            Weights::Corpus(model) => {
                let costs = model.costs(frame, self.words.iter().map(|word| word.text.as_str()));
                Matrix::new(frame, planar, |left, right| costs[left][right])
            }
            // Heads are not known until a proof is whole, so the linked words only guide the search.
            Weights::Similarity(_) => Matrix::new(frame, planar, |left, right| {
                let row = self.similarities.get(position(right)).filter(|_| position(left) != position(right));
                row.map_or(0, |row| -row[position(left)])
            }),
        }
    }

    /// Adds the readings of one choice of categories. True if they are all that it has.
    fn search(&mut self, frame: Rc<Frame>, choice: &Choice) -> Result<bool, Stop> {
        let matrix = self.matrix(&frame);
        if frame.imbalance().is_some() || matrix.span(0, matrix.atoms) == Some(BARRED) {
            return Ok(true);
        }
        let (search, deadline, by_heads) = (self.prover.search, self.deadline, !self.similarities.is_empty());
        let needs_all = by_heads || matches!(search, Search::Sat(_));
        let mut found = 0;
        let visit = &mut |linking: Linking| {
            let proof = frame.proof(&linking, &choice.senses);
            let score = if by_heads { similarity::score(&proof, &self.similarities) } else { matrix.total(&linking) };
            self.readings.push(Reading { lexical_cost: choice.cost, score, proof, frame: frame.clone(), linking });
            if self.readings.len() / 2 > self.wanted {
                self.keep_best();
            }
            found += 1;
            needs_all || found < self.wanted
        };
        match search {
            Search::Sat(solver) | Search::SatAny(solver) => sat::search(&frame, &matrix, solver, deadline, visit),
            Search::BestFirst => Ok(best_first::search(&frame, &matrix, deadline, visit)?),
            Search::Assignment(candidates) => Ok(assignment::search(&frame, &matrix, candidates, deadline, visit)?),
        }
    }

    fn keep_best(&mut self) {
        let sign = if self.similarities.is_empty() { 1 } else { -1 };
        let rank = |reading: &Reading| (reading.lexical_cost, sign * reading.score);
        self.readings.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| a.linking.cmp(&b.linking)));
        self.readings.truncate(self.wanted);
    }
}
