//! The one fixpoint, for every semiring and every instruction set.
//!
//! Rows are packed, so the last block of a row runs on into the next. That is harmless, for two reasons. A cell
//! that exists is computed only from cells that exist, and the other lanes are masked. And blocks are written last
//! first and symbols in order, so whatever spills over is overwritten later, or lands in the padding.

#![allow(unsafe_code)]

use std::ops::Range;

use super::lanes::{Lanes, Word};
use super::rows::{Layer, PADDING, Rows, Semiring};
use crate::deadline::{Deadline, OutOfTime};
use crate::grammar::{Body, NormalForm, Symbol};
use crate::lattice::{Cost, Lattice};

pub(super) struct Job<'a> {
    pub(super) form: &'a NormalForm,
    pub(super) lattice: &'a Lattice,
    pub(super) budget: Cost,
    pub(super) deadline: &'a Deadline,
    /// Whether a second thread may help.
    pub(super) is_shared: bool,
}

/// From this many productions times splits, a block's product is worth sharing between two threads.
const SHARED_WORK: usize = 30_000;

/// A block of spans of one length, and the rows of the shorter ones.
pub(super) struct Spans<'a, S: Semiring> {
    form: &'a NormalForm,
    rows: &'a Rows<S>,
    len: usize,
    start: usize,
}

/// [`proper_splits`], compiled with the instructions of `L`. Another thread needs it as a function of its own.
pub(super) type Product<L> = unsafe fn(&Spans<'_, <L as Lanes>::Cells>, Range<usize>, &mut [L]);

/// `head` derives `child` across the same span, beside an empty span whose cost is in the row at `beside`.
#[derive(Clone, Copy)]
struct Step {
    head: u32,
    child: u32,
    beside: u32,
    /// All ones if the empty span follows the child, so that it lies `len` positions on; else zero.
    follows: u32,
}

/// Rows of lattice costs in the layout of the semiring, each with room for a block that starts in its last cell.
struct Packed<S: Semiring> {
    words: Vec<S::Word>,
    stride: usize,
}

impl<S: Semiring> Packed<S> {
    fn new<'a>(cells: usize, rows: impl ExactSizeIterator<Item = &'a [Cost]>) -> Self {
        let stride = S::words(cells);
        let mut words = vec![S::UNREACHED; rows.len() * stride + PADDING];
        rows.enumerate().for_each(|(row, costs)| S::pack(costs, &mut words[row * stride..]));
        Self { words, stride }
    }

    fn single(costs: &[Cost]) -> Self {
        Self::new(costs.len(), [costs].into_iter())
    }

    fn row(&self, row: usize) -> *const S::Word {
        self.words[row * self.stride..].as_ptr()
    }
}

/// # Safety
/// The processor must have the instructions of `L`.
#[inline(always)]
pub(super) unsafe fn fill<L: Lanes>(job: &Job<'_>, product: Product<L>) -> Result<Rows<L::Cells>, OutOfTime> {
    let Job { form, lattice, budget, deadline, is_shared } = *job;
    let (positions, symbols) = (lattice.len(), form.symbol_count());
    let alphabet = || (0..lattice.alphabet() as u32).map(Symbol);
    let reads = Packed::<L::Cells>::new(positions + 1, alphabet().map(|symbol| lattice.reads(symbol)));
    let inserts = Packed::<L::Cells>::new(positions + 1, alphabet().map(|symbol| lattice.inserts(symbol)));
    // Read from cell `len + start`, this row is free exactly in the lanes whose span exists.
    let in_range = Packed::<L::Cells>::single(&vec![0; positions + 1]);
    let mut rows = Rows::<L::Cells>::new(symbols, positions);
    let mut steps = Steps::default();
    let mut longest_leaf = positions;

    // SAFETY: the caller vouches for the instructions. Every block starts at a cell of its row, since
    // `start + len <= positions`, and every buffer has `PADDING` words after its last row.
    unsafe {
        let mut block = vec![L::unreached(); symbols];
        for len in 0..=positions {
            let approach = (1..=longest_leaf).contains(&len).then(|| {
                let costs: Vec<Cost> = (0..=positions - len).map(|start| lattice.approach(start, len)).collect();
                if (0..=positions - len).all(|start| lattice.deletion(start..start + len) > budget) {
                    longest_leaf = len;
                }
                Packed::<L::Cells>::single(&costs)
            });
            for start in (0..positions - len + 1).step_by(L::WIDTH).rev() {
                deadline.check()?;
                block.fill(L::unreached());
                if len == 0 {
                    empty_spans(form, &inserts, lattice.alphabet(), L::load(in_range.row(0), start), start, &mut block);
                } else {
                    if let Some(approach) = &approach {
                        let approach = L::load(approach.row(0), start);
                        for (symbol, cell) in block.iter_mut().enumerate().take(lattice.alphabet()) {
                            *cell = approach.both(L::load(reads.row(symbol), start + len - 1));
                        }
                    }
                    let spans = &Spans { form, rows: &rows, len, start };
                    if !is_shared || len * form.productions().len() < SHARED_WORK {
                        proper_splits(spans, 1..len, &mut block);
                    } else {
                        let mut other = vec![L::unreached(); symbols];
                        rayon::join(
                            || product(spans, 1..len / 2, &mut block),
                            || product(spans, len / 2..len, &mut other),
                        );
                        for (cell, other) in block.iter_mut().zip(other) {
                            *cell = cell.either(other);
                        }
                    }
                    let exists = L::load(in_range.row(0), start + len);
                    for cell in &mut block {
                        *cell = cell.both(exists);
                    }
                    steps.close(rows.words.as_ptr(), len, start, &mut block);
                }
                let layer = rows.layers[len];
                for (symbol, cell) in block.iter().enumerate() {
                    cell.store(rows.words.as_mut_ptr().add(layer.row(Symbol(symbol as u32))), start);
                    if cell.any_within(budget) {
                        rows.longest[symbol] = len;
                    }
                }
            }
            if len == 0 {
                steps = Steps::new(form, &rows, positions, budget);
            }
        }
    }
    Ok(rows)
}

/// The cost of inserting a whole phrase of each symbol.
#[inline(always)]
unsafe fn empty_spans<L: Lanes>(
    form: &NormalForm,
    inserts: &Packed<L::Cells>,
    alphabet: usize,
    free: L,
    start: usize,
    block: &mut [L],
) {
    // SAFETY: as in `fill`.
    unsafe {
        for (symbol, cell) in block.iter_mut().enumerate().take(alphabet) {
            *cell = L::load(inserts.row(symbol), start).both(free);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &head in form.parts_first() {
                let mut best = block[head.index()];
                for (_, body) in form.bodies(head) {
                    best = best.either(match body {
                        Body::Empty => free,
                        Body::Unit(only) => block[only.index()],
                        Body::Pair(left, right) => block[left.index()].both(block[right.index()]),
                    });
                }
                changed |= best.differs(block[head.index()]);
                block[head.index()] = best;
            }
        }
    }
}

/// The matrix product: the ways to cut a span into two shorter ones, of which the first has a length in `splits`.
#[inline(always)]
pub(super) unsafe fn proper_splits<L: Lanes>(spans: &Spans<'_, L::Cells>, splits: Range<usize>, block: &mut [L]) {
    let Spans { form, rows, len, start } = *spans;
    let words = rows.words.as_ptr();
    for production in form.productions() {
        let Body::Pair(left, right) = production.body else { continue };
        let first = len.saturating_sub(rows.longest[right.index()]).max(splits.start).max(1);
        let last = rows.longest[left.index()].min(splits.end.saturating_sub(1));
        let mut best = block[production.head.index()];
        for split in first..last + 1 {
            // SAFETY: as in `fill`; both lengths are below `len`, which has a layer.
            unsafe {
                let layer = |len: usize| -> Layer { *rows.layers.get_unchecked(len) };
                let before = L::load(words.add(layer(split).row(left)), start);
                let after = L::load(words.add(layer(len - split).row(right)), start + split);
                best = best.either(before.both(after));
            }
        }
        block[production.head.index()] = best;
    }
}

/// The derivations that stay within one span, ordered so that most settle in one pass.
#[derive(Default)]
struct Steps(Vec<Step>);

impl Steps {
    /// The `beside` of a unit production.
    const NOTHING: u32 = u32::MAX;

    fn new<S: Semiring>(form: &NormalForm, rows: &Rows<S>, positions: usize, budget: Cost) -> Self {
        let insertable: Vec<bool> = (0..form.symbol_count() as u32)
            .map(|symbol| (0..=positions).any(|start| rows.cost(Symbol(symbol), start, 0) <= budget))
            .collect();
        let mut steps = Vec::new();
        for &head in form.parts_first() {
            let mut add =
                |child: Symbol, beside, follows| steps.push(Step { head: head.0, child: child.0, beside, follows });
            for (_, body) in form.bodies(head) {
                match body {
                    Body::Empty => {}
                    Body::Unit(only) => add(only, Self::NOTHING, 0),
                    Body::Pair(left, right) => {
                        for (child, empty, follows) in [(left, right, u32::MAX), (right, left, 0)] {
                            if child != head && insertable[empty.index()] {
                                add(child, rows.layers[0].row(empty) as u32, follows);
                            }
                        }
                    }
                }
            }
        }
        Self(steps)
    }

    #[inline(always)]
    unsafe fn close<L: Lanes>(&self, words: *const Word<L>, len: usize, start: usize, block: &mut [L]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &Step { head, child, beside, follows } in &self.0 {
                // SAFETY: as in `fill`; `block` has a cell for every symbol.
                unsafe {
                    let mut found = *block.get_unchecked(child as usize);
                    if beside != Self::NOTHING {
                        found = found.both(L::load(words.add(beside as usize), start + (len & follows as usize)));
                    }
                    let cell = block.get_unchecked_mut(head as usize);
                    let best = cell.either(found);
                    changed |= best.differs(*cell);
                    *cell = best;
                }
            }
        }
    }
}
