//! Learning a repair model, from pairs of broken and fixed text, from valid files, or from both.
//!
//! The edit model, the language model and the dictionary learn from most of the valid files, with errors injected, and
//! the networks then from the pairs. The reranker must see them as they behave on new text. So it learns from errors in
//! the other files, and from lists of the pairs that are made fold by fold, each by networks that never saw that fold.

mod certainties;
mod counting;
mod examples;
pub(crate) mod general;
mod inject;
mod learners;
mod report;
mod reranker;
mod split;
mod trainer;
mod typing;

use itertools::Itertools;
use rayon::prelude::*;

use crate::base::deadline::Deadline;
use crate::repair::check::Checker;
use crate::repair::model::dictionary::Dictionary;
use crate::repair::model::{Parts, RepairModel};
use crate::repair::rank::syntax;
use crate::{Error, Language, Result};
use examples::Example;
pub(crate) use examples::{Pair, spell};
pub(crate) use inject::Injector;
use learners::Learners;
pub(crate) use report::{Miss, OnFiles, Report};
use reranker::List;
pub(crate) use split::snippets;
use split::{Split, passages};

const FOLDS: usize = 4;
/// The most short pieces of valid files that the networks learn from, and the most longer passages.
const SNIPPET_LIMIT: usize = 90_000;
const PASSAGE_LIMIT: usize = 25_000;
/// The most injected errors that the reranker learns from, and that it is calibrated or measured on.
const TUNING_ERRORS: usize = 22_000;
const CHECKING_ERRORS: usize = 2000;
/// No text is broken in more ways than this.
const ERRORS_IN_A_TEXT: usize = 16;
/// Of the reranker's injected errors, one in so many is a real edit run backwards.
const REAL_SLIP_RARITY: usize = 6;

/// A small model has so many times fewer rows, and learns from so many times fewer errors.
const SMALL_ROWS: usize = 10;
const SMALL_ERRORS: usize = 3;
/// The general model's share is one in two, and one in one more for each so many pairs or bytes. A smaller share than
/// the least is not worth its time.
const PAIRS_TO_A_STEP: f32 = 500.0;
const BYTES_TO_A_STEP: f32 = 5e6;
const LEAST_SHARE: f32 = 0.12;
/// The number of times that `progress` is called.
pub(crate) const STEPS: usize = 6;

#[derive(Default)]
pub(crate) struct Corpus {
    pub(crate) pairs: Vec<Pair>,
    pub(crate) valid: Vec<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    /// If given, a PCFG with subtrees this deep is learned too, for the reranker.
    pub(crate) pcfg_depth: Option<u8>,
    /// Whether the model is to be a fraction of the usual size, and to learn from fewer errors.
    pub(crate) is_small: bool,
}

impl Settings {
    fn rows(self, usual: usize) -> usize {
        if self.is_small { usual / SMALL_ROWS } else { usual }
    }

    fn errors(self, usual: usize) -> usize {
        if self.is_small { usual / SMALL_ERRORS } else { usual }
    }
}

/// The general model's share falls as a model has more to learn from. A model of few files knows their habits, but little
/// of the language.
fn general_share(pairs: usize, valid: &[String]) -> f32 {
    let bytes: usize = valid.iter().map(String::len).sum();
    let share = 1.0 / (2.0 + pairs as f32 / PAIRS_TO_A_STEP + bytes as f32 / BYTES_TO_A_STEP);
    if share < LEAST_SHARE { 0.0 } else { share }
}

pub(crate) fn train(
    language: &Language,
    corpus: &Corpus,
    settings: Settings,
    deadline: &Deadline,
    progress: &(dyn Fn() + Sync),
) -> Result<(RepairModel, Report)> {
    let step = || {
        progress();
        deadline.check().map_err(|_| Error::out_of_time("training was stopped"))
    };
    let mut random = fastrand::Rng::with_seed(settings.seed);
    let mut checker = Checker::new(language);
    let numbered = corpus.pairs.iter().enumerate();
    let real = numbered.filter_map(|(index, pair)| Example::from_pair(&mut checker, pair, index)).collect_vec();
    let files = Split::new(&mut checker, &corpus.valid, &mut random);
    let like_people = Injector::new(language, &real);
    let general = Injector::new(language, &[]);

    let snippets = snippets(&mut checker, &files.taught, settings.errors(SNIPPET_LIMIT), &mut random);
    let passage_limit = settings.errors(PASSAGE_LIMIT);
    let long = passages(&mut checker, &files.taught, passage_limit, &mut random);
    let mut taught = like_people.examples(&snippets, snippets.len(), &mut random);
    taught.extend(like_people.examples(&long, passage_limit.min(ERRORS_IN_A_TEXT * long.len()), &mut random));
    let tuning_errors = settings.errors(TUNING_ERRORS);
    let mut sources = passages(&mut checker, &files.tuning, tuning_errors, &mut random);
    if sources.is_empty() {
        sources = real.iter().filter(|example| example.is_spelt).map(|example| example.fixed.clone()).collect();
    }
    let count = tuning_errors.min(ERRORS_IN_A_TEXT * sources.len());
    let mut tuning = general.examples(&sources, count - count / REAL_SLIP_RARITY, &mut random);
    tuning.extend(like_people.examples(&sources, count / REAL_SLIP_RARITY, &mut random));
    if real.len() + tuning.len() < 2 * FOLDS {
        return Err(Error::new(format!(
            "too little to learn from: give valid {} files, or pairs whose `broken` side does not parse and whose `fixed` side does",
            language.title()
        )));
    }
    step()?;

    let dictionary = counting::dictionary(language, &files.taught, settings.rows(counting::ENTRY_LIMIT));
    let base = Learners::from_valid_files(language, &taught, &real, settings);
    step()?;
    let general_share = general_share(real.len(), &corpus.valid);
    let school = School {
        language,
        general_share,
        base,
        dictionary,
        real: &real,
        taught: &taught,
        injector: &like_people,
        settings,
    };
    // No example is in the last fold, so its model learns from them all.
    let folds = if real.is_empty() { FOLDS..FOLDS + 1 } else { 0..FOLDS + 1 };
    let mut models: Vec<_> =
        folds.into_par_iter().with_max_len(1).map(|fold| school.model(fold)).collect::<Result<_>>()?;
    step()?;

    let model_of = |example: &Example| models.get(example.fold(FOLDS).min(models.len() - 1));
    let lists = List::all(language, real.iter().chain(&tuning).collect(), model_of);
    let mut unseen = |files: &[String]| {
        let sources = passages(&mut checker, files, CHECKING_ERRORS, &mut random);
        general.examples(&sources, CHECKING_ERRORS.min(ERRORS_IN_A_TEXT * sources.len()), &mut random)
    };
    let calibrating = unseen(&files.calibrating);
    let measuring = if real.is_empty() { unseen(&files.measuring) } else { Vec::new() };
    let mut model = models.swap_remove(models.len() - 1);
    let [calibrating, measuring] =
        [&calibrating, &measuring].map(|examples| List::all(language, examples.iter().collect(), |_| Some(&model)));
    step()?;

    let learned = reranker::learn(&lists, &calibrating, &measuring, settings.rows(reranker::ROWS), settings.seed);
    let mut report = Report::of_lists(&learned.measured, learned.calibration);
    model.parts.reranker = Some(learned.network);
    model.parts.calibration = learned.calibration;
    model.certainties = certainties::measure(&mut checker, &corpus.pairs, &sources, &mut random);
    step()?;
    report.pairs = real.len();
    report.pairs_skipped = corpus.pairs.len() - real.len();
    report.snippets = snippets.len();
    report.certainties = model.certainties.clone();
    report.unseen = report::on_files(language, &model, &files, &mut random);
    step()?;
    Ok((model, report))
}

/// What every fold's model is made from.
struct School<'a> {
    language: &'a Language,
    general_share: f32,
    base: Learners,
    dictionary: Dictionary<'static>,
    real: &'a [Example],
    taught: &'a [Example],
    injector: &'a Injector<'a>,
    settings: Settings,
}

impl School<'_> {
    /// A model without a reranker, which has not seen the pairs of one fold.
    fn model(&self, fold: usize) -> Result<RepairModel> {
        let language = self.language;
        let inside = self.real.iter().filter(|example| example.fold(FOLDS) != fold).collect_vec();
        let mut learners = self.base.clone();
        learners.specialise(language, self.injector, &inside, self.taught, self.settings.seed);
        let for_trees = if inside.is_empty() { self.taught.iter().take(TUNING_ERRORS).collect() } else { inside };
        let texts = for_trees.iter().map(|example| example.fixed_tokens.iter().map(|token| token.kind).collect());
        let pcfg = self.settings.pcfg_depth.map(|depth| syntax::train(language, texts, depth).to_bytes());
        let parts = Parts { pcfg, ..learners.finish(language) };
        let mut model = RepairModel::new(parts, Some(self.dictionary.clone()), language.grammar(), language.title())?;
        model.general_share = self.general_share;
        Ok(model)
    }
}
