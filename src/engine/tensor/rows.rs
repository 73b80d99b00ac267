//! How cells are stored: a byte each for costs, a bit each for truth.

use bitvec::prelude::{BitSlice, Lsb0};

use crate::engine::grammar::Symbol;
use crate::engine::lattice::{Cost, FORBIDDEN};

/// Spare words after the last row, so that a block which starts in any row can be read and written whole.
pub(super) const PADDING: usize = 64;

pub(super) trait Semiring {
    type Word: Copy + Send + Sync;
    const CELLS_PER_WORD: usize;
    /// A word of cells that no derivation reaches.
    const UNREACHED: Self::Word;

    fn get(row: &[Self::Word], cell: usize) -> Cost;

    /// Writes costs at the start of a row.
    fn pack(costs: &[Cost], row: &mut [Self::Word]);

    fn words(cells: usize) -> usize {
        cells.div_ceil(Self::CELLS_PER_WORD)
    }

    fn bytes(symbols: usize, positions: usize) -> usize {
        let words: usize = (1..=positions + 1).map(Self::words).sum();
        words.saturating_mul(symbols).saturating_mul(size_of::<Self::Word>())
    }
}

/// Minimum and saturating addition.
pub(super) struct MinPlus;

impl Semiring for MinPlus {
    type Word = Cost;
    const CELLS_PER_WORD: usize = 1;
    const UNREACHED: Cost = FORBIDDEN;

    #[inline]
    fn get(row: &[Cost], cell: usize) -> Cost {
        row[cell]
    }

    fn pack(costs: &[Cost], row: &mut [Cost]) {
        row[..costs.len()].copy_from_slice(costs);
    }
}

/// OR and AND. A set bit means a cost of 0.
pub(super) struct Boolean;

impl Semiring for Boolean {
    type Word = usize;
    const CELLS_PER_WORD: usize = usize::BITS as usize;
    const UNREACHED: usize = 0;

    #[inline]
    fn get(row: &[usize], cell: usize) -> Cost {
        let word = row[cell / Self::CELLS_PER_WORD];
        let bit = 1 << (cell % Self::CELLS_PER_WORD);
        if word & bit == 0 { FORBIDDEN } else { 0 }
    }

    fn pack(costs: &[Cost], row: &mut [usize]) {
        let bits = BitSlice::<usize, Lsb0>::from_slice_mut(row);
        for (cell, &cost) in costs.iter().enumerate() {
            bits.set(cell, cost == 0);
        }
    }
}

/// The rows of one length: where the first starts, and how far apart they are.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) offset: usize,
    pub(super) stride: usize,
}

impl Layer {
    #[inline(always)]
    pub(super) fn row(self, symbol: Symbol) -> usize {
        self.offset + symbol.index() * self.stride
    }
}

/// A triangle of rows, packed without gaps: the row of length `len` has a cell for each of its `n - len + 1` starts.
pub(super) struct Rows<S: Semiring> {
    pub(super) words: Vec<S::Word>,
    pub(super) layers: Vec<Layer>,
    /// For each symbol, the greatest length at which it has a cell within the budget.
    pub(super) longest: Vec<usize>,
}

impl<S: Semiring> Rows<S> {
    pub(super) fn new(symbols: usize, positions: usize) -> Self {
        let mut end = 0;
        let layer = |len| {
            let layer = Layer { offset: end, stride: S::words(positions - len + 1) };
            end += symbols * layer.stride;
            layer
        };
        let layers = (0..=positions).map(layer).collect();
        Self { words: vec![S::UNREACHED; end + PADDING], layers, longest: vec![0; symbols] }
    }

    #[inline]
    pub(super) fn cost(&self, symbol: Symbol, start: usize, len: usize) -> Cost {
        S::get(&self.words[self.layers[len].row(symbol)..], start)
    }
}
