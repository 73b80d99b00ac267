//! Categorial grammars: the Lambek calculus and combinatory categorial grammar, on one core of categories, lambda
//! terms, lexicons and derivations. Knows nothing of I/O.

pub(crate) mod category;
pub(crate) mod ccg;
pub(crate) mod derivation;
pub(crate) mod figure;
pub(crate) mod formats;
pub(crate) mod lambek;
pub(crate) mod lexicon;
pub(crate) mod notation;
mod scanner;
pub(crate) mod term;
mod term_syntax;

/// Costs and scores are whole millionths, so that equal sums are equal whatever their order.
const UNIT: f64 = 1e6;

fn to_units(value: f64) -> i64 {
    (value * UNIT).round() as i64
}

pub(crate) fn from_units(units: i64) -> f64 {
    units as f64 / UNIT
}

/// The answers of a search, best first, and how it ended.
pub(crate) struct Found<Answer> {
    pub(crate) answers: Vec<Answer>,
    /// There is provably no other answer.
    pub(crate) exhaustive: bool,
    pub(crate) timed_out: bool,
}

impl<Answer> Found<Answer> {
    /// Keeps the first `limit` answers. `complete` says that the search missed none.
    fn first(limit: usize, mut answers: Vec<Answer>, complete: bool, timed_out: bool) -> Self {
        let exhaustive = complete && !timed_out && answers.len() <= limit;
        answers.truncate(limit);
        Self { answers, exhaustive, timed_out }
    }
}
