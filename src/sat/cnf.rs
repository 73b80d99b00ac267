//! Formulas in conjunctive normal form.

use itertools::Itertools;

/// A variable or its negation, numbered as in DIMACS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal(i32);

impl Literal {
    pub(crate) fn dimacs(self) -> i32 {
        self.0
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

/// A conjunction of clauses, stored end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cnf {
    variables: usize,
    literals: Vec<Literal>,
    clause_ends: Vec<usize>,
}

impl Cnf {
    pub(crate) fn new_variable(&mut self) -> Literal {
        self.variables += 1;
        Literal(self.variables as i32)
    }

    pub(crate) fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.literals.extend(clause);
        self.clause_ends.push(self.literals.len());
    }

    /// Pairwise for a few literals; for more, Sinz's sequential counter, which is linear in size.
    pub(crate) fn at_most_one(&mut self, literals: &[Literal]) {
        if literals.len() <= 5 {
            for (at, &first) in literals.iter().enumerate() {
                literals[..at].iter().for_each(|&second| self.add([!first, !second]));
            }
            return;
        }
        let mut any_before = literals[0];
        for &literal in &literals[1..] {
            let any_so_far = self.new_variable();
            self.add([!any_before, !literal]);
            self.add([!any_before, any_so_far]);
            self.add([!literal, any_so_far]);
            any_before = any_so_far;
        }
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables
    }

    pub(crate) fn clause_count(&self) -> usize {
        self.clause_ends.len()
    }

    pub(crate) fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        let bounds = std::iter::once(0).chain(self.clause_ends.iter().copied());
        bounds.tuple_windows().map(|(start, end)| &self.literals[start..end])
    }
}
