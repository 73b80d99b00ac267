//! The meanings of a formula in TeX, plain text or Presentation MathML. Does no I/O.
//!
//! Each form is cut into the same [`token`]s ([`tex`], [`plain`], [`presentation`], then [`normalise`]). Their
//! [`context`] and a guess at the letters' [`roles`] make them terminals of one grammar ([`notation`]), whose rules say
//! what they mean ([`template`]). The PCFG's chart lists the derivations ([`search`]), and a log-linear [`model`] ranks
//! them ([`reader`]). What has no derivation gets [`repair`]s.

mod builders;
mod context;
mod features;
mod guesses;
mod model;
mod neighbours;
mod normalise;
mod notation;
mod numbers;
mod plain;
mod presentation;
mod reader;
mod repair;
mod roles;
mod search;
mod symbols;
pub(crate) mod sympy;
mod template;
#[cfg(test)]
mod tests;
mod tex;
mod token;
pub(crate) mod train;

pub(crate) use reader::{Formula, Reader, Reading};
pub(crate) use repair::Repair;
pub(crate) use roles::Declarations;
