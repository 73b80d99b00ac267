//! `gramend._native`, the extension module under the Python package in `python/gramend`.
//!
//! It answers with the command line's own lines of JSON, so that the two cannot differ. The package checks the types of
//! arguments, turns the lines into objects, and counts offsets in characters.

mod errors;
mod grammar;
mod language;
mod request;

use pyo3::prelude::*;

/// The text of a file's bytes, in whatever encoding they are.
#[pyfunction]
fn decode(bytes: &[u8]) -> PyResult<String> {
    Ok(crate::base::decode::decode(bytes, None)?.text)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<grammar::NativeGrammar>()?;
    module.add_class::<language::NativeLanguage>()?;
    module.add_function(wrap_pyfunction!(decode, module)?)
}
