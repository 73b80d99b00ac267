//! Recursion whose depth the input decides.

/// More stack than any one level uses, in bytes.
const RED_ZONE: usize = 64 << 10;
const PIECE_SIZE: usize = 2 << 20;

/// Runs one level of a recursion, on a fresh piece of stack if this one is nearly used up.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, PIECE_SIZE, level)
}
