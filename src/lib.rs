//! Syntax repair, completion and parsing for any context-free grammar.
//!
//! A [`Language`] checks and fixes source text. A [`Grammar`] repairs, completes and parses strings of tokens. Both
//! can serve several threads.
//!
//! ```
//! use gramend::{Grammar, Language, Options};
//!
//! let (python, options) = (Language::builtin("python")?, Options::default());
//! let sums = Grammar::from_tidy("E -> E + E | ( E ) | x")?;
//! let (fix, completions) = std::thread::scope(|scope| {
//!     let fix = scope.spawn(|| python.fix("if ready\n    start()\n", &options));
//!     (fix.join().unwrap(), sums.complete("( x _", &options))
//! });
//! assert_eq!(fix?.results[0].text, "if ready:\n    start()\n");
//! assert_eq!(completions?.results[0].text, "( x )");
//! # Ok::<(), gramend::Error>(())
//! ```
//!
//! The default features serve only the `gramend` binary, so a library user turns them off.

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
mod synth;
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
pub use query::{Ambiguity, Constraint, Decoded, Difference, Formula, Proof};
pub use query::{Answer, Answers, Engine, Options};
pub use sat::Conflict;
pub use sat::SolverKind;
pub use source::edit::Edit;
pub use synth::{Examples, Fitted};
pub use tree::Tree;
