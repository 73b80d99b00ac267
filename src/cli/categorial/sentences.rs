//! Lexicons and sentences, as the commands of both calculi take them.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::outcome::{Outcome, OutputFlags};
use crate::categorial::Found;
use crate::categorial::formats::Corpus;
use crate::categorial::lexicon::{Lexicon, Word, tagged_sentence};
use crate::categorial::notation::Notation;
use crate::cli::flags::SearchFlags;
use crate::cli::inputs::InputFlags;
use crate::cli::report::Exit;
use crate::cli::{files, output};
use crate::{Error, Result};

fn warn_of_products(path: &Path, sentences: usize) {
    if sentences > 0 {
        output::warning(&format!("{}: sentences with products are left out: {sentences}", path.display()));
    }
}

/// The files as one lexicon, in the notation of the first. `None` if there are no files.
pub(super) fn read_lexicons(paths: &[PathBuf]) -> Result<Option<Lexicon>> {
    let mut merged: Option<Lexicon> = None;
    for path in paths {
        let in_file = |error: Error| error.in_file(path.display());
        let (lexicon, with_products) = files::load_text(path, Lexicon::read)?;
        warn_of_products(path, with_products);
        match &mut merged {
            Some(merged) => merged.merge(lexicon).map_err(in_file)?,
            None => merged = Some(lexicon),
        }
    }
    Ok(merged)
}

#[derive(clap::Args)]
#[command(next_help_heading = "Grammar")]
pub(super) struct LexiconFlags {
    /// A lexicon in gramend's, NLTK's or LinearOne's format, or a corpus to learn one from; may be repeated
    #[arg(long, value_name = "FILE", alias = "grammar")]
    lexicon: Vec<PathBuf>,
    /// The category of a whole sentence; may be repeated [default: the lexicon's]
    #[arg(long, value_name = "CATEGORY", visible_alias = "start")]
    goal: Vec<String>,
}

impl LexiconFlags {
    /// The lexicon, or else `fallback`, with the goals and notation that the flags ask for.
    pub(super) fn load(&self, fallback: Option<Lexicon>, output: &OutputFlags) -> Result<Lexicon> {
        let lexicon = read_lexicons(&self.lexicon)?.or(fallback);
        let mut lexicon = lexicon.ok_or_else(|| Error::new("no lexicon: give one with --lexicon"))?;
        lexicon.notation = output.notation.unwrap_or(lexicon.notation);
        if !self.goal.is_empty() {
            let goals = self.goal.iter().map(|goal| lexicon.notation.category(goal));
            lexicon.goals = goals.collect::<Result<_>>().map_err(|error| error.in_file("--goal"))?;
        }
        Ok(lexicon)
    }
}

#[derive(clap::Args)]
pub(super) struct CountFlags {
    #[command(flatten)]
    pub(super) search: SearchFlags,
    /// Also count all the readings
    #[arg(long)]
    count: bool,
}

impl CountFlags {
    /// How many readings the search must find.
    pub(super) fn limit(&self) -> usize {
        if self.count { usize::MAX } else { self.search.limit() }
    }

    /// Counts the readings if that was asked for, and keeps those that are to be shown.
    pub(super) fn count<Reading>(&self, found: &mut Found<Reading>) -> Option<String> {
        let count = (self.count && found.exhaustive).then(|| found.answers.len().to_string());
        found.exhaustive &= found.answers.len() <= self.search.limit();
        found.answers.truncate(self.search.limit());
        count
    }
}

#[derive(clap::Args)]
pub(super) struct SentenceFlags {
    #[command(flatten)]
    lexicon: LexiconFlags,
    /// The input is `word|category word|category ...`, and needs no lexicon
    #[arg(long)]
    tagged: bool,
    /// Parse every sentence of a corpus from its own categories
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tagged", "batch", "input"])]
    gold: Option<PathBuf>,
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) struct Sentences<'a> {
    flags: &'a SentenceFlags,
    pub(super) lexicon: Lexicon,
    gold: Option<Vec<Vec<Word>>>,
}

impl SentenceFlags {
    /// `for_tagged` has the goals and rules for tagged words when no lexicon is given.
    pub(super) fn load(&self, for_tagged: Lexicon) -> Result<Sentences<'_>> {
        let (fallback, gold) = match &self.gold {
            Some(path) => {
                let corpus = files::load_text(path, Corpus::read)?;
                warn_of_products(path, corpus.with_products);
                (Some(corpus.lexicon), Some(corpus.sentences))
            }
            None => (self.tagged.then(|| for_tagged.in_both_cases()), None),
        };
        Ok(Sentences { flags: self, lexicon: self.lexicon.load(fallback, &self.output)?, gold })
    }
}

pub(super) fn text_of(words: &[Word]) -> String {
    words.iter().map(|word| &word.text).join(" ")
}

impl Sentences<'_> {
    pub(super) fn notation(&self) -> Notation {
        self.lexicon.notation
    }

    pub(super) fn answer_each(&self, mut parse: impl FnMut(&[Word]) -> Result<Outcome>) -> Result<Exit> {
        let SentenceFlags { tagged, inputs, output, .. } = self.flags;
        let mut parse = |words: &[Word]| {
            let mut outcome = parse(words)?;
            if outcome.found.answers.is_empty() {
                outcome.details.goals =
                    self.lexicon.goals_for(words).into_iter().map(|goal| self.notation().show(goal)).collect();
            }
            Ok(outcome)
        };
        if let Some(gold) = &self.gold {
            return output.answer_all(gold, |words| text_of(words), |words| parse(words));
        }
        output.answer_each(inputs, |input| {
            let words = if *tagged { tagged_sentence(input, self.notation())? } else { self.lexicon.sentence(input) };
            let mut outcome = parse(&words)?;
            let unknown = words.iter().filter(|word| word.senses.is_empty());
            outcome.details.unknown_words = unknown.map(|word| word.text.clone()).unique().collect();
            Ok(outcome)
        })
    }
}
