//! A sentence as the typed grammar sees it. The name of a variable means nothing; what counts is where it recurs.

use rustc_hash::FxHashMap;

use super::term::is_numeral;
use crate::engine::pcfg::rules::Terminal;
use crate::engine::pcfg::table::Table;

/// The terminals that stand for classes of tokens. Their names hold a space, so no token is spelt like them.
pub(in crate::math) const CLASSES: [&str; 4] = ["new variable", "lone variable", "old variable", "rare numeral"];
/// The first of several occurrences of a variable.
pub(super) const NEW_VARIABLE: Terminal = 0;
/// A variable that occurs once.
pub(super) const LONE_VARIABLE: Terminal = 1;
pub(super) const OLD_VARIABLE: Terminal = 2;
pub(super) const RARE_NUMERAL: Terminal = 3;

pub(super) struct Sentence {
    pub(super) terminals: Vec<Terminal>,
    /// For each token, the variable that it is, if it is one.
    pub(super) variable_at: Vec<Option<u32>>,
    /// For each variable, where it occurs.
    pub(super) places: Vec<Vec<usize>>,
}

impl Sentence {
    /// Any token that is neither in `terminals` nor a numeral is a variable. After one of the `binders` it is a new
    /// variable, even if its name was used before.
    pub(super) fn new(tokens: &[&str], terminals: &Table<String>, binders: &[Terminal]) -> Self {
        let mut sentence = Self { terminals: Vec::new(), variable_at: Vec::new(), places: Vec::new() };
        let mut in_scope = FxHashMap::default();
        for (at, &token) in tokens.iter().enumerate() {
            let constant = terminals.id(token).or_else(|| is_numeral(token).then_some(RARE_NUMERAL));
            let variable = constant.is_none().then(|| {
                if sentence.terminals.last().is_some_and(|before| binders.contains(before)) {
                    in_scope.remove(token);
                }
                let variable = *in_scope.entry(token).or_insert_with(|| {
                    sentence.places.push(Vec::new());
                    sentence.places.len() - 1
                });
                sentence.places[variable].push(at);
                variable as u32
            });
            sentence.terminals.push(constant.unwrap_or(OLD_VARIABLE));
            sentence.variable_at.push(variable);
        }
        for places in &sentence.places {
            sentence.terminals[places[0]] = if places.len() == 1 { LONE_VARIABLE } else { NEW_VARIABLE };
        }
        sentence
    }
}
