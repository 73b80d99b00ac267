//! A formula as a row of tokens, which is the same for TeX, plain text and MathML.
//!
//! What is set in two dimensions stands between tokens of its own, as in TeX: `frac{ a }{ b }`, `x ^{ 2 }`.

use std::ops::Range;

use super::symbols::{self, Entry};
use crate::math::mathml::spelling;

/// Between two arguments of one structure.
pub(super) const BETWEEN: &str = "}{";
pub(super) const END: &str = "}";
pub(super) const NEXT_ROW: &str = "\\\\";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Letter,
    /// A word that is not in the table of symbols.
    Name,
    /// Words set as text.
    Text,
    /// A symbol of the table that is no letter, or a part of a structure.
    Sign,
    /// A symbol that is not in the table.
    Other,
    /// An unknown command or element, or something out of place. No rule takes it.
    Unknown,
}

/// What stands before a token. A later one in this list outweighs an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    #[default]
    None,
    Space,
    /// A quad or a line end.
    Wide,
    /// Invisible times.
    Times,
    /// Invisible function application.
    Apply,
}

impl Gap {
    /// The gap that a character stands for, if it shows nothing.
    pub(super) fn of(character: char) -> Option<Self> {
        match character {
            '\u{2061}' => Some(Self::Apply),
            '\u{2062}' => Some(Self::Times),
            '\u{2064}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '\u{FE00}' | '\u{2063}' => Some(Self::None),
            '\n' | '\u{2003}' => Some(Self::Wide),
            _ => character.is_whitespace().then_some(Self::Space),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// For a symbol of the table, its usual spelling.
    pub(super) text: String,
    pub(super) entry: Option<&'static Entry>,
    pub(super) gap: Gap,
    /// Its bytes in typed text; in MathML, its number.
    pub(super) range: Range<usize>,
    pub(super) is_upright: bool,
    /// The tokens that it may be instead, as `cost` may be `cos t`.
    pub(super) parts: Vec<Token>,
}

impl Token {
    pub(super) fn of_kind(kind: Kind, text: &str, range: Range<usize>) -> Self {
        Self { kind, text: text.to_owned(), entry: None, gap: Gap::None, range, is_upright: false, parts: Vec::new() }
    }

    pub(super) fn of_entry(entry: &'static Entry, range: Range<usize>) -> Self {
        let kind = if entry.has("LETTER") { Kind::Letter } else { Kind::Sign };
        Self { entry: Some(entry), ..Self::of_kind(kind, entry.symbol, range) }
    }

    pub(super) fn new(text: &str, range: Range<usize>) -> Self {
        let text = spelling::upright(text);
        if let Some(entry) = symbols::find(&text) {
            return Self::of_entry(entry, range);
        }
        let kind = match text.chars().next() {
            _ if is_number(&text) => Kind::Number,
            Some(first) if first.is_alphabetic() && text.len() == first.len_utf8() => Kind::Letter,
            Some(first) if first.is_alphabetic() => Kind::Name,
            Some(first) if !first.is_control() && !first.is_numeric() && text.len() == first.len_utf8() => Kind::Other,
            _ => Kind::Unknown,
        };
        Self::of_kind(kind, &text, range)
    }

    /// Another sign in the same place.
    pub(super) fn replaced(&self, sign: &str) -> Self {
        Self { gap: self.gap, ..Self::sign(sign, self.range.clone()) }
    }

    /// A symbol in its usual spelling, or a part of a structure.
    pub(super) fn sign(sign: &str, range: Range<usize>) -> Self {
        let entry = symbols::find(sign).filter(|entry| entry.symbol == sign);
        Self { entry, ..Self::of_kind(Kind::Sign, sign, range) }
    }

    pub(super) fn is(&self, text: &str) -> bool {
        self.text == text && matches!(self.kind, Kind::Number | Kind::Letter | Kind::Sign)
    }

    pub(super) fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub(super) fn has(&self, class: &str) -> bool {
        self.entry.is_some_and(|entry| entry.has(class))
    }

    /// Its text in a message.
    pub(super) fn shown(&self) -> &str {
        match self.text.as_str() {
            "\\{" | "\\}" => &self.text[1..],
            text if self.kind == Kind::Sign => text.strip_suffix('{').unwrap_or(text),
            text => text,
        }
    }

    pub(super) fn is_integer(&self) -> bool {
        self.kind == Kind::Number && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// A letter or a name.
    pub(super) fn is_variable(&self) -> bool {
        matches!(self.kind, Kind::Letter | Kind::Name) || self.has("NAME")
    }

    pub(super) fn opens(&self) -> bool {
        let is_structure = self.kind == Kind::Sign && self.text.ends_with('{') && self.text != BETWEEN;
        is_structure || self.is_any(&["(", "[", "⌊", "⌈", "⟨"])
    }

    pub(super) fn closes(&self) -> bool {
        self.is_any(&[END, ")", "]", "\\}", "⌋", "⌉", "⟩"])
    }

    pub(super) fn is_bar(&self) -> bool {
        self.is_any(&["|", "‖"])
    }

    pub(super) fn is_function(&self) -> bool {
        ["NAMED", "VARIADIC", "RADICAL"].iter().any(|class| self.has(class)) || self.is("lg")
    }

    fn is_operand(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Text)
            || self.is_variable()
            || self.has("CONSTANT")
            || self.has("NUMBER_SET")
    }

    /// Whether an operand can begin here without a sign. Bars are left out.
    pub(super) fn begins_operand(&self) -> bool {
        let is_prefix = ["LARGE", "INTEGRAL", "LIMIT"].iter().any(|class| self.has(class)) || self.is_function();
        let is_opener = self.opens() && !self.is_any(&["^{", "_{"]);
        self.is_operand() || is_prefix || is_opener || self.is_any(&["∇", "∂", "ⅆ"])
    }

    /// Bars are left out.
    pub(super) fn ends_operand(&self) -> bool {
        self.is_operand() || self.closes() || self.has("POSTFIX") || self.is_any(&["′", "%"])
    }
}

/// Digits, perhaps with a decimal point before some of them.
fn is_number(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or(("", text));
    !fraction.is_empty() && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
}

/// One token in the place of several.
pub(super) fn joined(text: &str, pieces: &[Token]) -> Token {
    let range = pieces[0].range.start..pieces[pieces.len() - 1].range.end;
    Token { gap: pieces[0].gap, is_upright: pieces[0].is_upright, ..Token::new(text, range) }
}

pub(super) fn spelt(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text.as_str()).collect()
}

/// For each bracket, where the other of its pair is. Their shapes need not match, as in `[a, b)`.
pub(super) fn partners(tokens: &[Token]) -> Vec<Option<usize>> {
    let mut partners = vec![None; tokens.len()];
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if token.opens() {
            open.push(at);
        } else if token.closes()
            && let Some(first) = open.pop()
        {
            partners[first] = Some(at);
            partners[at] = Some(first);
        }
    }
    partners
}

/// The places in `span` that are not inside a pair of brackets there. A pair is given by its first place.
pub(super) fn outermost(partners: &[Option<usize>], span: Range<usize>) -> impl Iterator<Item = usize> {
    let next = |&at: &usize| Some(partners.get(at)?.map_or(at, |other| other.max(at)) + 1);
    std::iter::successors(Some(span.start), next).take_while(move |&at| at < span.end)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Form {
    #[default]
    Plain,
    Tex,
    Mathml,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scan {
    pub(super) form: Form,
    pub(super) tokens: Vec<Token>,
    /// What an `mrow` or TeX's braces hold together, in the units of a token's range. It is evidence, not a rule.
    pub(super) rows: Vec<Range<usize>>,
    gap: Gap,
}

impl Scan {
    pub(super) fn new(form: Form) -> Self {
        Self { form, ..Self::default() }
    }

    /// Notes what stands before the next token.
    pub(super) fn leave(&mut self, gap: Gap) {
        self.gap = self.gap.max(gap);
    }

    pub(super) fn push(&mut self, token: Token) {
        // KaTeX puts the application of `sin` before the name's scripts.
        let gap = std::mem::take(&mut self.gap);
        self.tokens.push(Token { gap: if token.is_any(&["^{", "_{"]) { Gap::None } else { gap }, ..token });
    }

    /// Words set as text: those that the table knows as operators, or else one token for all.
    pub(super) fn push_text(&mut self, text: &str, range: Range<usize>) {
        let text = text.replace(|character| Gap::of(character) == Some(Gap::None), "");
        let spaced = text.replace(',', " , ");
        let words: Vec<_> = spaced.split_whitespace().map(|word| Token::new(word, range.clone())).collect();
        let is_notation = |token: &Token| matches!(token.kind, Kind::Sign | Kind::Number | Kind::Other);
        let phrase = text.split_whitespace().collect::<Vec<_>>().join(" ");
        match &words[..] {
            [] => text.chars().filter_map(Gap::of).for_each(|gap| self.leave(gap)),
            [letter] if letter.kind == Kind::Letter => self.push(Token { is_upright: true, ..letter.clone() }),
            _ if words.iter().all(is_notation) => words.into_iter().for_each(|word| self.push(word)),
            _ => match symbols::find(&phrase.replace(' ', symbols::JOINER)) {
                Some(entry) => self.push(Token::of_entry(entry, range)),
                None => self.push(Token::of_kind(Kind::Text, &phrase, range)),
            },
        }
    }

    /// Notes that the tokens from `first` on were written as one row.
    pub(super) fn end_row(&mut self, first: usize) {
        if let [first, .., last] = &self.tokens[first..] {
            self.rows.push(first.range.start..last.range.end);
        }
    }

    /// Makes sure that a script goes to all the tokens from `first` on.
    pub(super) fn end_base(&mut self, first: usize) {
        let base = &self.tokens[first..];
        let partners = partners(base);
        let is_script = |at: usize| base[at].is_any(&["_{", "′"]);
        let is_one_thing = outermost(&partners, 0..base.len()).skip(1).all(is_script);
        let is_balanced = base.iter().zip(&partners).all(|(token, other)| other.is_some() || !token.closes());
        let is_name = base.iter().all(|token| token.is_upright || token.kind == Kind::Number || token.is("."));
        let [start, .., last] = base else { return };
        if is_one_thing || is_name || !is_balanced || last.is_bar() || start.has("LIMIT") || last.has("EXTREME") {
            return;
        }
        self.enclose(first);
    }

    /// Puts the tokens from `first` on in brackets that do not show.
    pub(super) fn enclose(&mut self, first: usize) {
        let [start, last] = [first, self.tokens.len() - 1].map(|at| &self.tokens[at]);
        let (opener, closer) = (start.replaced("group{"), Token::sign(END, last.range.clone()));
        self.tokens.insert(first, opener);
        self.tokens.push(closer);
    }
}
