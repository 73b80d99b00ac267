//! The one deadline that passes through every stage of a query.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A stage stopped because its [`Deadline`] passed. It never means "no answer".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfTime;

/// Says whether the user has asked for the work to stop.
pub(crate) trait Cancel: Send + Sync + std::fmt::Debug {
    fn is_cancelled(&self) -> bool;

    /// Whether only the thread that began the work can tell, so that the work has to stay on it.
    fn needs_own_thread(&self) -> bool {
        false
    }
}

impl Cancel for AtomicBool {
    fn is_cancelled(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}

/// When to stop: at a time, when the work is cancelled, or never (the default).
#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    at: Option<Instant>,
    cancelled: Option<Arc<dyn Cancel>>,
}

impl Deadline {
    pub(crate) fn after(limit: Option<Duration>) -> Self {
        Self { at: limit.and_then(|limit| Instant::now().checked_add(limit)), cancelled: None }
    }

    /// Also passes as soon as `flag` is set.
    pub(crate) fn cancelled_by(self, flag: Option<Arc<dyn Cancel>>) -> Self {
        Self { cancelled: flag, ..self }
    }

    pub(crate) fn passed(&self) -> bool {
        self.cancelled.as_ref().is_some_and(|flag| flag.is_cancelled())
            || self.at.is_some_and(|at| Instant::now() >= at)
    }

    pub(crate) fn allows_threads(&self) -> bool {
        self.cancelled.as_ref().is_none_or(|flag| !flag.needs_own_thread())
    }

    pub(crate) fn check(&self) -> Result<(), OutOfTime> {
        if self.passed() { Err(OutOfTime) } else { Ok(()) }
    }

    /// The time left, if there is a time limit.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.at.map(|at| at.saturating_duration_since(Instant::now()))
    }
}
