//! JSON's strings, and where a broken one was meant to end.

use super::scanner::Scanner;
use crate::base::edit::Mistake;
use crate::base::lines::line_end;
use crate::repair::source::lexer::{Ending, straight_quote};

static QUOTES: Mistake = Mistake::new("other-quotes", 98, "JSON strings use straight double quotes").respelling();
static INNER: Mistake = Mistake::new("inner-quote", 85, "a quote inside a string needs a backslash");
static CONTROL: Mistake =
    Mistake::new("control-character", 90, "a line break or control character in a string must be escaped").respelling();
static ESCAPE: Mistake = Mistake::new("bad-escape", 90, "JSON has no such escape").respelling();
static UNCLOSED: Mistake = Mistake::new("unclosed-string", 85, "this string is never closed");

/// How far ahead a guess about one quote looks.
const REACH: usize = 2000;

impl Scanner<'_> {
    /// Cuts a string that the quote at `self.at` opens; `start` is before any Python prefix.
    pub(super) fn string(&mut self, start: usize, opening: char) {
        let body = self.at + opening.len_utf8();
        if opening == '"' && start == self.at {
            let rest = &self.text.as_bytes()[body..];
            let length = rest.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ').unwrap_or(0);
            if rest.get(length) == Some(&b'"') && matches!(rest.get(length + 1), Some(b':' | b'}' | b']' | b'\n')) {
                self.at = body + length + 1;
                return self.push(self.lexer.string, start);
            }
        } else {
            self.scan.flaws.push(QUOTES.replace(start..body, "\""));
        }
        self.at = body;
        let known = self.scan.flaws.len();
        if let Some(end) = self.string_body(opening) {
            self.scan.flaws.truncate(known + self.scan.flaws[known..].partition_point(|flaw| flaw.start < end));
            self.scan.flaws.push(UNCLOSED.insert(end, "\""));
            self.at = end;
        }
        self.push(self.lexer.string, start);
    }

    /// Reads through the closing quote; or gives the place where one is missing.
    fn string_body(&mut self, opening: char) -> Option<usize> {
        let body = self.at;
        let straight = straight_quote(opening).unwrap_or(opening);
        let mut may_span_lines = false;
        let mut in_quotation = false;
        loop {
            let is_ordinary = |byte: &&u8| {
                !matches!(byte, b'"' | b'\\' | ..b' ') && (opening == '"' || (**byte != b'\'' && **byte < 0x80))
            };
            self.at += self.text.as_bytes()[self.at..].iter().take_while(is_ordinary).count();
            let at = self.at;
            let next = self.text[self.at..].chars().next();
            let Some(c) = next else { return (self.ending == Ending::Closed).then_some(at) };
            self.at += c.len_utf8();
            let is_quote = c == straight || (opening != straight && straight_quote(c) == Some(straight));
            if is_quote && (in_quotation || !self.ends_string(self.at)) {
                if let Some(end) = self.missing_before(body, at).filter(|_| !in_quotation) {
                    return Some(end);
                }
                if self.has_later_end(self.at, c) {
                    // A quote that opens a word has a partner, whatever follows that.
                    in_quotation = !in_quotation && (at == body || self.text[..at].ends_with([' ', '(', '=']));
                    if c == '"' {
                        self.scan.flaws.push(INNER.insert(at, "\\"));
                    }
                    continue;
                }
            }
            match c {
                _ if is_quote => {
                    if c != '"' {
                        self.scan.flaws.push(QUOTES.replace(at..self.at, "\""));
                    }
                    return None;
                }
                '"' => self.scan.flaws.push(QUOTES.insert(at, "\\")),
                '\\' => self.escape(at),
                '\n' | '\r' if !may_span_lines && !self.continues_below(at, straight) => {
                    return Some(body + self.text[body..at].trim_end().trim_end_matches(self.closing_marks(at)).len());
                }
                ..' ' => {
                    may_span_lines |= c == '\n';
                    // A file's own line ends must not change the value.
                    self.at += usize::from(self.text[at..].starts_with("\r\n"));
                    let escape = if self.at > at + 1 { "\\n".to_owned() } else { escaped(&c.to_string()) };
                    self.scan.flaws.push(CONTROL.replace(at..self.at, escape));
                }
                _ => {}
            }
        }
    }

    /// What may follow an unclosed string on its line: a comma, and on the last line the document's brackets.
    fn closing_marks(&self, line_end: usize) -> &'static [char] {
        if self.next_visible(line_end).is_none() { &[',', '}', ']'] } else { &[','] }
    }

    fn escape(&mut self, backslash: usize) {
        let rest = &self.text[backslash + 1..];
        let digits = rest.bytes().skip(1).take(4).take_while(u8::is_ascii_hexdigit).count();
        let is_cut = rest.is_empty() || (rest.starts_with('u') && digits < 4 && rest.len() == 1 + digits);
        let fix = match rest.bytes().next() {
            Some(b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') => return self.at += 1,
            Some(b'u') if digits == 4 => return,
            _ if is_cut => {
                self.at = self.text.len();
                ESCAPE.replace(backslash..self.at, "")
            }
            Some(b'\'') => {
                self.at += 1;
                ESCAPE.replace(backslash..backslash + 1, "")
            }
            Some(b'x') if digits >= 2 => ESCAPE.replace(backslash..backslash + 2, "\\u00"),
            _ => ESCAPE.insert(backslash, "\\"),
        };
        self.scan.flaws.push(fix);
    }

    /// Whether what comes from `after` on could follow a string, in valid JSON or with a comma left out.
    fn ends_string(&self, after: usize) -> bool {
        let Some((at, next)) = self.next_visible(after) else { return true };
        match next {
            b':' | b'}' | b']' => true,
            _ if self.structure.expects_key() && !next.is_ascii_alphabetic() && next != b'"' => true,
            b',' => self.next_visible(at + 1).is_none_or(|(at, _)| self.starts_item(at)),
            b'/' => matches!(self.text.as_bytes().get(at + 1), Some(b'/' | b'*')),
            // Two quotes in a row close an inner quotation and then the string.
            b'"' | b'\'' if at == after => self.next_visible(at + 1).is_some_and(|(_, next)| !b",:}]".contains(&next)),
            _ => self.text[after..at].contains('\n') || (at > after && self.starts_item(at)),
        }
    }

    /// Whether a value or a key starts at `at`, and not a word of a sentence.
    fn starts_item(&self, at: usize) -> bool {
        let rest = &self.text[at..];
        let word = rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte)).count();
        let lacks_opening_quote =
            |end: usize| self.text[end..].starts_with(if self.structure.in_array() { "\"" } else { "\":" });
        !rest.starts_with(|c: char| c.is_alphabetic())
            || self.next_visible(at + word).is_none_or(|(next, byte)| {
                b":,}]".contains(&byte)
                    || (next == at + word && (word == 1 || lacks_opening_quote(next)))
                    || self.text[at..next].contains('\n')
            })
    }

    /// In `"a, "b": 1` and `"a: "b"`, the quote at `quote` opens the next string, and this one ended earlier.
    fn missing_before(&self, body: usize, quote: usize) -> Option<usize> {
        let content = self.text[body..quote].trim_end_matches([' ', '{', '[']);
        let rest = &self.text.as_bytes()[quote + 1..];
        let closer = quote + 1 + rest.iter().take(REACH).position(|&byte| byte == self.text.as_bytes()[quote])?;
        let follower = self.next_visible(closer + 1).map(|(_, byte)| byte);
        if self.structure.expects_key() {
            return content.find(':').map(|colon| body + colon);
        }
        let ends_item = if self.structure.in_array() {
            matches!(follower, Some(b',' | b']' | b':'))
        } else {
            follower == Some(b':')
        };
        Some(body + content.strip_suffix(',').filter(|_| ends_item)?.trim_end_matches(['}', ']']).len())
    }

    /// Whether a later quote on the line can end the string, and is not the end of a key.
    fn has_later_end(&self, from: usize, quote: char) -> bool {
        let line = self.text[from..].char_indices().take(REACH).take_while(|&(_, c)| c != '\n');
        let mut ends = line
            .filter(|&(_, c)| c == quote)
            .map(|(at, c)| from + at + c.len_utf8())
            .filter(|&after| self.ends_string(after));
        ends.next()
            .is_some_and(|after| self.structure.expects_key() == matches!(self.next_visible(after), Some((_, b':'))))
    }

    /// Whether a string goes on past a line break: the next quote does not open a line's key or value.
    fn continues_below(&self, line_break: usize, quote: char) -> bool {
        let below = &self.text[line_break..];
        let Some(next) = below.find(quote) else { return below.contains(char::is_alphanumeric) };
        let opens_line = !below[..next].contains(char::is_alphanumeric);
        let after = line_break + next + 1;
        !opens_line || (self.ends_string(after) && !self.text[after..line_end(self.text, after)].contains(quote))
    }
}

/// `text` as the inside of a JSON string.
pub(super) fn escaped(text: &str) -> String {
    let quoted = serde_json::Value::from(text).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}
