//! Grammar files.

use std::path::Path;

use super::{files, output};
use crate::{Error, Grammar, Result};

/// More warnings than this are summed up in one line.
const WARNING_LIMIT: usize = 10;

/// Reads a `.tidy` or `.lark` file, and prints its warnings.
pub(super) fn load(path: &Path, start: Option<&str>) -> Result<Grammar> {
    let text = files::read_text(path)?;
    let name = path.to_string_lossy().to_lowercase();
    let grammar = match name.trim_end_matches(".gz").rsplit_once('.') {
        Some((_, "lark")) => Grammar::from_lark(&text),
        Some((_, "tidy")) => Grammar::from_tidy(&text),
        // A pipe has no extension, and no text is a grammar in both formats.
        _ => Grammar::from_lark(&text).or_else(|_| Grammar::from_tidy(&text)).map_err(|_| {
            Error::new("not a grammar in either format; name it .tidy or .lark to learn what is wrong with it")
        }),
    };
    finish(path, grammar, start)
}

/// Sets the start symbol of a grammar read from `path`, and prints its warnings.
pub(super) fn finish(path: &Path, grammar: Result<Grammar>, start: Option<&str>) -> Result<Grammar> {
    let in_file = |error: Error| error.in_file(path.display());
    let grammar = grammar.map_err(in_file)?;
    let warnings = grammar.warnings();
    for warning in warnings.iter().take(WARNING_LIMIT) {
        output::warning(&format!("{}:{}: {}", path.display(), warning.line, warning.message));
    }
    if warnings.len() > WARNING_LIMIT {
        output::warning(&format!("{}: and {} more like these", path.display(), warnings.len() - WARNING_LIMIT));
    }
    match start {
        Some(start) => grammar.with_start(start).map_err(in_file),
        None => Ok(grammar),
    }
}
