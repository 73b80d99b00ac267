//! The words of a Lark grammar.

use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Word<'a> {
    Name(&'a str),
    Number(i32),
    Text {
        value: String,
        any_case: bool,
    },
    /// In the syntax of the regex crate, with its flags inside.
    Regex(String),
    Directive(&'a str),
    Mark(&'a str),
    /// A line end that no `|` follows.
    EndOfLine,
}

#[derive(Clone, Debug)]
pub(super) struct Placed<'a> {
    pub(super) word: Word<'a>,
    pub(super) offset: usize,
    pub(super) line: usize,
}

pub(super) fn words(text: &str) -> Result<Vec<Placed<'_>>> {
    let mut words: Vec<Placed<'_>> = Vec::new();
    let mut offset = 0;
    let mut line = 1;
    while offset < text.len() {
        let rest = &text[offset..];
        let (word, length) = next_word(rest).map_err(|error| error.at_offset(text, offset))?;
        let after_line_end = words.last().is_none_or(|last| last.word == Word::EndOfLine);
        if word == Some(Word::Mark("|")) && after_line_end {
            words.pop();
        }
        if let Some(word) = word.filter(|word| *word != Word::EndOfLine || !after_line_end) {
            words.push(Placed { word, offset, line });
        }
        let consumed = &rest[..length];
        let is_lone_return = consumed == "\r" && !rest.starts_with("\r\n");
        line += consumed.matches('\n').count() + usize::from(is_lone_return);
        offset += length;
    }
    words.push(Placed { word: Word::EndOfLine, offset, line });
    Ok(words)
}

/// The word that `rest` starts with, if it is not white space or a comment, and its length.
fn next_word(rest: &str) -> Result<(Option<Word<'_>>, usize)> {
    let run =
        |from: usize, belongs: fn(char) -> bool| rest[from..].find(|c| !belongs(c)).map_or(rest.len(), |n| from + n);
    let in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let first = rest.chars().next().unwrap_or('\n');
    let (word, length) = match first {
        '\n' | '\r' => (Word::EndOfLine, 1),
        _ if first.is_whitespace() => return Ok((None, first.len_utf8())),
        _ if first == '#' || rest.starts_with("//") => return Ok((None, run(0, |c| c != '\n' && c != '\r'))),
        '\\' if rest[1..].trim_start_matches([' ', '\r']).starts_with('\n') => {
            return Ok((None, run(0, |c| c != '\n') + 1));
        }
        '"' => {
            let end = closing(rest, '"').ok_or_else(|| Error::new("this string has no closing quote"))?;
            let any_case = rest[end + 1..].starts_with('i') && !rest[end + 2..].starts_with(in_name);
            (Word::Text { value: unescape(&rest[1..end])?, any_case }, end + 1 + usize::from(any_case))
        }
        '/' => {
            let end = closing(rest, '/').ok_or_else(|| Error::new("this regular expression has no closing `/`"))?;
            let length = run(end + 1, |c| "imslux".contains(c));
            let flags = rest[end + 1..length].replace(['l', 'u'], "");
            (Word::Regex(format!("(?{flags}:{})", from_python_regex(&rest[1..end], flags.contains('x')))), length)
        }
        '%' => (Word::Directive(&rest[1..run(1, in_name)]), run(1, in_name)),
        _ if rest.starts_with("->") || rest.starts_with("..") => (Word::Mark(&rest[..2]), 2),
        '0'..='9' | '-' => {
            let digits = &rest[..run(1, |c| c.is_ascii_digit())];
            let number = digits.parse().map_err(|_| Error::new(format!("`{digits}` is not a usable number")))?;
            (Word::Number(number), digits.len())
        }
        _ if in_name(first) => (Word::Name(&rest[..run(0, in_name)]), run(0, in_name)),
        _ if ":|()[]{}?*+~!.,".contains(first) => (Word::Mark(&rest[..1]), 1),
        '\'' => return Err(Error::new("strings are written in double quotes")),
        _ => return Err(Error::new(format!("unexpected character {first:?}"))),
    };
    Ok((Some(word), length))
}

/// The offset of the delimiter that closes the one at the start. Only a regular expression may span lines.
fn closing(text: &str, delimiter: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '\n' if delimiter == '"' => return None,
            _ if c == delimiter => return Some(at),
            _ => {}
        }
    }
    None
}

fn unescape(written: &str) -> Result<String> {
    let mut value = String::new();
    let mut chars = written.chars();
    while let Some(c) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => value.push(c),
            Some('n') => value.push('\n'),
            Some('r') => value.push('\r'),
            Some('t') => value.push('\t'),
            Some('f') => value.push('\x0C'),
            Some(same @ ('"' | '\\')) => value.push(same),
            Some(kind @ ('x' | 'u' | 'U')) => {
                let digit_count = match kind {
                    'x' => 2,
                    'u' => 4,
                    _ => 8,
                };
                let digits: String = chars.by_ref().take(digit_count).collect();
                let decoded = u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32);
                value.push(decoded.ok_or_else(|| Error::new(format!("`\\{kind}{digits}` is not a character")))?);
            }
            Some(other) => value.extend(['\\', other]),
        }
    }
    if value.is_empty() { Err(Error::new("a terminal may not be the empty string")) } else { Ok(value) }
}

/// Rewrites what Python's `re` reads as plain text but the regex crate reads as syntax.
fn from_python_regex(source: &str, verbose: bool) -> String {
    let mut out = String::new();
    let mut class_start = None;
    let mut chars = source.char_indices();
    while let Some((at, c)) = chars.next() {
        let rest = &source[at + c.len_utf8()..];
        match (c, class_start) {
            ('\\', _) => match chars.next().map_or('\\', |(_, escaped)| escaped) {
                'Z' => out.push_str(r"\z"),
                '0' => out.push_str(r"\x00"),
                plain @ ('<' | '>') => out.push(plain),
                property @ ('p' | 'P') if rest[1..].starts_with('{') => {
                    out.extend(['\\', property]);
                    out.extend(chars.next().map(|(_, brace)| brace));
                }
                escaped => out.extend(['\\', escaped]),
            },
            ('[', None) => {
                class_start = Some(at + 1 + usize::from(rest.starts_with('^')));
                out.push(c);
            }
            (']', Some(start)) if at > start => {
                class_start = None;
                out.push(c);
            }
            ('[' | ']' | '&' | '~' | '#' | ' ', Some(_)) => out.extend(['\\', c]),
            ('{', None) if is_repeat_count(rest) => out.push_str(if rest.starts_with(',') { "{0" } else { "{" }),
            ('{', None) => out.push_str(r"\{"),
            _ => out.push(c),
        }
    }
    // A comment on the last line must not swallow the bracket that follows.
    if verbose {
        out.push('\n');
    }
    out
}

fn is_repeat_count(after_brace: &str) -> bool {
    let count = after_brace.split_once('}').map_or("", |(count, _)| count);
    !count.is_empty() && count.chars().all(|c| c.is_ascii_digit() || c == ',')
}
