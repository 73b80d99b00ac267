//! A place in the text of an ANTLR grammar. What a bracket means there depends on the rule, so there are no tokens.

use crate::base::lines::quoted;
use crate::{Error, Result};

pub(super) struct Cursor<'a> {
    text: &'a str,
    at: usize,
    /// The last offset whose line was asked for, and that line.
    counted: (usize, usize),
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: 0, counted: (0, 1) }
    }

    /// The text from the next thing that is neither white space nor a comment.
    pub(super) fn rest(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            match comment_length(rest) {
                Some(length) => self.at += length,
                None => return rest,
            }
        }
    }

    pub(super) fn line(&mut self) -> usize {
        self.rest();
        let (from, line) = self.counted;
        let passed = &self.text[from..self.at];
        let breaks = passed.matches('\n').count() + passed.matches('\r').count() - passed.matches("\r\n").count();
        self.counted = (self.at, line + breaks);
        line + breaks
    }

    pub(super) fn place(&mut self, error: Error) -> Error {
        self.rest();
        error.at_offset(self.text, self.at)
    }

    pub(super) fn expected(&mut self, what: &str) -> Error {
        let rest = self.rest();
        let found = self.next_name().or_else(|| rest.chars().next().map(|c| &rest[..c.len_utf8()]));
        self.place(Error::new(format!(
            "expected {what}, found {}",
            found.map_or("the end of the file".to_owned(), quoted)
        )))
    }

    pub(super) fn is_at(&mut self, mark: &str) -> bool {
        self.rest().starts_with(mark)
    }

    pub(super) fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.is_at(mark);
        if is_there {
            self.at += mark.len();
        }
        is_there
    }

    pub(super) fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub(super) fn next_name(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        Some(&rest[..rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())]).filter(|name| !name.is_empty())
    }

    pub(super) fn name(&mut self) -> Result<&'a str> {
        let name = self.next_name().ok_or_else(|| self.expected("a name"))?;
        self.at += name.len();
        Ok(name)
    }

    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.next_name() == Some(keyword) && self.eat(keyword)
    }

    /// Steps over a word that opens a block, and its brace. Without the brace it is a name like any other.
    pub(super) fn eat_block_opening(&mut self, keyword: &str) -> bool {
        let start = self.at;
        let is_there = self.eat_keyword(keyword) && self.eat("{");
        if !is_there {
            self.at = start.max(self.counted.0);
        }
        is_there
    }

    /// What lies between the delimiter here and `closer`, with its backslashes.
    pub(super) fn delimited(&mut self, closer: char) -> Result<&'a str> {
        let rest = self.rest();
        let length = delimited_length(rest, closer).ok_or_else(|| self.never_closed())?;
        self.at += length;
        Ok(&rest[1..length - 1])
    }

    /// Steps over code of the target language, from its opening bracket to the one that closes it.
    pub(super) fn skip_code(&mut self, [opener, closer]: [char; 2]) -> Result<()> {
        let code = self.rest();
        let mut depth = 0;
        let mut at = 0;
        while let Some(c) = code[at..].chars().next() {
            let quotation = matches!(c, '"' | '\'').then(|| delimited_length(&code[at..], c)).flatten();
            at += quotation.or_else(|| comment_length(&code[at..])).unwrap_or(c.len_utf8());
            depth += i32::from(c == opener) - i32::from(c == closer);
            if depth == 0 {
                self.at += at;
                return Ok(());
            }
        }
        Err(self.never_closed())
    }

    fn never_closed(&mut self) -> Error {
        let opener = &self.rest()[..1];
        self.place(Error::new(format!("this `{opener}` is never closed")))
    }
}

fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find(['\n', '\r']).unwrap_or(text.len()));
    }
    let inside = text.strip_prefix("/*")?;
    Some(inside.find("*/").map_or(text.len(), |length| length + "/**/".len()))
}

/// With both delimiters, which are on one line.
fn delimited_length(text: &str, closer: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '\n' | '\r' => return None,
            _ if c == closer => return Some(at + 1),
            _ => {}
        }
    }
    None
}
