//! Queries on grammars and strings of tokens. Knows no language, and nothing of source files.

pub(crate) mod align;
pub(crate) mod allowance;
pub(crate) mod forest;
pub(crate) mod grammar;
pub(crate) mod lattice;
pub(crate) mod lex;
#[cfg_attr(not(feature = "math"), allow(dead_code, reason = "without `math`, it only scores trees"))]
pub(crate) mod pcfg;
pub(crate) mod query;
pub(crate) mod recognise;
pub(crate) mod sample;
pub(crate) mod sat;
pub(crate) mod synth;
pub(crate) mod tensor;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod tree;
