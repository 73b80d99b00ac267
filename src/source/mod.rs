//! Source text: decoding, lexing, finding errors in long files and rendering edits. Knows no solver.

pub(crate) mod decode;
pub(crate) mod edit;
pub(crate) mod lines;
