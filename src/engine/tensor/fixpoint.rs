//! The one fixpoint, for every semiring and every instruction set.
//!
//! Rows are packed, so the last block of a row runs on into the next. That is harmless, for two reasons. A cell
//! that exists is computed only from cells that exist, and the other lanes are masked. And blocks are written last
//! first and symbols in order, so whatever spills over is overwritten later, or lands in the padding.

#![allow(unsafe_code)]

use rayon::prelude::*;

use super::lanes::{Lanes, Word};
use super::rows::{Layer, PADDING, Rows, Semiring};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::grammar::{Body, NormalForm, Symbol};
use crate::engine::lattice::{Cost, Lattice};

pub(super) struct Job<'a> {
    pub(super) form: &'a NormalForm,
    pub(super) lattice: &'a Lattice,
    pub(super) budget: Cost,
    pub(super) deadline: &'a Deadline,
    /// Whether a second thread may help.
    pub(super) is_shared: bool,
}

/// All that the spans of one length are computed from.
pub(super) struct Spans<'a, S: Semiring> {
    job: &'a Job<'a>,
    rows: &'a Rows<S>,
    reads: &'a Packed<S>,
    /// The cost of getting to each span's last position, while any such cost is within the budget.
    approach: Option<Packed<S>>,
    /// Read from cell `len + start`, this row is free exactly in the lanes whose span exists.
    in_range: &'a Packed<S>,
    steps: &'a Steps,
    len: usize,
}

/// [`block`], compiled with the instructions of `L`, and with its contract. Another thread needs it as a function of
/// its own.
pub(super) type BlockFn<L> = unsafe fn(&Spans<'_, <L as Lanes>::Cells>, usize, &mut [L]);

/// A head derives `child` across the same span, beside an empty span whose cost is in the row at `beside`.
#[derive(Clone, Copy)]
struct Step {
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
        for (row, costs) in rows.enumerate() {
            S::pack(costs, &mut words[row * stride..]);
        }
        Self { words, stride }
    }

    fn single(costs: &[Cost]) -> Self {
        Self::new(costs.len(), [costs].into_iter())
    }

    fn row(&self, row: usize) -> *const S::Word {
        self.words[row * self.stride..].as_ptr()
    }
}

/// Computes the whole tensor, shortest spans first.
///
/// # Safety
/// The processor must have the instructions of `L`, and `compute` must be [`block`] for `L`.
#[inline(always)]
pub(super) unsafe fn fill<L: Lanes>(job: &Job<'_>, compute: BlockFn<L>) -> Result<Rows<L::Cells>, OutOfTime> {
    let Job { form, lattice, budget, deadline, is_shared } = *job;
    let positions = lattice.len();
    let symbols = form.symbol_count();
    let alphabet = || (0..lattice.alphabet() as u32).map(Symbol);
    let reads = Packed::<L::Cells>::new(positions + 1, alphabet().map(|symbol| lattice.reads(symbol)));
    let inserts = Packed::<L::Cells>::new(positions + 1, alphabet().map(|symbol| lattice.inserts(symbol)));
    let in_range = Packed::<L::Cells>::single(&vec![0; positions + 1]);
    let mut rows = Rows::<L::Cells>::new(symbols, positions);
    let blocks = |len: usize| (0..positions - len + 1).step_by(L::WIDTH).rev();

    // SAFETY: the caller vouches for the instructions. Every block starts at a cell of its row, since
    // `start + len <= positions`, and every buffer has `PADDING` words after its last row.
    unsafe {
        let mut cells = vec![L::unreached(); symbols * if is_shared { blocks(0).len() } else { 1 }];
        for start in blocks(0) {
            let cells = &mut cells[..symbols];
            cells.fill(L::unreached());
            empty_spans(form, &inserts, lattice.alphabet(), L::load(in_range.row(0), start), start, cells);
            store(&mut rows, 0, start, cells, budget);
        }
        let steps = Steps::new(form, &rows, positions, budget);
        let mut longest_leaf = positions;
        for len in 1..=positions {
            let starts: Vec<usize> = blocks(len).collect();
            let mut approach = None;
            if len <= longest_leaf {
                let every_start = 0..=positions - len;
                if every_start.clone().all(|start| lattice.deletion(start..start + len) > budget) {
                    longest_leaf = len;
                }
                let costs: Vec<Cost> = every_start.map(|start| lattice.approach(start, len)).collect();
                approach = Some(Packed::single(&costs));
            }
            for batch in starts.chunks(cells.len() / symbols) {
                deadline.check()?;
                let spans =
                    Spans { job, rows: &rows, reads: &reads, approach, in_range: &in_range, steps: &steps, len };
                match batch {
                    &[start] => compute(&spans, start, &mut cells[..symbols]),
                    _ => batch
                        .par_iter()
                        .zip(cells.par_chunks_mut(symbols))
                        .for_each(|(&start, cells)| compute(&spans, start, cells)),
                }
                approach = spans.approach;
                for (&start, cells) in batch.iter().zip(cells.chunks(symbols)) {
                    store(&mut rows, len, start, cells, budget);
                }
            }
        }
    }
    Ok(rows)
}

/// Computes every symbol's cells for the spans from `start` on.
///
/// # Safety
/// - The processor must have the instructions of `L`.
/// - `spans.len` must be at least 1, and `start + spans.len` at most the lattice's length.
/// - The rows, the packed costs and the steps in `spans` must have been made for its job's form and lattice.
/// - `cells` must have one entry for each symbol of the normal form.
#[inline(always)]
pub(super) unsafe fn block<L: Lanes>(spans: &Spans<'_, L::Cells>, start: usize, cells: &mut [L]) {
    let Spans { job, rows, reads, in_range, steps, len, .. } = *spans;
    // SAFETY: each load starts at a cell from 0 to the lattice's length, and every packed row has that many, with
    // padding after the last row. The callees' demands are among this function's own.
    unsafe {
        cells.fill(L::unreached());
        if let Some(approach) = &spans.approach {
            let approach = L::load(approach.row(0), start);
            for (symbol, cell) in cells.iter_mut().enumerate().take(job.lattice.alphabet()) {
                *cell = approach.both(L::load(reads.row(symbol), start + len - 1));
            }
        }
        proper_splits(job.form, rows, len, start, cells);
        let exists = L::load(in_range.row(0), start + len);
        for cell in &mut *cells {
            *cell = cell.both(exists);
        }
        steps.close(rows.words.as_ptr(), len, start, cells);
    }
}

/// Writes a block of every symbol's row.
///
/// # Safety
/// The processor must have the instructions of `L`. `start` must be a multiple of `L::WIDTH` at which a span of `len`
/// positions starts, and `cells` may have at most one entry for each symbol of `rows`.
#[inline(always)]
unsafe fn store<L: Lanes>(rows: &mut Rows<L::Cells>, len: usize, start: usize, cells: &[L], budget: Cost) {
    let layer = rows.layers[len];
    for (symbol, cell) in cells.iter().enumerate() {
        // SAFETY: the block starts inside its row, and what runs past the row's end lands in a later row or the padding.
        unsafe {
            cell.store(rows.words.as_mut_ptr().add(layer.row(Symbol(symbol as u32))), start);
            if cell.any_within(budget) {
                rows.longest[symbol] = len;
            }
        }
    }
}

/// The cost of inserting a whole phrase of each symbol.
///
/// # Safety
/// The processor must have the instructions of `L`, and `start` must be a cell of the rows of `inserts`.
#[inline(always)]
unsafe fn empty_spans<L: Lanes>(
    form: &NormalForm,
    inserts: &Packed<L::Cells>,
    alphabet: usize,
    free: L,
    start: usize,
    block: &mut [L],
) {
    // SAFETY: the only loads are of `inserts` at `start`, and padding follows its last row.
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

/// The matrix product: every way to cut a span into two shorter ones.
///
/// # Safety
/// The processor must have the instructions of `L`. `rows` must have been made for `form`, and a span of `len`
/// positions, at least 1, must start at `start`.
#[inline(always)]
unsafe fn proper_splits<L: Lanes>(form: &NormalForm, rows: &Rows<L::Cells>, len: usize, start: usize, block: &mut [L]) {
    let words = rows.words.as_ptr();
    for production in form.productions() {
        let Body::Pair(left, right) = production.body else { continue };
        let first = len.saturating_sub(rows.longest[right.index()]).max(1);
        let last = rows.longest[left.index()].min(len - 1);
        let mut best = block[production.head.index()];
        for split in first..last + 1 {
            // SAFETY: both lengths are below `len`, so they have layers. Both parts lie within the span, so each load starts
            // inside its row.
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
struct Steps {
    heads: Vec<Head>,
    /// Those of each head in turn.
    all: Vec<Step>,
    budget: Cost,
}

struct Head {
    symbol: Symbol,
    steps: std::ops::Range<usize>,
    /// Whether an earlier head derives it, so that a change to it calls for another pass.
    closes_cycle: bool,
}

impl Steps {
    /// The `beside` of a unit production.
    const NOTHING: u32 = u32::MAX;
    /// The values of [`Step::follows`].
    const FOLLOWS: u32 = u32::MAX;
    const PRECEDES: u32 = 0;

    fn new<S: Semiring>(form: &NormalForm, rows: &Rows<S>, positions: usize, budget: Cost) -> Self {
        let insertable: Vec<bool> = (0..form.symbol_count() as u32)
            .map(|symbol| (0..=positions).any(|start| rows.cost(Symbol(symbol), start, 0) <= budget))
            .collect();
        let mut heads = Vec::new();
        let mut all = Vec::new();
        let mut is_read = vec![false; form.symbol_count()];
        for &head in form.parts_first() {
            let first = all.len();
            let closes_cycle = is_read[head.index()];
            let mut add = |child: Symbol, beside, follows| {
                is_read[child.index()] = true;
                all.push(Step { child: child.0, beside, follows });
            };
            for (_, body) in form.bodies(head) {
                match body {
                    Body::Empty => {}
                    Body::Unit(only) => add(only, Self::NOTHING, Self::PRECEDES),
                    Body::Pair(left, right) => {
                        for (child, empty, follows) in [(left, right, Self::FOLLOWS), (right, left, Self::PRECEDES)] {
                            if child != head && insertable[empty.index()] {
                                add(child, rows.layers[0].row(empty) as u32, follows);
                            }
                        }
                    }
                }
            }
            if all.len() > first {
                heads.push(Head { symbol: head, steps: first..all.len(), closes_cycle });
            }
        }
        Self { heads, all, budget }
    }

    /// Repeats the steps until no cell of the block that is within the budget would change.
    ///
    /// # Safety
    /// The processor must have the instructions of `L`. `words` must be those of the rows that the steps were made for, a
    /// span of `len` positions must start at `start`, and `block` must have an entry for each symbol.
    #[inline(always)]
    unsafe fn close<L: Lanes>(&self, words: *const Word<L>, len: usize, start: usize, block: &mut [L]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for Head { symbol: head, steps, closes_cycle } in &self.heads {
                // SAFETY: heads and children are symbols, and a head's steps are among all. `beside` is a row of empty spans,
                // which has cells at both ends of the span.
                unsafe {
                    let before = *block.get_unchecked(head.index());
                    let mut best = before;
                    for &Step { child, beside, follows } in self.all.get_unchecked(steps.clone()) {
                        let mut found = *block.get_unchecked(child as usize);
                        if beside != Self::NOTHING {
                            // A mask in place of a branch, which would be mispredicted half of the time.
                            let empty_span_at = start + (len & follows as usize);
                            found = found.both(L::load(words.add(beside as usize), empty_span_at));
                        }
                        best = best.either(found);
                    }
                    changed |= closes_cycle & best.improves(before, self.budget);
                    *block.get_unchecked_mut(head.index()) = best;
                }
            }
        }
    }
}
