//! The categorial commands.

use super::report::Exit;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub(super) fn run(self) -> Result<Exit> {
        match self {}
    }
}
