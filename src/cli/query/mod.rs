//! `repair`, `complete`, `parse` and `run`.

mod flags;
mod model;
mod print;

use std::path::PathBuf;
use std::time::Instant;

use super::flags::{Format, SearchFlags};
use super::inputs::InputFlags;
use super::report::{Exit, Status};
use super::{files, grammars, interrupt, output};
use crate::grammar::tidy;
use crate::query::{Goal, Holes, Sketch, StringQuery};
use crate::{Answer, Answers, Error, Grammar, Options, Result};
use flags::{EngineFlags, GrammarFlags, HoleFlags};
use model::ModelFlags;
use print::{Printer, TreeFormat};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// List the strings of a grammar's language within a few edits of the input
    Repair {
        /// Allow this many edits [default: the least that has a repair, plus one]
        #[arg(long, value_name = "N")]
        radius: Option<usize>,
        #[command(flatten)]
        query: StringArgs,
    },
    /// Fill the holes of a sketch: `_` is a token or none, `<X>` a phrase of X
    Complete(StringArgs),
    /// List or count the parse trees of the input
    Parse(ParseArgs),
    /// Answer each input line of a .tidy file with its tree, its repairs or its completions
    Run(RunArgs),
}

#[derive(clap::Args)]
pub(super) struct StringArgs {
    /// Print the trimmed intersection grammar, whose language is the answers, as .tidy
    #[arg(long, conflicts_with = "batch")]
    forest: bool,
    /// How to print the answers
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    holes: HoleFlags,
    #[command(flatten)]
    grammar: GrammarFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(clap::Args)]
pub(super) struct ParseArgs {
    /// How to print the trees
    #[arg(long, value_enum, default_value_t)]
    format: TreeFormat,
    /// In JSON, also give each tree as nested objects, under `root`
    #[arg(long)]
    nested: bool,
    #[command(flatten)]
    grammar: GrammarFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(clap::Args)]
pub(super) struct RunArgs {
    /// Rules, a line `---`, then one input a line
    file: PathBuf,
    /// Start from this nonterminal
    #[arg(long, value_name = "X")]
    start: Option<String>,
    /// Allow a repair this many edits [default: the least that has one, plus one]
    #[arg(long, value_name = "N")]
    radius: Option<usize>,
    /// How to print the answers
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    holes: HoleFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Repair { radius, query } => query.run(Goal::Repair, radius),
            Self::Complete(query) => query.run(Goal::Complete, None),
            Self::Parse(query) => query.run(),
            Self::Run(file) => file.run(),
        }
    }
}

fn string_status(sketch: &Sketch<'_>, answers: &Answers<Answer>) -> Status {
    match answers.results.iter().map(|answer| answer.distance).min() {
        None => Status::Invalid,
        Some(0) if sketch.has_holes() => Status::Completed,
        Some(0) => Status::Valid,
        Some(_) => Status::Repaired,
    }
}

impl StringArgs {
    fn run(self, goal: Goal, radius: Option<usize>) -> Result<Exit> {
        let mut options = Options { radius, ..self.holes.apply(self.engine.options(&self.search)) };
        let grammar = self.model.prepare_strings(self.grammar.load()?, &mut options)?;
        if self.forest {
            let printed = StringQuery::new(&grammar, &self.input.single()?, goal, &options)?.to_tidy()?;
            output::print_bytes(printed.as_deref().unwrap_or("The language is empty.\nSTART -> START\n").as_bytes());
            return Ok(if printed.is_some() { Exit::Answered } else { Exit::NoAnswer });
        }
        self.input.answer_each(self.format == Format::Json, |input, json| {
            let printer = Printer { input, began: Instant::now(), json };
            let answers = StringQuery::new(&grammar, input, goal, &options)?.answer()?;
            Ok(printer.strings(string_status(&Sketch::new(&grammar, input, Holes::Read)?, &answers), &answers))
        })
    }
}

impl ParseArgs {
    fn run(self) -> Result<Exit> {
        let options = self.engine.options(&self.search);
        let parser = self.model.parser(self.grammar.load()?)?;
        self.input.answer_each(self.format == TreeFormat::Json, |input, json| {
            let printer = Printer { input, began: Instant::now(), json };
            let (parses, details) = parser.parse(input, &options)?;
            Ok(printer.trees(&parses, &details, self.format, self.nested))
        })
    }
}

impl RunArgs {
    fn run(self) -> Result<Exit> {
        let text = files::read_text(&self.file)?;
        let grammar = grammars::finish(&self.file, Grammar::from_tidy(&text), self.start.as_deref())?;
        let options = Options { radius: self.radius, ..self.holes.apply(self.engine.options(&self.search)) };
        if tidy::inputs(&text).next().is_none() {
            output::warning(&format!("{}: no inputs; they go below a line `---`", self.file.display()));
        }
        let mut worst = Exit::Answered;
        for (line, input) in tidy::inputs(&text).take_while(|_| !interrupt::requested()) {
            let printer = Printer { input, began: Instant::now(), json: self.format == Format::Json };
            printer.heading(&self.file, line);
            let place = |error: Error| error.at_line(line).in_file(self.file.display());
            worst = worst
                .max(answer_line(&grammar, &options, &printer).unwrap_or_else(|error| printer.error(&place(error))));
        }
        Ok(worst)
    }
}

/// A tree if the line parses, completions if it has any, and repairs otherwise.
fn answer_line(grammar: &Grammar, options: &Options, printer: &Printer<'_>) -> Result<Exit> {
    let sketch = Sketch::new(grammar, printer.input, Holes::Read)?;
    if sketch.has_holes() {
        let completions = grammar.complete(printer.input, options)?;
        if !completions.results.is_empty() || completions.timed_out {
            return Ok(printer.strings(string_status(&sketch, &completions), &completions));
        }
    } else {
        let parses = grammar.parse_sketch(&sketch, &Options { top: 1, ..options.clone() })?;
        if !parses.results.is_empty() {
            return Ok(printer.trees(&parses, &[], TreeFormat::Text, false));
        }
    }
    let repairs = grammar.repair(printer.input, options)?;
    Ok(printer.strings(string_status(&sketch, &repairs), &repairs))
}
