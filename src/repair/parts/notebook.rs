//! The code cells of a Jupyter notebook, and where each of their characters lies in its JSON.
//!
//! A repair changes only those characters. The notebook is never printed anew, so its outputs, its order of keys and
//! its layout stay.

use std::ops::Range;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::Obstacle;
use crate::Edit;
use crate::base::lines::LineIndex;

/// The length of `\u00e9`. A character beyond 16 bits takes two of these.
const UNICODE_ESCAPE_LENGTH: usize = 6;

#[derive(Deserialize)]
struct Notebook<'a> {
    #[serde(borrow, default)]
    cells: Vec<StoredCell<'a>>,
    #[serde(default)]
    metadata: Value,
}

#[derive(Deserialize)]
struct StoredCell<'a> {
    cell_type: String,
    /// One string, or a list of lines.
    #[serde(borrow)]
    source: &'a RawValue,
    #[serde(default)]
    metadata: Value,
}

pub(super) struct Cell<'a> {
    /// Among all the cells, from 1.
    pub(super) number: usize,
    pub(super) text: String,
    pub(super) source: Source<'a>,
}

/// Where a cell's text lies in the file.
pub(super) struct Source<'a> {
    /// For each byte of the text, the bytes of the file that spell its character.
    places: Vec<Range<usize>>,
    /// Where the text ends in the file.
    end: usize,
    /// In a list of lines, the white space that goes before each.
    line_margin: Option<&'a str>,
}

/// The cells that hold Python. A notebook for another kernel has none.
pub(super) fn code_cells(file: &str) -> Result<Vec<Cell<'_>>, Obstacle> {
    let notebook: Notebook<'_> = serde_json::from_str(file).map_err(|cause| unreadable(file, &cause))?;
    let is_python = |language: &Value| language.as_str().is_none_or(|name| name.to_lowercase().contains("python"));
    if !is_python(&notebook.metadata["language_info"]["name"])
        || !is_python(&notebook.metadata["kernelspec"]["language"])
    {
        return Ok(Vec::new());
    }
    let mut cells = Vec::new();
    for (number, cell) in (1..).zip(&notebook.cells) {
        if cell.cell_type == "code" && is_python(&cell.metadata["vscode"]["languageId"]) {
            cells.push(read_cell(file, number, cell.source)?);
        }
    }
    Ok(cells)
}

fn unreadable(file: &str, cause: &serde_json::Error) -> Obstacle {
    let line_start = LineIndex::new(file).start_of(cause.line()).unwrap_or(0);
    let near = file.len().min(line_start + cause.column().saturating_sub(1));
    let offset = (0..=near).rfind(|&at| file.is_char_boundary(at)).unwrap_or(0);
    let cause = cause.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Obstacle {
        place: offset..offset,
        message: format!("this is not a notebook: {cause}; --lang json looks at its JSON"),
    }
}

fn read_cell<'a>(file: &'a str, number: usize, stored: &'a RawValue) -> Result<Cell<'a>, Obstacle> {
    let start_of = |raw: &RawValue| raw.get().as_ptr() as usize - file.as_ptr() as usize;
    let start = start_of(stored);
    let malformed = |_| Obstacle { place: start..start, message: format!("the source of cell {number} is not text") };
    let list = stored.get().strip_prefix('[');
    let strings: Vec<&RawValue> =
        if list.is_some() { serde_json::from_str(stored.get()).map_err(malformed)? } else { vec![stored] };
    let line_margin = list.map(|items| &items[..items.len() - items.trim_start().len()]);
    let mut text = String::new();
    let mut source = Source { places: Vec::new(), end: start, line_margin };
    for string in strings {
        let value: String = serde_json::from_str(string.get()).map_err(malformed)?;
        source.end = start_of(string) + "\"".len();
        for character in value.chars() {
            let length = match file.as_bytes()[source.end..] {
                [b'\\', b'u', ..] => UNICODE_ESCAPE_LENGTH * character.len_utf16(),
                [b'\\', ..] => 2,
                _ => character.len_utf8(),
            };
            source.places.extend(std::iter::repeat_n(source.end..source.end + length, character.len_utf8()));
            source.end += length;
        }
        text.push_str(&value);
    }
    Ok(Cell { number, text, source })
}

impl Source<'_> {
    pub(super) fn file_offset(&self, offset: usize) -> usize {
        self.places.get(offset).map_or(self.end, |place| place.start)
    }

    /// An edit that joins lines takes in the JSON between them, and one that breaks a line starts a new string.
    pub(super) fn file_edit(&self, edit: &Edit) -> Edit {
        let quoted = |line: &str| Value::from(line).to_string();
        let pieces: Vec<String> = match self.line_margin {
            Some(_) => {
                let mut lines: Vec<String> = edit.text.split_inclusive('\n').map(quoted).collect();
                if edit.text.ends_with('\n') && edit.end < self.places.len() {
                    lines.push(quoted(""));
                }
                lines
            }
            None => vec![quoted(&edit.text)],
        };
        let joined = pieces.join(&format!(",{}", self.line_margin.unwrap_or_default()));
        let inside = joined.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or_default();
        Edit {
            start: self.file_offset(edit.start),
            end: self.file_offset(edit.end),
            text: inside.to_owned(),
            ..edit.clone()
        }
    }
}
