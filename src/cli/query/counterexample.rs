//! `compare` and `ambiguity`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use itertools::Itertools;
use serde::Serialize;

use super::formula::{self, Mode, ProofFlags, reporting};
use super::json::settled;
use super::print::{or_epsilon, report};
use crate::cli::flags::{Format, SearchFlags};
use crate::cli::grammars;
use crate::cli::languages::{LanguageFlags, Shared};
use crate::cli::output::{self, NOTE, printable};
use crate::cli::report::{Exit, Status, Subject};
use crate::{Ambiguity, Answers, Difference, Error, Formula, Grammar, Options, Result, Tree};

#[derive(clap::Args)]
#[command(mut_arg("top", |top| top.default_value("1")))]
pub(in crate::cli) struct Flags {
    /// A .lark, .g4, .cfg or .tidy file
    #[arg(value_name = "GRAMMAR")]
    files: Vec<PathBuf>,
    /// The same as a GRAMMAR argument
    #[arg(long, short, value_name = "FILE", conflicts_with = "files")]
    grammar: Vec<PathBuf>,
    /// A built-in language, or a folder with a language.toml, in place of a grammar; answers are then real text
    #[arg(long, value_name = "NAME")]
    lang: Vec<String>,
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

/// A grammar that is asked about, as the user names it.
#[derive(Clone, Copy)]
enum Named<'a> {
    Language(&'a str),
    File(&'a Path),
}

/// A grammar, and the language that can write its strings as text.
struct Side {
    grammar: Grammar,
    language: Option<Shared>,
}

impl Named<'_> {
    fn path(&self) -> &Path {
        match self {
            Self::Language(name) => Path::new(name),
            Self::File(path) => path,
        }
    }

    /// Only the first grammar has to have the `start` symbol.
    fn load(self, start: Option<&str>, is_first: bool) -> Result<Side> {
        let (grammar, language) = match self {
            Self::File(path) => (grammars::load(path, None)?, None),
            Self::Language(name) => {
                let language = LanguageFlags::named(name).require()?;
                (language.grammar().clone(), Some(language))
            }
        };
        let grammar = match start.filter(|start| is_first || grammar.nonterminal(start).is_some()) {
            Some(start) => grammar.with_start(start).map_err(|error| error.in_file(self.path().display()))?,
            None => grammar,
        };
        Ok(Side { grammar, language })
    }
}

impl Side {
    /// Real text if there is any with these terminals, and otherwise their names.
    fn text(&self, terminals: &str) -> String {
        self.language.as_ref().and_then(|language| language.example(terminals)).unwrap_or_else(|| terminals.to_owned())
    }
}

impl Flags {
    fn named<const N: usize>(&self, usage: &str) -> Result<[Named<'_>; N]> {
        let files = self.files.iter().chain(&self.grammar).map(|path| Named::File(path));
        self.lang.iter().map(|name| Named::Language(name)).chain(files).collect_array().ok_or_else(|| Error::new(usage))
    }

    pub(super) fn compare(self, mode: Mode) -> Result<Exit> {
        let named = self.named::<2>("compare takes two grammars")?;
        let paths = named.each_ref().map(Named::path);
        reporting(self.format, paths[0], |began| {
            let start = self.start.as_deref();
            let [first, second] = [named[0].load(start, true)?, named[1].load(start, false)?];
            let formula =
                |options: &Options| Formula::compare(&first.grammar, &second.grammar, self.max_length, options);
            let options = self.search.options();
            if mode == Mode::Encode {
                return formula::print(&formula(&options)?);
            }
            let mut answers = first.grammar.compare(&second.grammar, self.max_length, &options)?;
            for difference in &mut answers.results {
                difference.text = if difference.in_first { &first } else { &second }.text(&difference.text);
            }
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
        let [named] = self.named("ambiguity takes one grammar")?;
        let path = named.path();
        reporting(self.format, path, |began| {
            let side = named.load(self.start.as_deref(), true)?;
            let formula = |options: &Options| Formula::ambiguity(&side.grammar, self.max_length, options);
            let options = self.search.options();
            if mode == Mode::Encode {
                return formula::print(&formula(&options)?);
            }
            let mut answers = side.grammar.ambiguity(self.max_length, &options)?;
            for ambiguity in &mut answers.results {
                ambiguity.text = side.text(&ambiguity.text);
            }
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
