//! The latency of `fix` against its precision.

pub(crate) mod cases;
pub(crate) mod measure;
pub(crate) mod results;
