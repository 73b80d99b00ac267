//! Mathematics: informal statements as typed HOL terms, the problems that let a prover judge them, formulas, and MathML.

pub(crate) mod folds;
pub(crate) mod formula;
pub(crate) mod hol;
pub(crate) mod mathml;
pub(crate) mod prover;
mod softmax;
pub(crate) mod treebank;
