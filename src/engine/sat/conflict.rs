//! Minimal sets of demands that cannot all be met.

use crate::Error;
use crate::engine::allowance::Stop;

/// Why a query has no answer: constraints or examples that cannot all be met.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// Each as it prints. If there are none, the query has no answer even without its constraints.
    pub members: Vec<String>,
    /// Whether leaving out any one member is known to give an answer. Only a limit of time or size makes it false.
    pub minimal: bool,
}

impl Conflict {
    /// Drops each of `members`, which conflict, if the others still do. Every trial is a new formula: splr has no
    /// assumptions, and fewer demands can mean another lattice.
    pub(crate) fn minimise<T: Clone>(
        mut members: Vec<T>,
        mut has_answer: impl FnMut(&[T]) -> Result<bool, Stop>,
        describe: impl Fn(&T) -> String,
    ) -> Result<Self, Error> {
        let mut minimal = true;
        for at in (0..members.len()).rev() {
            let others = [&members[..at], &members[at + 1..]].concat();
            match has_answer(&others) {
                Ok(true) => {}
                Ok(false) => members = others,
                Err(Stop::OutOfTime | Stop::TooLarge) => minimal = false,
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
        Ok(Self { members: members.iter().map(describe).collect(), minimal })
    }
}
