//! The small acyclic automaton that a query asks about. Knows nothing of grammars.
//!
//! A lattice has positions in a row. At each, a path may *insert* symbols before the position, and then either
//! *reads* a symbol there or *deletes* the position. Each step has a cost. A plain input can only be read, a hole
//! reads anything, and the Levenshtein automaton allows every step. That automaton looks the same at each edit
//! level, so the levels are not stored: a path's level is its cost.
//!
//! A run of deletions is charged to the symbol read after it, or to the end of the input. So between two reads all
//! insertions come before all deletions, which loses no string.

use crate::engine::grammar::Symbol;

/// Costs add, and stop at [`FORBIDDEN`].
pub(crate) type Cost = u8;

pub(crate) const FORBIDDEN: Cost = Cost::MAX;

/// The most that a path may cost.
pub(crate) const MAX_BUDGET: Cost = FORBIDDEN - 1;

#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    len: usize,
    alphabet: usize,
    /// `[symbol][position]`, with rows of `len + 1`, as `insert`.
    read: Vec<Cost>,
    insert: Vec<Cost>,
    delete: Vec<Cost>,
    reads_after_deletion: Vec<bool>,
}

impl Lattice {
    /// A lattice over the symbols below `alphabet`, in which every step is forbidden.
    pub(crate) fn new(len: usize, alphabet: usize) -> Self {
        let steps = vec![FORBIDDEN; alphabet * (len + 1)];
        Self {
            len,
            alphabet,
            read: steps.clone(),
            insert: steps,
            delete: vec![FORBIDDEN; len],
            reads_after_deletion: vec![true; len],
        }
    }

    /// Allows any of `symbols` to be inserted or substituted anywhere, and any position deleted, for 1 each.
    pub(crate) fn allow_unit_edits(&mut self, symbols: impl Iterator<Item = Symbol>) {
        for symbol in symbols {
            for position in 0..self.len {
                self.allow_read(position, symbol, 1);
            }
            for position in 0..=self.len {
                self.allow_insert(position, symbol, 1);
            }
        }
        for position in 0..self.len {
            self.allow_delete(position, 1);
        }
    }

    /// Like the other `allow` methods, this keeps a lower cost that the step already has.
    pub(crate) fn allow_read(&mut self, position: usize, symbol: Symbol, cost: Cost) {
        let step = &mut self.read[symbol.index() * (self.len + 1) + position];
        *step = cost.min(*step);
    }

    /// An insertion costs at least 1, or there would be infinitely many strings within a budget.
    pub(crate) fn allow_insert(&mut self, position: usize, symbol: Symbol, cost: Cost) {
        let step = &mut self.insert[symbol.index() * (self.len + 1) + position];
        *step = cost.max(1).min(*step);
    }

    pub(crate) fn allow_delete(&mut self, position: usize, cost: Cost) {
        self.delete[position] = cost.min(self.delete[position]);
    }

    /// Says that `position` is interchangeable with the one before, as two optional holes are. Paths then read
    /// the first and delete the second, never the reverse, which gives the same strings by fewer paths.
    pub(crate) fn set_interchangeable(&mut self, position: usize) {
        self.reads_after_deletion[position] = false;
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn alphabet(&self) -> usize {
        self.alphabet
    }

    /// The cost of reading `symbol` at each position.
    pub(crate) fn reads(&self, symbol: Symbol) -> &[Cost] {
        &self.read[symbol.index() * (self.len + 1)..][..self.len]
    }

    /// The cost of inserting `symbol` before each position, and at the end.
    pub(crate) fn inserts(&self, symbol: Symbol) -> &[Cost] {
        &self.insert[symbol.index() * (self.len + 1)..][..=self.len]
    }

    /// The cost of the cheapest step that gives `symbol`.
    pub(crate) fn least_cost(&self, symbol: Symbol) -> Cost {
        let least = |costs: &[Cost]| costs.iter().fold(FORBIDDEN, |least, &cost| least.min(cost));
        least(self.reads(symbol)).min(least(self.inserts(symbol)))
    }

    /// The cost of deleting all of `positions`.
    pub(crate) fn deletion(&self, positions: std::ops::Range<usize>) -> Cost {
        let add = |sum: Cost, cost: &Cost| sum.checked_add(*cost);
        self.delete[positions].iter().try_fold(0, add).unwrap_or(FORBIDDEN)
    }

    /// The cost of deleting all of a span but its last position, in order to read there.
    pub(crate) fn approach(&self, start: usize, len: usize) -> Cost {
        let last = start + len - 1;
        if len == 1 || self.reads_after_deletion[last] { self.deletion(start..last) } else { FORBIDDEN }
    }

    /// The cost of crossing a span with `symbol` as the only output: an insertion if the span is empty.
    pub(crate) fn leaf(&self, symbol: Symbol, start: usize, len: usize) -> Cost {
        if symbol.index() >= self.alphabet {
            FORBIDDEN
        } else if len == 0 {
            self.inserts(symbol)[start]
        } else {
            self.reads(symbol)[start + len - 1].saturating_add(self.approach(start, len))
        }
    }
}
