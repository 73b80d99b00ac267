//! Cuts plain text into tokens. TeX's numbers and runs of letters are cut here too.

use std::ops::Range;

use super::symbols::{self, Entry};
use super::token::{END, Form, Gap, Kind, Scan, Token};
use crate::base::stack::deeper;

/// Raised or lowered characters, and the plain ones that they stand for.
const RAISED: [&str; 2] = ["⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸᵏᵐᵗᵀ", "0123456789+-()nixykmtT"];
const LOWERED: [&str; 2] = ["₀₁₂₃₄₅₆₇₈₉₊₋₌ₙᵢⱼₖₘₓₜ", "0123456789+-=nijkmxt"];
const FRACTIONS: [&str; 3] = ["½⅓⅔¼¾⅕⅙⅛⅜⅝⅞", "11213111357", "23344568888"];

/// No name or sign in the table is longer than this many bytes.
const LONGEST_SPELLING: usize = 10;
/// A run of this many letters that looks like a word is never a product.
const SURE_WORD: usize = 4;

pub(super) fn scan(text: &str) -> Scan {
    let mut cutter = Cutter { text, at: 0, scan: Scan::new(Form::Plain) };
    while cutter.at < text.len() {
        cutter.plain_item();
    }
    cutter.scan
}

pub(super) struct Cutter<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) scan: Scan,
}

fn translate(character: char, from: &str, to: &'static str) -> Option<&'static str> {
    from.chars().position(|other| other == character).map(|at| &to[at..=at])
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

pub(super) fn letters(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_alphabetic).count()
}

impl<'a> Cutter<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn take(&mut self, length: usize) -> Range<usize> {
        self.at += length;
        self.at - length..self.at
    }

    /// Takes `length` bytes as this sign.
    pub(super) fn take_sign(&mut self, sign: &str, length: usize) {
        let range = self.take(length);
        self.scan.push(Token::sign(sign, range));
    }

    pub(super) fn take_token(&mut self, length: usize) {
        let range = self.take(length);
        self.scan.push(Token::new(&self.text[range.clone()], range));
    }

    fn plain_item(&mut self) {
        let follows_log = self.scan.tokens.last().is_some_and(|last| last.is("log") && last.range.end == self.at);
        let after_digits = &self.rest()[digits(self.rest())..];
        let is_base = after_digits.starts_with('(')
            || after_digits.strip_prefix(' ').is_some_and(|rest| letters(rest) + digits(rest) > 0);
        if self.rest().starts_with('_') {
            self.take_sign("_{", 1);
            self.plain_subscript();
        } else if follows_log && is_base && digits(self.rest()) > 0 {
            self.take_sign("_{", 0);
            self.plain_subscript();
        } else {
            self.item();
        }
    }

    fn plain_subscript(&mut self) {
        let rest = self.rest();
        if rest.starts_with('(') {
            self.take(1);
            let mut depth = 0_usize;
            while let Some(next) = self.rest().chars().next().filter(|&next| next != ')' || depth > 0) {
                depth = depth + usize::from(next == '(') - usize::from(next == ')');
                deeper(|| self.plain_item());
            }
            if !self.rest().is_empty() {
                self.take_sign(END, 1);
            }
            return;
        }
        if rest.starts_with('-') {
            self.take_token(1);
        }
        let rest = self.rest();
        let run = &rest[..letters(rest)];
        // In `a_nx^n` the `x` is a factor, and in `a_ij` and `v_max` all the letters are lowered.
        let is_whole = symbols::find(run).is_some() || looks_like_word(run) || run.bytes().all(is_index);
        match rest.chars().next() {
            Some(_) if digits(rest) > 0 => self.take_token(digits(rest)),
            Some(_) if is_whole && !run.is_empty() => self.letters(run.len()),
            Some(next) => self.take_token(next.len_utf8()),
            None => {}
        }
        self.take_sign(END, 0);
    }

    /// Reads one thing that is written alike in TeX and in plain text.
    pub(super) fn item(&mut self) {
        let rest = self.rest();
        let Some(next) = rest.chars().next() else { return };
        if let Some(gap) = Gap::of(next) {
            self.take(next.len_utf8());
            self.scan.leave(gap);
        } else if digits(rest.strip_prefix('.').unwrap_or(rest)) > 0 {
            self.number();
        } else if next.is_ascii_alphabetic() {
            self.letters(letters(rest));
        } else if RAISED[0].contains(next) {
            self.script("^{", RAISED);
        } else if LOWERED[0].contains(next) {
            self.script("_{", LOWERED);
        } else if let [Some(above), Some(below)] = [1, 2].map(|row| translate(next, FRACTIONS[0], FRACTIONS[row])) {
            let range = self.take(next.len_utf8());
            let sign = |text| Token::sign(text, range.clone());
            let number = |text| Token::new(text, range.clone());
            for token in [sign("frac{"), number(above), sign("}{"), number(below), sign(END)] {
                self.scan.push(token);
            }
        } else {
            self.sign(next);
        }
    }

    fn script(&mut self, opener: &str, [moved, plain]: [&'static str; 2]) {
        self.take_sign(opener, 0);
        while let Some(next) = self.rest().chars().next()
            && let Some(plain) = translate(next, moved, plain)
        {
            let range = self.take(next.len_utf8());
            self.scan.push(Token::new(plain, range));
        }
        self.take_sign(END, 0);
    }

    fn sign(&mut self, next: char) {
        let rest = self.rest();
        let is_tex = self.scan.form == Form::Tex;
        let is_doubtful = |sign: &str| ["!=", "+-"].contains(&sign);
        let is_sign = |sign: &&str| sign.is_ascii() && symbols::find(sign).is_some() && !(is_tex && is_doubtful(sign));
        let long = (2..=3).rev().filter_map(|length| rest.get(..length)).find(is_sign);
        let range = self.take(long.map_or(next.len_utf8(), str::len));
        let mut token = Token::new(&self.text[range.clone()], range.clone());
        let is_spaced = self.text[..range.start].ends_with(' ');
        if long.is_some_and(is_doubtful) && !is_spaced && self.scan.tokens.last().is_some_and(Token::ends_operand) {
            token.parts = range.map(|at| Token::new(&self.text[at..=at], at..at + 1)).collect();
        }
        self.scan.push(token);
    }

    pub(super) fn number_length(&self) -> usize {
        let whole = digits(self.rest());
        let fraction = self.rest()[whole..].strip_prefix('.').map_or(0, digits);
        if fraction > 0 { whole + 1 + fraction } else { whole }
    }

    fn number(&mut self) {
        let first = self.scan.tokens.len();
        self.take_token(self.number_length());
        let rest = self.rest();
        let Some(exponent) = rest.strip_prefix(['e', 'E']).filter(|_| self.scan.form == Form::Plain) else { return };
        let sign = usize::from(exponent.starts_with(['+', '-']));
        let length = digits(&exponent[sign..]);
        if length == 0 {
            return;
        }
        // `2e-3` may be a number, or 2e - 3.
        for length in [1, sign, length].into_iter().filter(|&length| length > 0) {
            self.take_token(length);
        }
        let parts = self.scan.tokens.split_off(first);
        let range = parts[0].range.start..self.at;
        let whole = Token { gap: parts[0].gap, ..Token::of_kind(Kind::Number, &self.text[range.clone()], range) };
        self.scan.tokens.push(Token { parts: if sign > 0 { parts } else { Vec::new() }, ..whole });
    }

    /// A run of letters is a name from the table, a product of such names and letters, or a word.
    fn letters(&mut self, length: usize) {
        let range = self.take(length);
        let run = &self.text[range.clone()];
        let is_plain = self.scan.form == Form::Plain;
        let stands_apart = is_plain && !self.rest().starts_with(['^', '_']);
        let is_known = |entry: &Entry| match length {
            _ if !is_plain => is_name_within(entry, run, false),
            // In `Re^(ix)` the letters are a product.
            2 => stands_apart || !entry.has("NAMED") || run == "ln",
            _ => true,
        };
        if symbols::find(run).is_some_and(is_known) {
            let mut token = Token::new(run, range.clone());
            if length == 2 && token.kind == Kind::Letter {
                token.parts = range.map(|at| Token::new(&self.text[at..=at], at..at + 1)).collect();
            }
            return self.scan.push(token);
        }
        // Spreadsheets and calculators write `SIN(x)` and `Sqrt(x)`.
        let lowered = run.to_ascii_lowercase();
        let is_function = |entry: &&Entry| {
            is_name_within(entry, &lowered, false) && (length > 2 || self.rest().starts_with(['(', ' ']))
        };
        if let Some(entry) = symbols::find(&lowered).filter(is_function) {
            return self.scan.push(Token::of_entry(entry, range));
        }
        let mut parts = Vec::new();
        let mut at = range.start;
        while at < range.end {
            let is_name = |name: &&str| symbols::find(name).is_some_and(|entry| is_name_within(entry, name, is_plain));
            let ends = (at + 2..=range.end.min(at + LONGEST_SPELLING)).rev();
            let length = ends.map(|end| &self.text[at..end]).find(is_name).map_or(1, str::len);
            parts.push(Token::new(&self.text[at..at + length], at..at + length));
            at += length;
        }
        let is_single = |part: &Token| part.range.len() == 1;
        let has_name = !parts.iter().all(is_single);
        let is_notation = has_name && parts.split(|part| !is_single(part)).all(|singles| singles.len() <= 2);
        let ends_as_formula = run.ends_with(['x', 'y', 'z']) || !is_single(&parts[parts.len() - 1]);
        let has_coefficient = self.text[..range.start].ends_with(|last: char| last.is_ascii_digit());
        // TeX has other ways to write a word, so there a short run is one only as the name of a function.
        let is_called = run.starts_with(char::is_uppercase) && self.rest().starts_with('(');
        let is_product = length <= SURE_WORD && (has_coefficient || run.starts_with('i') || !is_plain && !is_called);
        let argument = self.rest().strip_prefix('(').and_then(|rest| rest.split(')').next());
        let is_abbreviation = length > 2
            && !has_name
            && !run.contains(['x', 'y'])
            && argument.is_some_and(|argument| !argument.contains(['+', '-']));
        if !(looks_like_word(run) || is_abbreviation) || is_product || is_notation && ends_as_formula {
            parts.into_iter().for_each(|part| self.scan.push(part));
        } else {
            let parts = if length >= SURE_WORD && !is_notation { Vec::new() } else { parts };
            self.scan.push(Token { parts, ..Token::of_kind(Kind::Name, run, range) });
        }
    }
}

/// Whether a name is taken for one inside a longer run of letters, and in TeX without its backslash.
fn is_name_within(entry: &Entry, name: &str, is_plain: bool) -> bool {
    // `asinx` is a sin x.
    let is_short_inverse = entry.symbol.starts_with("arc") && !name.starts_with("ar");
    let is_function = ["NAMED", "VARIADIC", "RADICAL", "LIMIT"].iter().any(|class| entry.has(class));
    let is_greek = entry.has("LETTER") && name.len() > 3 || name == "pi";
    is_function && !is_short_inverse && (name.len() > 2 || name == "ln") || is_plain && is_greek
}

pub(super) fn is_index(letter: u8) -> bool {
    b"ijklmn".contains(&letter)
}

/// Products have few vowels, or letters in the order of the alphabet, or capitals inside, or end with `dx`.
fn looks_like_word(run: &str) -> bool {
    let tail = run.as_bytes().get(1..).unwrap_or_default();
    let is_in_order = run.as_bytes().windows(2).all(|pair| pair[1] == pair[0] + 1);
    let is_product = is_in_order || ["dx", "dy", "dz", "dt", "xy"].iter().any(|end| run.ends_with(end));
    let has_vowel = run[usize::from(run.len() > 3)..].to_lowercase().contains(['a', 'e', 'i', 'o', 'u']);
    let is_camel_case =
        run.len() > SURE_WORD + 1 && tail.iter().filter(|letter| letter.is_ascii_uppercase()).count() < 3;
    run.len() > 2 && has_vowel && !is_product && (is_camel_case || tail.iter().all(u8::is_ascii_lowercase))
}
