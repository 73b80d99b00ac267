//! `parse --lang math`.

use std::fmt::Write;
use std::time::Instant;

use itertools::Itertools;
use serde::Serialize;

use crate::base::rounding::four_places;
use crate::cli::inputs::InputFlags;
use crate::cli::output::{self, NOTE, printable};
use crate::cli::query::TreeFormat;
use crate::cli::report::{Exit, Report, Status, Subject};
use crate::math::formula::{Declarations, Formula, Reader, Reading, Repair, sympy};
use crate::math::mathml::content;
use crate::{Edit, Engine, Error, Options, Result, Tree};

#[derive(clap::Args)]
#[command(next_help_heading = "Formulas")]
pub(in crate::cli) struct LetterFlags {
    /// In a formula, these letters or names are functions, as in f,g
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    functions: Vec<String>,
    /// In a formula, these letters or names are variables: not functions, and not the constants e and i
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    variables: Vec<String>,
}

impl LetterFlags {
    pub(in crate::cli) fn is_empty(&self) -> bool {
        self.functions.is_empty() && self.variables.is_empty()
    }

    pub(super) fn reader(&self) -> Result<Reader> {
        Reader::new(Declarations::new(&self.functions, &self.variables)?)
    }
}

/// One reading, of the input or of a repair of it.
#[derive(Serialize)]
struct Answer {
    text: String,
    confidence: f64,
    content: String,
    #[serde(serialize_with = "as_brackets")]
    tree: Tree,
    #[serde(skip_serializing_if = "Option::is_none")]
    root: Option<Tree>,
    #[serde(flatten)]
    repair: Option<Changes>,
}

#[derive(Serialize)]
struct Changes {
    repaired: String,
    distance: usize,
    edits: Vec<Edit>,
}

fn as_brackets<S: serde::Serializer>(tree: &Tree, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(tree)
}

/// What `parse` was asked for.
pub(in crate::cli) struct FormulaQuery<'a> {
    pub(in crate::cli) letters: &'a LetterFlags,
    pub(in crate::cli) options: &'a Options,
    pub(in crate::cli) format: TreeFormat,
    pub(in crate::cli) nested: bool,
}

impl FormulaQuery<'_> {
    pub(in crate::cli) fn run(&self, inputs: &InputFlags) -> Result<Exit> {
        if self.options.sampling.is_some() || self.options.engine != Engine::Auto {
            return Err(Error::new(
                "the PCFG's chart lists a formula's readings, so --lang math takes no --engine or --sample",
            ));
        }
        let reader = self.letters.reader()?;
        inputs.answer_each(self.format == TreeFormat::Json, |input, json| {
            let report = self.report(&reader, input)?;
            if json {
                output::print_json(&report)
            } else {
                self.print(&report)
            }
            Ok(report.status.exit())
        })
    }

    fn answer(&self, Reading { mut content, confidence }: Reading, repair: Option<Changes>) -> Answer {
        let (text, tree) = (sympy::text(&content), sympy::tree(&content));
        content::link_shares(&mut content);
        let root = self.nested.then(|| tree.clone());
        Answer { text, confidence: four_places(confidence), content: content.to_document(), tree, root, repair }
    }

    fn report(&self, reader: &Reader, input: &str) -> Result<Report<Answer>> {
        let began = Instant::now();
        let deadline = self.options.deadline();
        let formula = Formula::read(input)?;
        let readings = reader.readings(&formula, self.options.top, &deadline);
        let mut timed_out = readings.timed_out;
        if timed_out && readings.parses.is_empty() {
            return Err(Error::out_of_time("out of time; the formula may have a reading"));
        }
        let mut count = None;
        if self.options.count {
            count = if readings.exhaustive {
                Some(readings.parses.len().into())
            } else {
                reader.count(&formula, &deadline)?
            };
            timed_out |= count.is_none();
        }
        let mut results = readings.parses.into_iter().map(|reading| self.answer(reading, None)).collect_vec();
        let (mut status, mut message) = (Status::Valid, None);
        if formula.is_empty() {
            (status, message) = (Status::Invalid, Some("the formula is empty".to_owned()));
        } else if results.is_empty() {
            message = reader.complaint(&formula).map(|(cause, offset)| match offset {
                Some(offset) => format!("column {}: {cause}", input[..offset].chars().count() + 1),
                None => cause,
            });
            let repairs = reader.repairs(input, &formula, self.options.top, &deadline);
            timed_out |= repairs.timed_out;
            for Repair { text, edits, distance, reading } in repairs.parses {
                results.push(self.answer(reading, Some(Changes { repaired: text, distance, edits })));
            }
            status = if results.is_empty() { Status::Invalid } else { Status::Repaired };
        }
        Ok(Report {
            message,
            engine: Some("chart"),
            exhaustive: readings.exhaustive && status == Status::Valid,
            timed_out,
            count: count.map(|count| count.to_string()),
            ..Report::new(Subject::Input(input.to_owned()), status, results, began)
        })
    }

    fn print(&self, report: &Report<Answer>) {
        if let Some(message) = &report.message {
            output::warning(&format!("this formula does not parse: {message}"));
        }
        let answers = &report.results;
        match self.format {
            TreeFormat::Svg if answers.is_empty() => {}
            TreeFormat::Svg => output::print_bytes(Tree::svg(answers.iter().map(|answer| &answer.tree)).as_bytes()),
            TreeFormat::Sexp => {
                output::print(&printable(&answers.iter().map(|answer| format!("{}\n", answer.tree)).join("")))
            }
            TreeFormat::Text | TreeFormat::Json => {
                let mut text = String::new();
                for answer in answers {
                    let repaired =
                        answer.repair.as_ref().map(|repair| format!("{}\t", repair.repaired)).unwrap_or_default();
                    let _ = writeln!(
                        text,
                        "{NOTE}{:.2}{NOTE:#}  {}{}",
                        answer.confidence,
                        printable(&repaired),
                        printable(&answer.text)
                    );
                }
                output::print(&format!("{text}{NOTE}{}{NOTE:#}\n", summary(report)));
            }
        }
    }
}

fn summary(report: &Report<Answer>) -> String {
    let shown = report.results.len();
    let line = match (report.status, &report.count) {
        (Status::Valid, _) if report.exhaustive => output::counted(shown, "reading"),
        (Status::Valid, Some(count)) => format!("{shown} of {count} readings"),
        (Status::Valid, None) => format!("{}; there may be more", output::counted(shown, "reading")),
        (Status::Repaired, _) => output::counted(shown, "repair"),
        _ => "no reading and no repair".to_owned(),
    };
    if report.timed_out { format!("{line} (out of time)") } else { line }
}
