//! `eval-mathml`: the paper's two measures.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use itertools::Itertools;
use serde::Serialize;

use super::read_pairs;
use super::train::MethodFlags;
use super::translators::Translators;
use crate::base::deadline::Deadline;
use crate::cli::flags::Format;
use crate::cli::report::Exit;
use crate::cli::treebank::{SplitFlags, share};
use crate::cli::{files, output};
use crate::math::formula::{Declarations, Reader};
use crate::math::mathml::distance::edit_distance;
use crate::math::mathml::{Decoder, Pair, Translator, content};
use crate::{Error, Result};

const DECODERS: [Decoder; 2] = [Decoder::Chart, Decoder::Greedy];
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// The most pairs of nodes that two compared trees may have.
const MAX_COMPARED: usize = 100_000_000;

#[derive(clap::Args)]
pub(in crate::cli) struct Evaluate {
    /// The pairs to train on [default: measure the built-in model]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    split: SplitFlags,
    /// Measure this model, instead of training one
    #[arg(long, conflicts_with_all = ["files", "folds", "depth", "min_count"])]
    model: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
    /// Print each translation with its reference and their distance, as JSON, instead of the table
    #[arg(long)]
    each: bool,
    /// How to print the table
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// What one decoder made of one formula.
#[derive(Serialize)]
struct Outcome {
    decoder: Decoder,
    translation: String,
    reference: String,
    distance: usize,
    /// The distance over the size of the larger tree.
    rate: f64,
    same_but_for_attributes: bool,
    has_error: bool,
    elapsed_ms: f64,
}

#[derive(Serialize)]
struct Row {
    decoder: Decoder,
    formulas: usize,
    perfect: usize,
    perfect_but_for_attributes: usize,
    /// The perfect translation rate and the mean tree edit distance rate, as percentages.
    ptr: f64,
    tedr: f64,
    with_error: usize,
    median_ms: f64,
}

impl Row {
    fn new(decoder: Decoder, outcomes: &[Outcome]) -> Self {
        let own = outcomes.iter().filter(|outcome| outcome.decoder == decoder).collect_vec();
        let formulas = own.len();
        let perfect = own.iter().filter(|outcome| outcome.distance == 0).count();
        let times = own.iter().map(|outcome| outcome.elapsed_ms).sorted_by(f64::total_cmp).collect_vec();
        Self {
            decoder,
            formulas,
            perfect,
            perfect_but_for_attributes: own.iter().filter(|outcome| outcome.same_but_for_attributes).count(),
            ptr: 100.0 * perfect as f64 / formulas as f64,
            tedr: 100.0 * own.iter().map(|outcome| outcome.rate).sum::<f64>() / formulas as f64,
            with_error: own.iter().filter(|outcome| outcome.has_error).count(),
            median_ms: times[formulas / 2],
        }
    }

    fn line(&self) -> String {
        let Self { decoder, formulas, tedr, median_ms, .. } = *self;
        let counts = [self.perfect, self.perfect_but_for_attributes, self.with_error];
        let name = decoder.name();
        let [perfect, nearly, failed] = counts.map(|count| share(count, formulas));
        format!("{name:<7}  {formulas:>8}  {perfect:>14}  {nearly:>18}  {tedr:>5.1}%  {failed:>14}  {median_ms:>9.2}\n")
    }
}

impl Evaluate {
    pub(super) fn run(self) -> Result<Exit> {
        let MethodFlags { depth, min_count, normalise } = self.method;
        let mut pairs = read_pairs(&self.files, normalise)?;
        let test = read_pairs(&self.split.test, normalise)?;
        let mut outcomes = Vec::new();
        self.split.each_fold(&mut pairs, &test, "translating", |training, test, bar| {
            let translator = match &self.model {
                Some(path) => Translators::Trained(files::load(path, Translator::from_bytes)?),
                None if training.is_empty() => Translators::built_in(Reader::new(Declarations::default())?),
                None => Translators::Trained(Translator::train(training, depth, min_count)?.0),
            };
            for pair in test {
                for decoder in DECODERS {
                    outcomes.push(self.measure(&translator, decoder, pair)?);
                }
                bar.inc(1);
            }
            Ok(())
        })?;
        let rows = DECODERS.map(|decoder| Row::new(decoder, &outcomes));
        match self.format {
            _ if self.each => outcomes.iter().for_each(output::print_json),
            Format::Json => rows.iter().for_each(output::print_json),
            Format::Text => {
                let header =
                    "decoder  formulas         perfect  but for attributes    TEDR     with cerror  median ms\n";
                output::print(&(header.to_owned() + &rows.iter().map(Row::line).join("")));
            }
        }
        Ok(Exit::Answered)
    }

    fn measure(&self, translator: &Translators, decoder: Decoder, pair: &Pair) -> Result<Outcome> {
        let began = Instant::now();
        let mut ranking = translator.translate(&pair.presentation, decoder, 1, &Deadline::after(Some(TIME_LIMIT)))?;
        let elapsed_ms = began.elapsed().as_secs_f64() * 1000.0;
        if ranking.timed_out {
            output::warning(&"a formula ran out of time, and was translated greedily");
        }
        let mut translation = ranking.parses.swap_remove(0).content;
        let reference = content::meaning(&pair.content);
        if self.method.normalise {
            content::normalise(&mut translation);
        }
        let sizes = [&translation, &reference].map(|tree| tree.descendants().count());
        let compared = sizes[0] * sizes[1];
        if compared > MAX_COMPARED {
            return Err(Error::limit("the product of two trees' sizes", compared, MAX_COMPARED));
        }
        let distance = if translation == reference { 0 } else { edit_distance(&translation, &reference) };
        Ok(Outcome {
            decoder,
            distance,
            rate: distance as f64 / sizes[0].max(sizes[1]) as f64,
            same_but_for_attributes: content::same_but_for_attributes(&translation, &reference),
            has_error: !content::errors(&translation).is_empty(),
            translation: translation.to_document(),
            reference: reference.to_document(),
            elapsed_ms,
        })
    }
}
