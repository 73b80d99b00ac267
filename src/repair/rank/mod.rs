//! What makes one repair likelier than another. Knows no solver.
//!
//! The edit model gives each edit of a token a cost, which orders the search. The language model scores the kinds of
//! each repaired text, and the dictionary and the file's own usage score its wording. The reranker weighs them all,
//! with the edits in their new context, and gives probabilities. Without a model, rules give the costs, and
//! the general model, which knows no language, is the reranker.
//!
//! The features are part of a model's format: changing one needs a new version of the format.

mod candidate;
mod change;
pub(super) mod costs;
pub(super) mod facts;
pub(super) mod general;
pub(super) mod grams;
mod keystrokes;
pub(super) mod language_model;
mod margins;
pub(super) mod rerank;
mod rhythm;
mod script;
mod script_features;
pub(super) mod syntax;
mod usage;
mod wording;

pub(crate) use candidate::{Candidate, Candidates, Reading, Script};
pub(crate) use costs::{EditCosts, positive};
pub(crate) use facts::Facts;
pub(crate) use margins::{Disorder, Misfit};
pub(crate) use rerank::{probabilities, probabilities_by_rule};
pub(crate) use script::{Action, Op, repaired_kinds};
pub(crate) use usage::Usage;
pub(in crate::repair) use wording::LeftOut;
pub(crate) use wording::Wording;
