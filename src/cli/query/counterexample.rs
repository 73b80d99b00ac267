//! `compare` and `ambiguity`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use itertools::Itertools;
use serde::Serialize;

use super::flags::load_further;
use super::formula::{self, Mode, ProofFlags, reporting};
use super::print::{or_epsilon, report, settled};
use crate::cli::flags::{Format, SearchFlags};
use crate::cli::grammars;
use crate::cli::output::{self, NOTE, printable};
use crate::cli::report::{Exit, Status, Subject};
use crate::{Ambiguity, Answers, Difference, Error, Formula, Options, Result, Tree};

#[derive(clap::Args)]
#[command(mut_arg("top", |top| top.default_value("1")))]
pub(in crate::cli) struct Flags {
    /// A .tidy or .lark file
    #[arg(value_name = "GRAMMAR")]
    files: Vec<PathBuf>,
    /// The same as a GRAMMAR argument
    #[arg(long, short, value_name = "FILE", conflicts_with = "files")]
    grammar: Vec<PathBuf>,
    /// Start from this nonterminal
    #[arg(long, value_name = "X")]
    start: Option<String>,
    /// Try strings of up to this many tokens
    #[arg(long, value_name = "N", default_value_t = 12)]
    max_length: usize,
    /// How to print the answers
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    proof: ProofFlags,
    #[command(flatten)]
    search: SearchFlags,
}

#[derive(Serialize)]
struct ShownDifference<'a> {
    text: &'a str,
    accepted_by: String,
    rejected_by: String,
}

#[derive(Serialize)]
struct ShownAmbiguity<'a> {
    text: &'a str,
    trees: [String; 2],
}

impl Flags {
    fn paths<const N: usize>(&self, usage: &str) -> Result<[&Path; N]> {
        let paths = self.files.iter().chain(&self.grammar).map(PathBuf::as_path);
        paths.collect_array().ok_or_else(|| Error::new(usage))
    }

    pub(super) fn compare(self, mode: Mode) -> Result<Exit> {
        let paths = self.paths::<2>("compare takes two grammars")?;
        reporting(self.format, paths[0], |began| {
            let start = self.start.as_deref();
            let first = grammars::load(paths[0], start)?;
            let second = load_further(paths[1], start)?;
            let formula = |options: &Options| Formula::compare(&first, &second, self.max_length, options);
            let options = self.search.options();
            if mode == Mode::Encode {
                return formula::print(&formula(&options)?);
            }
            let answers = first.compare(&second, self.max_length, &options)?;
            self.proof.write(&answers, began, &options, formula)?;
            let shown = answers.results.iter().map(|Difference { text, in_first }| {
                let [first, second] = paths.map(|path| path.display().to_string());
                let (accepted_by, rejected_by) = if *in_first { (first, second) } else { (second, first) };
                ShownDifference { text, accepted_by, rejected_by }
            });
            let line = |ShownDifference { text, accepted_by, rejected_by }| {
                format!("{}\tin {accepted_by}, not in {rejected_by}\n", or_epsilon(text))
            };
            Ok(self.print(paths[0], began, &answers, shown.clone(), shown.map(line).join(""), "the grammars agree on"))
        })
    }

    pub(super) fn ambiguity(self, mode: Mode) -> Result<Exit> {
        let [path] = self.paths("ambiguity takes one grammar")?;
        reporting(self.format, path, |began| {
            let grammar = grammars::load(path, self.start.as_deref())?;
            let formula = |options: &Options| Formula::ambiguity(&grammar, self.max_length, options);
            let options = self.search.options();
            if mode == Mode::Encode {
                return formula::print(&formula(&options)?);
            }
            let answers = grammar.ambiguity(self.max_length, &options)?;
            self.proof.write(&answers, began, &options, formula)?;
            let shown = answers
                .results
                .iter()
                .map(|Ambiguity { text, trees }| ShownAmbiguity { text, trees: trees.each_ref().map(Tree::to_string) });
            let drawn = |Ambiguity { text, trees }: &Ambiguity| {
                format!("{}\n\n{}\n{}\n", or_epsilon(text), trees[0].draw(), trees[1].draw())
            };
            let text =
                if self.format == Format::Text { answers.results.iter().map(drawn).join("") } else { String::new() };
            Ok(self.print(path, began, &answers, shown, text, "there is at most one tree for"))
        })
    }

    /// `all_clear` starts the sentence that says which strings are no counterexamples.
    fn print<T>(
        &self,
        path: &Path,
        began: Instant,
        answers: &Answers<T>,
        shown: impl Iterator<Item = impl Serialize>,
        text: String,
        all_clear: &str,
    ) -> Exit {
        let status = if answers.results.is_empty() { Status::Invalid } else { Status::Completed };
        if self.format == Format::Json {
            return report(Subject::Path(path.display().to_string()), began, status, answers, shown);
        }
        let mut notes = Vec::new();
        if answers.timed_out {
            notes.push("out of time".to_owned());
        }
        if answers.results.is_empty()
            && let Some(length) = answers.searched
        {
            notes.push(format!("{all_clear} every string of up to {length} tokens"));
        }
        output::print(&printable(&text));
        if !notes.is_empty() {
            output::print(&format!("{NOTE}{}{NOTE:#}\n", notes.join("; ")));
        }
        settled(status, answers).exit()
    }
}
