//! A formula under an assumption, without all that the assumption settles.
//!
//! A solver assigns every variable in every solve, so a formula with many answers is listed fastest in small parts.
//! Unit propagation removes the nodes of a forest that the assumption leaves no string, and setting pure literals removes
//! those that nothing then needs. The second loses models, but no word: flipping one variable of a model never gives
//! another word, since a place has exactly one token and the string exactly one length.

use super::{Cnf, Literal};

/// Each pass is linear, and few formulas need more. What is left after them is only larger.
const PASS_LIMIT: usize = 8;

pub(super) struct Simplified {
    pub(super) cnf: Cnf,
    /// What each old variable has become: a constant, or a new variable.
    variables: Values,
}

impl Simplified {
    pub(super) fn renamed(&self, old: Literal) -> Literal {
        if old == Literal::TRUE { old } else { self.variables.of(old).unwrap_or(Literal::FALSE) }
    }
}

/// By variable.
struct Values(Vec<Option<Literal>>);

impl Values {
    fn of(&self, literal: Literal) -> Option<Literal> {
        self.0[literal.variable()].map(|value| if literal.is_positive() { value } else { !value })
    }

    fn make_true(&mut self, literal: Literal) {
        self.0[literal.variable()] = Some(Literal::constant(literal.is_positive()));
    }

    fn satisfies(&self, clause: &[Literal]) -> bool {
        clause.iter().any(|&literal| self.of(literal) == Some(Literal::TRUE))
    }
}

/// The clauses, which have no constants, over `variables` variables when `assumed` holds; `None` if propagation refutes them.
pub(super) fn assuming(variables: usize, mut clauses: Vec<&[Literal]>, assumed: Literal) -> Option<Simplified> {
    let mut values = Values(vec![None; variables + 1]);
    values.make_true(assumed);
    propagate(&mut clauses, &mut values)?;
    set_pure_literals(&mut clauses, &mut values);

    let mut cnf = Cnf::default();
    clauses.retain(|clause| !values.satisfies(clause));
    let mut is_left = vec![false; variables + 1];
    for literal in clauses.iter().copied().flatten() {
        is_left[literal.variable()] = true;
    }
    for (value, is_left) in values.0.iter_mut().zip(is_left) {
        value.get_or_insert_with(|| if is_left { cnf.new_variable() } else { Literal::FALSE });
    }
    for clause in clauses {
        cnf.add(clause.iter().filter_map(|&literal| values.of(literal)));
    }
    Some(Simplified { cnf, variables: values })
}

/// A node's clauses follow its children's, so one pass carries a loss all the way up.
fn propagate(clauses: &mut Vec<&[Literal]>, values: &mut Values) -> Option<()> {
    for _ in 0..PASS_LIMIT {
        let mut has_changed = false;
        let mut is_refuted = false;
        clauses.retain(|clause| {
            if values.satisfies(clause) {
                return false;
            }
            let mut open = clause.iter().filter(|&&literal| values.of(literal).is_none());
            match (open.next(), open.next()) {
                (None, _) => is_refuted = true,
                (Some(&only), None) => {
                    values.make_true(only);
                    has_changed = true;
                }
                _ => return true,
            }
            false
        });
        if is_refuted {
            return None;
        }
        if !has_changed {
            break;
        }
    }
    Some(())
}

/// These passes run backwards, from the root down.
fn set_pure_literals(clauses: &mut Vec<&[Literal]>, values: &mut Values) {
    let place = |literal: Literal| 2 * literal.variable() + usize::from(literal.is_positive());
    clauses.retain(|clause| !values.satisfies(clause));
    let mut occurrences = vec![0u32; 2 * values.0.len()];
    for &literal in clauses.iter().copied().flatten().filter(|&&literal| values.of(literal).is_none()) {
        occurrences[place(literal)] += 1;
    }
    clauses.reverse();
    for _ in 0..PASS_LIMIT {
        let count = clauses.len();
        clauses.retain(|clause| {
            let is_pure = |&&literal: &&Literal| values.of(literal).is_none() && occurrences[place(!literal)] == 0;
            if let Some(&pure) = clause.iter().find(is_pure) {
                values.make_true(pure);
            } else if !values.satisfies(clause) {
                return true;
            }
            for &literal in *clause {
                occurrences[place(literal)] = occurrences[place(literal)].saturating_sub(1);
            }
            false
        });
        if clauses.len() == count {
            break;
        }
    }
    clauses.reverse();
}
