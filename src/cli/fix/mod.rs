//! `fix` and `check`.

mod diagnostics;
mod diff;
mod one_file;
mod sarif;
mod targets;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::flags::SearchFlags;
use super::languages::LanguageFlags;
use super::output::{self, NOTE, counted};
use super::report::{Exit, Subject};
use super::{inputs, interrupt};
use crate::engine::tensor::Kernel;
use crate::{Engine, Error, Fixer, Language, Options, Result};
use one_file::{Job, Outcome};
use targets::Target;

/// With fewer files than this, a progress bar would only flicker.
const PROGRESS_THRESHOLD: usize = 20;
/// How many suggestions the text for people draws on.
const SHOWN_SUGGESTIONS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Diagnostics for people
    #[default]
    Text,
    /// One line an error
    Concise,
    /// One object a file
    Json,
    /// One SARIF 2.1.0 log
    Sarif,
}

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find and repair syntax errors in files or folders
    Fix {
        #[command(flatten)]
        action: Action,
        #[command(flatten)]
        sources: Sources,
    },
    /// Say whether and where files have a syntax error
    Check(Sources),
}

#[derive(clap::Args)]
pub(super) struct Action {
    /// Apply the first suggestion to each file (for `-`, as --print)
    #[arg(long, short, conflicts_with = "batch")]
    write: bool,
    /// Print the first suggestions as a patch
    #[arg(long, conflicts_with_all = ["batch", "format"])]
    diff: bool,
    /// Print only the repaired text of one input; unchanged, if there is no repair
    #[arg(long, conflicts_with_all = ["write", "diff", "batch", "format"])]
    print: bool,
    /// Apply, diff or print a suggestion only if its confidence is at least this
    #[arg(long, value_name = "0..1", default_value_t = 0.0, value_parser = confidence)]
    min_confidence: f64,
    /// What lists the repairs that are ranked; sat and lfsr go by edit distance
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("it must be a number from 0 to 1")
}

#[derive(clap::Args)]
pub(super) struct Sources {
    /// Files or folders; `-` is standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Answer each {"input": "..."} line of standard input, on a line of JSON
    #[arg(long, conflicts_with = "paths")]
    batch: bool,
    #[command(flatten)]
    language: LanguageFlags,
    #[command(flatten)]
    search: SearchFlags,
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        let (sources, action) = match &self {
            Self::Fix { sources, action } => (sources, Some(action)),
            Self::Check(sources) => (sources, None),
        };
        let format = if sources.batch { Format::Json } else { sources.format };
        let options = Options {
            top: sources.search.limit().min(if format == Format::Json { usize::MAX } else { SHOWN_SUGGESTIONS }),
            engine: action.map_or(Engine::Auto, |action| action.engine),
            ..sources.search.options()
        };
        let job = Job { action, format, options };
        if sources.batch {
            let language = sources.language.require()?;
            let mut fixer = Fixer::new(&language);
            return inputs::answer_batch(|input| {
                Ok(job.on_text(&mut fixer, Subject::Input(input.to_owned()), input, Instant::now())?.print())
            });
        }
        let began = Instant::now();
        let targets = targets::gather(&sources.paths, &sources.language, sources.search.jobs())?;
        let prints_text =
            action.is_some_and(|action| action.print || (action.write && targets.iter().any(Target::is_stdin)));
        if prints_text && (targets.len() != 1 || format != Format::Text) {
            return Err(Error::new("the repaired text can be printed only for a single input, and not with --format"));
        }
        let mut tally = Tally::default();
        run_in_order(&targets, &job, sources.search.jobs(), |outcome| tally.add(outcome));
        match format {
            Format::Sarif => output::print_json(&sarif::log(std::mem::take(&mut tally.findings))),
            Format::Text if !prints_text => output::eprint(&tally.summary(action, began)),
            _ => {}
        }
        Ok(tally.exit.unwrap_or(Exit::Answered))
    }
}

/// Works on the targets with several threads, and hands their outcomes over in order.
fn run_in_order(targets: &[Target], job: &Job<'_>, threads: usize, mut finish: impl FnMut(Outcome)) {
    let next = AtomicUsize::new(0);
    let work = |deliver: &mut dyn FnMut(usize, Outcome)| {
        let mut fixers: Vec<Fixer<'_>> = Vec::new();
        while let at = next.fetch_add(1, Ordering::Relaxed)
            && let Some(target) = targets.get(at).filter(|_| !interrupt::requested())
        {
            let fixer =
                target.language.as_deref().map_err(Error::clone).map(|language| fixer_for(&mut fixers, language));
            deliver(at, job.on_file(fixer, &target.path));
        }
    };
    let bar = (targets.len() >= PROGRESS_THRESHOLD).then(|| output::progress_bar(targets.len(), "files"));
    let mut finish = |outcome: Outcome| {
        if let Some(bar) = &bar {
            bar.inc(1);
        }
        match bar.as_ref().filter(|_| outcome.says_something()) {
            Some(bar) => bar.suspend(|| finish(outcome)),
            None => finish(outcome),
        }
    };
    if threads.min(targets.len()) <= 1 {
        return work(&mut |_, outcome| finish(outcome));
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, threads.min(targets.len())) {
            // The receiver outlives every sender.
            scope.spawn(move || work(&mut |at, outcome| drop(sender.send((at, outcome)))));
        }
        let mut early = BTreeMap::new();
        let mut due = 0;
        for (at, outcome) in receiver {
            early.insert(at, outcome);
            while let Some(outcome) = early.remove(&due) {
                finish(outcome);
                due += 1;
            }
        }
    });
}

pub(super) fn fixer_for<'f, 'a>(fixers: &'f mut Vec<Fixer<'a>>, language: &'a Language) -> &'f mut Fixer<'a> {
    if let Some(known) = fixers.iter().position(|fixer| std::ptr::eq(fixer.language(), language)) {
        return &mut fixers[known];
    }
    fixers.push(Fixer::new(language));
    fixers.last_mut().expect("one was just added")
}

#[derive(Default)]
struct Tally {
    files: usize,
    errors: usize,
    broken: usize,
    written: usize,
    repairable: usize,
    unusable: usize,
    exit: Option<Exit>,
    findings: Vec<sarif::Finding>,
}

impl Tally {
    fn add(&mut self, mut outcome: Outcome) {
        self.files += 1;
        self.errors += outcome.errors;
        self.broken += usize::from(outcome.errors > 0);
        self.repairable += usize::from(outcome.is_repairable);
        self.written += usize::from(outcome.errors > 0 && outcome.exit == Exit::Answered);
        self.unusable += usize::from(outcome.exit == Exit::Unusable);
        self.findings.append(&mut outcome.findings);
        self.exit = self.exit.max(Some(outcome.print()));
    }

    fn summary(&self, action: Option<&Action>, began: Instant) -> String {
        let files = counted(self.files - self.unusable, "file");
        let mut line = match (self.errors, action) {
            (0, _) => format!("No syntax errors in {files}"),
            (_, None) => format!("Syntax errors in {} of {files}", self.broken),
            (errors, Some(_)) => format!("{} in {} of {files}", counted(errors, "error"), self.broken),
        };
        match action {
            Some(action) if action.write && self.errors > 0 => {
                line += &format!("; {} repaired", counted(self.written, "file"))
            }
            Some(_) if self.repairable > 0 => line += "; --write applies the first suggestions",
            _ => {}
        }
        if self.unusable > 0 {
            line += &format!("; {} could not be used", counted(self.unusable, "file"));
        }
        let kernel = if action.is_some() { format!(", {} kernel", Kernel::fastest(0).name()) } else { String::new() };
        format!("{line} {NOTE}({:.1} ms{kernel}){NOTE:#}\n", began.elapsed().as_secs_f64() * 1000.0)
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
