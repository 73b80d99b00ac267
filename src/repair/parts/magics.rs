//! What IPython takes in a cell beside Python: `%magics`, `!commands` and `help?`.
//!
//! Each is replaced by a name and spaces of the same length, so that offsets stay and the rest can be read as Python.

use std::ops::Range;

use super::{Part, Storage};
use crate::base::lines::{indentation, line_end, next_line};
use crate::repair::source::lexer::{Ending, Lexer, Token};

/// The cell magics whose body is Python. Under any other, the cell is left alone.
const PYTHON_CELL_MAGICS: [&str; 7] = ["time", "timeit", "capture", "prun", "debug", "python", "python3"];
/// The line magics that people run without their `%`.
const BARE_MAGICS: [&str; 22] = [
    "cat",
    "cd",
    "conda",
    "cp",
    "env",
    "history",
    "load",
    "load_ext",
    "ls",
    "mamba",
    "matplotlib",
    "mkdir",
    "mv",
    "pip",
    "pwd",
    "reset",
    "rm",
    "run",
    "time",
    "timeit",
    "uv",
    "who",
];

/// A cell as Python; `None` if it is in another language.
pub(super) fn masked<'a>(
    lexer: &dyn Lexer,
    mut text: String,
    label: Option<String>,
    storage: Storage<'a>,
) -> Option<Part<'a>> {
    let first = text.trim_start();
    if let Some(magic) = first.strip_prefix("%%")
        && !PYTHON_CELL_MAGICS.contains(&magic.split_whitespace().next().unwrap_or(""))
    {
        return None;
    }
    // IPython strips prompts, and the first line's indentation. A repair would have to put them back.
    if first.starts_with(">>>") || first.starts_with("In [") || !indentation(&text, text.len() - first.len()).is_empty()
    {
        return None;
    }
    let mut masks: Vec<Range<usize>> = Vec::new();
    // A magic may hold a lone quote or bracket, so what follows it can be read only once it is masked.
    while let Some(magic) = next_magic(lexer, &text, masks.last().map_or(0, |last| last.end)) {
        text.replace_range(magic.clone(), &format!("_{}", " ".repeat(magic.len() - 1)));
        masks.push(magic);
    }
    Some(Part { text: text.into(), label, masks, storage })
}

/// The first magic from `from` on. Where a bracket is unclosed, any line that may start a statement may be one.
fn next_magic(lexer: &dyn Lexer, text: &str, from: usize) -> Option<Range<usize>> {
    let readings = lexer.readings(text, Ending::Closed);
    let statements = readings.iter().flat_map(|scan| scan.tokens.split(|token| token.is_layout()));
    let start = statements.filter_map(|statement| magic_start(text, statement)).filter(|&start| start >= from).min()?;
    let mut end = line_end(text, start);
    while text[..end].ends_with('\\') && next_line(text, end) < text.len() {
        end = line_end(text, next_line(text, end));
    }
    Some(start..end)
}

fn magic_start(text: &str, statement: &[Token]) -> Option<usize> {
    let first = statement.first()?;
    let line = text[first.start()..line_end(text, first.start())].trim_end();
    let spelling = |token: &Token| &text[token.range()];
    let asks_for_help = line.ends_with('?') && !line.contains([' ', '#']);
    let is_bare_magic = BARE_MAGICS.contains(&spelling(first))
        && text[first.end()..].starts_with(' ')
        && !line[first.range().len()..].trim_start().starts_with(['=', '(', '[', ',', '+', '*', ':']);
    if line.starts_with(['%', '!', '?']) || asks_for_help || is_bare_magic {
        return Some(first.start());
    }
    // `files = !ls` and `best = %timeit -o f()`, or a magic after the colon of a header.
    let is_assigned =
        |pair: &&[Token]| matches!(spelling(&pair[0]), "=" | ":") && matches!(spelling(&pair[1]), "!" | "%");
    statement.windows(2).find(is_assigned).map(|pair| pair[1].start())
}
