//! A grammar, and the queries on strings of its tokens.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use pyo3::prelude::*;

use super::errors::in_grammar;
use super::request::{Request, detached};
use crate::cli::query::json;
use crate::cli::report::Subject;
use crate::engine::query::{Goal, Holes, Sketch, StringQuery};
use crate::{Constraint, Grammar};

#[pyclass(frozen, name = "Grammar", module = "gramend._native")]
pub(super) struct NativeGrammar {
    pub(super) name: String,
    pub(super) grammar: Arc<Grammar>,
}

impl NativeGrammar {
    pub(super) fn as_constraint(&self) -> Constraint {
        Constraint::inside(&self.name, self.grammar.clone())
    }
}

#[pymethods]
impl NativeGrammar {
    /// `read` gives the text of each further file that the grammar at `path` names.
    #[new]
    fn new(py: Python<'_>, path: &str, text: &str, read: Py<PyAny>, start: Option<&str>) -> PyResult<Self> {
        let read_further = |further: &Path| {
            Python::attach(|py| {
                let text = read.call1(py, (further.to_string_lossy(),)).and_then(|text| text.extract(py));
                text.map_err(|cause| std::io::Error::other(cause.value(py).to_string()))
            })
        };
        let load = || {
            let grammar = Grammar::from_file(path, text, read_further)?;
            match start {
                Some(start) => grammar.with_start(start),
                None => Ok(grammar),
            }
        };
        let grammar = py.detach(load).map_err(|error| in_grammar(error.in_file(path)))?;
        let name = Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, grammar: Arc::new(grammar) })
    }

    fn warnings(&self) -> Vec<(usize, String)> {
        self.grammar.warnings().into_iter().map(|warning| (warning.line, warning.message)).collect()
    }

    fn strings(&self, py: Python<'_>, sketch: &str, only_fills: bool, request: Request<'_>) -> PyResult<String> {
        let goal = if only_fills { Goal::Complete } else { Goal::Repair };
        detached(py, request.options()?, |options| {
            let began = Instant::now();
            let answers = StringQuery::new(&self.grammar, sketch, goal, &options)?.answer()?;
            let status = json::string_status(Sketch::new(&self.grammar, sketch, Holes::Read)?.has_holes(), &answers);
            Ok(json::line(Subject::Input(sketch.to_owned()), began, status, &answers, answers.results.iter()))
        })
    }

    fn trees(&self, py: Python<'_>, input: &str, request: Request<'_>) -> PyResult<String> {
        detached(py, request.options()?, |options| {
            let began = Instant::now();
            let parses = self.grammar.parse(input, &options)?;
            Ok(json::line_of_trees(Subject::Input(input.to_owned()), began, &parses, &[], false))
        })
    }
}
