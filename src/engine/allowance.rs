//! How large a search may grow and for how long, and why one was left unfinished.

use crate::base::deadline::{Deadline, OutOfTime};
use crate::{Error, ErrorKind};

/// Why a search was left unfinished. None of these means that there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    OutOfTime,
    TooLarge,
    /// More time or room would not help.
    Failed(Error),
}

impl From<OutOfTime> for Stop {
    fn from(_: OutOfTime) -> Self {
        Self::OutOfTime
    }
}

/// For a search that runs a whole query as one of its steps.
impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::OutOfTime => Self::OutOfTime,
            ErrorKind::LimitExceeded => Self::TooLarge,
            _ => Self::Failed(error),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    pub(crate) size: usize,
    pub(crate) deadline: &'a Deadline,
}

impl Allowance<'_> {
    pub(crate) fn check(&self, size: usize) -> Result<(), Stop> {
        if size > self.size {
            return Err(Stop::TooLarge);
        }
        Ok(self.deadline.check()?)
    }
}
