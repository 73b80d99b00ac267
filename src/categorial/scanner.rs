//! A cursor for the small recursive-descent readers of categories and terms.

use crate::{Error, Result};

/// How deep brackets may nest in anything that is read.
pub(super) const NESTING_LIMIT: usize = 200;

/// Places an error at `part`, which is a slice of `text`.
pub(super) fn error_at(text: &str, part: &str, error: Error) -> Error {
    error.at_offset(text, (part.as_ptr() as usize).saturating_sub(text.as_ptr() as usize))
}

pub(super) struct Scanner<'a> {
    /// The whole text, for placing errors.
    text: &'a str,
    pub(super) rest: &'a str,
    depth: usize,
}

impl<'a> Scanner<'a> {
    /// A cursor over `part`, which is a slice of `text`.
    pub(super) fn new(text: &'a str, part: &'a str) -> Self {
        Self { text, rest: part, depth: 0 }
    }

    pub(super) fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
    }

    /// Passes white space, then `token` if it is next.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    pub(super) fn eat_any(&mut self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.eat(token))
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub(super) fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    /// A string in JSON's syntax, if one is next.
    pub(super) fn quoted(&mut self) -> Option<String> {
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let string = self.rest.starts_with('"').then(|| strings.next()?.ok())??;
        self.take(strings.byte_offset());
        Some(string)
    }

    pub(super) fn at_end(&mut self) -> bool {
        self.skip_space();
        self.rest.is_empty()
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    /// Reads one level deeper.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return Err(self.place(Error::limit("the depth of nesting", self.depth, NESTING_LIMIT)));
        }
        let value = read(self);
        self.depth -= 1;
        value
    }

    pub(super) fn place(&self, error: Error) -> Error {
        error_at(self.text, self.rest, error)
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        self.place(Error::new(cause))
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let found = self.rest.chars().next().map_or_else(|| "the end".to_owned(), |next| format!("`{next}`"));
        self.fault(format!("expected {what}, found {found}"))
    }
}

/// Letters of any script with their marks, digits and `_`.
pub(super) fn is_name_character(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}
