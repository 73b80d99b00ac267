//! Learning a repair model, from pairs of broken and fixed text, from valid files, or from both.
//!
//! The edit model and the language model first learn from the valid files, with errors injected, and then from the
//! pairs. The reranker must see them as they behave on new text, so it learns from lists made fold by fold, each by
//! models that never saw that fold. The same folds give its calibration and the figures in the report.

mod examples;
mod inject;
mod reranker;
mod trainer;

use itertools::Itertools;
use rayon::prelude::*;

use crate::base::deadline::Deadline;
use crate::repair::model::outputs::{EditOutputs, softmaxes};
use crate::repair::model::{Calibration, Parts, RepairModel};
use crate::repair::rank::costs::position_features;
use crate::repair::rank::facts::words;
use crate::repair::rank::language_model::{contexts, name_class};
use crate::repair::rank::{Action, syntax};
use crate::repair::source::lexer::Ending;
use crate::{Error, Fixer, Language, Result};
pub(crate) use examples::{Example, Pair, snippets, spell};
pub(crate) use inject::Injector;
use trainer::{Rates, Trainer, Vocabulary};

const FOLDS: usize = 4;
/// Injected errors make up the reranker's examples to this many.
const LEAST_EXAMPLES: usize = 3000;
/// These many general slips are always added, so that mistakes which the pairs happen to lack are still known.
const GENERAL_EXAMPLES: usize = 1000;
/// The most pieces of valid files that are used.
const SNIPPET_LIMIT: usize = 120_000;
/// The edit model gains less from them than the language model does, and takes longer over each.
const EDIT_SNIPPET_LIMIT: usize = 50_000;
/// Hidden units and most rows of the edit model, then of the language model.
const EDIT_SIZE: (usize, usize) = (48, 20_000);
const LANGUAGE_SIZE: (usize, usize) = (64, 35_000);

const RATES: Rates = Rates { embeddings: 0.07, layers: 0.007 };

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
}

/// Figures by cross-validation: over the real pairs if there are any, else over injected errors.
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
    /// The share of first suggestions with a confidence of 0.9 or more, and how often those were right.
    pub(crate) confident: f64,
    pub(crate) confident_right: f64,
    #[serde(skip)]
    pub(crate) misses: Vec<Miss>,
}

/// A pair whose fix was not the first suggestion.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Miss {
    pub(crate) pair: usize,
    /// The place of the fix among the suggestions, from 1.
    pub(crate) rank: Option<usize>,
    pub(crate) first: Option<String>,
}

/// The number of times that `progress` is called.
pub(crate) const STEPS: usize = 2 * FOLDS + 5;

/// The edit model and the language model while they learn.
#[derive(Clone)]
struct Learners {
    edits: Trainer,
    language: Trainer,
}

pub(crate) fn train(
    language: &Language,
    corpus: &Corpus,
    Settings { seed, pcfg_depth }: Settings,
    deadline: &Deadline,
    progress: &(dyn Fn() + Sync),
) -> Result<(RepairModel, Report)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut fixer = Fixer::new(language);
    let mut examples = corpus
        .pairs
        .iter()
        .enumerate()
        .filter_map(|(index, pair)| Example::from_pair(&mut fixer, pair, Some(index)))
        .collect_vec();
    let real = examples.len();
    let snippets = snippets(&mut fixer, &corpus.valid, SNIPPET_LIMIT, &mut random);
    let injector = Injector::new(language, &examples);
    let fixed = examples.iter().filter(|example| example.is_spelt).map(|example| example.fixed.clone()).collect_vec();
    let sources = if snippets.is_empty() { &fixed } else { &snippets };
    examples.extend(injector.examples(&mut fixer, sources, LEAST_EXAMPLES.saturating_sub(real), &mut random));
    examples.extend(Injector::new(language, &[]).examples(&mut fixer, sources, GENERAL_EXAMPLES, &mut random));
    if examples.len() < 2 * FOLDS {
        return Err(Error::new(format!(
            "too little to learn from: give valid {} files, or pairs whose `broken` side does not parse and whose `fixed` side does",
            language.title()
        )));
    }
    random.shuffle(&mut examples);
    let outside = injector.examples(&mut fixer, &snippets, snippets.len(), &mut random);
    progress();

    let mut base = Learners::new(language, &[&outside, &examples], seed);
    let all_outside = outside.iter().collect_vec();
    let Learners { edits, language: tokens } = &mut base;
    rayon::join(
        || learn_edits(edits, language, &all_outside[..all_outside.len().min(EDIT_SNIPPET_LIMIT)], 1, 1.0),
        || learn_language(tokens, language, &all_outside, 2, 1.0),
    );
    progress();

    // Pairs that share their fixed text fall in one fold.
    let fold_of = |example: &Example| crate::base::hash::hash_text(&example.fixed) as usize / 7 % FOLDS;
    let learn = |fold: usize| {
        deadline.check().map_err(|_| Error::out_of_time("training was stopped"))?;
        let inside = examples.iter().filter(|example| fold_of(example) != fold).collect_vec();
        let texts = || inside.iter().map(|example| example.fixed_tokens.iter().map(|token| token.kind).collect());
        let pcfg = pcfg_depth.map(|depth| syntax::train(language, texts(), depth).to_bytes());
        let parts = Parts { pcfg, ..base.clone().specialise(language, &injector, &inside, seed) };
        let model = RepairModel::new(parts, language.grammar(), language.title())?;
        progress();
        let held_out = examples.iter().filter(|example| fold_of(example) == fold);
        let mut fixer = Fixer::with_model(language, Some(&model));
        let lists = held_out.map(|example| reranker::List::new(&mut fixer, &model, example, fold)).collect_vec();
        progress();
        Ok((model, lists))
    };
    // No example is in the fold numbered `FOLDS`, so that model learns from them all.
    let mut folds: Vec<_> = (0..FOLDS + 1).into_par_iter().with_max_len(1).map(learn).collect::<Result<_>>()?;
    let (mut model, _) = folds.swap_remove(FOLDS);
    let lists = folds.into_iter().flat_map(|(_, lists)| lists).collect_vec();
    let (network, calibration, mut report) = reranker::learn(&lists, FOLDS, seed);
    model.parts.reranker = Some(network);
    model.parts.calibration = calibration;
    report.pairs = real;
    report.pairs_skipped = corpus.pairs.len() - real;
    report.snippets = snippets.len();
    progress();
    Ok((model, report))
}

impl Learners {
    /// Features count for more in the later groups of examples.
    fn new(language: &Language, groups: &[&Vec<Example>], seed: u64) -> Self {
        let mut edit_features = Vocabulary::default();
        let mut language_features = Vocabulary::default();
        let mut list = Vec::new();
        for (group, weight) in groups.iter().zip([1, 10]) {
            for example in group.iter() {
                let facts = example.facts(language);
                for at in 0..=facts.words.len() {
                    position_features(&facts, at, &mut list);
                    let is_edited = example.script.iter().any(|op| op.at == at);
                    edit_features.count(list.drain(..), weight * if is_edited { 8 } else { 1 });
                }
                for (context, _) in
                    contexts(&words(language, &example.fixed, &example.fixed_tokens, example.is_spelt), Ending::Closed)
                {
                    context.features(&mut list);
                    language_features.count(list.drain(..), weight);
                }
            }
        }
        let terminals = language.grammar().terminal_count();
        Self {
            edits: Trainer::new(
                edit_features.commonest(EDIT_SIZE.1, 60),
                EDIT_SIZE.0,
                EditOutputs { terminals }.count(),
                RATES,
                seed,
            ),
            language: Trainer::new(
                language_features.commonest(LANGUAGE_SIZE.1, 12),
                LANGUAGE_SIZE.0,
                softmaxes(terminals)[1].end,
                RATES,
                seed,
            ),
        }
    }

    /// Learns from errors injected into the examples' own fixed texts, and then from the examples.
    fn specialise(
        mut self,
        language: &Language,
        injector: &Injector<'_>,
        examples: &[&Example],
        seed: u64,
    ) -> Parts<'static> {
        let fixed =
            examples.iter().filter(|example| example.is_spelt).map(|example| example.fixed.clone()).collect_vec();
        let injected =
            injector.examples(&mut Fixer::new(language), &fixed, 2 * fixed.len(), &mut fastrand::Rng::with_seed(seed));
        learn_edits(&mut self.edits, language, &injected.iter().chain(examples.iter().copied()).collect_vec(), 1, 0.7);
        learn_edits(&mut self.edits, language, examples, 3, 0.7);
        learn_language(&mut self.language, language, examples, 4, 0.5);
        let terminals = language.grammar().terminals().map(|kind| language.grammar().name(kind).to_owned()).collect();
        let edits = self.edits.finish();
        let tokens = self.language.finish();
        Parts { terminals, edits, language: tokens, reranker: None, calibration: Calibration::default(), pcfg: None }
    }
}

fn learn_edits(trainer: &mut Trainer, language: &Language, examples: &[&Example], epochs: usize, pace: f32) {
    let layout = EditOutputs { terminals: language.grammar().terminal_count() };
    let output = |action: Action| layout.of(action, |kind| Some(kind.index()));
    let mut list = Vec::new();
    trainer.epochs(examples, epochs, pace, 0.15, |trainer, example| {
        let facts = example.facts(language);
        for at in 0..=facts.words.len() {
            let actions = example.script.iter().filter(|op| op.at == at).map(|op| op.action);
            let (changes, insertions): (Vec<_>, Vec<_>) = actions.partition(|action| action.removes());
            let mut targets =
                insertions.iter().filter_map(|&action| Some((layout.insertions(), output(action)?))).collect_vec();
            if targets.is_empty() {
                targets.push((layout.insertions(), layout.insertions().start));
            }
            targets.push((
                layout.changes(),
                changes.first().and_then(|&action| output(action)).unwrap_or(layout.changes().start),
            ));
            list.clear();
            position_features(&facts, at, &mut list);
            trainer.classify(&list, &targets);
        }
    });
}

fn learn_language(trainer: &mut Trainer, language: &Language, examples: &[&Example], epochs: usize, pace: f32) {
    let [kinds, names] = softmaxes(language.grammar().terminal_count());
    let mut list = Vec::new();
    trainer.epochs(examples, epochs, pace, 0.1, |trainer, example| {
        for (context, word) in
            contexts(&words(language, &example.fixed, &example.fixed_tokens, example.is_spelt), Ending::Closed)
        {
            list.clear();
            context.features(&mut list);
            let kind = (kinds.clone(), word.map_or(kinds.end - 1, |word| word.kind.index()));
            match word.and_then(name_class) {
                Some(class) => trainer.classify(&list, &[kind, (names.clone(), names.start + class)]),
                None => trainer.classify(&list, &[kind]),
            }
        }
    });
}
