//! An open document, and positions in it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::analysis::Analysis;
use crate::base::lines::{LineIndex, line_end};
use crate::cli::languages::{Finder, Shared};
use crate::{Error, Language};

/// The unit in which the client counts columns.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum PositionEncoding {
    #[serde(rename = "utf-8")]
    Utf8,
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "utf-32")]
    Utf32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Range {
    pub(super) start: Position,
    pub(super) end: Position,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// `None` for the whole text.
    range: Option<Range>,
    text: String,
}

/// Converts between byte offsets and the client's positions.
pub(super) struct Positions<'a> {
    text: &'a str,
    lines: LineIndex<'a>,
    encoding: PositionEncoding,
    /// The last conversion, so that many places on one long line take linear time.
    last: std::cell::Cell<(usize, usize)>,
}

impl<'a> Positions<'a> {
    pub(super) fn new(text: &'a str, encoding: PositionEncoding) -> Self {
        Self { text, lines: LineIndex::new(text), encoding, last: Default::default() }
    }

    fn width(&self, c: char) -> usize {
        match self.encoding {
            PositionEncoding::Utf8 => c.len_utf8(),
            PositionEncoding::Utf16 => c.len_utf16(),
            PositionEncoding::Utf32 => 1,
        }
    }

    /// A position past the end of its line means that end, and one inside a character means its start.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(start) = self.lines.start_of(position.line.saturating_add(1)) else { return self.text.len() };
        let end = line_end(self.text, start);
        let mut column = 0;
        let mut chars = self.text[start..end].char_indices();
        let passes = |&(_, c): &(usize, char)| {
            column += self.width(c);
            column > position.character
        };
        chars.find(passes).map_or(end, |(at, _)| start + at)
    }

    fn position(&self, offset: usize) -> Position {
        let (line, start) = self.lines.line(offset);
        let (from, column) =
            Some(self.last.get()).filter(|(from, _)| (start..=offset).contains(from)).unwrap_or((start, 0));
        let character = column + self.text[from..offset].chars().map(|c| self.width(c)).sum::<usize>();
        self.last.set((offset, character));
        Position { line: line - 1, character }
    }

    pub(super) fn range(&self, start: usize, end: usize) -> Range {
        Range { start: self.position(start), end: self.position(end) }
    }
}

pub(super) enum Kind {
    Source(Shared),
    /// A grammar, and inputs below it.
    Tidy,
    Lark,
    /// Its settings or its grammar cannot be used.
    Unusable(Error),
    Unknown,
}

pub(super) struct Document {
    language_id: String,
    pub(super) version: i64,
    pub(super) text: String,
    pub(super) kind: Kind,
    /// Of the present text, once it has been made.
    pub(super) analysis: Option<Analysis>,
    pub(super) is_published: bool,
}

impl Document {
    pub(super) fn new(language_id: String, version: i64, text: String) -> Self {
        Self { language_id, version, text, kind: Kind::Unknown, analysis: None, is_published: false }
    }

    /// Finds the document's language by its path, or failing that by the editor's name for it.
    pub(super) fn classify(&mut self, uri: &str, finder: &mut Finder) {
        let is = |name: &str| {
            uri.rsplit_once('.').is_some_and(|(_, extension)| extension == name) || self.language_id == name
        };
        self.kind = match path_of(uri).map_or(Ok(None), |path| finder.language_of(&path, true)) {
            _ if is("tidy") => Kind::Tidy,
            _ if is("lark") => Kind::Lark,
            Err(error) => Kind::Unusable(error),
            Ok(Some(language)) => Kind::Source(language),
            Ok(None) => Language::builtin(&self.language_id)
                .map_or(Kind::Unknown, |language| Kind::Source(Shared::Builtin(language))),
        };
        self.analysis = None;
        self.is_published = false;
    }

    pub(super) fn change(&mut self, version: i64, changes: &[Change], encoding: PositionEncoding) {
        for Change { range, text } in changes {
            let positions = Positions::new(&self.text, encoding);
            let [start, end] =
                range.map_or([0, self.text.len()], |range| [range.start, range.end].map(|at| positions.offset(at)));
            self.text.replace_range(start.min(end)..start.max(end), text);
        }
        self.version = version;
        self.analysis = None;
        self.is_published = false;
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_encoding::percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
    // On Windows the drive letter follows a slash.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}
