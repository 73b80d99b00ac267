//! Sampling the derivations of a forest, with and without replacement. Knows nothing of text.

mod lfsr;
mod weighted;

pub(crate) use lfsr::Shuffle;
pub(crate) use weighted::Weighted;
