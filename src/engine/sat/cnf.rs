//! Formulas in conjunctive normal form.

use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Up to this many literals, a clause for each pair is smaller than a counter.
const PAIRWISE_LIMIT: usize = 5;

/// A variable or its negation, numbered as in DIMACS; or a constant, which never reaches a stored clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal(i32);

impl Literal {
    pub(crate) const TRUE: Self = Self(i32::MAX);
    pub(crate) const FALSE: Self = Self(-i32::MAX);

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// The literal that DIMACS writes as `number`, if there is one among so many variables.
    pub(crate) fn from_dimacs(number: i32, variables: usize) -> Option<Self> {
        (1..=variables).contains(&(number.unsigned_abs() as usize)).then_some(Self(number))
    }

    pub(super) fn variable(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 > 0
    }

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
    /// The output of each AND gate, by its sorted inputs. Most have two, and are kept without an allocation each.
    pub(super) narrow_gates: FxHashMap<[Literal; 2], Literal>,
    pub(super) wide_gates: FxHashMap<Box<[Literal]>, Literal>,
}

impl Cnf {
    pub(super) fn with_variables(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub(crate) fn new_variable(&mut self) -> Literal {
        self.variables += 1;
        Literal(self.variables as i32)
    }

    pub(crate) fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        let start = self.literals.len();
        self.literals.extend(clause.into_iter().filter(|&literal| literal != Literal::FALSE));
        if self.literals[start..].contains(&Literal::TRUE) {
            return self.literals.truncate(start);
        }
        if self.literals.len() == start {
            // Not every solver and proof checker reads an empty clause.
            let absurd = self.new_variable();
            self.add([absurd]);
            self.literals.push(!absurd);
        }
        self.clause_ends.push(self.literals.len());
    }

    /// Pairwise for a few literals; for more, Sinz's sequential counter, which is linear in size.
    pub(crate) fn at_most_one(&mut self, literals: &[Literal]) {
        if literals.len() <= PAIRWISE_LIMIT {
            for (at, &first) in literals.iter().enumerate() {
                for &second in literals[..at].iter() {
                    self.add([!first, !second]);
                }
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
