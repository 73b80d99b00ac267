//! Fixes for quotes that are missing, mismatched or unescaped. Each changes what is string and what is code for the
//! rest of the line, so no edit of tokens could find it.

use std::ops::Range;

use itertools::Itertools;

use super::PythonLexer;
use crate::base::edit::{Edit, Mistake};
use crate::base::lines::{line_end, line_start, next_line};
use crate::repair::source::lexer::{FOREIGN, Token, straight_quote};

static UNCLOSED: Mistake = Mistake::new("unclosed-string", 70, "this string is never closed");
static UNCLOSED_EARLY: Mistake = Mistake::new("unclosed-string-early", 45, "this string is never closed");
static UNCLOSED_BEFORE: Mistake =
    Mistake::new("unclosed-string-before", 80, "this string is not closed before the next one");
static UNOPENED: Mistake = Mistake::new("unopened-string", 55, "this string has no opening quote");
static MISMATCHED: Mistake =
    Mistake::new("mismatched-quotes", 85, "this string opens and closes with different quotes");
static INNER: Mistake = Mistake::new("inner-quote", 80, "a quote inside a string needs a backslash");
static BACKSLASH: Mistake = Mistake::new("escaped-closing-quote", 85, "the backslash escapes the closing quote");
static MULTILINE: Mistake =
    Mistake::new("multiline-string", 60, "a string of several lines needs three quotes").spanning_lines();

/// Longer lines are looked at only near the error.
const REACH: usize = 400;
/// How many places each kind of fix is tried at.
const PLACES: usize = 6;

pub(super) fn all(lexer: &PythonLexer, text: &str, tokens: &[Token], error: usize) -> Vec<Vec<Edit>> {
    let Some(place) = tokens.get(error).map(|token| token.start()) else { return Vec::new() };
    let line = line_start(text, place).max(place.saturating_sub(REACH))..line_end(text, place).min(place + REACH);
    let has_quote = |token: &&Token| text[token.range()].contains(['"', '\'']) && line.contains(&token.start());
    let quoted = tokens.iter().filter(has_quote).copied().collect_vec();
    let quote_of = |token: &Token| token.start() + text[token.range()].find(['"', '\'']).unwrap_or(0);
    let mut rewrites = Vec::new();
    if let Some(lone) = quoted.iter().find(|token| token.kind == FOREIGN) {
        let at = quote_of(lone);
        if lone.end() - at >= 3 {
            return unclosed_triple(text, at);
        }
        rewrites.extend(unclosed(text, at, line.end));
        // Any earlier string of the line may be the one that lacks a quote.
        for string in quoted.iter().filter(|token| token.start() <= lone.start()).rev().take(PLACES) {
            rewrites.extend(unopened(text, line.start, quote_of(string)));
            if string.kind != FOREIGN {
                rewrites.extend(unclosed_before(text, quote_of(string)..string.end() - 1));
                rewrites.extend(mismatched(text, quote_of(string), string.end() - 1));
            }
        }
    }
    let is_string = |token: &&Token| [lexer.string, lexer.bytes].contains(&token.kind) && token.end() <= line.end;
    for string in quoted.iter().filter(is_string).filter(|token| token.start() < place).rev().take(2) {
        rewrites.extend(inner_quotes(text, string.end() - 1, line.end));
    }
    rewrites
}

/// The offsets in `range` whose byte satisfies `wanted`.
fn places(text: &str, range: Range<usize>, wanted: impl Fn(u8) -> bool) -> impl DoubleEndedIterator<Item = usize> {
    range.filter(move |&at| wanted(text.as_bytes()[at]))
}

fn unclosed(text: &str, at: usize, limit: usize) -> Vec<Vec<Edit>> {
    let quote = &text[at..=at];
    let limit = (0..=limit).rfind(|&end| text.is_char_boundary(end)).unwrap_or(at).max(at + 1);
    let end = at + 1 + text[at + 1..limit].trim_end().len();
    // The string most likely ends where only closing punctuation is left; of those, as late as parses.
    let tail = at + 1 + text[at + 1..end].trim_end_matches([')', ']', '}', ',', ':', ';', ' ']).len();
    let late = (tail..=end).rev().filter(|&close| close < end || !text[..end].ends_with(',')).take(PLACES);
    let mut rewrites = late.map(|end| vec![UNCLOSED.insert(end, quote)]).collect_vec();
    let early =
        places(text, at + 2..tail, |byte| b",)]}+%:#".contains(&byte)).map(|end| at + text[at..end].trim_end().len());
    let method = text[at..tail].find(".format(").map(|offset| at + offset);
    rewrites.extend(method.into_iter().chain(early).take(PLACES).map(|end| vec![UNCLOSED_EARLY.insert(end, quote)]));
    rewrites.extend(mismatched(text, at, limit));
    let escaped = text[at..limit].match_indices(&format!("\\{quote}")).map(|(offset, _)| at + offset).collect_vec();
    rewrites.extend(escaped.into_iter().take(PLACES).map(|backslash| vec![BACKSLASH.insert(backslash, "\\")]));
    let below = next_line(text, at);
    if let Some(closer) = text[below..].find(quote).map(|offset| below + offset) {
        rewrites.push(vec![MULTILINE.insert(at, quote.repeat(2)), MULTILINE.insert(closer, quote.repeat(2))]);
    }
    rewrites
}

/// `'a, 'b'`: the string in `opened` runs up to the quote that opens the next one.
fn unclosed_before(text: &str, opened: Range<usize>) -> Vec<Vec<Edit>> {
    let quote = &text[opened.start..=opened.start];
    let ends = places(text, opened.start + 1..opened.end, |byte| b",:)]+%".contains(&byte)).rev().take(3);
    ends.map(|end| vec![UNCLOSED_BEFORE.insert(opened.start + text[opened.start..end].trim_end().len(), quote)])
        .collect()
}

/// `a'`: the quote at `at` closes a string.
fn unopened(text: &str, limit: usize, at: usize) -> Vec<Vec<Edit>> {
    if at == limit || b" ([{,=".contains(&text.as_bytes()[at - 1]) {
        return Vec::new();
    }
    let starts = places(text, limit..at, |byte| b"([{,=:+".contains(&byte)).rev().take(3);
    starts.map(|before| vec![UNOPENED.insert(at - text[before + 1..at].trim_start().len(), &text[at..=at])]).collect()
}

fn mismatched(text: &str, at: usize, limit: usize) -> Vec<Vec<Edit>> {
    let quote = &text[at..=at];
    let is_other =
        |(_, c): &(usize, char)| straight_quote(*c).is_some() || ("\"'`".contains(*c) && !quote.contains(*c));
    let others = text[at..limit].char_indices().filter(is_other).take(PLACES);
    others.map(|(offset, c)| vec![MISMATCHED.replace(at + offset..at + offset + c.len_utf8(), quote)]).collect()
}

/// `'it's'`: the quote at `closer` and perhaps some later ones belong to the text.
fn inner_quotes(text: &str, closer: usize, limit: usize) -> Vec<Vec<Edit>> {
    let bytes = text.as_bytes();
    if bytes.get(closer + 1).is_none_or(|next| b" ,)]}:\r\n".contains(next)) || bytes[closer - 1] == bytes[closer] {
        return Vec::new();
    }
    let quotes =
        places(text, closer..limit, |byte| byte == bytes[closer]).filter(|&at| bytes[at - 1] != b'\\').collect_vec();
    let counts = (1..quotes.len()).filter(|&count| count <= 2 || count + 1 == quotes.len());
    counts.map(|count| quotes[..count].iter().map(|&at| INNER.insert(at, "\\")).collect()).collect()
}

/// Closes three quotes where one or two were written, at the end of the line, or at the end of the paragraph.
fn unclosed_triple(text: &str, at: usize) -> Vec<Vec<Edit>> {
    let quotes = &text[at..at + 3];
    let body = at + 3;
    let mut rewrites = Vec::new();
    let mut start = body;
    let mut previous_end = body;
    for line in 0..40 {
        let end = start + text[start..line_end(text, start)].trim_end().len();
        let content = text[start..end].trim_end_matches([')', ',']);
        let written = content.len() - content.trim_end_matches(['"', '\'']).len();
        if written > 0 {
            rewrites.push(vec![MISMATCHED.replace(start + content.len() - written..start + content.len(), quotes)]);
        } else if line == 0 && end > start {
            rewrites.push(vec![UNCLOSED.insert(end, quotes)]);
        } else if end == start && line > 0 && rewrites.len() < PLACES {
            rewrites.push(vec![UNCLOSED_EARLY.insert(previous_end, quotes)]);
        }
        (start, previous_end) = (next_line(text, start), if end > start { end } else { previous_end });
    }
    rewrites.into_iter().unique().take(PLACES).collect()
}
