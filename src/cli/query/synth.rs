//! `synth`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::formula::{self, Mode, ProofFlags, reporting};
use super::json::settled;
use super::print::{report, summary};
use crate::base::lines;
use crate::cli::files;
use crate::cli::flags::{Format, SearchFlags};
use crate::cli::output::{self, ADDED, NOTE, REMOVED, printable};
use crate::cli::report::{Exit, Status, Subject};
use crate::{Answers, Error, Examples, Fitted, Formula, Options, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct SynthArgs {
    /// A .tidy file. In its rules `_` is any symbol or none, and each `?a` is the same symbol. With --repair, also a .lark file
    #[arg(long, short, value_name = "SKETCH")]
    grammar: PathBuf,
    /// Strings to accept, one a line; `ε` is the empty one
    #[arg(long, value_name = "FILE", required_unless_present = "reject")]
    accept: Vec<PathBuf>,
    /// Strings to reject
    #[arg(long, value_name = "FILE")]
    reject: Vec<PathBuf>,
    /// Add, remove or rewrite the fewest rules of a grammar without holes
    #[arg(long)]
    repair: bool,
    /// Let a repair change this many rules [default: 3]
    #[arg(long, value_name = "N", requires = "repair")]
    radius: Option<usize>,
    /// The examples are phrases of this nonterminal
    #[arg(long, value_name = "X")]
    start: Option<String>,
    /// How to print the grammars
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    proof: ProofFlags,
    #[command(flatten)]
    search: SearchFlags,
}

fn read_examples(path: &Path) -> Result<Vec<String>> {
    let text = files::read_text(path)?;
    let (blank, examples): (Vec<_>, Vec<_>) = lines::numbered(&text).partition(|(_, line)| line.trim().is_empty());
    let is_meant = |number: usize| examples.last().is_none_or(|(last, _)| number < *last);
    if let Some((number, _)) = blank.first().filter(|(number, _)| is_meant(*number)) {
        output::warning(&format!(
            "{}:{number}: blank lines are skipped; the empty string is written ε",
            path.display()
        ));
    }
    if examples.is_empty() {
        output::warning(&format!("{}: no examples", path.display()));
    }
    Ok(examples.into_iter().map(|(_, line)| line.to_owned()).collect())
}

impl SynthArgs {
    pub(super) fn run(self, mode: Mode) -> Result<Exit> {
        reporting(self.format, &self.grammar, |began| {
            let in_file = |error: Error| error.in_file(self.grammar.display());
            let has_extension =
                |wanted: &str| self.grammar.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
            let is_lark = has_extension("lark");
            if has_extension("g4") || (is_lark && (!self.repair || mode == Mode::Encode || self.proof.is_wanted())) {
                return Err(in_file(Error::new(
                    "synth reads .tidy grammars; with --repair and no formula or proof, Lark's too",
                )));
            }
            let read = |paths: &[PathBuf]| paths.iter().map(|path| read_examples(path)).collect::<Result<Vec<_>>>();
            let text = files::read_text(&self.grammar)?;
            let accept = read(&self.accept)?.concat();
            let reject = read(&self.reject)?.concat();
            let examples = Examples { accept, reject, start: self.start.clone() };
            let options = Options { radius: self.radius, ..self.search.options() };
            let encode = if self.repair { Formula::repair_rules } else { Formula::fill_rules };
            let formula = |options: &Options| encode(&examples, &text, options).map_err(in_file);
            if mode == Mode::Encode {
                return formula::print(&formula(&options)?);
            }
            let patched = |patch: &str| crate::cli::grammars::read(&self.grammar, &format!("{text}\n{patch}"));
            let answers = match (is_lark, self.repair) {
                (true, _) => examples.repair_lark(patched, &options),
                (false, true) => examples.repair(&text, &options),
                (false, false) => examples.fill(&text, &options),
            };
            let answers = answers.map_err(in_file)?;
            self.proof.write(&answers, began, &options, formula)?;
            let status = match answers.results.first() {
                None => Status::Invalid,
                Some(_) if !self.repair => Status::Completed,
                Some(best) if best.distance > 0 => Status::Repaired,
                Some(_) => Status::Valid,
            };
            if self.format == Format::Json {
                let subject = Subject::Path(self.grammar.display().to_string());
                return Ok(report(subject, began, status, &answers, answers.results.iter()));
            }
            output::print(
                &(grammars(&answers, if is_lark { "// " } else { "" }) + &summary(status, &answers, "grammar")),
            );
            Ok(settled(status, &answers).exit())
        })
    }
}

/// The notes have no `->`, so that the output for one grammar is a `.tidy` file. In a patch they start with
/// `comment`.
fn grammars(answers: &Answers<Fitted>, comment: &str) -> String {
    let mut text = String::new();
    for Fitted { text: rules, size, removed, added, .. } in &answers.results {
        let _ = writeln!(text, "{NOTE}{comment}size {size}{NOTE:#}");
        for (style, sign, rules) in [(REMOVED, '-', removed), (ADDED, '+', added)] {
            for rule in rules {
                let _ = writeln!(text, "{style}{comment}{sign} {}{style:#}", printable(&rule.replace("->", "→")));
            }
        }
        let _ = writeln!(text, "{}", printable(rules));
    }
    text
}
