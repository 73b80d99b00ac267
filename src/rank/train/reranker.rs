//! Training, calibrating and measuring the reranker.

use itertools::Itertools;
use rayon::prelude::*;

use super::trainer::{Pass, Trainer, Vocabulary};
use super::{Example, Report};
use crate::Fixer;
use crate::rank::RepairModel;
use crate::rank::model::Calibration;
use crate::rank::network::{Feature, Network, exp, log_sum_exp};
use crate::rank::rerank::{calibrated, list_features, scores};

const WIDTH: usize = 32;
const ROWS: usize = 24_000;
const EPOCHS: usize = 4;
/// Where real pairs are few among injected errors, each is seen up to this many times an epoch.
const MOST_REPEATS: usize = 6;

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
        let texts =
            (0..features.len() - 1).filter(|_| is_measured).map(|at| found.text(fixer.language(), at)).collect();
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
    let mut trainer = Trainer::new(vocabulary.commonest(ROWS, 4), WIDTH, 1, seed);
    let real = lists.iter().filter(|list| list.example.pair.is_some()).count();
    let repeats = ((lists.len() - real) / real.max(1)).clamp(1, MOST_REPEATS);
    let repeated =
        lists.iter().flat_map(|&list| std::iter::repeat_n(list, if list.example.pair.is_some() { repeats } else { 1 }));
    let mut passes: Vec<Pass> = Vec::new();
    trainer.epochs(&repeated.collect_vec(), EPOCHS, 1.0, 0.3, |trainer, list| {
        passes.resize_with(passes.len().max(list.features.len()), Pass::default);
        let mask = trainer.mask();
        list.features.iter().zip(&mut passes).for_each(|(features, pass)| trainer.forward(features, mask, pass));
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

/// The calibration under which the held-out fixes are likeliest.
fn calibrate(scored: &[(&List<'_>, Vec<f32>)]) -> Calibration {
    let loss = |calibration: Calibration| {
        let each = scored.iter().map(|(list, scores)| {
            let scores = calibrated(scores.clone(), calibration);
            f64::from(log_sum_exp(&scores) - scores[list.right])
        });
        (each.sum::<f64>(), calibration)
    };
    let grid = (10..=28)
        .cartesian_product(-4..=4)
        .map(|(sharpness, doubt)| Calibration { sharpness: sharpness as f32 / 20.0, doubt: doubt as f32 / 4.0 });
    grid.map(loss).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, calibration)| calibration).unwrap_or_default()
}

fn report(scored: &[(&List<'_>, Vec<f32>)], calibration: Calibration) -> Report {
    let (mut ranks, mut confident, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for (list, scores) in scored {
        let scores = calibrated(scores.clone(), calibration);
        let order = (0..scores.len() - 1).sorted_by(|&a, &b| scores[b].total_cmp(&scores[a])).collect_vec();
        let rank = order.iter().position(|&at| at == list.right);
        if order.first().is_some_and(|&first| exp(scores[first] - log_sum_exp(&scores)) >= 0.9) {
            confident.push(rank == Some(0));
        }
        let first = || order.iter().find_map(|&at| list.texts.get(at)?.clone());
        misses.extend(list.example.pair.filter(|_| rank != Some(0)).map(|pair| (pair, first())));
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
