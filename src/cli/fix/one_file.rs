//! Checking or fixing one file, and what is then printed or written.

use std::path::Path;
use std::time::Instant;

use serde::Serialize;

use super::{Action, Format, diagnostics, diff, is_stdin, sarif};
use crate::base::decode::{Decoded, decode};
use crate::base::lines::LineIndex;
use crate::cli::report::{Exit, Report, Status, Subject};
use crate::cli::{files, output};
use crate::repair::fix::SIZE_LIMIT;
use crate::{Diagnostic, Error, Fix, Fixer, Options, Result};

pub(super) struct Job<'a> {
    /// `None` for `check`.
    pub(super) action: Option<&'a Action>,
    pub(super) format: Format,
    pub(super) options: Options,
}

/// What one file comes to, ready to be printed in its turn.
pub(super) struct Outcome {
    /// For standard output, as it is.
    data: Vec<u8>,
    /// For standard output, or for standard error if that holds data.
    styled: String,
    keeps_stdout_clean: bool,
    warnings: Vec<String>,
    failure: Option<Error>,
    pub(super) findings: Vec<sarif::Finding>,
    pub(super) errors: usize,
    pub(super) is_repairable: bool,
    pub(super) exit: Exit,
}

impl Outcome {
    fn new(exit: Exit) -> Self {
        Self {
            data: Vec::new(),
            styled: String::new(),
            keeps_stdout_clean: false,
            warnings: Vec::new(),
            failure: None,
            findings: Vec::new(),
            errors: 0,
            is_repairable: false,
            exit,
        }
    }

    pub(super) fn says_something(&self) -> bool {
        !(self.data.is_empty() && self.styled.is_empty() && self.warnings.is_empty() && self.failure.is_none())
    }

    pub(super) fn print(self) -> Exit {
        if !self.styled.is_empty() {
            if self.keeps_stdout_clean { output::eprint(&self.styled) } else { output::print(&self.styled) }
        }
        self.warnings.iter().for_each(output::warning);
        if let Some(failure) = &self.failure {
            output::error(failure);
        }
        output::print_bytes(&self.data);
        self.exit
    }
}

#[derive(Serialize)]
struct Placed<'a> {
    line: usize,
    column: usize,
    #[serde(flatten)]
    diagnostic: &'a Diagnostic,
}

#[derive(Serialize)]
struct Extra<'a> {
    language: &'a str,
    diagnostics: Vec<Placed<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    written: bool,
}

/// A file as it was read.
struct Source<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    decoded: Decoded,
}

impl Job<'_> {
    pub(super) fn on_file(&self, fixer: Result<&mut Fixer<'_>>, path: &Path) -> Outcome {
        let began = Instant::now();
        let name = path.to_string_lossy().into_owned();
        let attempt = || {
            let fixer = fixer?;
            let bytes = files::read_bytes(path, SIZE_LIMIT)?;
            let decoded = decode(&bytes, fixer.language().lexer.declared_encoding(&bytes))?;
            self.on_source(fixer, &Source { path, bytes, decoded }, began)
        };
        attempt().unwrap_or_else(|error| {
            let error = error.in_file(&name);
            let mut outcome = Outcome::new(Exit::Unusable);
            match self.format {
                Format::Json => {
                    outcome.data = output::json_line(&Report::error(Subject::Path(name), &error, began)).into()
                }
                _ => outcome.failure = Some(error),
            }
            outcome
        })
    }

    pub(super) fn on_text(
        &self,
        fixer: &mut Fixer<'_>,
        subject: Subject,
        text: &str,
        began: Instant,
    ) -> Result<Outcome> {
        let fix = self.examine(fixer, text)?;
        Ok(self.report(fixer, subject, text, &fix, false, began))
    }

    fn examine(&self, fixer: &mut Fixer<'_>, text: &str) -> Result<Fix> {
        match self.action {
            Some(_) => fixer.fix(text, &self.options),
            None => Ok(Fix {
                diagnostics: fixer.check_within(text, &self.options)?.into_iter().collect(),
                ..Fix::default()
            }),
        }
    }

    fn on_source(&self, fixer: &mut Fixer<'_>, source: &Source<'_>, began: Instant) -> Result<Outcome> {
        let Decoded { text, encoding } = &source.decoded;
        let name = source.path.to_string_lossy();
        let fix = self.examine(fixer, text)?;
        let mut warnings =
            Vec::from_iter(encoding.is_guess().then(|| format!("{name}: not UTF-8; read as {}", encoding.name())));
        let action = self.action.filter(|action| action.write || action.diff || action.print);
        let mut repaired = None;
        if let Some((action, best)) = action.zip(fix.results.first()) {
            if best.confidence < action.min_confidence {
                warnings.push(format!("{name}: left alone, as the confidence is only {:.2}", best.confidence));
            } else if encoding.encode(text)? != source.bytes {
                return Err(Error::new(format!(
                    "it cannot be stored as {} again without changing other bytes",
                    encoding.name()
                )));
            } else {
                repaired = Some(encoding.encode(&best.text)?);
                let invents = best.edits.iter().any(|edit| edit.placeholder);
                if invents {
                    warnings.push(format!("{name}: the repair has a placeholder, for you to fill in"));
                }
            }
        }
        let prints = action.is_some_and(|action| action.print || (action.write && is_stdin(source.path)));
        let data = match (action, &repaired) {
            _ if prints => Some(repaired.clone().unwrap_or_else(|| source.bytes.clone())),
            (Some(action), Some(repaired)) if action.diff => Some(diff::patch(source.path, &source.bytes, repaired)?),
            (Some(action), None) if action.diff => Some(Vec::new()),
            _ => None,
        };
        let is_written = repaired.is_some() && !prints && action.is_some_and(|action| action.write);
        if let Some(repaired) = repaired.as_ref().filter(|_| is_written) {
            if files::read_bytes(source.path, SIZE_LIMIT)? != source.bytes {
                return Err(Error::new("it changed while it was being repaired, and was left alone"));
            }
            files::write_atomically(source.path, repaired)?;
        }
        let mut outcome =
            Outcome { warnings, ..self.report(fixer, Subject::Path(name.into_owned()), text, &fix, is_written, began) };
        if let Some(data) = data {
            outcome.data = data;
            outcome.keeps_stdout_clean = true;
            // The patch or the text already shows a repair; only what it leaves needs a diagnostic.
            outcome.styled = if repaired.is_some() { String::new() } else { outcome.styled };
        }
        if is_written || (prints && repaired.is_some()) {
            outcome.exit = Exit::Answered;
        }
        Ok(outcome)
    }

    fn report(
        &self,
        fixer: &Fixer<'_>,
        subject: Subject,
        text: &str,
        fix: &Fix,
        written: bool,
        began: Instant,
    ) -> Outcome {
        let is_valid = fix.diagnostics.is_empty();
        let mut outcome = Outcome::new(if is_valid { Exit::Answered } else { Exit::NoAnswer });
        outcome.errors = fix.diagnostics.len();
        outcome.is_repairable = !fix.results.is_empty();
        let (Subject::Path(name) | Subject::Input(name)) = &subject;
        let lines = LineIndex::new(if is_valid { "" } else { text });
        let places = lines.places(fix.diagnostics.iter().map(|diagnostic| diagnostic.start));
        let placed =
            places.zip(&fix.diagnostics).map(|((line, column), diagnostic)| Placed { line, column, diagnostic });
        match self.format {
            Format::Text => outcome.styled = diagnostics::render(name, text, &lines, &fix.diagnostics),
            Format::Concise => {
                let line =
                    |Placed { line, column, diagnostic }| format!("{name}:{line}:{column}: {}\n", diagnostic.message);
                outcome.styled = output::printable(&placed.map(line).collect::<String>()).into_owned();
            }
            Format::Sarif => outcome.findings = sarif::findings(name, &lines, &fix.diagnostics),
            Format::Json => {
                let status = match (is_valid, outcome.is_repairable) {
                    (true, _) => Status::Valid,
                    (false, true) => Status::Repaired,
                    (false, false) => Status::Invalid,
                };
                let extra = Extra { language: fixer.language().name(), diagnostics: placed.collect(), written };
                let report = Report {
                    engine: Some(if self.action.is_some() {
                        Fixer::engine(&self.options).name()
                    } else {
                        "recogniser"
                    }),
                    exhaustive: is_valid,
                    timed_out: fix.timed_out,
                    message: fix
                        .diagnostics
                        .iter()
                        .rfind(|_| status == Status::Invalid)
                        .map(|error| error.message.clone()),
                    extra: Some(extra),
                    ..Report::new(subject.clone(), status, fix.results.iter().collect(), began)
                };
                outcome.data = output::json_line(&report).into();
            }
        }
        outcome
    }
}
