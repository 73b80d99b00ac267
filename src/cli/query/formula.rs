//! `encode`, `decode` and `--proof`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;

use super::print::or_epsilon;
use crate::cli::files;
use crate::cli::flags::Format;
use crate::cli::inputs::InputFlags;
use crate::cli::output::{self, printable};
use crate::cli::report::{Exit, Report, Status, Subject, refuse};
use crate::{Answers, Decoded, Error, ErrorKind, Formula, Options, Proof, Result};

/// What to do with a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Answer,
    Encode,
}

pub(super) fn only_input(inputs: &InputFlags) -> Result<String> {
    if inputs.batch { Err(Error::new("encode writes one formula, so it takes no --batch")) } else { inputs.single() }
}

pub(super) fn print(formula: &Formula) -> Result<Exit> {
    output::print_bytes(formula.to_string().as_bytes());
    Ok(Exit::Answered)
}

#[derive(clap::Args)]
pub(super) struct ProofFlags {
    /// If there is no answer, write a DRAT proof that refutes the formula which `encode` gives for this query
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
}

impl ProofFlags {
    pub(super) fn is_wanted(&self) -> bool {
        self.proof.is_some()
    }
    /// The proof gets what the query, which started at `began`, has left of the time limit.
    pub(super) fn write<T>(
        &self,
        answers: &Answers<T>,
        began: Instant,
        options: &Options,
        formula: impl FnOnce(&Options) -> Result<Formula>,
    ) -> Result<()> {
        let Some(path) = &self.proof else { return Ok(()) };
        if !answers.results.is_empty() || answers.timed_out {
            let cause = if answers.results.is_empty() { "out of time" } else { "there is an answer" };
            output::warning(&format!("{}: no proof is written: {cause}", path.display()));
            return Ok(());
        }
        let rest =
            || Options { timeout: options.timeout.map(|all| all.saturating_sub(began.elapsed())), ..options.clone() };
        let unproved = |error: Error| {
            Error::new(format!("there is no answer, but no proof either: {}", error.cause())).of_kind(error.kind())
        };
        match formula(&rest()).map_err(unproved)?.refute(&rest()) {
            Proof::Drat(proof) => files::write_atomically(path, proof.as_bytes()),
            Proof::OutOfTime => Err(unproved(Error::out_of_time("out of time"))),
            Proof::Failed(error) => Err(unproved(error)),
            Proof::Satisfiable => {
                Err(unproved(Error::new("varisat finds a model, so a solver is at fault").of_kind(ErrorKind::Solver)))
            }
        }
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct DecodeArgs {
    /// The DIMACS file that `encode` wrote
    formula: PathBuf,
    /// What the solver printed
    #[arg(default_value = "-")]
    model: PathBuf,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Shown {
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<String>,
}

/// In JSON, a failure is a report too.
pub(super) fn reporting(format: Format, path: &Path, run: impl FnOnce(Instant) -> Result<Exit>) -> Result<Exit> {
    let began = Instant::now();
    run(began).or_else(|error| match format {
        Format::Text => Err(error),
        Format::Json => Ok(refuse(Subject::Path(path.display().to_string()), &error, began, true)),
    })
}

impl DecodeArgs {
    pub(super) fn run(self) -> Result<Exit> {
        reporting(self.format, &self.formula, |began| {
            let formula = files::load_text(&self.formula, Formula::from_dimacs)?;
            let answer = files::load_text(&self.model, |output| formula.decode(output))?;
            Ok(self.print(answer, began))
        })
    }

    fn print(&self, answer: Option<Decoded>, began: Instant) -> Exit {
        let answer = answer.map(|Decoded { text, tree }| Shown { text, tree: tree.map(|tree| tree.to_string()) });
        let status = answer.as_ref().map_or(Status::Invalid, |_| Status::Valid);
        match (self.format, answer) {
            (Format::Json, answer) => {
                let subject = Subject::Path(self.formula.display().to_string());
                output::print_json(&Report::<_>::new(subject, status, Vec::from_iter(answer), began));
            }
            (Format::Text, None) => output::print("no answer, says the solver\n"),
            (Format::Text, Some(Shown { text, tree })) => {
                output::print(&format!("{}\n", printable(or_epsilon(tree.unwrap_or(text).trim_end()))));
            }
        }
        status.exit()
    }
}
