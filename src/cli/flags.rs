//! The flags that commands share.

use std::time::Duration;

use super::interrupt;
#[cfg(feature = "categorial")]
use crate::base::deadline::Deadline;
use crate::{Options, SolverKind};

/// How long one input may take when neither `--timeout` nor `--all` is given.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// For people
    #[default]
    Text,
    /// One object a line
    Json,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchFlags {
    /// Give the best K answers
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    /// Give every answer, with no time limit unless --timeout sets one
    #[arg(long)]
    pub(super) all: bool,
    /// The SAT solver
    #[arg(long, value_enum, default_value_t)]
    pub(super) solver: SolverKind,
    /// Stop each input after this many milliseconds, with the best found so far [default: 10000]
    #[arg(long, value_name = "MS")]
    timeout: Option<u64>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// Use this many threads [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl SearchFlags {
    /// How many answers are wanted; `usize::MAX` for all.
    pub(super) fn limit(&self) -> usize {
        if self.all { usize::MAX } else { self.top as usize }
    }

    pub(super) fn timeout(&self) -> Option<Duration> {
        self.timeout.map(Duration::from_millis).or((!self.all).then_some(DEFAULT_TIMEOUT))
    }

    /// The deadline of an input whose work starts now. Ctrl-C ends it too.
    #[cfg(feature = "categorial")]
    pub(super) fn deadline(&self) -> Deadline {
        Deadline::after(self.timeout()).cancelled_by(Some(interrupt::flag()))
    }

    /// The options of a query, as far as these flags set them.
    pub(super) fn options(&self) -> Options {
        if let Some(jobs) = self.jobs {
            // One hard query shares its work through the global pool. Only the first call can size it.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs.into()).build_global();
        }
        let top = self.limit();
        let timeout = self.timeout();
        Options {
            top,
            solver: self.solver,
            seed: self.seed,
            timeout,
            cancelled: Some(interrupt::flag()),
            ..Options::default()
        }
    }

    pub(super) fn jobs(&self) -> usize {
        self.jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
    }
}
