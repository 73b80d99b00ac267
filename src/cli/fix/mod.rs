//! `fix` and `check`.

mod action;
mod diagnostics;
mod diff;
mod one_file;
mod outcome;
mod sarif;
mod tally;
mod targets;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::finder::Finder;
use super::flags::SearchFlags;
use super::languages::{LanguageFlags, python_version};
use super::report::Exit;
use super::{inputs, interrupt, output};
use crate::{Engine, Error, Fixer, Language, Options, Result};
use action::Action;
use diff::PatchRoot;
use one_file::Job;
use outcome::Outcome;
use tally::Tally;
use targets::{Target, Targets};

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
    /// Find and repair syntax errors in files or folders: Python, JSON, JavaScript, Java, C, SQL, or any grammar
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
pub(super) struct Sources {
    /// Files or folders; `-` is standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Leave out the files and folders that match, even if they are named; may be repeated
    #[arg(long, value_name = "GLOB", conflicts_with = "batch")]
    exclude: Vec<String>,
    /// Report syntax that is newer than this Python, from 3.8 on [default: the newest]
    #[arg(long, value_name = "3.N", value_parser = python_version)]
    python_version: Option<String>,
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
        let mut job = Job { action, format, options, patch_root: None };
        if sources.batch {
            let language =
                Finder::default().for_python(sources.language.require()?, sources.python_version.as_deref())?;
            let mut fixer = Fixer::new(&language);
            return inputs::answer_batch(|input| Ok(job.on_text(&mut fixer, input)?.print()));
        }
        let began = Instant::now();
        let mut targets = Targets::gather(sources)?;
        if targets.list.is_empty() && targets.named_but_excluded == 0 {
            return Err(Error::new(
                "no file was checked: there is none of a known language, other than hidden, ignored or excluded ones",
            ));
        }
        if action.is_some_and(|action| action.write || action.diff) {
            targets.drop_repeats();
        }
        let Targets { list: targets, named_but_excluded } = targets;
        let prints_text =
            action.is_some_and(|action| action.print || (action.write && targets.iter().any(Target::is_stdin)));
        if prints_text && (targets.len() != 1 || format != Format::Text) {
            return Err(Error::new("the repaired text can be printed only for a single input, and not with --format"));
        }
        if action.is_some_and(|action| action.diff) {
            let root = PatchRoot::of(targets.iter().map(|target| target.path.as_path()))?;
            if !root.is_here {
                output::warning(&format!(
                    "a patch cannot reach outside its folder, so apply this one from {}",
                    root.folder().display()
                ));
            }
            job.patch_root = Some(root);
        }
        let mut tally = Tally::default();
        // Counting the cores reads several files.
        let threads = if targets.len() > 1 { sources.search.jobs() } else { 1 };
        run_in_order(&targets, &job, threads, |outcome| tally.add(outcome));
        match format {
            Format::Sarif => output::print_json(&tally.findings.log()),
            Format::Text if targets.is_empty() => {
                output::eprint(&format!("Nothing to check: {} excluded\n", output::counted(named_but_excluded, "file")))
            }
            Format::Text if !prints_text => output::eprint(&tally.summary(action, began)),
            _ => {}
        }
        Ok(tally.exit.unwrap_or(Exit::Answered))
    }
}

/// The line that `fix --batch` prints for a text, or that `check --batch` does.
#[cfg(feature = "python")]
pub(super) fn json_report(fixer: &mut Fixer<'_>, text: &str, only_checks: bool, options: Options) -> Result<Vec<u8>> {
    let action = Action::default();
    let job = Job { action: (!only_checks).then_some(&action), format: Format::Json, options, patch_root: None };
    Ok(job.on_text(fixer, text)?.data)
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
            deliver(at, job.on_file(fixer, target));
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

fn fixer_for<'f, 'a>(fixers: &'f mut Vec<Fixer<'a>>, language: &'a Language) -> &'f mut Fixer<'a> {
    if let Some(known) = fixers.iter().position(|fixer| std::ptr::eq(fixer.language(), language)) {
        return &mut fixers[known];
    }
    fixers.push(Fixer::new(language));
    fixers.last_mut().expect("one was just added")
}
