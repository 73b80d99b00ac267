//! The options of a call, and running it without the GIL while Ctrl-C still works.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use itertools::Itertools;
use pyo3::prelude::*;

use super::grammar::NativeGrammar;
use crate::base::deadline::Cancel;
use crate::{Constraint, Error, Options, Result};

/// How often the GIL is taken to run Python's signal handlers. Taking it can cost 5 ms when other threads are busy.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The fields of `Request` in `_request.py`.
#[derive(FromPyObject)]
pub(super) struct Request<'py> {
    top: Option<usize>,
    timeout: f64,
    engine: String,
    solver: String,
    seed: u64,
    radius: Option<usize>,
    exact: bool,
    stubs: bool,
    count: bool,
    require: Vec<String>,
    forbid: Vec<String>,
    inside: Vec<Bound<'py, NativeGrammar>>,
}

impl Request<'_> {
    pub(super) fn options(&self) -> Result<Options> {
        let mut constraints = Vec::new();
        constraints.extend(self.require.iter().map(|token| Constraint::require(token)));
        constraints.extend(self.forbid.iter().map(|token| Constraint::forbid(token)));
        constraints.extend(self.inside.iter().map(|grammar| grammar.get().as_constraint()));
        Ok(Options {
            top: self.top.unwrap_or(usize::MAX),
            timeout: time_limit(self.timeout),
            engine: choice("engine", &self.engine)?,
            solver: choice("solver", &self.solver)?,
            seed: self.seed,
            radius: self.radius,
            exact: self.exact,
            stubs: self.stubs,
            count: self.count,
            constraints,
            ..Options::default()
        })
    }
}

/// Infinity is none.
pub(super) fn time_limit(seconds: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds).ok()
}

fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names = values.map(|value| value.get_name().to_owned()).join(", ");
        Error::new(format!("no {what} is called `{name}`; there are {names}"))
    })
}

/// Python runs a signal's handler only when asked to, and only on its main thread.
#[derive(Debug)]
struct Signals(Mutex<Watch>);

#[derive(Debug)]
struct Watch {
    next_look: Instant,
    /// What a handler raised, such as `KeyboardInterrupt`.
    raised: Option<PyErr>,
}

impl Cancel for Signals {
    fn is_cancelled(&self) -> bool {
        let mut watch = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if watch.raised.is_none() && Instant::now() >= watch.next_look {
            watch.raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            watch.next_look = Instant::now() + SIGNAL_INTERVAL;
        }
        watch.raised.is_some()
    }

    /// This also keeps a forked child from waiting on a pool whose threads stayed with its parent.
    fn needs_own_thread(&self) -> bool {
        true
    }
}

/// Runs `work` without the GIL. If a signal's handler raises an exception, the work stops and that is the result.
pub(super) fn detached<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(Options) -> Result<T> + Send,
) -> PyResult<T> {
    let signals = Arc::new(Signals(Mutex::new(Watch { next_look: Instant::now() + SIGNAL_INTERVAL, raised: None })));
    let options = Options { cancelled: Some(signals.clone()), ..options };
    let outcome = py.detach(|| work(options));
    let raised = signals.0.lock().unwrap_or_else(PoisonError::into_inner).raised.take();
    raised.map_or_else(|| Ok(outcome?), Err)
}
