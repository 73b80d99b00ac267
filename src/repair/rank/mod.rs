//! What makes one repair likelier than another. Knows no solver.
//!
//! A model's three small networks work in turn. The edit model gives each edit at each position a cost, which orders
//! the search. The language model scores each repaired text. The reranker weighs both, with the edits in their new
//! context, and gives probabilities.
//!
//! The features are part of a model's format: changing one needs a new version of the format.

pub(super) mod costs;
pub(super) mod facts;
pub(super) mod language_model;
pub(super) mod rerank;
mod script;
pub(super) mod syntax;

pub(crate) use costs::{EditCosts, positive};
pub(crate) use facts::Facts;
pub(crate) use rerank::{Proposal, probabilities};
pub(crate) use script::{Action, Op, repaired_kinds};
