//! The categorial commands.

mod ccg;
mod lambek;
mod language;
mod outcome;
mod sentences;

use super::report::Exit;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Prove sequents and parse sentences in the Lambek calculus
    #[command(subcommand)]
    Lambek(lambek::Command),
    /// Parse, complete and repair sentences in combinatory categorial grammar
    #[command(subcommand)]
    Ccg(ccg::Command),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {
            Self::Lambek(command) => command.run(),
            Self::Ccg(command) => command.run(),
        }
    }
}
