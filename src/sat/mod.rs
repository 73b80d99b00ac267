//! CNF formulas and the solvers behind one trait. Knows nothing of ranking.

mod cnf;
mod solver;

pub(crate) use cnf::{Cnf, Literal};
pub use solver::SolverKind;
pub(crate) use solver::{Model, Solver};
