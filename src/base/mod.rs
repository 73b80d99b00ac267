//! What every other part needs, and that knows nothing of grammars.

pub(crate) mod deadline;
#[cfg(feature = "cli")]
pub(crate) mod decode;
pub(crate) mod edit;
pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod lines;
#[cfg(feature = "cli")]
pub(crate) mod markup;
pub(crate) mod rounding;
pub(crate) mod stack;
pub(crate) mod stored;
#[cfg(feature = "cli")]
pub(crate) mod svg;
#[cfg(feature = "cli")]
pub(crate) mod threads;
pub(crate) mod words;
