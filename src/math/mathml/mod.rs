//! Presentation MathML to Content MathML, learned from pairs, after Nghiem, Kristianto and Aizawa, *Using MathML
//! Parallel Markup Corpora for Semantic Enrichment of Mathematical Expressions*. Does no I/O.
//!
//! A formula is read ([`xml`]), rid of what only affects its looks ([`layout`]) and flattened ([`tokens`]). Training
//! links the leaves of the two sides ([`ibm`], [`links`]). From the links come the paper's rules ([`greedy`]), and a
//! grammar ([`extract`], [`grammar`]) whose words get their meanings from a classifier ([`words`]).

pub(crate) mod content;
pub(crate) mod distance;
mod extract;
mod grammar;
mod greedy;
mod ibm;
pub(super) mod layout;
mod links;
mod model;
pub(super) mod spelling;
mod template;
mod tokens;
mod words;
pub(crate) mod xml;

pub(crate) use model::{Decoder, Pair, Translator};
