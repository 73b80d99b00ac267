//! Syntax repair, completion and parsing for any context-free grammar.

// Some internals serve only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod categorial;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod deadline;
mod error;
mod math;
mod sat;
mod source;
mod stack;
mod stored;
mod treebank;

pub use error::{Error, Result};
pub use sat::SolverKind;
