//! The treebank commands.

mod evaluate;
mod informalize;
mod prove;
mod split;
mod train;

use std::path::{Path, PathBuf};

use super::files;
use super::report::Exit;

use crate::engine::tree::brackets::{Example, read_trees};
use crate::math::hol::Signature;
use crate::{Error, Result};
pub(super) use prove::{Judge, ProverFlags, write_problems};
pub(super) use split::SplitFlags;
pub(super) use train::depth_parser;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Turn typed trees into the ambiguous sentences that people would write
    Informalize(informalize::Informalize),
    /// Measure how often a treebank model finds the right tree, and at what rank
    EvalTreebank(evaluate::Evaluate),
    /// Measure how many right and wrong parses the prover proves
    EvalProver(prove::Evaluate),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Informalize(command) => command.run(),
            Self::EvalTreebank(command) => command.run(),
            Self::EvalProver(command) => command.run(),
        }
    }
}

#[derive(clap::Subcommand)]
pub(super) enum Train {
    /// Learn a PCFG and its deeper subtrees, from trees or from valid text and a grammar
    Treebank(train::Train),
}

impl Train {
    pub(super) fn run(self) -> Result<Exit> {
        let Self::Treebank(command) = self;
        command.run()
    }
}

/// The trees of these files, none of which may be without one.
fn read_treebank(paths: &[PathBuf]) -> Result<Vec<Example>> {
    let mut examples = Vec::new();
    for path in paths {
        let trees = read_trees(&files::read_text(path)?, &path.display().to_string())?;
        if trees.is_empty() {
            return Err(Error::new("this file holds no trees").in_file(path.display()));
        }
        examples.extend(trees);
    }
    Ok(examples)
}

/// `count`, and the percentage of `total` that it is.
pub(super) fn share(count: usize, total: usize) -> String {
    format!("{count} ({:.1}%)", 100.0 * count as f64 / total.max(1) as f64)
}

pub(super) fn read_signature(path: &Path) -> Result<Signature> {
    files::load_text(path, Signature::read)
}
