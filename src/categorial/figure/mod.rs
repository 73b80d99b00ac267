//! Derivations and nets as data for JSON, and as drawings for text, SVG and LaTeX.

mod derivation;
mod drawing;
mod net;

pub(crate) use derivation::Step;
pub(crate) use drawing::Drawing;
pub(crate) use net::Net;
