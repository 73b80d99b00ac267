//! Treebanks of informalized HOL statements, whose labels are types.

mod grammar;
mod guess;
mod notation;
mod opaque;
mod raw;
mod reading;
mod sentence;
mod signature;
mod structured;
mod term;
pub(super) mod types;
mod typing;

pub(super) use grammar::{LABELS, TERM, TypedGrammar};
pub(super) use notation::{Statement, Structure};
pub(super) use opaque::OpaqueTypes;
pub(super) use sentence::CLASSES;
pub(crate) use signature::Signature;
pub(crate) use term::Term;
pub(super) use term::{Form, VARIABLE_LABEL, is_numeral, type_in};
