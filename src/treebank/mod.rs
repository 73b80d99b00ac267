//! Grammars learned from treebanks: a PCFG with its deeper subtrees, a chart that gives the k best parses, and the
//! types and proofs that prune the parses of informal mathematics. Does no I/O.

pub(crate) mod brackets;
pub(crate) mod chart;
pub(crate) mod hol;
mod model;
pub(crate) mod pcfg;
mod plain;
pub(crate) mod prover;
pub(crate) mod rules;
mod scorer;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod text;
mod trie;
mod trigrams;

pub(crate) use model::{Model, Training};
pub(crate) use text::{ModelRanker, language_for, tree_of, with_terminal_names};
