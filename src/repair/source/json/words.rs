//! JSON's numbers and literals, and bare words that were meant as one of them or as a string.

use super::LITERALS;
use super::scanner::Scanner;
use super::strings::escaped;
use crate::base::edit::Mistake;
use crate::repair::source::lexer::{Ending, FOREIGN};

static BARE_KEY: Mistake = Mistake::new("bare-key", 98, "a key needs double quotes");
static BARE_TEXT: Mistake = Mistake::new("bare-text", 75, "text needs double quotes");
static LITERAL: Mistake = Mistake::new("literal", 97, "JSON's literals are `true`, `false` and `null`").respelling();
static NOT_A_NUMBER: Mistake = Mistake::new("not-a-number", 75, "JSON has no such number; `null` stands in for it");
static NUMBER: Mistake = Mistake::new("bad-number", 88, "JSON does not write a number this way").respelling();

/// The length of the valid number that `bytes` starts with, or 0.
fn number_length(bytes: &[u8]) -> usize {
    let digits =
        |from: usize| bytes.get(from..).map_or(0, |rest| rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let sign = usize::from(bytes.first() == Some(&b'-'));
    let mut end = sign + if bytes.get(sign) == Some(&b'0') { 1 } else { digits(sign) };
    if end == sign {
        return 0;
    }
    if bytes.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
    if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(exponent) > 0 { exponent + digits(exponent) } else { end }
}

/// The same number as JSON writes it: `+1`, `.5`, `1.`, `1e`, `1_000`, `0xFF`, `10L`, `007`.
fn as_number(word: &str) -> Option<String> {
    let (sign, unsigned) = word.strip_prefix('-').map_or(("", word.trim_start_matches('+')), |rest| ("-", rest));
    if let Some(hex) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        return u128::from_str_radix(hex, 16).ok().map(|value| format!("{sign}{value}"));
    }
    let digits = unsigned.replace('_', "").replace(".e", "e").replace(".E", "E");
    let digits = digits.trim_end_matches(['+', '-']);
    let digits = digits.strip_suffix(['e', 'E', '.', 'L']).unwrap_or(digits);
    let significant = digits.trim_start_matches('0');
    let zero = if significant.starts_with(|c: char| c.is_ascii_digit()) { "" } else { "0" };
    let number = format!("{sign}{zero}{significant}");
    let is_numeric = unsigned.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit());
    (is_numeric && number_length(number.as_bytes()) == number.len()).then_some(number)
}

impl Scanner<'_> {
    pub(super) fn word(&mut self) {
        let start = self.at;
        let rest = &self.text[self.at..];
        let word = &rest[..rest.find(|c: char| !c.is_alphanumeric() && !"-+._$@".contains(c)).unwrap_or(rest.len())];
        self.at += word.len();
        let next = self.next_visible(self.at);
        if let Some(quote @ ('"' | '\'')) =
            rest[word.len()..].chars().next().filter(|_| matches!(word, "u" | "b" | "r"))
        {
            return self.string(start, quote);
        }
        if !self.structure.expects_value() || self.structure.in_array() {
            let key = &rest[..rest.bytes().take(200).position(|byte| b":,{}[]\n".contains(&byte)).unwrap_or(0)];
            let is_key = match next {
                Some((at, b':')) => {
                    !self.text[at..].starts_with("://")
                        && (self.structure.expects_key() || !word.starts_with(|c: char| c.is_ascii_digit()))
                }
                _ => {
                    self.structure.expects_key()
                        && rest[key.len()..].starts_with(':')
                        && !key.trim_end().trim_end_matches('"').contains('"')
                }
            };
            if is_key && !key.is_empty() {
                return self.quote(&BARE_KEY, start, key.trim_end());
            }
        }
        if number_length(word.as_bytes()) == word.len() && !self.goes_on(next) {
            return self.push(self.lexer.number, start);
        }
        if let Some(index) = LITERALS.iter().position(|&literal| literal == word) {
            return self.push(self.lexer.literals[index], start);
        }
        self.mend_word(start, word, next);
    }

    /// Whether the word before `next` is only the start of some text, as in `12:30` or `10 Main Street`.
    fn goes_on(&self, next: Option<(usize, u8)>) -> bool {
        next.is_some_and(|(at, byte)| match byte {
            b':' | b'/' | b'%' => {
                at == self.at
                    && !self.text[at..].starts_with("//")
                    && !self.text[at..].starts_with("/*")
                    && self.structure.expects_value()
            }
            _ => {
                byte.is_ascii_alphabetic()
                    && at == self.at + 1
                    && !self.structure.in_array()
                    && !self.text[at..].split([',', '}', '\n']).next().unwrap_or("").contains(':')
            }
        })
    }

    fn mend_word(&mut self, start: usize, word: &str, next: Option<(usize, u8)>) {
        let lower = word.to_lowercase();
        let is_last = next.is_none();
        let is_cut = is_last && self.at == self.text.len() && self.ending == Ending::Closed;
        let means = |literal: &str| {
            lower == literal
                || (is_cut && literal.starts_with(word))
                || (lower.len() == literal.len()
                    && strsim::osa_distance(&lower, literal) == 1
                    && lower.bytes().all(|byte| literal.as_bytes().contains(&byte)))
        };
        let literal = if matches!(&*lower, "none" | "nil" | "undefined") {
            Some(2)
        } else {
            LITERALS.iter().position(|literal| means(literal))
        };
        let (kind, mut fix) = match (literal, as_number(word)) {
            _ if self.goes_on(next) => return self.bare_text(start),
            (Some(index), _) => (self.lexer.literals[index], LITERAL.replace(start..self.at, LITERALS[index])),
            (None, Some(number)) => (self.lexer.number, NUMBER.replace(start..self.at, number)),
            _ if matches!(lower.trim_start_matches(['-', '+']), "nan" | "infinity" | "inf")
                || (is_cut && word == "-") =>
            {
                (self.lexer.literals[2], NOT_A_NUMBER.replace(start..self.at, LITERALS[2]))
            }
            _ => return self.bare_text(start),
        };
        fix.placeholder = fix.mistake == Some(&NOT_A_NUMBER);
        self.scan.flaws.push(fix);
        self.push(kind, start);
    }

    /// Quotes a value up to the mark that ends it.
    fn bare_text(&mut self, start: usize) {
        let rest = &self.text[start..];
        let mut depth = 0;
        let ends = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            "\n\r".contains(c) || (depth <= 0 && ",}]{[\"".contains(c))
        };
        let length = rest.find(ends).unwrap_or(rest.len());
        let closes_string = rest[length..].starts_with('"')
            && self.next_visible(start + length + 1).is_none_or(|(_, byte)| b",}]".contains(&byte));
        let text = rest[..length + usize::from(closes_string)].trim_end();
        let is_value = self.structure.is_nested() && !rest[length..].starts_with(['{', '[']);
        if is_value && text.contains(char::is_alphanumeric) {
            self.quote(&BARE_TEXT, start, text)
        } else {
            self.push(FOREIGN, start)
        }
    }

    /// Makes a string of `text`, which may already have its closing quote.
    fn quote(&mut self, mistake: &'static Mistake, start: usize, text: &str) {
        self.at = start + text.len();
        let inside = text.strip_suffix('"').unwrap_or(text);
        if escaped(inside) == inside {
            self.scan.flaws.push(mistake.insert(start, "\""));
            if inside == text {
                self.scan.flaws.push(mistake.insert(self.at, "\""));
            }
        } else {
            self.scan.flaws.push(mistake.replace(start..self.at, format!("\"{}\"", escaped(inside))));
        }
        self.push(self.lexer.string, start);
    }
}
