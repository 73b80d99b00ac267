//! Grammar files.

use std::path::Path;

use super::{files, output};
use crate::{Error, Grammar, Result};

/// More warnings than this are summed up in one line.
const WARNING_LIMIT: usize = 10;

/// Reads a grammar in any format, with the files that it names, and prints its warnings.
pub(super) fn load(path: &Path, start: Option<&str>) -> Result<Grammar> {
    finish(path, read(path, &files::read_text(path)?), start)
}

/// The grammar at `path`, whose text is `text`.
pub(super) fn read(path: &Path, text: &str) -> Result<Grammar> {
    let read_further = |path: &Path| files::read_text(path).map_err(|error| std::io::Error::other(error.cause()));
    Grammar::from_file(path, text, read_further)
}

/// Sets the start symbol of a grammar read from `path`, and prints its warnings.
pub(super) fn finish(path: &Path, grammar: Result<Grammar>, start: Option<&str>) -> Result<Grammar> {
    let in_file = |error: Error| error.in_file(path.display());
    let mut grammar = grammar.map_err(in_file)?;
    if let Some(start) = start {
        grammar = grammar.with_start(start).map_err(in_file)?;
    }
    let warnings = grammar.warnings();
    for warning in warnings.iter().take(WARNING_LIMIT) {
        output::warning(&format!("{}:{}: {}", path.display(), warning.line, warning.message));
    }
    if warnings.len() > WARNING_LIMIT {
        output::warning(&format!("{}: and {} more like these", path.display(), warnings.len() - WARNING_LIMIT));
    }
    Ok(grammar)
}
