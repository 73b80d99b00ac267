//! Cuts TeX into tokens. Macros are not expanded: a command is known by the tables, or it is an unknown token.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::plain::{Cutter, letters};
use super::symbols;
use super::token::{BETWEEN, END, Form, Gap, Kind, NEXT_ROW, Scan, Token};
use crate::base::stack::deeper;
use crate::math::mathml::spelling;

/// For each command and environment, what to do and with what.
static COMMANDS: LazyLock<FxHashMap<&str, [&str; 2]>> = LazyLock::new(|| {
    let rows = symbols::rows(include_str!("../../../encodings/formula/commands.tsv"));
    rows.flat_map(|[action, argument, names]| names.split(' ').map(move |name| (name, [action, argument]))).collect()
});

/// The commands that have code of their own here.
const SPECIAL: [&str; 7] = ["\\sqrt", "\\left", "\\right", "\\begin", "\\end", "\\operatorname", "\\pmod"];

/// Whether a text has a command, or braces that can only be TeX's.
pub(super) fn is_tex(text: &str) -> bool {
    let has_command = text.split('\\').skip(1).any(|rest| !rest.starts_with(' '));
    has_command || ["^{", "_{", "{,}", "$"].iter().any(|mark| text.contains(mark))
}

/// Every command that is known, with its backslash.
pub(super) fn commands() -> impl Iterator<Item = String> {
    let spellings = symbols::entries().iter().flat_map(symbols::Entry::all_spellings);
    let words = spellings.map(|spelling| spelling.trim_start_matches('\\'));
    let symbols = words.filter(|word| word.len() > 1 && letters(word) == word.len()).map(|word| format!("\\{word}"));
    let others = COMMANDS.keys().chain(&SPECIAL).filter(|name| name.starts_with('\\'));
    symbols.chain(others.map(|name| (*name).to_owned()))
}

pub(super) fn scan(text: &str) -> Scan {
    let mut reader = Reader { cutter: Cutter { text, at: 0, scan: Scan::new(Form::Tex) }, lefts: Vec::new() };
    reader.row(|_| false);
    reader.cutter.scan
}

struct Reader<'a> {
    cutter: Cutter<'a>,
    /// The first token of each `\left` that is open.
    lefts: Vec<usize>,
}

impl<'a> Reader<'a> {
    /// What comes next, after the white space that TeX ignores.
    fn rest(&mut self) -> &'a str {
        let rest = self.cutter.rest();
        self.cutter.take(rest.len() - rest.trim_start().len());
        self.cutter.rest()
    }

    fn skip(&mut self, prefix: &str) -> bool {
        let is_there = self.rest().starts_with(prefix);
        self.cutter.take(if is_there { prefix.len() } else { 0 });
        is_there
    }

    fn count(&self) -> usize {
        self.cutter.scan.tokens.len()
    }

    fn sign(&mut self, sign: &str) {
        self.cutter.take_sign(sign, 0);
    }

    /// Marks the text from `start` to here as something that no rule takes.
    fn unknown(&mut self, start: usize) {
        let range = start..self.cutter.at;
        self.cutter.scan.push(Token::of_kind(Kind::Unknown, &self.cutter.text[range.clone()], range));
    }

    /// Skips a closer, or marks its absence.
    fn close(&mut self, closer: &str) {
        if !self.skip(closer) {
            self.unknown(self.cutter.at);
        }
    }

    fn command_ahead(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let name = rest.strip_prefix('\\')?;
        Some(&rest[..1 + letters(name).max(name.chars().next().map_or(0, char::len_utf8))])
    }

    fn row(&mut self, ends: impl Fn(&str) -> bool) {
        let first = self.count();
        let mut is_divided = false;
        while !self.rest().is_empty() && !ends(self.rest()) {
            match self.command_ahead().and_then(|command| Some((command, *COMMANDS.get(command)?))) {
                Some((command, ["infix", opener])) if !is_divided => {
                    let start = self.cutter.scan.tokens.get(first).map_or(self.cutter.at, |token| token.range.start);
                    self.cutter.scan.tokens.insert(first, Token::sign(opener, start..start));
                    self.cutter.take_sign(BETWEEN, command.len());
                    is_divided = true;
                }
                _ => deeper(|| self.item()),
            }
        }
        if is_divided {
            self.sign(END);
        }
    }

    fn item(&mut self) {
        let first = self.count();
        if let Some(command) = self.command_ahead() {
            return self.command(command);
        }
        match self.rest().as_bytes()[0] {
            b'{' if self.rest().starts_with("{,}") => self.cutter.take_sign(",", "{,}".len()),
            b'{' => {
                self.argument();
                self.end_group(first);
            }
            b'}' => {
                self.cutter.take(1);
                self.unknown(self.cutter.at - 1);
            }
            b'^' | b'_' => self.script(),
            b'$' => drop(self.cutter.take(1)),
            b'~' => {
                self.cutter.take(1);
                self.cutter.scan.leave(Gap::Space);
            }
            _ => self.cutter.item(),
        }
    }

    fn end_group(&mut self, first: usize) {
        self.cutter.scan.end_row(first);
        if self.rest().starts_with(['^', '_']) {
            self.cutter.scan.end_base(first);
        } else if first > 0 && self.cutter.scan.tokens[first - 1].has("NAMED") && first < self.count() {
            // In `\sin{x} y` the braces show where the argument ends.
            self.cutter.scan.enclose(first);
        }
    }

    fn script(&mut self) {
        let is_raised = self.rest().starts_with('^');
        let after = self.rest()[1..].trim_start();
        // People write `e^(x+1)` and `x^-1` in TeX too, and mean what they would in plain text.
        let is_signed = after.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        if is_raised && (after.starts_with('(') || is_signed) {
            return self.cutter.take_sign("^", 1);
        }
        // TeX raises one digit, as `\sin^22x` and `\int_0^12x` need. On a letter, `x^10` can only mean all of them.
        let tokens = &self.cutter.scan.tokens;
        let takes_number = tokens.last().is_some_and(|base| base.ends_operand() && !base.is(END));
        self.cutter.take_sign(if is_raised { "^{" } else { "_{" }, 1);
        self.rest();
        let length = self.cutter.number_length();
        if takes_number && length > 0 && !self.rest()[length..].starts_with(if is_raised { '^' } else { '_' }) {
            self.cutter.take_token(length);
        } else {
            self.argument();
        }
        self.sign(END);
    }

    /// A group in braces, a command, or one character.
    fn argument(&mut self) {
        if self.skip("{") {
            self.row(|rest| rest.starts_with('}'));
            self.close("}");
        } else if let Some(command) = self.command_ahead() {
            deeper(|| self.command(command));
        } else if let Some(next) = self.rest().chars().next().filter(|&next| next != '}') {
            self.cutter.take_token(next.len_utf8());
        }
    }

    /// An argument as it was typed.
    fn raw_argument(&mut self) -> &'a str {
        let rest = self.rest();
        if !rest.starts_with('{') {
            return &rest[..self.cutter.take(rest.chars().next().map_or(0, char::len_utf8)).len()];
        }
        let mut depth = 0;
        let end = rest.find(|next| {
            depth += i32::from(next == '{') - i32::from(next == '}');
            depth == 0
        });
        self.cutter.take(end.unwrap_or(rest.len()));
        self.close("}");
        &rest[1..end.unwrap_or(rest.len())]
    }

    fn command(&mut self, command: &'a str) {
        let range = self.cutter.take(command.len());
        let start = range.start;
        let opener = |sign| Token::sign(sign, range.clone());
        match (command, COMMANDS.get(command).copied().unwrap_or_default()) {
            (_, ["ignore", _]) => {}
            (_, ["drop", _]) => drop(self.raw_argument()),
            ("\\ " | "\\\n", _) | (_, ["space", _]) => self.cutter.scan.leave(Gap::Space),
            (_, ["wide", _]) => self.cutter.scan.leave(Gap::Wide),
            (_, ["delimiter", _]) => self.delimiter(),
            (_, ["pair", sign]) => {
                self.cutter.scan.push(opener(sign));
                self.argument();
                self.sign(BETWEEN);
                self.argument();
                self.sign(END);
            }
            (_, ["font", variant]) => self.styled(variant),
            (_, ["text", _]) => {
                let text = self.raw_argument().replace("\\ ", " ").replace("\\,", " ").replace('~', " ");
                self.cutter.scan.push_text(&text, start..self.cutter.at);
            }
            ("\\operatorname", _) => {
                self.skip("*");
                let name = self.raw_argument().replace("\\,", "").replace(' ', "");
                self.cutter.scan.push(Token::new(&name, start..self.cutter.at));
                self.cutter.scan.leave(Gap::Apply);
            }
            ("\\sqrt", _) if !self.rest().starts_with('(') => self.root(opener("sqrt{")),
            ("\\pmod", _) => {
                self.cutter.scan.push(opener("("));
                self.sign("mod");
                self.argument();
                self.sign(")");
            }
            ("\\left", _) => {
                self.lefts.push(self.count());
                self.delimiter();
            }
            ("\\right", _) => {
                self.delimiter();
                if let Some(first) = self.lefts.pop() {
                    self.cutter.scan.end_row(first.min(self.count()));
                }
            }
            ("\\begin", _) => self.environment(start),
            (NEXT_ROW, _) => {
                self.cutter.scan.push(opener(NEXT_ROW));
                let length = self.cutter.rest().strip_prefix('[').and_then(|rest| rest.split_once(']'));
                let is_length =
                    |length: &&str| ["pt", "ex", "em", "mm", "cm"].iter().any(|unit| length.ends_with(unit));
                self.cutter.take(length.map(|pair| pair.0).filter(is_length).map_or(0, |length| length.len() + 2));
            }
            _ => match symbols::find_command(command) {
                Some(entry) => {
                    self.cutter.scan.push(Token::of_entry(entry, range));
                    if entry.has("ACCENT") {
                        self.argument();
                        self.sign(END);
                    }
                }
                None => self.unknown(start),
            },
        }
    }

    fn delimiter(&mut self) {
        match self.rest().as_bytes().first() {
            Some(b'.') => drop(self.cutter.take(1)),
            Some(b'<') => self.cutter.take_sign("⟨", 1),
            Some(b'>') => self.cutter.take_sign("⟩", 1),
            _ => self.argument(),
        }
    }

    fn root(&mut self, opener: Token) {
        if self.skip("[") {
            self.cutter.scan.push(opener.replaced("root{"));
            self.row(|rest| rest.starts_with(']'));
            self.close("]");
            self.sign(BETWEEN);
        } else {
            self.cutter.scan.push(opener);
        }
        self.argument();
        self.sign(END);
    }

    fn styled(&mut self, variant: &str) {
        let first = self.count();
        self.argument();
        for token in self.cutter.scan.tokens[first..].iter_mut().filter(|token| token.is_variable()) {
            let styled = Token::new(&spelling::styled(&token.text, variant), token.range.clone());
            *token = Token { gap: token.gap, is_upright: variant == "normal", ..styled };
        }
    }

    fn environment(&mut self, start: usize) {
        let name = self.raw_argument();
        let Some(["environment", opener]) = COMMANDS.get(name) else { return self.unknown(start) };
        if name == "array" {
            self.raw_argument();
        }
        self.cutter.scan.push(Token::sign(opener, start..self.cutter.at));
        self.row(|rest| rest.starts_with("\\end"));
        let end = self.cutter.at;
        if self.skip("\\end") && self.raw_argument() == name { self.sign(END) } else { self.unknown(end) }
    }
}
