//! Training and calibrating the reranker.

use itertools::Itertools;
use rayon::prelude::*;

use super::examples::is_same_program;
use super::trainer::{Pass, Rates, Trainer, Vocabulary};
use super::{Example, FOLDS};
use crate::repair::check::Checker;
use crate::repair::fix::lessons;
use crate::repair::model::network::{Network, exp, log_sum_exp};
use crate::repair::model::{Calibration, RepairModel};
use crate::repair::propose::{Proposer, Search, Window};
use crate::repair::rank::rerank::{Evidence, evidence, scores};
use crate::repair::rank::{Candidate, Wording, general};
use crate::{Language, Options};

const WIDTH: usize = 32;
pub(super) const ROWS: usize = 20_000;
const LEAST_COUNT: u32 = 10;
const EPOCHS: usize = 3;
const RATES: Rates = Rates { embeddings: 0.12, layers: 0.003 };
const DROPOUT: f32 = 0.2;
/// Where real pairs are few among injected errors, each is seen up to this many times an epoch.
const MOST_REPEATS: usize = 6;
/// Further down a list, a candidate's features get no row for its sake.
const TELLING: usize = 10;
/// So many lists are made by one thread at a time.
const BATCH: usize = 256;

/// Suggestions with at least this confidence must be right more often than that: they are the ones that get applied
/// unseen. The margin is for new text, on which the rate will vary.
pub(super) const CONFIDENT: f32 = 0.9;
const CONFIDENT_RIGHT: f32 = 0.935;

/// The candidates for one example.
pub(super) struct List<'a> {
    pub(super) example: &'a Example,
    /// For each candidate, and last for "none of these".
    evidence: Vec<Evidence>,
    /// The places there of what the author meant.
    right: Vec<usize>,
    /// Only for a real pair.
    pub(super) texts: Vec<String>,
}

impl<'a> List<'a> {
    /// Where an example has no model, its list is the general model's.
    pub(super) fn all<'m>(
        language: &Language,
        examples: Vec<&'a Example>,
        model_of: impl Fn(&Example) -> Option<&'m RepairModel> + Sync,
    ) -> Vec<Self> {
        let lists = |batch: &[&'a Example]| {
            let mut checker = Checker::new(language);
            batch.iter().filter_map(|example| Self::new(&mut checker, model_of(example), example)).collect_vec()
        };
        examples.par_chunks(BATCH).flat_map_iter(lists).collect()
    }

    fn new(checker: &mut Checker<'_>, model: Option<&RepairModel>, example: &'a Example) -> Option<Self> {
        let language = checker.language;
        let settled = checker.settle(&example.broken, example.ending).0.text;
        let (whole, place) = example.whole.as_ref().map_or((&settled, 0), |(whole, place)| (whole, *place));
        let usage = lessons::usage(checker, whole, place);
        let mut wording = Wording::new(language, model, &usage);
        let window =
            Window { text: &settled, ending: example.ending, behind: example.behind, is_spelt: example.is_spelt };
        let search = Search { model, baseline: None, options: &Options::default() };
        let found = Proposer::new(checker, search, &window).candidates(&mut wording).ok()?;

        let meant = (example.fixed.as_str(), &example.fixed_tokens[..]);
        let is_meant =
            |candidate: &Candidate| is_same_program(language, (&candidate.text, &candidate.scan.tokens), meant);
        let has_its_kinds = |candidate: &Candidate| {
            candidate.scan.tokens.iter().map(|token| token.kind).eq(meant.1.iter().map(|token| token.kind))
        };
        let mut right = found.list.iter().positions(|candidate| example.is_spelt && is_meant(candidate)).collect_vec();
        // People also change names as they mend.
        if right.is_empty() && example.pair.is_some() {
            right.extend(found.list.iter().positions(has_its_kinds));
        }
        if right.is_empty() {
            right.push(found.list.len());
        }
        let mut evidence = match model {
            Some(model) => evidence(&mut wording, model, &found),
            None => general::evidence(language, &usage, &found),
        };
        for one in &mut evidence {
            one.features.shrink_to_fit();
        }
        let texts = found.list.into_iter().filter(|_| example.pair.is_some() && example.is_spelt);
        Some(Self { example, evidence, right, texts: texts.map(|candidate| candidate.text).collect() })
    }

    pub(super) fn is_right(&self, at: usize) -> bool {
        self.right.contains(&at)
    }

    fn is_real(&self) -> bool {
        self.example.pair.is_some()
    }

    /// The log of the share of `logits` that the right ones have.
    fn log_likelihood(&self, logits: &[f32]) -> f32 {
        log_sum_exp(&self.right.iter().map(|&at| logits[at]).collect_vec()) - log_sum_exp(logits)
    }
}

pub(super) fn fit(lists: &[&List<'_>], rows: usize, seed: u64) -> Network<'static> {
    let mut vocabulary = Vocabulary::default();
    for list in lists {
        let is_telling = |&(at, _): &(usize, _)| at < TELLING || list.is_right(at) || at + 1 == list.evidence.len();
        let features =
            list.evidence.iter().enumerate().filter(is_telling).flat_map(|(_, one)| one.features.iter().copied());
        vocabulary.count(features.sorted_unstable_by_key(|feature| feature.key).dedup_by(|a, b| a.key == b.key), 1);
    }
    let mut trainer = Trainer::new(vocabulary.commonest(rows, LEAST_COUNT), WIDTH, 1, RATES, seed);
    let real = lists.iter().filter(|list| list.is_real()).count();
    let repeats = (lists.len() - real).div_ceil(real.max(1)).clamp(1, MOST_REPEATS);
    let repeated = lists.iter().flat_map(|&list| std::iter::repeat_n(list, if list.is_real() { repeats } else { 1 }));
    let mut passes: Vec<Pass> = Vec::new();
    trainer.epochs(&repeated.collect_vec(), EPOCHS, 1.0, DROPOUT, |trainer, list| {
        passes.resize_with(passes.len().max(list.evidence.len()), Pass::default);
        let mask = trainer.mask();
        let mut scores = Vec::with_capacity(list.evidence.len());
        for (one, pass) in list.evidence.iter().zip(&mut passes) {
            trainer.forward(&one.features, mask, pass);
            scores.push(one.prior + pass.outputs[0]);
        }
        let total = log_sum_exp(&scores);
        let of_right = total + list.log_likelihood(&scores);
        for (at, score) in scores.iter().enumerate() {
            let target = if list.is_right(at) { exp((score - of_right).min(0.0)) } else { 0.0 };
            trainer.backward(&passes[at], &[exp(score - total) - target]);
        }
    });
    trainer.finish()
}

/// A list, with the scores of a reranker that never saw it.
pub(super) struct Scored<'l> {
    pub(super) list: &'l List<'l>,
    pub(super) scores: Vec<f32>,
    /// Whether the calibration was fitted to it.
    pub(super) calibrates: bool,
}

impl<'l> Scored<'l> {
    pub(super) fn new(list: &'l List<'l>, network: &Network<'_>, calibrates: bool) -> Self {
        Self { list, scores: scores(network, &list.evidence), calibrates }
    }

    /// The confidence of the first suggestion, and whether it is right.
    pub(super) fn outcome(&self, calibration: Calibration) -> Option<(f32, bool)> {
        let probabilities = calibration.probabilities(self.scores.clone());
        let best = probabilities.iter().position_min_by(|a, b| b.total_cmp(a))?;
        Some((probabilities[best], self.list.is_right(best)))
    }
    /// Whether the first suggestion is right, if it is confident.
    pub(super) fn confident_outcome(&self, calibration: Calibration) -> Option<bool> {
        self.outcome(calibration).filter(|&(confidence, _)| confidence >= CONFIDENT).map(|(_, is_right)| is_right)
    }
}

pub(super) struct Learned<'l> {
    pub(super) network: Network<'static>,
    pub(super) calibration: Calibration,
    /// The real pairs, by cross-validation; without any, the lists for measuring.
    pub(super) measured: Vec<Scored<'l>>,
}

/// Half of the real pairs' folds calibrate, with `calibrating`.
pub(super) fn learn<'l>(
    lists: &'l [List<'l>],
    calibrating: &'l [List<'l>],
    measuring: &'l [List<'l>],
    rows: usize,
    seed: u64,
) -> Learned<'l> {
    let real = lists.iter().filter(|list| list.is_real() && list.example.is_spelt).collect_vec();
    let without = |fold| fit(&lists.iter().filter(|list| list.example.fold(FOLDS) != fold).collect_vec(), rows, seed);
    let folds = if real.is_empty() { FOLDS..FOLDS + 1 } else { 0..FOLDS + 1 };
    let mut networks: Vec<_> = folds.into_par_iter().with_max_len(1).map(without).collect();
    let network = networks.swap_remove(networks.len() - 1);

    let across_folds = |list: &'l List<'l>| {
        let fold = list.example.fold(FOLDS);
        Scored::new(list, &networks[fold], fold < FOLDS / 2)
    };
    let unseen = measuring.iter().map(|list| Scored::new(list, &network, false));
    let measured = real.into_iter().map(across_folds).chain(unseen).collect_vec();
    let injected = calibrating.iter().map(|list| Scored::new(list, &network, true)).collect_vec();
    let calibration = calibrate(&[measured.iter().filter(|one| one.calibrates).collect(), injected.iter().collect()]);
    Learned { network, calibration, measured }
}

/// The sharpness and doubt under which the fixes are likeliest, and the highest ceiling that keeps the promise of
/// [`CONFIDENT`] in each group.
pub(super) fn calibrate(groups: &[Vec<&Scored<'_>>]) -> Calibration {
    let loss = |calibration: Calibration| {
        let each = groups.iter().flatten().map(|one| one.list.log_likelihood(&calibration.logits(one.scores.clone())));
        (-each.map(f64::from).sum::<f64>(), calibration)
    };
    let sharpnesses = (6..=28u8).map(|twentieths| f32::from(twentieths) / 20.0);
    let doubts = (-4..=4i8).map(|quarters| f32::from(quarters) / 4.0);
    let grid =
        sharpnesses.cartesian_product(doubts).map(|(sharpness, doubt)| Calibration { sharpness, doubt, ceiling: 1.0 });
    let losses = std::iter::once(Calibration::default()).chain(grid).map(loss);
    let best = losses.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, calibration)| calibration).unwrap_or_default();
    let keeps_promise = |&calibration: &Calibration| {
        groups.iter().all(|group| {
            let outcomes = group.iter().filter_map(|one| one.confident_outcome(calibration)).collect_vec();
            outcomes.iter().filter(|&&is_right| is_right).count() as f32 >= CONFIDENT_RIGHT * outcomes.len() as f32
        })
    };
    let mut ceilings = (0..=20u8).map(|step| Calibration { ceiling: 0.995 - f32::from(step) / 200.0, ..best });
    ceilings.find(keeps_promise).unwrap_or(best)
}
