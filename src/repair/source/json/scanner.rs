//! The pass over a JSON text, and what surrounds the document: comments, fences and prose.

use std::ops::Range;

use super::structure::Structure;
use super::{JsonLexer, PUNCTUATION};
use crate::base::edit::{Effect, Mistake, put_in_order};
use crate::base::lines::{line_end, line_start, next_line};
use crate::engine::grammar::Symbol;
use crate::repair::source::lexer::{Ending, FOREIGN, Scan, Token, plain_form, straight_quote};

static COMMENT: Mistake = Mistake::new("comment", 98, "JSON has no comments").with_effect(Effect::DropsComment);
static FENCE: Mistake = Mistake::new("fence", 97, "a Markdown code fence").spanning_lines().unwrapping();
static PROSE: Mistake = Mistake::new("prose", 85, "text outside the JSON document");
static LOOKALIKE: Mistake = Mistake::new("lookalike", 97, "this character only looks like one of JSON's");
static INVISIBLE: Mistake = Mistake::new("invisible", 98, "an invisible character that JSON does not allow");
static ELLIPSIS: Mistake = Mistake::new("ellipsis", 85, "an ellipsis is not a value");

pub(super) struct Scanner<'a> {
    pub(super) lexer: &'a JsonLexer,
    /// Up to the end of the document, which may be before a closing fence.
    pub(super) text: &'a str,
    pub(super) ending: Ending,
    pub(super) at: usize,
    pub(super) scan: Scan,
    pub(super) structure: Structure,
}

impl<'a> Scanner<'a> {
    pub(super) fn run(lexer: &'a JsonLexer, whole: &'a str, ending: Ending) -> Scan {
        let mut scan = Scan { tokens: Vec::with_capacity(whole.len() / 6 + 8), ..Scan::default() };
        let document = document(whole, &mut scan);
        let text = &whole[..document.end];
        let mut scanner = Self { lexer, text, ending, at: document.start, scan, structure: Structure::default() };
        while let Some(&first) = text.as_bytes().get(scanner.at) {
            match first {
                b' ' | b'\t' | b'\n' | b'\r' => scanner.at += 1,
                b'{' | b'}' | b'[' | b']' | b',' | b':' => {
                    scanner.at += 1;
                    let index = PUNCTUATION.bytes().position(|mark| mark == first).unwrap_or(0);
                    scanner.push(lexer.punctuation[index], scanner.at - 1);
                }
                b'"' => scanner.string(scanner.at, '"'),
                _ => scanner.other(),
            }
        }
        if ending == Ending::Closed {
            scanner.finish();
        }
        put_in_order(&mut scanner.scan.flaws);
        scanner.scan
    }

    pub(super) fn push(&mut self, kind: Symbol, start: usize) {
        let token = Token::new(kind, start..self.at);
        self.place(token);
        self.scan.tokens.push(token);
    }

    /// The first byte from `at` on that is not white space, or in a comment where those are allowed.
    pub(super) fn next_visible(&self, mut at: usize) -> Option<(usize, u8)> {
        loop {
            let byte = *self.text.as_bytes().get(at)?;
            if byte.is_ascii_whitespace() {
                at += 1;
            } else if byte == b'/'
                && self.lexer.allows_comments
                && let Some(length) = comment_length(&self.text[at..])
            {
                at += length;
            } else {
                return Some((at, byte));
            }
        }
    }

    fn other(&mut self) {
        let start = self.at;
        let rest = &self.text[self.at..];
        let first = rest.chars().next().unwrap_or(' ');
        if self.lexer.allows_comments
            && let Some(length) = comment_length(rest)
        {
            self.at += length;
        } else if rest.starts_with("//") || first == '#' {
            self.drop(&COMMENT, line_end(self.text, start));
        } else if let Some(comment) = rest.strip_prefix("/*") {
            self.drop(&COMMENT, comment.find("*/").map_or(self.text.len(), |length| start + length + 4));
        } else if rest.starts_with("..") || first == '…' {
            self.drop(&ELLIPSIS, self.text.len() - rest.trim_start_matches(['.', '…']).len());
        } else if self.structure.is_finished() && first.is_alphabetic() && !rest.contains(['{', '[', '"']) {
            self.scan.flaws.push(PROSE.replace(self.text[..start].trim_end().len()..self.text.trim_end().len(), ""));
            self.at = self.text.len();
        } else if first == '\'' || straight_quote(first).is_some() {
            self.string(start, first);
        } else if first.is_alphanumeric()
            || "-+_$@".contains(first)
            || (first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit()))
        {
            self.word();
        } else {
            self.at += first.len_utf8();
            match plain_form(first) {
                Some(blank @ ("" | " ")) => self.scan.flaws.push(INVISIBLE.replace(start..self.at, blank)),
                plain => {
                    self.scan.flaws.extend(plain.map(|plain| LOOKALIKE.replace(start..self.at, plain)));
                    self.push(FOREIGN, start);
                }
            }
        }
    }

    /// Removes the text up to `end`, with its line if nothing else is on it.
    fn drop(&mut self, mistake: &'static Mistake, end: usize) {
        let start = self.text[..self.at].trim_end_matches([' ', '\t']).len();
        let ends_line = self.text[end..].starts_with(['\n', '\r']);
        let is_alone = ends_line && (start == 0 || self.text[..start].ends_with(['\n', '\r']));
        let taken = self.scan.flaws.last().map(|last| last.end).filter(|&end| end <= self.at).unwrap_or(0);
        self.at = if is_alone { next_line(self.text, end) } else { end };
        self.scan.flaws.push(mistake.replace(start.max(taken)..self.at, ""));
    }
}

/// The length of the whole comment that `text` starts with.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(line_end(text, 0));
    }
    text.strip_prefix("/*")?.find("*/").map(|inside| "/*".len() + inside + "*/".len())
}

/// Where the document lies, inside a code fence or after prose. What is outside becomes flaws.
fn document(text: &str, scan: &mut Scan) -> Range<usize> {
    let first = text.trim_start();
    let fence_from = |from: usize| {
        let mut fences = text[from..].match_indices("```").map(|(at, _)| from + at);
        fences.find(|&at| {
            text[..at].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']) || text[..at].trim().is_empty()
        })
    };
    if first.starts_with(['{', '[', '"', '/']) {
        return 0..text.len();
    }
    if let Some(fence) = fence_from(0) {
        let label = text[fence + 3..].bytes().take_while(u8::is_ascii_alphanumeric).count();
        let body = fence + 3 + label;
        let start = if text[body..line_end(text, body)].trim().is_empty() { next_line(text, body) } else { body };
        let closing = fence_from(start).map(|at| line_start(text, at).max(start));
        let end = closing
            .or(text.trim_end().strip_suffix("```").map(str::len))
            .filter(|&end| end >= start)
            .unwrap_or(text.len());
        scan.flaws.push(FENCE.replace(0..start, ""));
        if end < text.len() {
            scan.flaws.push(FENCE.replace(end..text.len(), ""));
        }
        return start..end;
    }
    // One word and a colon is a key that lacks its braces, not prose.
    let Some(start) = text.find(['{', '[']) else { return 0..text.len() };
    let lead = text[..start].trim();
    let is_key = lead.split_once(':').is_some_and(|(key, _)| !key.trim().contains(' '));
    if lead.contains(char::is_alphabetic) && !lead.contains('"') && !lead.starts_with(['/', '#', '\'']) && !is_key {
        scan.flaws.push(PROSE.replace(0..start, ""));
        return start..text.len();
    }
    0..text.len()
}
