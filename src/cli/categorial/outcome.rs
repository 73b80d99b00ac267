//! What a categorial command found for one input, in each output format.

use std::fmt::Write;
use std::time::Instant;

use itertools::Itertools;
use serde::Serialize;

use crate::base::rounding::four_places;
use crate::categorial::figure::{Drawing, Net, Step};
use crate::categorial::notation::Notation;
use crate::categorial::{Found, from_units};
use crate::cli::inputs::InputFlags;
use crate::cli::interrupt;
use crate::cli::output::{self, NOTE};
use crate::cli::report::{Exit, Report, Status, Subject, refuse};
use crate::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// One object a line
    Json,
    /// A picture environment for each answer
    Latex,
    /// One image of all the answers
    Svg,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Show {
    /// Each derivation
    Derivation,
    /// Each derivation, with the meaning of every step
    Terms,
    /// Each proof net (Lambek only)
    Net,
    /// No figure
    Meaning,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// How categories are written in the input and the output [default: as in the lexicon; without one,
    /// argument-first for lambek and result-first for ccg]
    #[arg(long, value_enum)]
    pub(super) notation: Option<Notation>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// What to draw [default: the derivation; in text, nothing under a sentence, a lexicon or a category]
    #[arg(long, value_enum)]
    show: Option<Show>,
}

/// Some words of a sentence.
#[derive(Serialize)]
pub(super) struct Span {
    pub(super) text: String,
    /// Counted in words, from 0.
    pub(super) start: usize,
    pub(super) end: usize,
}

#[derive(Serialize)]
pub(super) struct LongReference {
    pub(super) pattern: u8,
    pub(super) functor: Span,
    pub(super) argument: Span,
}

#[derive(Serialize)]
pub(super) struct Entry {
    pub(super) word: String,
    pub(super) category: String,
}

/// One entry of `results`. Each command fills in the fields that it has.
#[derive(Default, Serialize)]
pub(super) struct Answer {
    pub(super) text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) category: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) meaning: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) distance: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) lexical_cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) score: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) profile: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) derivable: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) lexicon: Vec<Entry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) long_references: Vec<LongReference>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) derivation: Option<Step>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) net: Option<Net>,
}

impl Answer {
    /// A reading, whose text is its meaning.
    pub(super) fn reading(derivation: Step, lexical_cost: i64) -> Self {
        Self {
            text: derivation.meaning.clone(),
            category: Some(derivation.category.clone()),
            lexical_cost: Some(from_units(lexical_cost)),
            derivation: Some(derivation),
            ..Self::default()
        }
    }

    fn notes(&self) -> Vec<String> {
        let peak = self.profile.iter().max();
        let figures = [
            self.distance.map(|distance| output::counted(distance, "edit")),
            self.lexical_cost.filter(|&cost| cost > 0.0).map(|cost| format!("lexical cost {}", four_places(cost))),
            self.score.map(|score| format!("score {}", four_places(score))),
            peak.map(|peak| format!("profile {} (peak {peak})", self.profile.iter().join(" "))),
            self.derivable.map(|derivable| if derivable { "derivable" } else { "not derivable" }.to_owned()),
        ];
        let references = self.long_references.iter().map(|LongReference { pattern, functor, argument }| {
            format!("backward long reference (pattern {pattern}): `{}` looks back to `{}`", functor.text, argument.text)
        });
        let figures = Some(figures.into_iter().flatten().join(", ")).filter(|figures| !figures.is_empty());
        self.meaning.iter().cloned().chain(figures).chain(references).collect()
    }

    fn drawing(&self, flags: &OutputFlags) -> Option<Drawing> {
        let is_reading = self.meaning.is_none() && self.lexicon.is_empty();
        let usual = if is_reading || flags.format != Format::Text { Show::Derivation } else { Show::Meaning };
        match (flags.show.unwrap_or(usual), &self.net) {
            (Show::Meaning, _) => None,
            (Show::Net, Some(net)) => Some(net.drawing(flags.format != Format::Text)),
            (show, _) => self.derivation.as_ref().map(|derivation| derivation.drawing(show == Show::Terms)),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Fragment {
    #[serde(flatten)]
    pub(super) span: Span,
    pub(super) categories: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Phrase {
    pub(super) category: String,
    pub(super) meaning: String,
}

#[derive(Serialize)]
pub(super) struct Prefix {
    pub(super) text: String,
    pub(super) readings: Vec<Phrase>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) fragments: Vec<Fragment>,
}

/// The fields of a report that are these commands' own.
#[derive(Serialize)]
pub(super) struct Details {
    notation: Notation,
    /// If there is no reading, the categories that were sought.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) goals: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) unknown_words: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) fragments: Vec<Fragment>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) prefixes: Vec<Prefix>,
}

pub(super) struct Outcome {
    pub(super) found: Found<Answer>,
    /// The status if there is an answer.
    pub(super) success: Status,
    pub(super) engine: &'static str,
    pub(super) count: Option<String>,
    /// Why there is no answer, or what else the reader must know.
    pub(super) message: Option<String>,
    pub(super) details: Details,
}

impl Outcome {
    pub(super) fn new<Raw>(
        Found { answers, exhaustive, timed_out }: Found<Raw>,
        engine: &'static str,
        notation: Notation,
        answer: impl FnMut(Raw) -> Result<Answer>,
    ) -> Result<Self> {
        let found = Found { answers: answers.into_iter().map(answer).collect::<Result<_>>()?, exhaustive, timed_out };
        let details = Details {
            notation,
            goals: Vec::new(),
            unknown_words: Vec::new(),
            fragments: Vec::new(),
            prefixes: Vec::new(),
        };
        Ok(Self { found, success: Status::Valid, engine, count: None, message: None, details })
    }

    fn status(&self) -> Status {
        if self.found.answers.is_empty() { Status::Invalid } else { self.success }
    }

    /// The lines that go with the answers.
    fn remarks(&self) -> Vec<String> {
        let Found { answers, exhaustive, timed_out } = &self.found;
        let ending = match (answers.is_empty(), exhaustive, timed_out) {
            (.., true) => Some("the time limit cut the search (--timeout)"),
            (true, true, _) => self.message.is_none().then_some("no answer"),
            (true, false, _) => Some("none found, but the search was not exhaustive"),
            (false, false, _) if self.count.is_none() => Some("there may be more (--top, --all)"),
            _ => None,
        };
        let Details { goals, unknown_words, fragments, .. } = &self.details;
        let mut remarks = Vec::from_iter(self.message.clone());
        if let Some(count) = &self.count {
            remarks.push(format!("{count} in all"));
        }
        remarks.extend(ending.map(str::to_owned));
        if !goals.is_empty() {
            remarks.push(format!("the goal is {} (--goal)", goals.join(" or ")));
        }
        if !unknown_words.is_empty() {
            remarks.push(format!("unknown words: {}", unknown_words.join(" ")));
        }
        if !fragments.is_empty() {
            remarks.push("these spans parse:".to_owned());
            remarks.extend(fragments.iter().filter_map(Fragment::line));
        }
        remarks
    }

    fn text(&self, flags: &OutputFlags) -> String {
        let mut lines = Vec::new();
        for Prefix { text, readings, fragments } in &self.details.prefixes {
            lines.push(text.clone());
            lines.extend(readings.iter().map(|Phrase { category, meaning }| format!("  {category} : {meaning}")));
            lines.extend(fragments.iter().filter_map(Fragment::line));
        }
        if !lines.is_empty() {
            lines.push(String::new());
        }
        for (number, answer) in (1..).zip(&self.found.answers) {
            let rows = answer.drawing(flags).map(|drawing| drawing.rows());
            lines.push(format!("{number}. {}", answer.text));
            lines.extend(answer.notes().iter().chain(rows.iter().flatten()).map(|line| format!("   {line}")));
            if rows.is_some() {
                lines.push(String::new());
            }
        }
        lines.extend(self.remarks());
        output::printable(&(lines.join("\n").trim_end().to_owned() + "\n")).into_owned()
    }

    /// Each answer as one drawing.
    fn drawings(&self, flags: &OutputFlags) -> impl Iterator<Item = (String, Option<Drawing>)> {
        for line in self.remarks().iter() {
            output::eprint(&format!("{NOTE}{}{NOTE:#}\n", output::printable(line)));
        }
        (1..)
            .zip(&self.found.answers)
            .map(|(number, answer)| (format!("{number}. {}", answer.text), answer.drawing(flags)))
    }
}

impl Fragment {
    fn line(&self) -> Option<String> {
        (!self.categories.is_empty()).then(|| format!("  [{}] {}", self.span.text, self.categories.join("  ")))
    }
}

impl OutputFlags {
    /// Answers the input on the command line, or each line of `--batch`.
    pub(super) fn answer_each(
        &self,
        inputs: &InputFlags,
        mut answer: impl FnMut(&str) -> Result<Outcome>,
    ) -> Result<Exit> {
        inputs.answer_each(self.format == Format::Json, |input, as_json| {
            let began = Instant::now();
            Ok(self.print(input, answer(input)?, as_json, began))
        })
    }

    /// Answers each sentence or tree of a file. One that cannot be used does not stop the rest.
    pub(super) fn answer_all<Input>(
        &self,
        inputs: &[Input],
        text: impl Fn(&Input) -> String,
        mut answer: impl FnMut(&Input) -> Result<Outcome>,
    ) -> Result<Exit> {
        if self.format == Format::Svg && inputs.len() > 1 {
            return Err(Error::new(format!("an SVG image shows one input, but there are {}", inputs.len())));
        }
        let mut worst = Exit::Answered;
        let mut answered = 0;
        let as_json = self.format == Format::Json;
        for input in inputs.iter().take_while(|_| !interrupt::requested()) {
            let began = Instant::now();
            let text = text(input);
            if self.format == Format::Text && inputs.len() > 1 {
                output::print(&format!("\n# {}\n", output::printable(&text)));
            }
            let exit = match answer(input) {
                Ok(outcome) => self.print(&text, outcome, as_json, began),
                Err(error) => refuse(Subject::Input(text), &error, began, as_json),
            };
            worst = worst.max(exit);
            if exit == Exit::Answered {
                answered += 1;
            }
        }
        if inputs.len() > 1 {
            output::eprint(&format!("{answered} of {} have an answer\n", inputs.len()));
        }
        Ok(worst)
    }

    pub(super) fn print(&self, input: &str, outcome: Outcome, as_json: bool, began: Instant) -> Exit {
        let status = outcome.status();
        match if as_json { Format::Json } else { self.format } {
            Format::Text => output::print(&outcome.text(self)),
            Format::Svg => {
                let mut page = Drawing::default();
                for (caption, figure) in outcome.drawings(self) {
                    page.append(&caption, figure);
                }
                output::print_bytes(page.svg().as_bytes());
            }
            Format::Latex => {
                let mut pictures = String::new();
                for (caption, figure) in outcome.drawings(self) {
                    let mut picture = Drawing::default();
                    picture.append(&caption, figure);
                    let _ = writeln!(pictures, "{}", picture.latex());
                }
                output::print_bytes(pictures.as_bytes());
            }
            Format::Json => {
                let Outcome {
                    found: Found { answers, exhaustive, timed_out }, engine, count, message, details, ..
                } = outcome;
                let report = Report::new(Subject::Input(input.to_owned()), status, answers, began);
                let engine = Some(engine);
                let extra = Some(details);
                output::print_json(&Report { message, engine, exhaustive, timed_out, count, extra, ..report });
            }
        }
        status.exit()
    }
}
