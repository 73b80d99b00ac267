//! varisat and splr behind one trait.
//!
//! A solver is loaded with a whole formula, so every variable exists before the first solve: varisat cannot report
//! a model with variables made later. After [`OutOfTime`] a solver must be dropped.

use std::time::{Duration, Instant};

use bitvec::vec::BitVec;
use splr::{SatSolverIF, SolveIF};
use varisat::ExtendFormula;

use super::{Cnf, Literal};
use crate::deadline::{Deadline, OutOfTime};

/// Which SAT solver answers a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum SolverKind {
    /// varisat, the default.
    #[default]
    Varisat,
    /// splr.
    Splr,
}

impl SolverKind {
    pub(crate) fn load(self, cnf: &Cnf, deadline: &Deadline) -> Box<dyn Solver> {
        match self {
            Self::Varisat => Box::new(Varisat::load(cnf, deadline)),
            Self::Splr => Box::new(Splr::load(cnf, deadline)),
        }
    }
}

pub(crate) trait Solver {
    /// Adds a clause over the loaded formula's variables.
    fn add_clause(&mut self, clause: &[Literal]);

    /// A model, or `None` if there is none.
    fn solve(&mut self) -> Result<Option<Model>, OutOfTime>;
}

/// A value for every variable.
pub(crate) struct Model(BitVec);

impl Model {
    fn from_dimacs(variables: usize, literals: impl Iterator<Item = isize>) -> Self {
        let mut values = BitVec::repeat(false, variables + 1);
        literals.filter(|&literal| literal > 0).for_each(|literal| values.set(literal as usize, true));
        Self(values)
    }

    pub(crate) fn holds(&self, literal: Literal) -> bool {
        self.0[literal.dimacs().unsigned_abs() as usize] == (literal.dimacs() > 0)
    }
}

struct Varisat {
    solver: varisat::Solver<'static>,
    variables: usize,
    deadline: Deadline,
}

/// varisat has no time limit, but it stops when it cannot write its proof. Only its own proof format allows clauses
/// to be added between solves.
struct SinkUntil(Deadline);

impl std::io::Write for SinkUntil {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.passed() { Err(std::io::ErrorKind::TimedOut.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    fn load(cnf: &Cnf, deadline: &Deadline) -> Self {
        let mut solver = varisat::Solver::new();
        solver.write_proof(SinkUntil(deadline.clone()), varisat::ProofFormat::Varisat);
        for _ in 0..cnf.variable_count() {
            solver.new_var();
        }
        let mut loaded = Self { solver, variables: cnf.variable_count(), deadline: deadline.clone() };
        cnf.clauses().for_each(|clause| loaded.add_clause(clause));
        loaded
    }
}

impl Solver for Varisat {
    fn add_clause(&mut self, clause: &[Literal]) {
        let clause: Vec<_> =
            clause.iter().map(|literal| varisat::Lit::from_dimacs(literal.dimacs() as isize)).collect();
        self.solver.add_clause(&clause);
    }

    fn solve(&mut self) -> Result<Option<Model>, OutOfTime> {
        self.deadline.check()?;
        self.solver.solve().map_err(|_| OutOfTime)?;
        let model = self.solver.model();
        Ok(model.map(|model| Model::from_dimacs(self.variables, model.iter().map(|literal| literal.to_dimacs()))))
    }
}

struct Splr {
    /// `None` once the formula is known to have no model.
    solver: Option<splr::Solver>,
    variables: usize,
    deadline: Deadline,
}

/// splr wants clauses without repeated variables. `None` stands for a tautology.
fn simplified(clause: &[Literal]) -> Option<Vec<i32>> {
    let mut literals: Vec<i32> = clause.iter().map(|literal| literal.dimacs()).collect();
    literals.sort_unstable_by_key(|&literal| (literal.abs(), literal));
    literals.dedup();
    literals.windows(2).all(|pair| pair[0] != -pair[1]).then_some(literals)
}

impl Splr {
    fn load(cnf: &Cnf, deadline: &Deadline) -> Self {
        let mut clauses: Vec<Vec<i32>> = cnf.clauses().filter_map(simplified).collect();
        // splr counts the variables that it sees; one more, past the last, makes it allocate them all.
        let variables = cnf.variable_count() + 1;
        clauses.push(vec![variables as i32]);
        let config = splr::Config { quiet_mode: true, ..splr::Config::default() };
        let has_empty_clause = clauses.iter().any(Vec::is_empty);
        let solver = if has_empty_clause { None } else { splr::Solver::try_from((config, clauses.as_slice())).ok() };
        Self { solver, variables, deadline: deadline.clone() }
    }
}

impl Solver for Splr {
    fn add_clause(&mut self, clause: &[Literal]) {
        if let (Some(solver), Some(clause)) = (&mut self.solver, simplified(clause))
            && solver.add_clause(clause).is_err()
        {
            self.solver = None;
        }
    }

    fn solve(&mut self) -> Result<Option<Model>, OutOfTime> {
        self.deadline.check()?;
        let Some(solver) = &mut self.solver else { return Ok(None) };
        // splr's limit is in whole seconds, so its clock is started early by the difference.
        let remaining = self.deadline.remaining().unwrap_or(Duration::from_secs(u64::from(u32::MAX)));
        let whole = Duration::from_secs(remaining.as_secs() + 1);
        solver.state.config.c_timeout = whole.as_secs_f64();
        solver.state.start = Instant::now().checked_sub(whole - remaining).unwrap_or_else(Instant::now);
        match solver.solve() {
            Ok(splr::Certificate::SAT(literals)) => {
                // Without this, the next solve reads freed clauses.
                solver.reset();
                Ok(Some(Model::from_dimacs(self.variables, literals.into_iter().map(|literal| literal as isize))))
            }
            Ok(splr::Certificate::UNSAT)
            | Err(splr::SolverError::EmptyClause | splr::SolverError::RootLevelConflict(_)) => {
                self.solver = None;
                Ok(None)
            }
            Err(_) => Err(OutOfTime),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solvers_count_the_models_that_a_truth_table_counts() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut cnf = Cnf::default();
            let variables: Vec<Literal> = (0..random.usize(1..8)).map(|_| cnf.new_variable()).collect();
            for _ in 0..random.usize(0..14) {
                let width = random.usize(1..4);
                cnf.add(
                    (0..width)
                        .map(|_| (variables[random.usize(..variables.len())], random.bool()))
                        .map(|(variable, negated)| if negated { !variable } else { variable }),
                );
            }
            let satisfies = |row: &u32| {
                let holds =
                    |literal: &Literal| (row >> (literal.dimacs().abs() - 1) & 1 == 1) == (literal.dimacs() > 0);
                cnf.clauses().all(|clause| clause.iter().any(holds))
            };
            let expected = (0..1 << variables.len()).filter(satisfies).count();
            for kind in [SolverKind::Varisat, SolverKind::Splr] {
                let mut solver = kind.load(&cnf, &Deadline::default());
                let mut found = 0;
                while let Some(model) = solver.solve().unwrap() {
                    found += 1;
                    let other: Vec<_> = variables.iter().map(|&v| if model.holds(v) { !v } else { v }).collect();
                    solver.add_clause(&other);
                }
                assert_eq!(found, expected, "{kind:?} on {cnf:?}");
            }
        }
    }
}
