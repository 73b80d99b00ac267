//! Source text: decoding it, cutting it into tokens, and editing its bytes. Knows no solver.

pub(crate) mod brackets;
pub(crate) mod decode;
pub(crate) mod edit;
pub(crate) mod json;
pub(crate) mod lexer;
pub(crate) mod lines;
pub(crate) mod patterns;
pub(crate) mod python;
