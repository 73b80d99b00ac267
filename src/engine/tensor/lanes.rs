//! Blocks of neighbouring cells that are worked on at once.
//!
//! Every method is `unsafe` and `#[inline(always)]`: the caller promises that the processor has the block's
//! instructions, and is itself compiled with them, so that they inline.

#![allow(unsafe_code)]

use super::rows::{Boolean, MinPlus, Semiring};
use crate::engine::lattice::Cost;

pub(super) type Word<L> = <<L as Lanes>::Cells as Semiring>::Word;

pub(super) trait Lanes: Copy + Send {
    type Cells: Semiring;
    /// Cells in a block. Reading one touches at most `PADDING` words from that of its first cell.
    const WIDTH: usize;

    /// The block of `row` that starts at any `cell`.
    ///
    /// # Safety
    /// The processor must have the block's instructions, and `PADDING` words from that of `cell` on must be readable.
    unsafe fn load(row: *const Word<Self>, cell: usize) -> Self;

    /// # Safety
    /// The processor must have the block's instructions. `cell` must be a multiple of [`Self::WIDTH`], and `PADDING`
    /// words from its own on must be writable, with nothing else using them.
    unsafe fn store(self, row: *mut Word<Self>, cell: usize);

    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn unreached() -> Self;

    /// The better of two derivations.
    ///
    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn either(self, other: Self) -> Self;

    /// Two derivations side by side.
    ///
    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn both(self, other: Self) -> Self;

    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn differs(self, other: Self) -> bool;

    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn any_within(self, budget: Cost) -> bool;

    /// Whether some cell is within the budget, and better than `before`.
    ///
    /// # Safety
    /// The processor must have the block's instructions.
    unsafe fn improves(self, before: Self, budget: Cost) -> bool;
}

macro_rules! cost_lanes {
    ($name:ident($vector:ty; $width:expr), splat: $splat:expr, min: $min:expr, add: $add:expr, differs: $differs:expr) => {
        #[derive(Clone, Copy)]
        pub(in crate::engine::tensor) struct $name($vector);

        #[allow(unsafe_op_in_unsafe_fn, clippy::redundant_closure_call)]
        impl Lanes for $name {
            type Cells = MinPlus;
            const WIDTH: usize = $width;

            #[inline(always)]
            unsafe fn load(row: *const Cost, cell: usize) -> Self {
                Self(row.add(cell).cast::<$vector>().read_unaligned())
            }

            #[inline(always)]
            unsafe fn store(self, row: *mut Cost, cell: usize) {
                row.add(cell).cast::<$vector>().write_unaligned(self.0);
            }

            #[inline(always)]
            unsafe fn unreached() -> Self {
                Self($splat(MinPlus::UNREACHED as _))
            }

            #[inline(always)]
            unsafe fn either(self, other: Self) -> Self {
                Self($min(self.0, other.0))
            }

            #[inline(always)]
            unsafe fn both(self, other: Self) -> Self {
                Self($add(self.0, other.0))
            }

            #[inline(always)]
            unsafe fn differs(self, other: Self) -> bool {
                $differs(self.0, other.0)
            }

            #[inline(always)]
            unsafe fn any_within(self, budget: Cost) -> bool {
                self.improves(Self::unreached(), budget)
            }

            #[inline(always)]
            unsafe fn improves(self, before: Self, budget: Cost) -> bool {
                let bar = before.either(Self($splat(budget.saturating_add(1) as _)));
                self.either(bar).differs(bar)
            }
        }
    };
}

cost_lanes!(Scalar(u8; 1), splat: std::convert::identity::<u8>, min: u8::min, add: u8::saturating_add, differs: |a, b| a != b);

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    /// The masks of a comparison in which every byte is equal.
    const ALL_EQUAL_128: i32 = 0xFFFF;
    const ALL_EQUAL_256: i32 = -1;

    #[inline(always)]
    fn differs_128(a: __m128i, b: __m128i) -> bool {
        // SAFETY: every x86-64 processor has SSE2.
        unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a, b)) != ALL_EQUAL_128 }
    }

    /// # Safety
    /// The processor must have AVX2.
    #[inline(always)]
    unsafe fn differs_256(a: __m256i, b: __m256i) -> bool {
        // SAFETY: the caller vouches for AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) != ALL_EQUAL_256 }
    }

    /// # Safety
    /// The processor must have AVX-512BW.
    #[inline(always)]
    unsafe fn differs_512(a: __m512i, b: __m512i) -> bool {
        // SAFETY: the caller vouches for AVX-512BW.
        unsafe { _mm512_cmpneq_epu8_mask(a, b) != 0 }
    }

    cost_lanes!(Sse2(__m128i; 16), splat: _mm_set1_epi8, min: _mm_min_epu8, add: _mm_adds_epu8, differs: differs_128);
    cost_lanes!(Avx2(__m256i; 32), splat: _mm256_set1_epi8, min: _mm256_min_epu8, add: _mm256_adds_epu8, differs: differs_256);
    cost_lanes!(Avx512(__m512i; 64), splat: _mm512_set1_epi8, min: _mm512_min_epu8, add: _mm512_adds_epu8, differs: differs_512);
}

#[cfg(target_arch = "aarch64")]
pub(super) mod arm {
    use std::arch::aarch64::*;

    use super::*;

    #[inline(always)]
    fn differs_128(a: uint8x16_t, b: uint8x16_t) -> bool {
        // SAFETY: every AArch64 processor has NEON.
        unsafe { vmaxvq_u8(veorq_u8(a, b)) != 0 }
    }

    cost_lanes!(Neon(uint8x16_t; 16), splat: vdupq_n_u8, min: vminq_u8, add: vqaddq_u8, differs: differs_128);
}

/// `WORDS` words of bits. The loops over them become the widest vector instructions that the caller has.
#[derive(Clone, Copy)]
pub(super) struct Bits<const WORDS: usize>([usize; WORDS]);

#[allow(unsafe_op_in_unsafe_fn)]
impl<const WORDS: usize> Lanes for Bits<WORDS> {
    type Cells = Boolean;
    const WIDTH: usize = WORDS * Boolean::CELLS_PER_WORD;

    #[inline(always)]
    unsafe fn load(row: *const usize, cell: usize) -> Self {
        let first = row.add(cell / Boolean::CELLS_PER_WORD);
        let shift = cell % Boolean::CELLS_PER_WORD;
        let low = first.cast::<[usize; WORDS]>().read();
        let high = first.add(1).cast::<[usize; WORDS]>().read();
        // Two shifts, because one by a whole word would overflow.
        let carried_down = |word: usize| (word << 1) << (Boolean::CELLS_PER_WORD - 1 - shift);
        Self(std::array::from_fn(|at| (low[at] >> shift) | carried_down(high[at])))
    }

    #[inline(always)]
    unsafe fn store(self, row: *mut usize, cell: usize) {
        row.add(cell / Boolean::CELLS_PER_WORD).cast::<[usize; WORDS]>().write(self.0);
    }

    #[inline(always)]
    unsafe fn unreached() -> Self {
        Self([0; WORDS])
    }

    #[inline(always)]
    unsafe fn either(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }

    #[inline(always)]
    unsafe fn both(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] & other.0[at]))
    }

    #[inline(always)]
    unsafe fn differs(self, other: Self) -> bool {
        self.0 != other.0
    }

    #[inline(always)]
    unsafe fn any_within(self, _: Cost) -> bool {
        self.0 != [0; WORDS]
    }

    #[inline(always)]
    unsafe fn improves(self, before: Self, _: Cost) -> bool {
        self.either(before).differs(before)
    }
}
