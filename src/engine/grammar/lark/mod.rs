//! Grammars in Lark's syntax.

mod rules;
mod scan;
mod syntax;
mod terminals;

use super::Grammar;
use crate::Result;

pub(super) fn read(text: &str) -> Result<Grammar> {
    let text = text.trim_start_matches('\u{FEFF}');
    rules::compile(&syntax::parse(text)?)
}
