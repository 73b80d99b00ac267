//! An input as a row of tokens, holes and stubs, and as a lattice.

use std::ops::Range;

use crate::grammar::{Symbol, Visibility};
use crate::lattice::Lattice;
use crate::{Error, Grammar, Result};

/// The most tokens in the input of a cubic query. `check` and `fix` have no such limit.
const TOKEN_LIMIT: usize = 10_000;
const HOLE: &str = "_";
const NOTHING: &str = "ε";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holes {
    Read,
    /// `_` and `<X>` are tokens like any other.
    Ignored,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SlotKind {
    /// The symbols that the text can be: none for a foreign token, a nonterminal for a stub.
    Token(Vec<Symbol>),
    Hole,
}

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) range: Range<usize>,
    pub(crate) kind: SlotKind,
}

#[derive(Clone, Debug)]
pub(crate) struct Sketch<'a> {
    pub(crate) text: &'a str,
    pub(crate) slots: Vec<Slot>,
}

impl<'a> Sketch<'a> {
    pub(crate) fn new(grammar: &Grammar, text: &'a str, holes: Holes) -> Result<Self> {
        Self::read(grammar, text, holes, TOKEN_LIMIT)
    }

    pub(super) fn unlimited(grammar: &Grammar, text: &'a str, holes: Holes) -> Result<Self> {
        Self::read(grammar, text, holes, usize::MAX)
    }

    fn read(grammar: &Grammar, text: &'a str, holes: Holes, limit: usize) -> Result<Self> {
        let mut slots = Vec::new();
        let mut start = 0;
        while start < text.len() {
            let (kind, end) = next_slot(grammar, text, start, holes);
            slots.extend(kind.map(|kind| Slot { range: start..end, kind }));
            if slots.len() > limit {
                return Err(Error::new(format!("the input is over the limit of {limit} tokens")));
            }
            start = end;
        }
        Ok(Self { text, slots })
    }

    /// A string of terminals, whose names `text` holds with a space between them.
    pub(super) fn of_terminals(grammar: &Grammar, text: &'a str, terminals: &[Symbol]) -> Self {
        let mut start = 0;
        let slot = |&terminal: &Symbol| {
            let range = start..start + grammar.name(terminal).len();
            start = range.end + 1;
            Slot { range, kind: SlotKind::Token(vec![terminal]) }
        };
        Self { text, slots: terminals.iter().map(slot).collect() }
    }

    pub(crate) fn has_holes(&self) -> bool {
        self.slots.iter().any(|slot| slot.kind == SlotKind::Hole)
    }

    pub(super) fn slot_text(&self, position: usize) -> &'a str {
        &self.text[self.slots[position].range.clone()]
    }

    /// The name of the slot, if it is a named hole.
    pub(super) fn name(&self, position: usize) -> Option<&'a str> {
        hole_name(self.slot_text(position)).filter(|_| self.slots[position].kind == SlotKind::Hole)
    }

    /// The symbols that each slot is, as it stands.
    pub(super) fn readings(&self) -> impl Iterator<Item = &[Symbol]> {
        self.slots.iter().map(|slot| if let SlotKind::Token(symbols) = &slot.kind { &symbols[..] } else { &[] })
    }

    /// The lattice of the tokens as they stand, with room for `fillers`. Its holes cannot be crossed.
    pub(super) fn lattice(&self, grammar: &Grammar, fillers: &[Symbol]) -> Lattice {
        let used = self.readings().flatten().chain(fillers).map(|symbol| symbol.index() + 1);
        let mut lattice = Lattice::new(self.slots.len(), used.fold(grammar.terminal_count(), usize::max));
        for (position, symbols) in self.readings().enumerate() {
            symbols.iter().for_each(|&symbol| lattice.allow_read(position, symbol, 0));
        }
        lattice
    }
}

/// What holes and edits may put in.
pub(super) fn fillers(grammar: &Grammar, stubs: bool) -> Vec<Symbol> {
    let phrases = grammar.nonterminals().filter(|&symbol| stubs && grammar.visibility(symbol) != Visibility::Generated);
    grammar.terminals().chain(phrases).collect()
}

/// The symbols of a grammar that another grammar's token can be: the terminal of that name, or what its text is.
pub(super) fn readings_of(grammar: &Grammar, token: &str) -> Vec<Symbol> {
    match (grammar.terminal(token), Sketch::new(grammar, token, Holes::Read)) {
        (Some(terminal), _) => vec![terminal],
        (None, Ok(sketch)) if sketch.slots.len() == 1 => sketch.readings().flatten().copied().collect(),
        _ => Vec::new(),
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The `a` of `?a`.
pub(crate) fn hole_name(word: &str) -> Option<&str> {
    word.strip_prefix('?').filter(|name| !name.is_empty() && name.chars().all(is_in_name))
}

/// The slot at `start`, unless the text there is ignored, and its end.
fn next_slot(grammar: &Grammar, text: &str, start: usize, holes: Holes) -> (Option<SlotKind>, usize) {
    let rest = &text[start..];
    let first = start + rest.chars().next().map_or(0, char::len_utf8);
    if start == 0 || text[..start].ends_with(char::is_whitespace) {
        let word = rest.split(char::is_whitespace).next().unwrap_or(rest);
        let is_nothing = word == NOTHING && grammar.lexicon().is_none();
        match whole_word(grammar, word, holes) {
            None if grammar.lexicon().is_some() || word.is_empty() => {}
            None if is_nothing => return (None, start + word.len()),
            kind => return (kind.or(Some(SlotKind::Token(Vec::new()))), start + word.len()),
        }
    }
    let Some(lexicon) = grammar.lexicon() else { return (None, first) };
    let scanned = lexicon.scan(text, start);
    let end = scanned.map_or(first, |(_, end)| end);
    if let Some((None, _)) = scanned {
        return (None, end);
    }
    // A hole or a stub may touch its neighbours, as in `f(_)`.
    let stub_end = rest.starts_with('<').then(|| rest.bytes().take(200).position(|byte| byte == b'>')).flatten();
    let name = rest.strip_prefix('?').filter(|_| scanned.is_none());
    let name_end = name.map(|name| name.find(|character| !is_in_name(character)).unwrap_or(name.len()));
    for end in stub_end.or(name_end).map(|at| start + at + 1).into_iter().chain([end]) {
        if grammar.terminal(&text[start..end]).is_none()
            && let Some(kind) = whole_word(grammar, &text[start..end], holes)
        {
            return (Some(kind), end);
        }
    }
    match scanned {
        Some((Some(terminal), _)) => {
            (Some(SlotKind::Token([vec![terminal], lexicon.rivals(text, start, end, terminal)].concat())), end)
        }
        // Answers are printed with spaces between their tokens, so spaces are allowed whatever the grammar ignores.
        _ => ((!rest.starts_with(char::is_whitespace)).then(|| SlotKind::Token(Vec::new())), end),
    }
}

/// A terminal's name, a hole or a stub.
fn whole_word(grammar: &Grammar, word: &str, holes: Holes) -> Option<SlotKind> {
    let stub = || grammar.nonterminal(word.strip_prefix('<')?.strip_suffix('>')?);
    match grammar.terminal(word) {
        Some(terminal) => Some(SlotKind::Token(vec![terminal])),
        None if holes == Holes::Ignored => None,
        None if word == HOLE || hole_name(word).is_some() => Some(SlotKind::Hole),
        None => stub().map(|nonterminal| SlotKind::Token(vec![nonterminal])),
    }
}
