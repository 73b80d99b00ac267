//! The choice of instructions, made at run time.

#![allow(unsafe_code)]

use super::fixpoint::{Job, Spans, block, fill};
use super::lanes::{self, Bits, Lanes, Scalar};
use super::rows::{Boolean, MinPlus, Rows};
use crate::base::deadline::OutOfTime;

/// The bytes in one AVX-512 register.
#[cfg(target_arch = "x86_64")]
const AVX512_BYTES: usize = 64;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Sse2,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Kernel {
    /// Every kernel that can run here, from the portable one to the widest.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Instructions::Portable),
            #[cfg(target_arch = "x86_64")]
            Some(Instructions::Sse2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Instructions::Avx2),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx512bw").then_some(Instructions::Avx512),
            #[cfg(target_arch = "aarch64")]
            Some(Instructions::Neon),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// The widest kernel that can run here.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self(Instructions::Portable))
    }

    /// The kernel for rows of this many bytes. Short ones would leave the widest mostly empty.
    pub fn fastest(row_bytes: usize) -> Self {
        match Self::best() {
            #[cfg(target_arch = "x86_64")]
            Self(Instructions::Avx512) if row_bytes < AVX512_BYTES && is_x86_feature_detected!("avx2") => {
                Self(Instructions::Avx2)
            }
            widest => widest,
        }
    }

    /// The name of the instruction set.
    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Instructions::Sse2 => "SSE2",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => "AVX-512",
            #[cfg(target_arch = "aarch64")]
            Instructions::Neon => "NEON",
        }
    }

    pub(super) fn min_plus(self, job: &Job<'_>) -> Result<Rows<MinPlus>, OutOfTime> {
        // SAFETY: a `Kernel` comes only from `available`, which has detected its instructions.
        unsafe {
            match self.0 {
                Instructions::Portable => fill::<Scalar>(job, block),
                #[cfg(target_arch = "x86_64")]
                Instructions::Sse2 => fill::<lanes::x86::Sse2>(job, block),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx2 => with_avx2::<lanes::x86::Avx2>(job),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx512 => with_avx512::<lanes::x86::Avx512>(job),
                #[cfg(target_arch = "aarch64")]
                Instructions::Neon => fill::<lanes::arm::Neon>(job, block),
            }
        }
    }

    pub(super) fn boolean(self, job: &Job<'_>) -> Result<Rows<Boolean>, OutOfTime> {
        // SAFETY: as in `min_plus`. `Bits` itself needs no particular instructions.
        unsafe {
            match self.0 {
                // One word already holds a whole row of a short input.
                _ if job.lattice.len() < Bits::<1>::WIDTH => fill::<Bits<1>>(job, block),
                Instructions::Portable => fill::<Bits<1>>(job, block),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx2 => with_avx2::<Bits<4>>(job),
                #[cfg(target_arch = "x86_64")]
                Instructions::Avx512 => with_avx512::<Bits<8>>(job),
                #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
                _ => fill::<Bits<2>>(job, block),
            }
        }
    }
}

/// The fixpoint, compiled with more instructions than the rest of the crate.
macro_rules! fill_with {
    ($name:ident, $feature:literal) => {
        /// # Safety
        /// The processor must have the feature, and `L` may need no other.
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = $feature)]
        unsafe fn $name<L: Lanes>(job: &Job<'_>) -> Result<Rows<L::Cells>, OutOfTime> {
            /// # Safety
            /// As for [`block`].
            #[target_feature(enable = $feature)]
            unsafe fn compute<L: Lanes>(spans: &Spans<'_, L::Cells>, start: usize, cells: &mut [L]) {
                // SAFETY: the two contracts are the same.
                unsafe { block(spans, start, cells) }
            }
            // SAFETY: the caller vouches for the instructions of `L`.
            unsafe { fill::<L>(job, compute) }
        }
    };
}

fill_with!(with_avx2, "avx2");
fill_with!(with_avx512, "avx512bw");
