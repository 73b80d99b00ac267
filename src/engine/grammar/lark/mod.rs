//! Grammars in Lark's syntax.

mod definitions;
mod rules;
mod scan;
mod syntax;
mod terminals;

use super::Grammar;
use super::formats::Files;
use crate::Result;

pub(super) fn read(text: &str, files: &mut Files<'_>) -> Result<Grammar> {
    rules::compile(&definitions::Definitions::read(text, files)?)
}
