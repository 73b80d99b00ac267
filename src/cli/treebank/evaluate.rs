//! `eval-treebank`: the paper's Table 1.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::train::{DEFAULT_DEPTH, MethodFlags, depth_parser};
use super::{SplitFlags, read_treebank, share};
use crate::Result;
use crate::base::deadline::Deadline;
use crate::base::threads::thread_pool;
use crate::cli::flags::Format;
use crate::cli::report::Exit;
use crate::cli::{files, output};
use crate::engine::pcfg::chart::Search;
use crate::engine::tree::brackets::Example;
use crate::math::treebank::{Model, Training};

#[derive(clap::Args)]
pub(in crate::cli) struct Evaluate {
    /// The trees to train on
    #[arg(value_name = "FILE", required_unless_present = "model")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    split: SplitFlags,
    /// Measure this model, instead of training one
    #[arg(long, conflicts_with_all = ["files", "folds", "depth", "MethodFlags"])]
    model: Option<PathBuf>,
    /// The depths to measure, one a row, such as 2,3,4
    #[arg(long, value_name = "N", value_delimiter = ',', default_values_t = [DEFAULT_DEPTH], value_parser = depth_parser())]
    depth: Vec<u8>,
    #[command(flatten)]
    method: MethodFlags,
    /// Look for the right tree among the best K
    #[arg(long, value_name = "K", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    top: u16,
    /// Give up on a sentence after this many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 10_000)]
    timeout: u64,
    /// Use this many threads [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// How to print the table
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// What became of one sentence.
struct Outcome {
    parsed: bool,
    /// Of the right tree, from 1.
    rank: Option<usize>,
    timed_out: bool,
    elapsed: Duration,
}

/// One row of the table.
#[derive(Serialize)]
struct Row {
    depth: u8,
    sentences: usize,
    parsed: usize,
    found: usize,
    first: usize,
    mean_rank: Option<f64>,
    timed_out: usize,
    mean_ms: f64,
}

impl Row {
    fn new(depth: u8, outcomes: &[Outcome]) -> Self {
        let ranks = outcomes.iter().filter_map(|outcome| outcome.rank).collect_vec();
        let elapsed: Duration = outcomes.iter().map(|outcome| outcome.elapsed).sum();
        Self {
            depth,
            sentences: outcomes.len(),
            parsed: outcomes.iter().filter(|outcome| outcome.parsed).count(),
            found: ranks.len(),
            first: ranks.iter().filter(|rank| **rank == 1).count(),
            mean_rank: (!ranks.is_empty()).then(|| ranks.iter().sum::<usize>() as f64 / ranks.len() as f64),
            timed_out: outcomes.iter().filter(|outcome| outcome.timed_out).count(),
            mean_ms: elapsed.as_secs_f64() * 1000.0 / outcomes.len() as f64,
        }
    }

    fn header(top: u16) -> String {
        let found = format!("right in top {top}");
        format!("depth  sentences  {:>15}  {found:>16}  mean rank  {:>15}  ms each\n", "parsed", "right first")
    }

    fn line(&self) -> String {
        let [parsed, found, first] = [self.parsed, self.found, self.first].map(|count| share(count, self.sentences));
        let rank = self.mean_rank.map_or("-".to_owned(), |rank| format!("{rank:.2}"));
        let Self { depth, sentences, mean_ms, .. } = self;
        format!("{depth:>5}  {sentences:>9}  {parsed:>15}  {found:>16}  {rank:>9}  {first:>15}  {mean_ms:>7.1}\n")
    }
}

impl Evaluate {
    pub(super) fn run(self) -> Result<Exit> {
        thread_pool(self.jobs.map(usize::from))?.install(|| self.table())?;
        Ok(Exit::Answered)
    }

    fn table(&self) -> Result<()> {
        let mut examples = read_treebank(&self.files)?;
        let test = read_treebank(&self.split.test)?;
        let given = self.model.as_deref().map(|path| files::load(path, Model::from_bytes)).transpose()?;
        let method = self.method.training(DEFAULT_DEPTH)?;
        for (row, &depth) in self.depth.iter().enumerate() {
            let depth = given.as_ref().map_or(depth, Model::depth);
            let mut outcomes = Vec::new();
            self.split.each_fold(&mut examples, &test, &format!("depth {depth}"), |training, test, bar| {
                outcomes.extend(match &given {
                    Some(model) => self.measure(model, test, bar),
                    None => self.measure(&Model::train(training, &Training { depth, ..method.clone() })?, test, bar),
                });
                Ok(())
            })?;
            self.print(&Row::new(depth, &outcomes), row == 0);
        }
        Ok(())
    }

    fn measure(&self, model: &Model, test: &[Example], bar: &ProgressBar) -> Vec<Outcome> {
        let measure = |example: &Example| {
            let began = Instant::now();
            let deadline = Deadline::after(Some(Duration::from_millis(self.timeout)));
            let search = Search::best(self.top.into(), &deadline);
            let ranking = model.parse(&example.tree.tokens(), search);
            let ranking = ranking.map_err(|error| output::warning(&example.blame(error))).ok();
            let parses = ranking.as_ref().map_or(&[][..], |ranking| &ranking.parses);
            bar.inc(1);
            Outcome {
                parsed: !parses.is_empty(),
                rank: parses.iter().position(|(tree, _)| *tree == example.tree).map(|at| at + 1),
                timed_out: ranking.as_ref().is_some_and(|ranking| ranking.timed_out),
                elapsed: began.elapsed(),
            }
        };
        test.par_iter().with_max_len(1).map(measure).collect()
    }

    fn print(&self, row: &Row, is_first: bool) {
        match self.format {
            Format::Json => output::print_json(row),
            Format::Text if is_first => output::print(&(Row::header(self.top) + &row.line())),
            Format::Text => output::print(&row.line()),
        }
        if row.timed_out > 0 {
            output::warning(&format!("sentences cut short by the time limit: {}", row.timed_out));
        }
    }
}
