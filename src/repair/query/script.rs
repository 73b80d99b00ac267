//! An answer as changes to a row of tokens.

use itertools::Itertools;

use crate::engine::grammar::Symbol;
use crate::repair::rank::Op;

#[derive(Clone)]
pub(super) struct Change {
    pub(super) op: Op,
    /// The text of the token that it puts in, if a constraint chose one.
    pub(super) spelling: Option<String>,
}

#[derive(Clone, Default)]
pub(super) struct Script {
    /// By position, with insertions first at each.
    pub(super) changes: Vec<Change>,
    /// How many of them do not fill a hole.
    pub(super) distance: usize,
    /// Once ranked, the negative logarithm of its confidence.
    pub(super) cost: f64,
}

/// A token of an answer.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Kept(usize),
    Written(Symbol, &'a Change),
}

impl Script {
    /// What it makes of a row of `len` tokens.
    pub(super) fn pieces(&self, len: usize) -> Vec<Piece<'_>> {
        let mut pieces = Vec::with_capacity(len + self.changes.len());
        let mut copied = 0;
        for change in &self.changes {
            let Op { at, action } = change.op;
            pieces.extend((copied..at).map(Piece::Kept));
            pieces.extend(action.written().map(|kind| Piece::Written(kind, change)));
            copied = at + usize::from(action.removes());
        }
        pieces.extend((copied..len).map(Piece::Kept));
        pieces
    }

    /// The changes of both, which are at different positions.
    pub(super) fn and(&self, other: &Self) -> Self {
        let changes = self.changes.iter().merge_by(&other.changes, |a, b| a.op.at <= b.op.at).cloned().collect();
        Self { changes, distance: self.distance + other.distance, cost: self.cost + other.cost }
    }
}
