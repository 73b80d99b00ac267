//! Forests as CNF formulas, and the solvers behind one trait. Knows nothing of ranking.

mod alignment;
mod cnf;
mod conflict;
mod dimacs;
mod gates;
mod membership;
mod simplify;
mod solver;
mod strings;
mod trees;

pub(crate) use cnf::{Cnf, Literal};
pub use conflict::Conflict;
pub(crate) use dimacs::Dimacs;
pub(crate) use membership::Derivations;
pub use solver::SolverKind;
pub(crate) use solver::{Model, Solver, refute};
pub(crate) use strings::{Choice, Lengths, StringEncoding};
pub(crate) use trees::TreeEncoding;

use crate::engine::forest::Word;

/// A formula whose models stand for words.
pub(crate) trait Encoding {
    fn cnf(&self) -> &Cnf;

    /// The word of a model, and a clause that rules out that word and no other.
    fn read(&self, model: &Model) -> (Word, Vec<Literal>);
}
