//! The flags of string and tree queries.

use std::path::{Path, PathBuf};

use crate::cli::flags::SearchFlags;
use crate::cli::grammars;
use crate::engine::query::Sampling;

use crate::{Constraint, Engine, Error, Grammar, Options, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Grammar")]
pub(super) struct GrammarFlags {
    /// Read and write real text in a built-in language, or in that of a folder with a language.toml
    #[arg(long, value_name = "NAME", conflicts_with = "start")]
    pub(super) lang: Option<String>,
    /// A .lark, .g4, .cfg or .tidy file; given more than once, answers are in every language
    #[arg(long, short, value_name = "FILE")]
    grammar: Vec<PathBuf>,
    /// Answers are outside this grammar's language
    #[arg(long, value_name = "FILE")]
    not_grammar: Vec<PathBuf>,
    /// Start from this nonterminal, in the first grammar and in any other that has it
    #[arg(long, value_name = "X", requires = "grammar")]
    start: Option<String>,
}

impl GrammarFlags {
    pub(super) fn is_given(&self) -> bool {
        self.lang.is_some() || !self.grammar.is_empty()
    }

    /// The first grammar, which reads the input.
    pub(super) fn load(&self) -> Result<Option<Grammar>> {
        self.grammar.first().map(|path| grammars::load(path, self.start.as_deref())).transpose()
    }

    /// The grammars beside the one, or the language, that reads the input.
    pub(super) fn languages(&self) -> Result<Vec<Constraint>> {
        let inside = self.grammar.iter().skip(self.lang.is_none().into()).map(|path| (path, true));
        let constraint = |(path, is_inside): (&PathBuf, bool)| {
            let name = path.display().to_string();
            let grammar = load_further(path, self.start.as_deref())?;
            Ok(if is_inside { Constraint::inside(&name, grammar) } else { Constraint::outside(&name, grammar) })
        };
        inside.chain(self.not_grammar.iter().map(|path| (path, false))).map(constraint).collect()
    }
}

pub(super) fn required(grammar: Option<Grammar>) -> Result<Grammar> {
    let or_model = if cfg!(feature = "math") { " or --model FILE" } else { "" };
    grammar.ok_or_else(|| Error::new(format!("no grammar: give --lang NAME, --grammar FILE{or_model}")))
}

/// A grammar after the first. It keeps its own start symbol if it has no `start`.
fn load_further(path: &Path, start: Option<&str>) -> Result<Grammar> {
    let grammar = grammars::load(path, None)?;
    match start.filter(|start| grammar.nonterminal(start).is_some()) {
        Some(start) => grammar.with_start(start),
        None => Ok(grammar),
    }
}

#[derive(clap::Args)]
pub(super) struct HoleFlags {
    /// Fill each hole with exactly one token
    #[arg(long)]
    exact: bool,
    /// Let holes and edits put in `<X>` for a whole phrase
    #[arg(long)]
    stubs: bool,
}

impl HoleFlags {
    pub(super) fn apply(&self, options: Options) -> Options {
        Options { exact: self.exact, stubs: self.stubs, ..options }
    }
}

#[derive(clap::Args)]
pub(super) struct EngineFlags {
    /// How answers are enumerated
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Also give the exact number of answers
    #[arg(long)]
    count: bool,
    /// Draw N answers at random, with replacement, and say how often each came up; with --lang, N different ones
    #[arg(long, value_name = "N", conflicts_with_all = ["all", "top", "engine"], value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    sample: Option<u32>,
    /// In a sample, multiply an answer's weight by W for each such token (for a tree, each such node)
    #[arg(long, value_name = "SYMBOL=W", requires = "sample", allow_hyphen_values = true, value_parser = symbol_weight)]
    weight: Vec<(String, f64)>,
    /// In a sample, multiply a repair's weight by W, at most 1, for each edit
    #[arg(long, value_name = "W", requires = "sample", default_value_t = 1.0, value_parser = edit_weight)]
    edit_weight: f64,
}

fn symbol_weight(text: &str) -> Result<(String, f64), &'static str> {
    let (symbol, weight) = text.rsplit_once('=').ok_or("write SYMBOL=WEIGHT")?;
    let weight = weight.parse().ok().filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
    Ok((symbol.to_owned(), weight.ok_or("the weight must be a number, 0 or more")?))
}

fn edit_weight(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&weight| weight > 0.0 && weight <= 1.0).ok_or("it must be above 0 and at most 1")
}

impl EngineFlags {
    pub(super) fn options(&self, search: &SearchFlags) -> Options {
        let sampling =
            |draws| Sampling { draws: draws as usize, weights: self.weight.clone(), edit_weight: self.edit_weight };
        Options { count: self.count, engine: self.engine, sampling: self.sample.map(sampling), ..search.options() }
    }
}
