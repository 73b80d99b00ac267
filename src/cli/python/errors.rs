//! The crate's errors as the package's exceptions.

use pyo3::prelude::*;

use crate::{Error, ErrorKind};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        exception("InputError", &error)
    }
}

pub(super) fn in_grammar(error: Error) -> PyErr {
    exception("GrammarError", &error)
}

/// `invalid` names the class for an input that cannot be used.
fn exception(invalid: &str, error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::InvalidInput => invalid,
        ErrorKind::LimitExceeded => "LimitError",
        ErrorKind::OutOfTime => "OutOfTimeError",
        ErrorKind::StoredFile => "ModelError",
        ErrorKind::Solver => "SolverError",
        ErrorKind::Io => "FileError",
    };
    Python::attach(|py| {
        let class = py.import("gramend._errors")?.getattr(class)?;
        class.call_method1("at", (error.to_string(), error.line(), error.column())).map(PyErr::from_value)
    })
    .unwrap_or_else(|failure| failure)
}
