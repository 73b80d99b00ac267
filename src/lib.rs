//! Syntax repair, completion and parsing for any context-free grammar.

// Some internals serve only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod categorial;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod deadline;
mod error;
mod fix;
mod forest;
mod grammar;
mod language;
mod lattice;
mod markup;
mod math;
mod query;
mod rank;
mod recognise;
mod sample;
mod sat;
mod source;
mod stack;
mod stored;
mod tensor;
#[cfg(test)]
mod testing;
mod tree;
mod treebank;

/// What `cargo bench` needs. Not part of the library's API.
#[doc(hidden)]
pub mod benchmarks {
    pub use crate::tensor::{Kernel, Workload};
}

pub use error::{Error, Result};
pub use fix::{Diagnostic, Fix, Fixer, QuickFix, Suggestion};
pub use grammar::{Grammar, Warning};
pub use language::Language;
pub use query::{Answer, Answers, Engine, Options};
pub use sat::SolverKind;
pub use source::edit::Edit;
pub use tree::Tree;

mod synth;
pub use query::{Ambiguity, Constraint, Decoded, Difference, Formula, Proof};
pub use sat::Conflict;
pub use synth::{Examples, Fitted};
