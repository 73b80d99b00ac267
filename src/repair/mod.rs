//! Syntax repair of source text: lexers, languages, ranking, `fix`, and the training and measuring of its models.

#[cfg(feature = "cli")]
pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod fix;
pub(crate) mod guard;
mod impostor;
pub(crate) mod language;
pub(crate) mod model;
mod parts;
pub(crate) mod propose;
pub(crate) mod query;
pub(crate) mod rank;
pub(crate) mod source;
#[cfg(feature = "cli")]
pub(crate) mod train;
pub(crate) mod workload;
