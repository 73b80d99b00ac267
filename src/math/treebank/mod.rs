//! Models of treebanks, plain or typed, and the queries that they rank.

mod model;
mod parser;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use model::{Model, Training};
pub(crate) use parser::{ScoredTrees, parse_by_model, rerank_trees};
pub(crate) use text::{ModelRanker, language_for, language_for_any, tree_of};
