//! Changes to text.

/// Replaces the bytes `start..end` of a UTF-8 text by `text`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Edit {
    /// The first byte replaced.
    pub start: usize,
    /// The byte after the last one replaced; `start` for an insertion.
    pub end: usize,
    /// The new text; empty for a deletion.
    pub text: String,
    /// Whether `text` holds an invented name or value, which only the author can supply.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub placeholder: bool,
}

impl Edit {
    pub(crate) fn new(range: std::ops::Range<usize>, text: impl Into<String>) -> Self {
        Self { start: range.start, end: range.end, text: text.into(), placeholder: false }
    }
}

/// `text` after `edits`, which are in order and do not overlap.
pub(crate) fn apply<'a>(text: &str, edits: impl IntoIterator<Item = &'a Edit>) -> String {
    let mut edited = String::with_capacity(text.len() + 16);
    let mut copied = 0;
    for edit in edits {
        edited.extend([&text[copied..edit.start], &edit.text]);
        copied = edit.end;
    }
    edited + &text[copied..]
}
