//! `gramend ccg complete`, `generate` and `repair`.

use std::time::Instant;

use super::ccg::RuleFlags;
use super::outcome::{Answer, Outcome, OutputFlags};
use super::sentences::{LexiconFlags, text_of};
use crate::categorial::ccg::language::{Language, Sentence};
use crate::categorial::figure::Step;
use crate::cli::flags::SearchFlags;
use crate::cli::inputs::InputFlags;
use crate::cli::interrupt;
use crate::cli::report::{Exit, Status};
use crate::engine::query::Goal;
use crate::{Engine, Options, Result};

#[derive(clap::Subcommand)]
pub(in crate::cli) enum Command {
    /// Fill the masked words of a sentence: `_` is a word or none, `<np>` a phrase
    Complete {
        #[command(flatten)]
        inputs: InputFlags,
        #[command(flatten)]
        query: Query,
    },
    /// List the sentences of a lexicon, likeliest first, or a sample of them with --engine lfsr
    Generate {
        /// The most words in a sentence; with --exact, the number of words
        #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=64))]
        length: u8,
        #[command(flatten)]
        query: Query,
    },
    /// List the sentences within a few words of the input
    Repair {
        /// Allow this many words to be inserted, deleted or replaced [default: the least that has a repair, plus one]
        #[arg(long, value_name = "N")]
        radius: Option<usize>,
        #[command(flatten)]
        inputs: InputFlags,
        #[command(flatten)]
        query: Query,
    },
}

#[derive(clap::Args)]
pub(in crate::cli) struct Query {
    /// Fill each hole with exactly one word
    #[arg(long)]
    exact: bool,
    /// How sentences are enumerated
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    #[command(flatten)]
    lexicon: LexiconFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        let (Self::Complete { query, .. } | Self::Generate { query, .. } | Self::Repair { query, .. }) = &self;
        let (goal, radius) =
            if let Self::Repair { radius, .. } = self { (Goal::Repair, radius) } else { (Goal::Complete, None) };
        let Query { exact, engine, lexicon, rules, search, output } = query;
        let options = Options {
            top: search.limit(),
            radius,
            exact: *exact,
            engine: *engine,
            solver: search.solver,
            seed: search.seed,
            timeout: search.timeout(),
            cancelled: Some(interrupt::flag()),
            ..Options::default()
        };
        let lexicon = lexicon.load(None, output)?;
        let mut language = Language::new(&lexicon, rules.rules());
        let mut answer = |sketch: &str| {
            let (found, engine) = language.answer(sketch, goal, &options)?;
            let success = match found.answers.first() {
                Some(best) if best.distance > 0 => Status::Repaired,
                _ if language.has_holes(sketch) => Status::Completed,
                _ => Status::Valid,
            };
            let mut outcome =
                Outcome::new(found, engine.name(), lexicon.notation, |Sentence { words, distance, reading }| {
                    let parsed = Answer::reading(
                        Step::of(&reading.derivation, &words, lexicon.notation)?,
                        reading.lexical_cost(),
                    );
                    let distance = (goal == Goal::Repair).then_some(distance);
                    Ok(Answer { text: text_of(&words), meaning: Some(parsed.text), distance, ..parsed })
                })?;
            outcome.details.unknown_words = language.unknown_words(sketch);
            Ok(Outcome { success, ..outcome })
        };
        match &self {
            Self::Complete { inputs, .. } | Self::Repair { inputs, .. } => output.answer_each(inputs, answer),
            Self::Generate { length, .. } => {
                let began = Instant::now();
                let sketch = vec!["_"; usize::from(*length)].join(" ");
                Ok(output.print(&sketch, answer(&sketch)?, false, began))
            }
        }
    }
}
