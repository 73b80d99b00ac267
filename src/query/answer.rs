//! What a query gives back, and how a string is lined up with its input.

use itertools::Itertools;

use super::sketch::{Sketch, SlotKind};
use super::{Engine, engines::Effort};
use crate::grammar::Symbol;
use crate::lattice::{FORBIDDEN, Lattice};
use crate::{Conflict, Edit, Grammar, Tree};

/// The answers to one query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers<T> {
    /// Best first, without repeats.
    pub results: Vec<T>,
    /// The engine that ran; never [`Engine::Auto`].
    pub engine: Engine,
    /// Whether `results` is provably every answer.
    pub exhaustive: bool,
    /// Whether the time limit cut the search. If so, having no results does not mean that there are none.
    pub timed_out: bool,
    /// If asked for and found in time, the number of all answers: decimal digits, or `infinite`.
    pub count: Option<String>,
    /// When there is no answer, the longest phrases of the input that do parse, left to right.
    pub phrases: Vec<Tree>,
    /// When constraints or examples leave no answer, those that are to blame.
    pub conflict: Option<Conflict>,
    /// If the search went by rising bounds, the greatest one up to which it left nothing out: edits for a constrained
    /// repair, tokens for a counterexample, rule changes for a grammar.
    pub searched: Option<usize>,
    /// After sampling with replacement, how often each result was drawn.
    pub(crate) draws: Vec<usize>,
    pub(crate) effort: Effort,
}

impl<T> Answers<T> {
    /// No results yet; `Auto` becomes the engine that would have been tried first.
    pub(crate) fn none(engine: Engine) -> Self {
        Self {
            results: Vec::new(),
            engine: if engine == Engine::Auto { Engine::Sat } else { engine },
            exhaustive: false,
            timed_out: false,
            count: None,
            phrases: Vec::new(),
            conflict: None,
            searched: None,
            draws: Vec::new(),
            effort: Effort::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Change {
    Kept,
    Filled,
    Inserted,
    Substituted,
    Deleted,
}

/// A string of the language.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The tokens, joined by single spaces.
    pub text: String,
    /// The number of tokens inserted, deleted or substituted. Filling a hole is no edit.
    pub distance: usize,
    /// The changes that turn the input into these tokens, in order.
    pub edits: Vec<Edit>,
    /// The cost that a model gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cost: Option<f64>,
    /// The tokens, with the deleted ones among them.
    #[serde(skip)]
    pub(crate) pieces: Vec<(Change, String)>,
}

/// A slot and the symbol that takes its place; either may be missing.
type Pairing = (Option<usize>, Option<Symbol>);

impl Answer {
    /// `word` is a string of `lattice`, which is the lattice of `sketch`.
    pub(crate) fn new(grammar: &Grammar, sketch: &Sketch<'_>, lattice: &Lattice, word: &[Symbol]) -> Self {
        let (mut pieces, mut edits, mut distance) = (Vec::new(), Vec::new(), 0);
        let mut offset = sketch.slots.first().map_or(0, |slot| slot.range.start);
        for (position, symbol) in align(lattice, word) {
            let slot = position.map(|position| &sketch.slots[position]);
            let range = slot.map_or(offset..offset, |slot| slot.range.clone());
            let (old, new) = (&sketch.text[range.clone()], symbol.map(|symbol| grammar.spelling(symbol)));
            let change = match (slot.map(|slot| &slot.kind), symbol) {
                (Some(SlotKind::Token(readings)), Some(symbol)) if readings.contains(&symbol) => Change::Kept,
                (Some(SlotKind::Token(_)), Some(_)) => Change::Substituted,
                (Some(SlotKind::Hole), Some(_)) => Change::Filled,
                (Some(SlotKind::Hole), None) if position.is_some_and(|at| lattice.deletion(at..at + 1) == 0) => {
                    Change::Filled
                }
                (Some(_), None) => Change::Deleted,
                (None, _) => Change::Inserted,
            };
            distance += usize::from(!matches!(change, Change::Kept | Change::Filled));
            offset = range.end;
            if change != Change::Kept {
                edits.push(spaced_edit(sketch.text, range, new.as_deref()));
            }
            match change {
                Change::Kept | Change::Deleted => pieces.push((change, old.to_owned())),
                _ => pieces.extend(new.map(|new| (change, new))),
            }
        }
        let mut answer = Self { text: String::new(), distance, edits, cost: None, pieces };
        let text = answer.tokens().join(" ");
        answer.text = text;
        answer
    }

    pub(crate) fn tokens(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().filter(|(change, _)| *change != Change::Deleted).map(|(_, token)| token.as_str())
    }

    /// Without a model, an answer that keeps more of the input is the likelier one.
    pub(super) fn loss(&self) -> usize {
        let loss = |(change, _): &(Change, String)| match change {
            Change::Substituted => 2,
            Change::Deleted => 1,
            _ => 0,
        };
        self.pieces.iter().map(loss).sum()
    }
}

/// An edit padded so that its token cannot run into a neighbour.
fn spaced_edit(text: &str, range: std::ops::Range<usize>, token: Option<&str>) -> Edit {
    let touches = |neighbour: Option<char>| if neighbour.is_some_and(|c| !c.is_whitespace()) { " " } else { "" };
    let (before, after) = (touches(text[..range.start].chars().next_back()), touches(text[range.end..].chars().next()));
    match token {
        // Several insertions can follow each other, even in an empty input.
        Some(token) if range.is_empty() && before.is_empty() => Edit::new(range, format!("{token} ")),
        Some(token) => Edit::new(range, format!("{before}{token}{after}")),
        None => Edit::new(range, if before.is_empty() { "" } else { after }),
    }
}

/// The cheapest path of `word` through `lattice`, by Wagner and Fischer's table.
fn align(lattice: &Lattice, word: &[Symbol]) -> Vec<Pairing> {
    let steps = |position: usize, place: usize| {
        let (slot, symbol) = ((position < lattice.len()).then_some(position), word.get(place).copied());
        [
            slot.zip(symbol).map(|(at, read)| ((slot, symbol), lattice.reads(read)[at])),
            symbol.map(|inserted| ((None, symbol), lattice.inserts(inserted)[position])),
            slot.map(|at| ((slot, None), lattice.deletion(at..at + 1))),
        ]
        .into_iter()
        .flatten()
    };
    let width = word.len() + 1;
    let after = |cell: usize, (slot, symbol): Pairing| {
        cell + width * usize::from(slot.is_some()) + usize::from(symbol.is_some())
    };
    let mut remaining = vec![FORBIDDEN; (lattice.len() + 1) * width];
    let best = |remaining: &[u8], cell: usize| {
        let totals = steps(cell / width, cell % width)
            .map(|(step, cost)| (step, cost.saturating_add(remaining[after(cell, step)])));
        totals.min_by_key(|(_, total)| *total)
    };
    // A path strays from the diagonal by no more than its cost and its free deletions, so a narrow band is enough.
    let free = (0..lattice.len()).filter(|&at| lattice.deletion(at..at + 1) == 0).count();
    for cost in [3, 16, FORBIDDEN] {
        for position in (0..=lattice.len()).rev() {
            let band = position.saturating_sub(free + usize::from(cost))..width.min(position + usize::from(cost) + 1);
            for cell in band.rev().map(|place| position * width + place) {
                remaining[cell] = best(&remaining, cell).map_or(0, |(_, total)| total);
            }
        }
        if remaining[0] <= cost {
            break;
        }
    }
    let (mut path, mut cell) = (Vec::new(), 0);
    while let Some((step, _)) = best(&remaining, cell) {
        path.push(step);
        cell = after(cell, step);
    }
    path
}
