//! Forests as CNF formulas, and the solvers behind one trait. Knows nothing of ranking.

mod cnf;
mod solver;
mod strings;
mod trees;

pub(crate) use cnf::{Cnf, Literal};
pub use solver::SolverKind;
pub(crate) use solver::{Model, Solver};
pub(crate) use strings::{Lengths, StringEncoding};
pub(crate) use trees::TreeEncoding;

use crate::forest::Word;

/// A formula whose models stand for words.
pub(crate) trait Encoding {
    fn cnf(&self) -> &Cnf;

    /// The word of a model, and a clause that rules out that word and no other.
    fn read(&self, model: &Model) -> (Word, Vec<Literal>);
}
