//! Learning the model from formulas with the readings that were meant.
//!
//! The PCFG counts the subtrees of the meant derivations. The weights maximise the chance of the meant reading among a
//! formula's readings. For that, each formula is scored by a PCFG that never saw it, as a user's formula will be.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::features::is_detail;
use super::model::{Model, Weights};
use super::reader::{Formula, Reader};
use super::roles::Declarations;
use super::search::Candidate;
use super::sympy;
use crate::base::deadline::Deadline;
use crate::base::lines;
use crate::{Error, Result};

const FOLDS: usize = 10;
/// More readings than any example has.
const ALL: usize = 2000;
const STEPS: usize = 400;
const LEARNING_RATE: f64 = 0.5;
/// The variances of the normal priors on a weight: that of a choice as such, and that of a detail of it.
const BASE_VARIANCE: f64 = 10.0;
const VARIANCE: f64 = 2.0;

/// The PCFG's scores differ far more than those of features do, so its weight is learned in these units.
const PCFG_UNIT: f64 = 0.1;
/// A reading with this confidence counts as sure.
const SURE: f64 = 0.9;

/// A formula with several readings.
struct Lesson {
    fold: usize,
    candidates: Vec<Candidate>,
    meant: usize,
}

/// What the weights may use.
#[derive(Clone, Copy)]
struct Evidence {
    name: &'static str,
    pcfg: bool,
    features: bool,
}

const BOTH: Evidence = Evidence { name: "both", pcfg: true, features: true };
const ABLATIONS: [Evidence; 3] = [
    Evidence { name: "PCFG", pcfg: true, features: false },
    Evidence { name: "features", pcfg: false, features: true },
    BOTH,
];

/// How well one kind of evidence ranks the examples that have several readings, by cross-validation.
pub(crate) struct Figures {
    pub(crate) evidence: &'static str,
    pub(crate) formulas: usize,
    pub(crate) right: usize,
    pub(crate) sure: usize,
    pub(crate) sure_and_wrong: usize,
    /// The mean of the negative logarithm of the meant reading's confidence.
    pub(crate) loss: f64,
}

/// A model's file, from lines that each hold a formula, a tab, and its reading as `parse` prints it.
pub(crate) fn train(examples: &str) -> Result<(Vec<u8>, Vec<Figures>)> {
    let untrained = reader(Model::new(&[], Weights::default()));
    let mut formulas = Vec::new();
    let mut derivations = Vec::new();
    for (number, line) in
        lines::numbered(examples).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let (input, meaning) = line.trim_end().split_once('\t').ok_or_else(|| Error::new("no tab").at_line(number))?;
        let formula = Formula::read(input).map_err(|error| Error::new(error.cause()).at_line(number))?;
        let mut lesson = lesson(&untrained, &formula, meaning, 0).map_err(|error| error.at_line(number))?;
        derivations.push(lesson.candidates.swap_remove(lesson.meant).derivation);
        formulas.push((formula, meaning, number));
    }
    let mut lessons = Vec::new();
    for fold in 0..FOLDS {
        let others = derivations.iter().enumerate().filter(|(at, _)| at % FOLDS != fold);
        let reader =
            reader(Model::new(&others.map(|(_, derivation)| derivation.clone()).collect_vec(), Weights::default()));
        for (formula, meaning, number) in formulas.iter().skip(fold).step_by(FOLDS) {
            lessons.push(lesson(&reader, formula, meaning, fold).map_err(|error| error.at_line(*number))?);
        }
    }
    lessons.retain(|lesson| lesson.candidates.len() > 1);
    let figures = ABLATIONS.iter().map(|&evidence| cross_validate(&lessons, evidence)).collect();
    Ok((Model::new(&derivations, fit(&lessons.iter().collect_vec(), BOTH)).to_bytes(), figures))
}

fn reader(model: Model) -> Reader {
    Reader { model, declared: Declarations::default() }
}

fn lesson(reader: &Reader, formula: &Formula, meaning: &str, fold: usize) -> Result<Lesson> {
    let candidates = reader.candidates(formula, ALL, &Deadline::after(None)).parses;
    let texts = candidates.iter().map(|candidate| sympy::text(&candidate.content)).collect_vec();
    match texts.iter().position(|text| text == meaning) {
        Some(meant) => Ok(Lesson { fold, candidates, meant }),
        None => Err(Error::new(format!("the grammar does not give this reading, only [{}]", texts.join("; ")))),
    }
}

fn probabilities(scores: impl Iterator<Item = f64>) -> Vec<f64> {
    let scores = scores.collect_vec();
    let best = scores.iter().copied().fold(f64::MIN, f64::max);
    let total: f64 = scores.iter().map(|score| (score - best).exp()).sum();
    scores.iter().map(|score| (score - best).exp() / total).collect()
}

/// AdaGrad on all the lessons at once. The first weight is the PCFG's.
fn fit(lessons: &[&Lesson], evidence: Evidence) -> Weights {
    let mut numbers = BTreeMap::new();
    let mut vector = |candidate: &'_ Candidate| {
        let mut vector = vec![(0, if evidence.pcfg { candidate.pcfg * PCFG_UNIT } else { 0.0 })];
        for feature in candidate.features.iter().filter(|_| evidence.features) {
            let next = numbers.len() + 1;
            vector.push((*numbers.entry(feature.clone()).or_insert(next), 1.0));
        }
        (vector, candidate.fixed)
    };
    let vectors = lessons.iter().map(|lesson| lesson.candidates.iter().map(&mut vector).collect_vec()).collect_vec();
    let mut weights = vec![0.0; numbers.len() + 1];
    let mut variances = vec![BASE_VARIANCE; weights.len()];
    numbers.iter().filter(|(feature, _)| is_detail(feature)).for_each(|(_, &at)| variances[at] = VARIANCE);
    let mut squares = vec![f64::EPSILON; weights.len()];
    for _ in 0..STEPS {
        let mut gradient =
            weights.iter().map(|weight| -weight).zip(&variances).map(|(pull, variance)| pull / variance).collect_vec();
        for (lesson, vectors) in lessons.iter().zip(&vectors) {
            let score = |(vector, fixed): &(Vec<(usize, f64)>, f64)| {
                fixed + vector.iter().map(|&(at, value)| weights[at] * value).sum::<f64>()
            };
            for (rank, (probability, (vector, _))) in
                probabilities(vectors.iter().map(score)).into_iter().zip(vectors).enumerate()
            {
                let error = f64::from(rank == lesson.meant) - probability;
                vector.iter().for_each(|&(at, value)| gradient[at] += error * value);
            }
        }
        for ((weight, square), slope) in weights.iter_mut().zip(&mut squares).zip(gradient) {
            *square += slope * slope;
            *weight += LEARNING_RATE * slope / square.sqrt();
        }
    }
    let features = numbers.into_iter().map(|(feature, at)| (feature, weights[at] as f32));
    Weights { pcfg: weights[0] * PCFG_UNIT, features: features.collect() }
}

fn cross_validate(lessons: &[Lesson], evidence: Evidence) -> Figures {
    let mut figures =
        Figures { evidence: evidence.name, formulas: lessons.len(), right: 0, sure: 0, sure_and_wrong: 0, loss: 0.0 };
    for fold in 0..FOLDS {
        let (held_out, others): (Vec<_>, Vec<_>) = lessons.iter().partition(|lesson| lesson.fold == fold);
        let weights = fit(&others, evidence);
        for lesson in held_out {
            let confidences = probabilities(lesson.candidates.iter().map(|candidate| candidate.score(&weights)));
            let best = confidences.iter().copied().position_max_by(f64::total_cmp).unwrap_or_default();
            let (is_right, is_sure) = (best == lesson.meant, confidences[best] >= SURE);
            figures.right += usize::from(is_right);
            figures.sure += usize::from(is_sure);
            figures.sure_and_wrong += usize::from(is_sure && !is_right);
            figures.loss -= confidences[lesson.meant].ln() / lessons.len() as f64;
        }
    }
    figures
}
