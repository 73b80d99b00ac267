//! Judging parses with an outside prover, and `eval-prover`, which measures how well that works.

use std::io::{ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use rayon::prelude::*;
use serde::Serialize;

use super::read_treebank;
use crate::base::deadline::Deadline;
use crate::base::threads::thread_pool;
use crate::cli::flags::Format;
use crate::cli::report::Exit;
use crate::cli::{files, interrupt, output};
use crate::engine::pcfg::chart::Search;
use crate::math::hol::{Signature, Term};
use crate::math::prover::{Library, Problem};
use crate::math::treebank::Model;
use crate::{Error, Result, Tree};

/// How often a running prover is looked at.
const POLL: Duration = Duration::from_millis(4);

/// The prover's own time limit lies this far beyond ours, and must fit its integers.
const SPARE_SECONDS: u64 = 2;
const MOST_SECONDS: u64 = 1 << 30;
/// A statement's best wrong parse is looked for among this many.
const PARSES_TRIED: usize = 20;

/// E's automatic mode does not expect type tags. This strategy prefers clauses that use the goal's symbols.
const STRATEGY: &str = "-tKBO6 -Ginvfreq -winvfreqrank -c1 -WSelectMaxLComplexAvoidPosPred --simul-paramod -H(\
    1.ConjectureRelativeSymbolWeight(SimulateSOS,0.5,100,100,100,100,1.5,1.5,1),\
    4.ConjectureRelativeSymbolWeight(ConstPrio,0.1,100,100,100,100,1.5,1.5,1.5),\
    1.FIFOWeight(PreferProcessed),\
    1.ConjectureRelativeSymbolWeight(PreferNonGoals,0.5,100,100,100,100,1.5,1.5,1),\
    4.Refinedweight(SimulateSOS,3,2,2,1.5,2))";

#[derive(clap::Args)]
pub(in crate::cli) struct ProverFlags {
    /// Known theorems, as typed trees, from which the premises are chosen
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,
    /// How many premises each problem gets
    #[arg(long, value_name = "N", default_value_t = 64)]
    premises: usize,
    /// The E prover's program
    #[arg(long, value_name = "PATH", default_value = "eprover")]
    prover: PathBuf,
    /// Stop each attempt at a proof or a disproof after this many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 1000)]
    prover_timeout: u64,
}

/// Ordered as parses are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::cli) enum Verdict {
    Proved,
    Unknown,
    Refuted,
}

/// A library and a prover.
pub(in crate::cli) struct Judge {
    signature: Signature,
    library: Library,
    premises: usize,
    program: PathBuf,
    time: Duration,
}

impl ProverFlags {
    pub(in crate::cli) fn judge(&self, model: &Model) -> Result<Judge> {
        let untyped = || Error::new("proofs need types: use a model of a typed treebank, or give --signature");
        let mut signature = model.signature().ok_or_else(untyped)?.clone();
        let mut theorems = Vec::new();
        for example in read_treebank(&self.library)? {
            theorems.push(formula(&example.tree, &mut signature).map_err(|error| example.blame(error))?);
        }
        let library = Library::new(theorems, &signature);
        let time = Duration::from_millis(self.prover_timeout);
        Ok(Judge { signature, library, premises: self.premises, program: self.prover.clone(), time })
    }
}

fn formula(tree: &Tree, signature: &mut Signature) -> Result<Term> {
    let term = Term::from_either(tree, signature)?;
    if term.is_formula() { Ok(term) } else { Err(Error::new("only a term of type bool can be proved or be a premise")) }
}

impl Judge {
    pub(in crate::cli) fn problem(&self, tree: &Tree) -> Result<Problem> {
        let mut signature = self.signature.clone();
        let goal = formula(tree, &mut signature)?;
        Ok(Problem::new(&goal, &self.library.premises(&goal, self.premises), &signature))
    }

    /// Fails if the prover cannot be run.
    pub(in crate::cli) fn check(&self) -> Result<()> {
        self.attempt("fof(goal, conjecture, $true).\n").map(drop)
    }

    pub(in crate::cli) fn verdict(&self, problem: &Problem) -> Result<Verdict> {
        Ok(if self.attempt(&problem.proof())? {
            Verdict::Proved
        } else if self.attempt(&problem.disproof())? {
            Verdict::Refuted
        } else {
            Verdict::Unknown
        })
    }

    /// Whether the prover proves the conjecture in time.
    fn attempt(&self, problem: &str) -> Result<bool> {
        let name = self.program.display();
        let printed = self.run(problem).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => Error::io(format!(
                "the prover `{name}` was not found: install E (on Debian, `apt install eprover`) or name it with --prover"
            )),
            _ => Error::io(format!("cannot run the prover `{name}`: {cause}")),
        })?;
        let Some(printed) = printed else { return Ok(false) };
        let status = printed.split_once("SZS status ").and_then(|(_, rest)| rest.split_whitespace().next());
        let first_line = || printed.lines().next().unwrap_or("it printed nothing");
        match status.ok_or_else(|| Error::new(format!("the prover `{name}` gave no SZS status: {}", first_line())))? {
            "ContradictoryAxioms" => {
                output::warning(&"the premises contradict each other, so the library holds a false statement");
                Ok(false)
            }
            status => Ok(status == "Theorem"),
        }
    }

    /// What the prover printed, unless it had to be stopped.
    fn run(&self, problem: &str) -> std::io::Result<Option<String>> {
        let mut input = tempfile::tempfile()?;
        let mut log = tempfile::tempfile()?;
        input.write_all(problem.as_bytes())?;
        input.rewind()?;
        // The prover's own limit ends it even if this process is killed.
        let own_limit = format!("--cpu-limit={}", self.time.as_secs().min(MOST_SECONDS) + SPARE_SECONDS);
        let mut child = Command::new(&self.program)
            .args(STRATEGY.split_whitespace())
            .args(["--silent", "--tstp-format", "--memory-limit=2048", &own_limit])
            .stdin(Stdio::from(input))
            .stdout(log.try_clone()?)
            .stderr(log.try_clone()?)
            .spawn()?;
        let deadline = Deadline::after(Some(self.time)).cancelled_by(Some(interrupt::flag()));
        while child.try_wait()?.is_none() && !deadline.passed() {
            std::thread::sleep(POLL);
        }
        if child.try_wait()?.is_none() || interrupt::requested() {
            child.kill()?;
            return child.wait().map(|_| None);
        }
        let mut printed = Vec::new();
        log.rewind()?;
        log.read_to_end(&mut printed)?;
        Ok(Some(String::from_utf8_lossy(&printed).into_owned()))
    }
}

/// Writes the two problems of each parse into a folder, named by the numbers of the input and of the parse.
pub(in crate::cli) fn write_problems(folder: &Path, input: usize, problems: &[Problem]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(cause).in_file(folder.display()))?;
    for (parse, problem) in (1..).zip(problems) {
        for (aim, text) in [("proof", problem.proof()), ("disproof", problem.disproof())] {
            files::write_atomically(&folder.join(format!("{input}-{parse}-{aim}.p")), text.as_bytes())?;
        }
    }
    Ok(())
}

#[derive(clap::Args)]
pub(in crate::cli) struct Evaluate {
    /// True statements, as typed trees
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The model whose best wrong parse of each statement is tried too
    #[arg(long)]
    model: PathBuf,
    #[command(flatten)]
    prover: ProverFlags,
    /// Measure on only the first N trees
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// Run this many provers at once [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// How to print the table
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Row {
    parses: &'static str,
    tried: usize,
    proved: usize,
    refuted: usize,
}

impl Evaluate {
    pub(super) fn run(self) -> Result<Exit> {
        let model = files::load(&self.model, Model::from_bytes)?;
        let mut examples = read_treebank(&self.files)?;
        examples.truncate(self.sample.unwrap_or(usize::MAX));
        let judge = self.prover.judge(&model)?;
        judge.check()?;
        let bar = output::progress_bar(examples.len(), "proving");
        let both = |right: &Tree| {
            let parses = model.parse(&right.tokens(), Search::best(PARSES_TRIED, &Deadline::default()))?.parses;
            let wrong = parses.iter().map(|(tree, _)| tree).find(|tree| *tree != right);
            let verdict = |tree: &Tree| judge.verdict(&judge.problem(tree)?);
            let verdicts = [Some(verdict(right)?), wrong.map(verdict).transpose()?];
            bar.inc(1);
            Ok(verdicts)
        };
        let verdicts = examples
            .par_iter()
            .with_max_len(1)
            .map(|example| both(&example.tree).map_err(|error| example.blame(error)));
        let verdicts: Vec<_> = thread_pool(self.jobs.map(usize::from))?.install(|| verdicts.collect::<Result<_>>())?;
        bar.finish_and_clear();
        if self.format == Format::Text {
            output::print(&format!("parses  tried  {:>15}  {:>15}\n", "proved", "refuted"));
        }
        for (side, parses) in ["right", "wrong"].into_iter().enumerate() {
            let all = verdicts.iter().filter_map(|pair| pair[side]);
            let [proved, refuted] =
                [Verdict::Proved, Verdict::Refuted].map(|kind| all.clone().filter(|it| *it == kind).count());
            let tried = all.count();
            match (self.format, [proved, refuted].map(|count| super::share(count, tried))) {
                (Format::Json, _) => output::print_json(&Row { parses, tried, proved, refuted }),
                (Format::Text, [proved, refuted]) => {
                    output::print(&format!("{parses:<6}  {tried:>5}  {proved:>15}  {refuted:>15}\n"))
                }
            }
        }
        Ok(Exit::Answered)
    }
}
