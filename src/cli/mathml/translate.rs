//! `mathml`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::translators::Translators;
use super::{LetterFlags, read_document};
use crate::base::deadline::Deadline;
use crate::base::rounding::four_places;
use crate::cli::flags::Format;
use crate::cli::inputs::InputFlags;
use crate::cli::report::{Exit, Report, Status, Subject, refuse};
use crate::cli::{files, interrupt, output};
use crate::math::mathml::{Decoder, Translator, content, xml};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(mut_arg("input", |text| text.long("xml").num_args(1).value_name("TEXT").help("Translate this text, instead of files")))]
pub(in crate::cli) struct Translate {
    /// MathML, or other XML with formulas in it; `-` is standard input
    #[arg(value_name = "FILE", conflicts_with_all = ["batch", "input"], required_unless_present_any = ["batch", "input"])]
    files: Vec<PathBuf>,
    /// A model from `train mathml` [default: the built-in grammar, for school and undergraduate notation]
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["functions", "variables"])]
    model: Option<PathBuf>,
    /// How to translate
    #[arg(long, value_enum, default_value_t)]
    decoder: Decoder,
    /// Give the best K readings of each formula
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1000))]
    top: u16,
    /// Stop parsing a formula after this many milliseconds, and translate it greedily
    #[arg(long, value_name = "MS", default_value_t = 10_000)]
    timeout: u64,
    /// How to print the readings: as text, each is a document on one line
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    letters: LetterFlags,
    #[command(flatten)]
    input: InputFlags,
}

/// One reading of one formula.
#[derive(Serialize)]
struct Answer {
    text: String,
    /// Its share of the probability of the readings that were found.
    confidence: f64,
    /// Which formula of the input this is, from 1, and where that starts.
    formula: usize,
    line: usize,
    /// What each `cerror` holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    untranslated: Vec<String>,
}

impl Translate {
    pub(super) fn run(self) -> Result<Exit> {
        let translator = match &self.model {
            Some(path) => Translators::Trained(files::load(path, Translator::from_bytes)?),
            None => Translators::built_in(self.letters.reader()?),
        };
        let json = self.format == Format::Json;
        let mut worst = Exit::Answered;
        if self.files.is_empty() {
            return self.input.answer_each(json, |input, json| {
                self.answer(&translator, Subject::Input(input.to_owned()), input, Instant::now(), json)
            });
        }
        for path in self.files.iter().take_while(|_| !interrupt::requested()) {
            let began = Instant::now();
            let subject = Subject::Path(path.display().to_string());
            let answered =
                read_document(path).and_then(|text| self.answer(&translator, subject.clone(), &text, began, json));
            let exit = match answered.map_err(|error| error.in_file(path.display())) {
                Ok(exit) => exit,
                Err(error) => refuse(subject, &error, began, json),
            };
            worst = worst.max(exit);
        }
        Ok(worst)
    }

    fn answer(
        &self,
        translator: &Translators,
        subject: Subject,
        text: &str,
        began: Instant,
        json: bool,
    ) -> Result<Exit> {
        let mut answers = Vec::new();
        let mut timed_out = false;
        let warn = |line: usize, message: String| {
            let warning = Error::new(message).at_line(line);
            output::warning(&if let Subject::Path(path) = &subject { warning.in_file(path) } else { warning });
        };
        for (formula, (line, math)) in (1..).zip(xml::read_formulas(text)?) {
            let deadline =
                Deadline::after(Some(Duration::from_millis(self.timeout))).cancelled_by(Some(interrupt::flag()));
            let ranking = translator
                .translate(&math, self.decoder, self.top.into(), &deadline)
                .map_err(|error| error.at_line(line))?;
            if ranking.timed_out {
                timed_out = true;
                warn(line, "out of time, so this formula may have a better translation".to_owned());
            }
            for (rank, mut reading) in ranking.parses.into_iter().enumerate() {
                let untranslated = content::errors(&reading.content);
                if rank == 0 {
                    for part in &untranslated {
                        warn(line, format!("cannot translate `{part}`; it is kept in a cerror"));
                    }
                }
                content::link_shares(&mut reading.content);
                let confidence = four_places(reading.confidence);
                answers.push(Answer { text: reading.content.to_document(), confidence, formula, line, untranslated });
            }
        }
        if json {
            let engine = Some(self.decoder.name());
            output::print_json(&Report::<_, ()> {
                engine,
                timed_out,
                ..Report::new(subject, Status::Valid, answers, began)
            });
        } else {
            for answer in answers.iter() {
                output::print_bytes(format!("{}\n", answer.text).as_bytes());
            }
        }
        Ok(Exit::Answered)
    }
}
