//! How good a new model is, on text that it never saw.

use itertools::Itertools;
use rayon::prelude::*;

use super::Injector;
use super::examples::is_same_program;
use super::reranker::Scored;
use super::split::Split;
use crate::base::rounding::four_places;
use crate::repair::check::Checker;
use crate::repair::model::{Calibration, RepairModel};
use crate::repair::source::lexer::Ending;
use crate::{Fixer, Language, Options, Suggestion};

/// The most errors that are put into whole files, and into one of them.
const FILE_ERRORS: usize = 1500;
const ERRORS_IN_A_FILE: usize = 20;
const BATCH: usize = 100;
const THRESHOLDS: [f64; 5] = [0.5, 0.6, 0.7, 0.8, 0.9];

/// The first figures are by cross-validation over the real pairs; without any, over errors in windows of unseen files.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Report {
    pub(crate) pairs: usize,
    /// Pairs whose broken side parses, whose fixed side does not, or that are too far apart.
    pub(crate) pairs_skipped: usize,
    pub(crate) snippets: usize,
    /// How many examples the figures cover.
    pub(crate) measured: usize,
    /// How often the edit costs alone put the fix first.
    pub(crate) first_by_cost: f64,
    pub(crate) first: f64,
    pub(crate) in_ten: f64,
    /// How often the fix was among the candidates at all.
    pub(crate) found: f64,
    /// The share of first suggestions with a confidence of 0.9 or more, and how often those were right, among the
    /// examples that did not calibrate it.
    pub(crate) confident: f64,
    pub(crate) confident_right: f64,
    pub(crate) unseen: Option<OnFiles>,
    /// How often each sure fix that the pairs needed was right.
    pub(crate) certainties: std::collections::BTreeMap<String, f32>,
    #[serde(skip)]
    pub(crate) misses: Vec<Miss>,
}

/// What `fix` makes of one injected error in a whole file that no step of training saw.
#[derive(Debug, serde::Serialize)]
pub(crate) struct OnFiles {
    pub(crate) files: usize,
    /// False if there were so few files that these are pieces of them, which flatters the model.
    pub(crate) are_whole: bool,
    pub(crate) errors: usize,
    /// How often the first suggestion is the original, names and all.
    pub(crate) first: f64,
    pub(crate) first_without_model: f64,
    pub(crate) by_confidence: Vec<Threshold>,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Threshold {
    pub(crate) confidence: f64,
    /// The share of first suggestions that reach it, and how often those are right.
    pub(crate) share: f64,
    pub(crate) right: f64,
}

/// A pair whose fix was not the first suggestion.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Miss {
    pub(crate) pair: usize,
    /// The place of the fix among the suggestions, from 1.
    pub(crate) rank: Option<usize>,
    pub(crate) first: Option<String>,
}

pub(super) fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let (hits, all) = outcomes.fold((0, 0), |(hits, all), is_hit| (hits + u32::from(is_hit), all + 1));
    four_places(f64::from(hits) / f64::from(u32::max(all, 1)))
}

impl Report {
    pub(super) fn of_lists(measured: &[Scored<'_>], calibration: Calibration) -> Self {
        let mut ranks = Vec::new();
        let mut misses = Vec::new();
        for Scored { list, scores, .. } in measured {
            let order = (0..scores.len() - 1).sorted_by(|&a, &b| scores[b].total_cmp(&scores[a])).collect_vec();
            let rank = order.iter().position(|&at| list.is_right(at));
            if let Some(pair) = list.example.pair.filter(|_| rank != Some(0)) {
                let first = order.first().and_then(|&at| list.texts.get(at)).cloned();
                misses.push(Miss { pair, rank: rank.map(|rank| rank + 1), first });
            }
            ranks.push(rank);
        }
        misses.sort();
        let within = |top: usize| share(ranks.iter().map(|rank| rank.is_some_and(|rank| rank < top)));
        let outcomes = || measured.iter().filter(|one| !one.calibrates).map(|one| one.confident_outcome(calibration));
        Self {
            pairs: 0,
            pairs_skipped: 0,
            snippets: 0,
            measured: ranks.len(),
            first_by_cost: share(measured.iter().map(|one| one.scores.len() > 1 && one.list.is_right(0))),
            first: within(1),
            in_ten: within(10),
            found: within(usize::MAX),
            confident: share(outcomes().map(|outcome| outcome.is_some())),
            confident_right: share(outcomes().flatten()),
            unseen: None,
            certainties: Default::default(),
            misses,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) is_right: bool,
    pub(super) confidence: f64,
}

impl Threshold {
    pub(super) fn all(outcomes: &[Outcome]) -> Vec<Self> {
        let threshold = |confidence: f64| Self {
            confidence,
            share: share(outcomes.iter().map(|one| one.confidence >= confidence)),
            right: share(outcomes.iter().filter(|one| one.confidence >= confidence).map(|one| one.is_right)),
        };
        THRESHOLDS.into_iter().map(threshold).collect()
    }
}

fn outcome(fixer: &mut Fixer<'_>, broken: &str, meant: &str) -> Outcome {
    let language = fixer.language();
    let tokens = |text: &str| language.lexer.scan(text, Ending::Closed).tokens;
    let judged = |best: Suggestion| Outcome {
        is_right: is_same_program(language, (&best.text, &tokens(&best.text)), (meant, &tokens(meant))),
        confidence: best.confidence,
    };
    let best = fixer
        .fix(broken, &Options { top: 1, ..Options::default() })
        .ok()
        .and_then(|fix| fix.results.into_iter().next());
    best.map_or(Outcome { is_right: false, confidence: 0.0 }, judged)
}

pub(super) fn on_files(
    language: &Language,
    model: &RepairModel,
    files: &Split,
    random: &mut fastrand::Rng,
) -> Option<OnFiles> {
    let injector = Injector::new(language, &[]);
    let originals =
        files.measuring.iter().cycle().take(FILE_ERRORS.min(ERRORS_IN_A_FILE * files.measuring.len())).collect_vec();
    let batches = originals.chunks(BATCH).map(|batch| (batch, random.fork())).collect_vec();
    let tried = |(batch, mut random): (&[&String], fastrand::Rng)| {
        let mut checker = Checker::new(language);
        let mut fixers = [Some(model), None].map(|model| Fixer::with_model(language, model));
        let both = |meant: &&String| {
            let broken = injector.broken(&mut checker, meant, &mut random)?;
            Some(fixers.each_mut().map(|fixer| outcome(fixer, &broken.text, meant)))
        };
        batch.iter().filter_map(both).collect_vec()
    };
    let outcomes: Vec<[Outcome; 2]> = batches.into_par_iter().flat_map_iter(tried).collect();
    let with_model = || outcomes.iter().map(|[own, _]| own);

    (!outcomes.is_empty()).then(|| OnFiles {
        files: files.measuring.len().min(FILE_ERRORS),
        are_whole: files.are_whole,
        errors: outcomes.len(),
        first: share(with_model().map(|own| own.is_right)),
        first_without_model: share(outcomes.iter().map(|[_, bare]| bare.is_right)),
        by_confidence: Threshold::all(&with_model().copied().collect_vec()),
    })
}
