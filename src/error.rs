//! The crate's one error type.

use std::fmt;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a grammar, an input or a call cannot be used. It prints as `file:line:column: cause`, less what is unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    cause: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Details { cause: cause.into(), ..Details::default() }))
    }

    /// A documented limit was passed.
    pub(crate) fn limit(what: &str, value: usize, limit: usize) -> Self {
        Self::new(format!("{what} is {value}, over the limit of {limit}"))
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Places the error at a byte offset of `text`.
    pub(crate) fn at_offset(mut self, text: &str, offset: usize) -> Self {
        let (line, column) = crate::source::lines::line_and_column(text, offset);
        self.0.column = Some(column);
        self.at_line(line)
    }

    /// The cause, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The line of the fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column of the fault, in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, file, line, column } = &*self.0;
        match (file, line, column) {
            (Some(file), Some(line), Some(column)) => write!(out, "{file}:{line}:{column}: {cause}"),
            (Some(file), Some(line), None) => write!(out, "{file}:{line}: {cause}"),
            (Some(file), None, _) => write!(out, "{file}: {cause}"),
            (None, Some(line), Some(column)) => write!(out, "line {line}, column {column}: {cause}"),
            (None, Some(line), None) => write!(out, "line {line}: {cause}"),
            (None, None, _) => out.write_str(cause),
        }
    }
}

impl std::error::Error for Error {}
