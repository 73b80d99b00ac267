//! Formulas and models as the text that other solvers read and write.

use std::fmt::{self, Display};

use super::{Cnf, Literal, Model};
use crate::base::lines;
use crate::{Error, Result};

/// Above the size of any formula that a query makes.
const VARIABLE_LIMIT: usize = 100_000_000;

/// A formula read from DIMACS, and its comments with their line numbers.
pub(crate) struct Dimacs<'a> {
    pub(crate) cnf: Cnf,
    pub(crate) comments: Vec<(usize, &'a str)>,
}

/// The problem line and the clauses.
impl Display for Cnf {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "p cnf {} {}", self.variable_count(), self.clause_count())?;
        self.clauses().try_for_each(|clause| {
            clause.iter().try_for_each(|literal| write!(out, "{} ", literal.dimacs()))?;
            out.write_str("0\n")
        })
    }
}

impl Cnf {
    /// The literal that a word names, or `None` for the 0 that ends a clause.
    pub(crate) fn read_literal(&self, word: &str) -> Result<Option<Literal>> {
        let variables = self.variable_count();
        let literal = word.parse().ok().and_then(|number| Literal::from_dimacs(number, variables));
        if literal.is_none() && word != "0" {
            return Err(Error::new(format!("`{word:.40}` is no literal of a formula with {variables} variables")));
        }
        Ok(literal)
    }

    /// Reads a solver's output, in the competitions' form (`s` and `v` lines) or MiniSat's. It is `None` if the
    /// solver found no model. Variables that it leaves out are false.
    pub(crate) fn read_model(&self, text: &str) -> Result<Option<Model>> {
        let mut literals = Vec::new();
        let mut is_answered = false;
        for (number, line) in content(text) {
            // CaDiCaL gives up in a comment.
            match line.strip_prefix(['s', 'v', 'c']).unwrap_or(line).trim() {
                "UNSATISFIABLE" | "UNSAT" if !line.starts_with('c') => return Ok(None),
                "UNKNOWN" | "INDET" | "INDETERMINATE" => {
                    return Err(Error::new("the solver gave up, so there may be an answer").at_line(number));
                }
                // MiniSat prints its statistics among its answer, and does not mark them as comments.
                _ if !line.starts_with("v ") && !is_row_of_numbers(line) => {}
                values => {
                    for word in values.split_whitespace() {
                        literals.extend(self.read_literal(word).map_err(|error| error.at_line(number))?);
                    }
                    is_answered = true;
                }
            }
        }
        if !is_answered {
            return Err(Error::new(
                "no model: expected the `v` lines of a solver, or `s UNSATISFIABLE`; \
                 MiniSat prints its model with `minisat FORMULA /dev/stdout`",
            ));
        }
        let model = Model::from_dimacs(self.variable_count(), literals.iter().map(|literal| literal.dimacs() as isize));
        match self.clauses().position(|clause| !clause.iter().any(|&literal| model.holds(literal))) {
            Some(at) => Err(Error::new(format!("this is no model of the formula: clause {} is false", at + 1))),
            None => Ok(Some(model)),
        }
    }
}

fn is_row_of_numbers(line: &str) -> bool {
    !line.contains('|') && line.split_whitespace().next().is_some_and(|first| first.parse::<i64>().is_ok())
}

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let trimmed = lines::numbered(text.trim_start_matches('\u{FEFF}')).map(|(number, line)| (number, line.trim()));
    trimmed.filter(|(_, line)| !line.is_empty())
}

/// The numbers of variables and clauses.
fn problem_line(line: &str) -> Result<(usize, usize)> {
    let sizes = match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "cnf", variables, clauses] => variables.parse().ok().zip(clauses.parse().ok()),
        _ => None,
    };
    match sizes {
        None => Err(Error::new("not DIMACS: expected `p cnf VARIABLES CLAUSES`")),
        Some((variables, _)) if variables > VARIABLE_LIMIT => {
            Err(Error::limit("the number of variables", variables, VARIABLE_LIMIT))
        }
        Some(sizes) => Ok(sizes),
    }
}

impl<'a> Dimacs<'a> {
    /// Clauses beyond those that the problem line counts are taken too: people append their own.
    pub(crate) fn read(text: &'a str) -> Result<Self> {
        let comments = content(text).filter_map(|(number, line)| Some((number, line.strip_prefix('c')?.trim())));
        let mut lines = content(text).filter(|(_, line)| !line.starts_with('c'));
        let (number, first) = lines.next().unwrap_or((1, ""));
        let (variables, clauses) = problem_line(first).map_err(|error| error.at_line(number))?;
        let mut cnf = Cnf::with_variables(variables);
        let mut clause = Vec::new();
        for (number, line) in lines {
            for word in line.split_whitespace() {
                match cnf.read_literal(word).map_err(|error| error.at_line(number))? {
                    Some(literal) => clause.push(literal),
                    None => cnf.add(clause.drain(..)),
                }
            }
        }
        if cnf.clause_count() < clauses || !clause.is_empty() {
            return Err(Error::new(format!("the formula is cut short after {} clauses", cnf.clause_count())));
        }
        Ok(Self { cnf, comments: comments.collect() })
    }
}
