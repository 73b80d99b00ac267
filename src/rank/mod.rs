//! What makes one repair likelier than another. Knows no solver.
//!
//! Three small networks, all of one kind ([`network`]), work in turn. The edit model gives each edit at each
//! position a cost, which orders the search. The language model scores each repaired text. The reranker weighs
//! both, with the edits in their new context, and gives probabilities.
//!
//! The features are part of a model's format: changing one needs a new version of the format.

mod costs;
mod facts;
mod language_model;
mod model;
mod network;
mod rerank;
mod script;
mod syntax;
pub(crate) mod train;

pub(crate) use costs::{EditCosts, positive};
pub(crate) use facts::Facts;
pub(crate) use model::RepairModel;
pub(crate) use network::hash_text;
pub(crate) use rerank::{Proposal, probabilities};
pub(crate) use script::{Action, Op, repaired_kinds};
