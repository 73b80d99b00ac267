//! An input as a row of tokens, holes and stubs, and as a lattice.

use std::ops::Range;

use crate::grammar::{Symbol, Visibility};
use crate::lattice::{Cost, Lattice};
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

    pub(crate) fn has_holes(&self) -> bool {
        self.slots.iter().any(|slot| slot.kind == SlotKind::Hole)
    }

    pub(super) fn slot_text(&self, position: usize) -> &'a str {
        &self.text[self.slots[position].range.clone()]
    }

    /// The symbols that each slot is, as it stands.
    pub(super) fn readings(&self) -> impl Iterator<Item = &[Symbol]> {
        self.slots.iter().map(|slot| if let SlotKind::Token(symbols) = &slot.kind { &symbols[..] } else { &[] })
    }

    /// The lattice without edits. A hole takes any of `fillers` at `fill_cost`, or nothing if it is `optional`.
    pub(super) fn lattice(&self, grammar: &Grammar, fillers: &[Symbol], optional: bool, fill_cost: Cost) -> Lattice {
        let used = self.readings().flatten().chain(fillers).map(|symbol| symbol.index() + 1);
        let mut lattice = Lattice::new(self.slots.len(), used.fold(grammar.terminal_count(), usize::max));
        for (position, slot) in self.slots.iter().enumerate() {
            match &slot.kind {
                SlotKind::Token(symbols) => symbols.iter().for_each(|&symbol| lattice.allow_read(position, symbol, 0)),
                SlotKind::Hole => {
                    fillers.iter().for_each(|&symbol| lattice.allow_read(position, symbol, fill_cost));
                    if optional {
                        lattice.allow_delete(position, 0);
                    }
                }
            }
        }
        lattice
    }
}

/// What holes and edits may put in.
pub(super) fn fillers(grammar: &Grammar, stubs: bool) -> Vec<Symbol> {
    let phrases = grammar.nonterminals().filter(|&symbol| stubs && grammar.visibility(symbol) != Visibility::Generated);
    grammar.terminals().chain(phrases).collect()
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
    for end in stub_end.map(|at| start + at + 1).into_iter().chain([end]) {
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
        None if word == HOLE => Some(SlotKind::Hole),
        None => stub().map(|nonterminal| SlotKind::Token(vec![nonterminal])),
    }
}
