//! The tests that use gramend from outside, as a library and as a command. They are one binary, to link only once.

mod architecture;
#[cfg(feature = "plot")]
mod bench;
#[cfg(feature = "categorial")]
mod categorial;
mod common;
mod fix;
#[cfg(feature = "math")]
mod mathml;
mod queries;
mod repairs;
#[cfg(all(feature = "lsp", feature = "web"))]
mod servers;
mod synthesis;
#[cfg(feature = "math")]
mod treebank;
