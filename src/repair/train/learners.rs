//! The edit model and the language model while they learn.

use itertools::Itertools;

use super::trainer::{Rates, Trainer, Vocabulary};
use super::{Example, Injector, Settings};
use crate::Language;
use crate::repair::model::outputs::{EditOutputs, softmaxes};
use crate::repair::model::{Calibration, Parts};
use crate::repair::rank::Action;
use crate::repair::rank::costs::position_features;
use crate::repair::rank::language_model::{contexts, name_class};

struct Size {
    hidden_units: usize,
    most_rows: usize,
    /// A feature that occurs less often gets no row.
    least_count: u32,
}

const EDIT_SIZE: Size = Size { hidden_units: 48, most_rows: 19_000, least_count: 60 };
const LANGUAGE_SIZE: Size = Size { hidden_units: 64, most_rows: 25_000, least_count: 12 };
/// In choosing the features that get a row, a real pair counts so many times, and so does an edited place.
const REAL_WEIGHT: u32 = 10;
const EDITED_WEIGHT: u32 = 8;
/// The edit model gains less from injected errors than the language model does, and takes longer over each.
const EDIT_EXAMPLE_LIMIT: usize = 40_000;
const RATES: Rates = Rates { embeddings: 0.07, layers: 0.007 };
const EDIT_DROPOUT: f32 = 0.15;
const LANGUAGE_DROPOUT: f32 = 0.1;

#[derive(Clone, Copy)]
struct Course {
    epochs: usize,
    pace: f32,
}

#[derive(Clone)]
pub(super) struct Learners {
    edits: Trainer,
    language: Trainer,
}

impl Learners {
    /// `real` only helps to choose the features.
    pub(super) fn from_valid_files(
        language: &Language,
        injected: &[Example],
        real: &[Example],
        settings: Settings,
    ) -> Self {
        // The errors in long passages come last, and matter most to the edit model.
        let by_tokens =
            injected.iter().rev().filter(|example| example.edits.is_some()).take(EDIT_EXAMPLE_LIMIT).collect_vec();
        let all = injected.iter().collect_vec();
        let real = real.iter().collect_vec();
        let (edits, tokens) = rayon::join(
            || {
                let mut trainer = edit_trainer(language, [(&by_tokens, 1), (&real, REAL_WEIGHT)], settings);
                learn_edits(&mut trainer, language, &by_tokens, Course { epochs: 1, pace: 1.0 });
                trainer
            },
            || {
                let mut trainer = language_trainer(language, [(&all, 1), (&real, REAL_WEIGHT)], settings);
                learn_language(&mut trainer, language, &all, Course { epochs: 1, pace: 1.0 });
                trainer
            },
        );
        Self { edits, language: tokens }
    }

    /// Learns from errors injected into the pairs' own fixed texts, and then from the pairs. Some errors of `earlier`
    /// come along, so that long files are not forgotten.
    pub(super) fn specialise(
        &mut self,
        language: &Language,
        injector: &Injector<'_>,
        pairs: &[&Example],
        earlier: &[Example],
        seed: u64,
    ) {
        let fixed = pairs.iter().filter(|example| example.is_spelt).map(|example| example.fixed.clone()).collect_vec();
        let injected = injector.examples(&fixed, 2 * fixed.len(), &mut fastrand::Rng::with_seed(seed));
        let with_injected = injected.iter().chain(pairs.iter().copied()).collect_vec();
        let reminders = earlier.iter().rev().take(pairs.len() / 3);
        let with_reminders = reminders.chain(pairs.iter().copied()).collect_vec();
        learn_edits(&mut self.edits, language, &with_injected, Course { epochs: 1, pace: 0.7 });
        learn_edits(&mut self.edits, language, &with_reminders, Course { epochs: 2, pace: 0.7 });
        learn_language(&mut self.language, language, &with_reminders, Course { epochs: 3, pace: 0.5 });
    }

    pub(super) fn finish(&self, language: &Language) -> Parts<'static> {
        let grammar = language.grammar();
        Parts {
            terminals: grammar.terminals().map(|kind| grammar.name(kind).to_owned()).collect(),
            edits: self.edits.finish(),
            language: self.language.finish(),
            reranker: None,
            calibration: Calibration::default(),
            pcfg: None,
        }
    }
}

fn trainer(vocabulary: Vocabulary, size: &Size, outputs: usize, settings: Settings) -> Trainer {
    let keys = vocabulary.commonest(settings.rows(size.most_rows), size.least_count);
    Trainer::new(keys, size.hidden_units, outputs, RATES, settings.seed)
}

fn edit_trainer(language: &Language, groups: [(&[&Example], u32); 2], settings: Settings) -> Trainer {
    let mut vocabulary = Vocabulary::default();
    let mut list = Vec::new();
    for (examples, weight) in groups {
        for (facts, script) in examples.iter().filter_map(|example| example.edited_facts(language)) {
            for at in 0..=facts.words.len() {
                position_features(&facts, at, &mut list);
                let is_edited = script.iter().any(|op| op.at == at);
                vocabulary.count(list.drain(..), weight * if is_edited { EDITED_WEIGHT } else { 1 });
            }
        }
    }
    trainer(vocabulary, &EDIT_SIZE, EditOutputs { terminals: language.grammar().terminal_count() }.count(), settings)
}

fn language_trainer(language: &Language, groups: [(&[&Example], u32); 2], settings: Settings) -> Trainer {
    let mut vocabulary = Vocabulary::default();
    let mut list = Vec::new();
    for (examples, weight) in groups {
        for example in examples {
            for (context, _) in contexts(&example.fixed_words(language), example.ending) {
                context.features(&mut list);
                vocabulary.count(list.drain(..), weight);
            }
        }
    }
    trainer(vocabulary, &LANGUAGE_SIZE, softmaxes(language.grammar().terminal_count())[1].end, settings)
}

fn learn_edits(trainer: &mut Trainer, language: &Language, examples: &[&Example], course: Course) {
    let layout = EditOutputs { terminals: language.grammar().terminal_count() };
    let output = |action: Action| layout.of(action, |kind| Some(kind.index()));
    let mut list = Vec::new();
    trainer.epochs(examples, course.epochs, course.pace, EDIT_DROPOUT, |trainer, example| {
        let Some((facts, script)) = example.edited_facts(language) else { return };
        for at in facts.error.saturating_sub(example.behind)..=facts.words.len() {
            let actions = script.iter().filter(|op| op.at == at).map(|op| op.action);
            let (changes, insertions): (Vec<_>, Vec<_>) = actions.partition(|action| action.removes());
            let mut targets =
                insertions.iter().filter_map(|&action| Some((layout.insertions(), output(action)?))).collect_vec();
            if targets.is_empty() {
                targets.push((layout.insertions(), layout.insertions().start));
            }
            let change = changes.first().and_then(|&action| output(action));
            targets.push((layout.changes(), change.unwrap_or(layout.changes().start)));
            list.clear();
            position_features(&facts, at, &mut list);
            trainer.classify(&list, &targets);
        }
    });
}

fn learn_language(trainer: &mut Trainer, language: &Language, examples: &[&Example], course: Course) {
    let [kinds, names] = softmaxes(language.grammar().terminal_count());
    let mut list = Vec::new();
    trainer.epochs(examples, course.epochs, course.pace, LANGUAGE_DROPOUT, |trainer, example| {
        for (context, word) in contexts(&example.fixed_words(language), example.ending) {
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
