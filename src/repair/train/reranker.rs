//! Training, calibrating and measuring the reranker.

use itertools::Itertools;
use rayon::prelude::*;

use super::trainer::{Pass, Rates, Trainer, Vocabulary};
use super::{Example, Miss, Report};
use crate::Fixer;
use crate::repair::model::Calibration;
use crate::repair::model::RepairModel;
use crate::repair::model::network::{Feature, Network, exp, log_sum_exp};
use crate::repair::rank::rerank::{list_features, scores};

const WIDTH: usize = 32;
const ROWS: usize = 16_000;
const EPOCHS: usize = 3;
const RATES: Rates = Rates { embeddings: 0.15, layers: 0.003 };
/// Where real pairs are few among injected errors, each is seen up to this many times an epoch.
const MOST_REPEATS: usize = 6;

/// Suggestions with at least this confidence must be right more often than that: they are the ones that get applied
/// unseen. The margin is for new text, on which the rate will vary.
const CONFIDENT: f32 = 0.9;
const CONFIDENT_RIGHT: f32 = 0.935;
/// The first suggestion is nearly always among this many of the cheapest, so only those are rendered for a report.
const RENDERED: usize = 30;

/// The candidates for one example.
pub(super) struct List<'a> {
    example: &'a Example,
    fold: usize,
    /// For each candidate, and last for "none of these".
    features: Vec<Vec<Feature>>,
    right: usize,
    cheapest_is_right: bool,
    texts: Vec<Option<String>>,
}

impl<'a> List<'a> {
    pub(super) fn new(fixer: &mut Fixer<'_>, model: &RepairModel, example: &'a Example, fold: usize) -> Self {
        let found = fixer.candidates_for_training(&example.broken, example.is_spelt);
        let wanted = example.fixed_tokens.iter().map(|token| token.kind).collect_vec();
        let right = found.kinds().position(|kinds| kinds == wanted);
        let features = list_features(fixer.language(), model, &found.proposals());
        let is_measured = example.pair.is_some() && example.is_spelt;
        let texts = (0..features.len() - 1)
            .filter(|&at| is_measured && at < RENDERED)
            .map(|at| found.text(fixer.language(), at))
            .collect();
        Self {
            example,
            fold,
            right: right.unwrap_or(features.len() - 1),
            features,
            cheapest_is_right: right == Some(0),
            texts,
        }
    }
}

fn fit(lists: &[&List<'_>], seed: u64) -> Network<'static> {
    let mut vocabulary = Vocabulary::default();
    for list in lists {
        // Far down a list, a candidate teaches little.
        let telling = list
            .features
            .iter()
            .enumerate()
            .filter(|&(at, _)| at < 10 || at == list.right || at + 1 == list.features.len());
        vocabulary
            .count(telling.flat_map(|(_, features)| features.iter().copied()).unique_by(|feature| feature.key), 1);
    }
    let mut trainer = Trainer::new(vocabulary.commonest(ROWS, 10), WIDTH, 1, RATES, seed);
    let real = lists.iter().filter(|list| list.example.pair.is_some()).count();
    let repeats = ((lists.len() - real) / real.max(1)).clamp(1, MOST_REPEATS);
    let repeated =
        lists.iter().flat_map(|&list| std::iter::repeat_n(list, if list.example.pair.is_some() { repeats } else { 1 }));
    let mut passes: Vec<Pass> = Vec::new();
    trainer.epochs(&repeated.collect_vec(), EPOCHS, 1.0, 0.2, |trainer, list| {
        passes.resize_with(passes.len().max(list.features.len()), Pass::default);
        let mask = trainer.mask();
        for (features, pass) in list.features.iter().zip(&mut passes) {
            trainer.forward(features, mask, pass);
        }
        let scores = passes[..list.features.len()].iter().map(|pass| pass.outputs[0]).collect_vec();
        let total = log_sum_exp(&scores);
        for (at, score) in scores.iter().enumerate() {
            trainer.backward(&passes[at], &[exp(score - total) - f32::from(at == list.right)]);
        }
    });
    trainer.finish()
}

pub(super) fn learn(lists: &[List<'_>], folds: usize, seed: u64) -> (Network<'static>, Calibration, Report) {
    let without = |fold| fit(&lists.iter().filter(|list| list.fold != fold).collect_vec(), seed);
    let mut networks: Vec<_> = (0..=folds).into_par_iter().map(without).collect();
    let is_real = |list: &List<'_>| list.example.pair.is_some() && list.example.is_spelt;
    let measured = lists.iter().filter(|list| is_real(list) || !lists.iter().any(is_real));
    let scored = measured.map(|list| (list, scores(&networks[list.fold], &list.features))).collect_vec();
    let calibration = calibrate(&scored);
    (networks.swap_remove(folds), calibration, report(&scored, calibration))
}

/// The first suggestion's confidence, and whether it is right.
fn first(list: &List<'_>, scores: &[f32], calibration: Calibration) -> Option<(f32, bool)> {
    let probabilities = calibration.probabilities(scores.to_vec());
    let best = probabilities.iter().position_min_by(|a, b| b.total_cmp(a))?;
    Some((probabilities[best], best == list.right))
}

/// The sharpness and doubt under which the held-out fixes are likeliest, and the highest ceiling that keeps the
/// promise of [`CONFIDENT`].
fn calibrate(scored: &[(&List<'_>, Vec<f32>)]) -> Calibration {
    let loss = |calibration: Calibration| {
        let each = scored.iter().map(|(list, scores)| {
            let scores = calibration.logits(scores.clone());
            f64::from(log_sum_exp(&scores) - scores[list.right])
        });
        (each.sum::<f64>(), calibration)
    };
    let at = |(sharpness, doubt): (i8, i8)| Calibration {
        sharpness: f32::from(sharpness) / 20.0,
        doubt: f32::from(doubt) / 4.0,
        ceiling: 1.0,
    };
    let grid = (6..=28).cartesian_product(-4..=4).map(at).map(loss);
    let best = grid.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, calibration)| calibration).unwrap_or_default();
    let keeps_promise = |&calibration: &Calibration| {
        let confident = confident(scored, calibration);
        confident.iter().filter(|&&right| right).count() as f32 >= CONFIDENT_RIGHT * confident.len() as f32
    };
    (0..=20u8)
        .map(|step| Calibration { ceiling: 0.995 - f32::from(step) / 200.0, ..best })
        .find(keeps_promise)
        .unwrap_or(best)
}

/// For each first suggestion that is confident, whether it is right.
fn confident(scored: &[(&List<'_>, Vec<f32>)], calibration: Calibration) -> Vec<bool> {
    let firsts = scored.iter().filter_map(|(list, scores)| first(list, scores, calibration));
    firsts.filter(|&(confidence, _)| confidence >= CONFIDENT).map(|(_, right)| right).collect()
}

fn report(scored: &[(&List<'_>, Vec<f32>)], calibration: Calibration) -> Report {
    let mut ranks = Vec::new();
    let confident = confident(scored, calibration);
    let mut misses = Vec::new();
    for (list, scores) in scored {
        let order = (0..scores.len() - 1).sorted_by(|&a, &b| scores[b].total_cmp(&scores[a])).collect_vec();
        let rank = order.iter().position(|&at| at == list.right);
        let first = || order.iter().find_map(|&at| list.texts.get(at)?.clone());
        misses.extend(list.example.pair.filter(|_| rank != Some(0)).map(|pair| Miss {
            pair,
            rank: rank.map(|rank| rank + 1),
            first: first(),
        }));
        ranks.push(rank);
    }
    let share = |count: usize, of: usize| (count as f64 / of.max(1) as f64 * 1e4).round() / 1e4;
    let within = |top: usize| share(ranks.iter().flatten().filter(|&&rank| rank < top).count(), ranks.len());
    misses.sort();
    Report {
        pairs: 0,
        pairs_skipped: 0,
        snippets: 0,
        measured: ranks.len(),
        first_by_cost: share(scored.iter().filter(|(list, _)| list.cheapest_is_right).count(), ranks.len()),
        first: within(1),
        in_ten: within(10),
        found: within(usize::MAX),
        confident: share(confident.len(), ranks.len()),
        confident_right: share(confident.iter().filter(|&&right| right).count(), confident.len()),
        misses,
    }
}
