//! The CYK fixpoint over a lattice, vectorised. Knows nothing of text or solvers.
//!
//! After Considine, *A Tree Sampler for Bounded Context-Free Languages*: the chart is a tensor and parsing is the
//! fixpoint of `M + M²`, in any semiring. Here a cell (symbol, span) holds the least cost at which the symbol
//! derives a path across the span. Level `e` of the Boolean tensor of the Levenshtein intersection is then
//! "cost ≤ `e`", so one min-plus tensor stands for all levels. With a budget of 0 a cell needs only a bit.
//!
//! Cells lie `[length][symbol][start]`, so that a production and a split are one vector operation over all starts.
//! Unlike the paper, the normal form keeps unit and empty rules; they iterate to a fixpoint within each length.

mod fixpoint;
mod kernel;
mod lanes;
mod rows;
#[cfg(test)]
mod tests;

use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::grammar::{NormalForm, Symbol};
use crate::engine::lattice::{Cost, FORBIDDEN, Lattice};
use crate::{Error, Result};
pub use kernel::Kernel;
use rows::{Boolean, MinPlus, Rows, Semiring};

/// The most memory that one tensor may take.
const BYTE_LIMIT: usize = 1 << 30;

/// A shorter input is done before a second thread could be of use.
const SHARED_LENGTH: usize = 160;

enum Cells {
    Boolean(Rows<Boolean>),
    MinPlus(Rows<MinPlus>),
}

pub(crate) struct Tensor {
    cells: Cells,
    budget: Cost,
}

impl Tensor {
    /// Refuses an input of `len` positions whose tensor would not fit in memory.
    pub(crate) fn check_size(form: &NormalForm, len: usize, budget: Cost) -> Result<()> {
        let bytes = if budget == 0 {
            Boolean::bytes(form.symbol_count(), len)
        } else {
            MinPlus::bytes(form.symbol_count(), len)
        };
        if bytes > BYTE_LIMIT {
            return Err(Error::limit(&format!("the size in bytes of the chart for {len} tokens"), bytes, BYTE_LIMIT));
        }
        Ok(())
    }

    /// Finds every cost up to `budget`, with the fastest kernel that this processor has.
    pub(crate) fn fill(
        form: &NormalForm,
        lattice: &Lattice,
        budget: Cost,
        deadline: &Deadline,
    ) -> Result<Self, OutOfTime> {
        let row_bytes = if budget == 0 { lattice.len() / u8::BITS as usize } else { lattice.len() };
        Self::fill_with(Kernel::fastest(row_bytes), form, lattice, budget, deadline)
    }

    pub(crate) fn fill_with(
        kernel: Kernel,
        form: &NormalForm,
        lattice: &Lattice,
        budget: Cost,
        deadline: &Deadline,
    ) -> Result<Self, OutOfTime> {
        let is_long = budget > 0 && lattice.len() >= SHARED_LENGTH;
        let is_shared = is_long && deadline.allows_threads() && rayon::current_num_threads() > 1;
        let job = fixpoint::Job { form, lattice, budget, deadline, is_shared };
        let cells = match (budget, is_shared) {
            (0, _) => Cells::Boolean(kernel.boolean(&job)?),
            (_, false) => Cells::MinPlus(kernel.min_plus(&job)?),
            // From inside the pool, handing work over needs no thread to be woken.
            (_, true) => Cells::MinPlus(rayon::scope(|_| kernel.min_plus(&job))?),
        };
        Ok(Self { cells, budget })
    }

    pub(crate) fn budget(&self) -> Cost {
        self.budget
    }

    /// The least cost of `symbol` across a span; [`FORBIDDEN`] if that is over the budget.
    #[inline]
    pub(crate) fn cost(&self, symbol: Symbol, start: usize, len: usize) -> Cost {
        let cost = match &self.cells {
            Cells::Boolean(rows) => rows.cost(symbol, start, len),
            Cells::MinPlus(rows) => rows.cost(symbol, start, len),
        };
        if cost <= self.budget { cost } else { FORBIDDEN }
    }

    /// The lengths that `left` can have when it and `right` cross `len` positions within the budget.
    pub(crate) fn splits(&self, left: Symbol, right: Symbol, len: usize) -> std::ops::Range<usize> {
        let longest = match &self.cells {
            Cells::Boolean(rows) => &rows.longest,
            Cells::MinPlus(rows) => &rows.longest,
        };
        len.saturating_sub(longest[right.index()])..len.min(longest[left.index()]) + 1
    }

    pub(crate) fn bytes(&self) -> usize {
        match &self.cells {
            Cells::Boolean(rows) => size_of_val(&rows.words[..]),
            Cells::MinPlus(rows) => size_of_val(&rows.words[..]),
        }
    }
}
