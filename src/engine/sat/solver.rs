//! varisat and splr behind one trait.
//!
//! A solver is loaded with a whole formula, so every variable exists before the first solve: varisat cannot report
//! a model with variables made later. After a [`Stop`] a solver must be dropped.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use bitvec::vec::BitVec;
use splr::{SatSolverIF, SolveIF};
use varisat::ExtendFormula;
use varisat::solver::SolverError;

use super::{Cnf, Literal};
use crate::base::deadline::Deadline;
use crate::engine::allowance::Stop;
use crate::{Error, ErrorKind};

/// How many clauses are loaded between looks at the clock.
const LOAD_BATCH: usize = 4096;
/// How often a wait for splr looks at the deadline.
const POLL: Duration = Duration::from_millis(2);

/// splr always wants a time limit. This one is over a century.
const NO_TIME_LIMIT: Duration = Duration::from_secs(u32::MAX as u64);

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
            Self::Varisat => Box::new(Varisat::load(cnf, deadline, std::io::sink(), varisat::ProofFormat::Varisat)),
            Self::Splr => Box::new(Splr::load(cnf, deadline)),
        }
    }
}

fn failure(solver: &str, cause: impl std::fmt::Display) -> Stop {
    Stop::Failed(Error::new(format!("the solver {solver} failed: {cause}")).of_kind(ErrorKind::Solver))
}

/// A DRAT proof that the formula has no model, or `None` if it has one. It is varisat's: splr proves only to a file.
pub(crate) fn refute(cnf: &Cnf, deadline: &Deadline) -> Result<Option<String>, Stop> {
    let mut proof = Vec::new();
    if Varisat::load(cnf, deadline, &mut proof, varisat::ProofFormat::Drat).solve()?.is_some() {
        return Ok(None);
    }
    let mut proof = String::from_utf8_lossy(&proof).into_owned();
    // varisat leaves the empty clause out when propagation alone finds it.
    if proof.lines().next_back() != Some("0") {
        proof.push_str("0\n");
    }
    Ok(Some(proof))
}

pub(crate) trait Solver {
    /// Adds a clause over the loaded formula's variables.
    fn add_clause(&mut self, clause: &[Literal]);

    /// A model, or `None` if there is none.
    fn solve(&mut self) -> Result<Option<Model>, Stop>;
}

/// A value for every variable.
pub(crate) struct Model(BitVec);

impl Model {
    pub(super) fn from_dimacs(variables: usize, literals: impl Iterator<Item = isize>) -> Self {
        let mut values = BitVec::repeat(false, variables + 1);
        for literal in literals.filter(|&literal| literal > 0) {
            values.set(literal as usize, true);
        }
        Self(values)
    }

    pub(crate) fn holds(&self, literal: Literal) -> bool {
        let variable = literal.dimacs().abs();
        (variable == Literal::TRUE.dimacs() || self.0[variable as usize]) == (literal.dimacs() > 0)
    }
}

/// The numbers of a clause's variables and their negations; `None` if a constant satisfies it.
fn numbers(clause: &[Literal]) -> Option<impl Iterator<Item = i32>> {
    let variables = clause.iter().filter(|&&literal| literal != Literal::FALSE);
    (!clause.contains(&Literal::TRUE)).then(|| variables.map(|literal| literal.dimacs()))
}

/// The clauses of a formula until the deadline passes. A solver that got only some is never asked for an answer.
fn clauses_until<'a>(cnf: &'a Cnf, deadline: &'a Deadline) -> impl Iterator<Item = &'a [Literal]> {
    let in_time = |(at, _): &(usize, _)| !at.is_multiple_of(LOAD_BATCH) || !deadline.passed();
    cnf.clauses().enumerate().take_while(in_time).map(|(_, clause)| clause)
}

struct Varisat<'a> {
    solver: varisat::Solver<'a>,
    variables: usize,
    deadline: Deadline,
}

/// varisat has no time limit, but it stops when it cannot write its proof.
struct WriteUntil<W> {
    proof: W,
    deadline: Deadline,
}

impl<W: std::io::Write> std::io::Write for WriteUntil<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.deadline.passed() { Err(std::io::ErrorKind::TimedOut.into()) } else { self.proof.write(bytes) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl<'a> Varisat<'a> {
    /// Only varisat's own proof format allows clauses to be added between solves.
    fn load(cnf: &Cnf, deadline: &Deadline, proof: impl std::io::Write + 'a, format: varisat::ProofFormat) -> Self {
        let mut solver = varisat::Solver::new();
        solver.write_proof(WriteUntil { proof, deadline: deadline.clone() }, format);
        for _ in (0..cnf.variable_count()).take_while(|at| !at.is_multiple_of(LOAD_BATCH) || !deadline.passed()) {
            solver.new_var();
        }
        let mut loaded = Self { solver, variables: cnf.variable_count(), deadline: deadline.clone() };
        for clause in clauses_until(cnf, deadline) {
            loaded.add_clause(clause);
        }
        loaded
    }
}

impl Solver for Varisat<'_> {
    fn add_clause(&mut self, clause: &[Literal]) {
        if let Some(numbers) = numbers(clause) {
            let clause: Vec<_> = numbers.map(|number| varisat::Lit::from_dimacs(number as isize)).collect();
            self.solver.add_clause(&clause);
        }
    }

    fn solve(&mut self) -> Result<Option<Model>, Stop> {
        self.deadline.check()?;
        match self.solver.solve() {
            Ok(_) => {}
            Err(SolverError::ProofIoError { cause }) if cause.kind() == std::io::ErrorKind::TimedOut => {
                return Err(Stop::OutOfTime);
            }
            Err(cause) => return Err(failure("varisat", cause)),
        }
        let model = self.solver.model();
        Ok(model.map(|model| Model::from_dimacs(self.variables, model.iter().map(|literal| literal.to_dimacs()))))
    }
}

struct Splr {
    /// `None` once the formula is known to have no model. A stop while loading is kept for the next solve to report.
    solver: Result<Option<Box<splr::Solver>>, Stop>,
    variables: usize,
    deadline: Deadline,
}

/// splr reports some refutations as errors. This lets those pass, and gives what any other error means.
fn expect_refutation(error: splr::SolverError) -> Result<(), Stop> {
    match error {
        splr::SolverError::EmptyClause | splr::SolverError::RootLevelConflict(_) => Ok(()),
        splr::SolverError::TimeOut => Err(Stop::OutOfTime),
        other => Err(failure("splr", other)),
    }
}

/// splr wants clauses without repeated variables. `None` stands for a tautology.
fn simplified(clause: &[Literal]) -> Option<Vec<i32>> {
    let mut literals: Vec<i32> = numbers(clause)?.collect();
    literals.sort_unstable_by_key(|&literal| (literal.abs(), literal));
    literals.dedup();
    literals.windows(2).all(|pair| pair[0] != -pair[1]).then_some(literals)
}

/// splr looks at its clock only between stages of its search, which can be seconds apart. So it works on a thread
/// of its own, which is left to end by itself if the deadline passes first.
fn wait_for<T: Send + 'static>(deadline: &Deadline, job: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
    deadline.check()?;
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(job()))).map_err(|cause| failure("splr", cause))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => deadline.check()?,
            Err(RecvTimeoutError::Disconnected) => return Err(failure("splr", "it panicked")),
        }
    }
}

impl Splr {
    fn load(cnf: &Cnf, deadline: &Deadline) -> Self {
        let mut clauses: Vec<Vec<i32>> = clauses_until(cnf, deadline).filter_map(simplified).collect();
        // splr counts the variables that it sees; one more, past the last, makes it allocate them all.
        let variables = cnf.variable_count() + 1;
        clauses.push(vec![variables as i32]);
        let config = splr::Config { quiet_mode: true, ..splr::Config::default() };
        let build = move || match splr::Solver::try_from((config, clauses.as_slice())) {
            Ok(solver) => Ok(Some(Box::new(solver))),
            Err(Ok(splr::Certificate::UNSAT)) => Ok(None),
            Err(Ok(splr::Certificate::SAT(_))) => Err(failure("splr", "it gave a model in place of a solver")),
            Err(Err(error)) => expect_refutation(error).map(|()| None),
        };
        Self { solver: wait_for(deadline, build).flatten(), variables, deadline: deadline.clone() }
    }
}

impl Solver for Splr {
    fn add_clause(&mut self, clause: &[Literal]) {
        if let Ok(Some(solver)) = &mut self.solver
            && let Some(clause) = simplified(clause)
            && let Err(error) = solver.add_clause(clause)
        {
            self.solver = expect_refutation(error).map(|()| None);
        }
    }

    fn solve(&mut self) -> Result<Option<Model>, Stop> {
        self.deadline.check()?;
        let Some(mut solver) = std::mem::replace(&mut self.solver, Ok(None))? else { return Ok(None) };
        // splr's limit is in whole seconds, so its clock is started early by the difference.
        let remaining = self.deadline.remaining().unwrap_or(NO_TIME_LIMIT);
        let whole = Duration::from_secs(remaining.as_secs() + 1);
        solver.state.config.c_timeout = whole.as_secs_f64();
        solver.state.start = Instant::now().checked_sub(whole - remaining).unwrap_or_else(Instant::now);
        match wait_for(&self.deadline, move || (solver.solve(), solver))? {
            (Ok(splr::Certificate::SAT(literals)), mut solver) => {
                // Without this, the next solve reads freed clauses.
                solver.reset();
                self.solver = Ok(Some(solver));
                Ok(Some(Model::from_dimacs(self.variables, literals.into_iter().map(|literal| literal as isize))))
            }
            (Ok(splr::Certificate::UNSAT), _) => Ok(None),
            (Err(error), _) => expect_refutation(error).map(|()| None),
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

    #[test]
    fn a_deadline_stops_both_solvers_on_a_formula_that_they_cannot_finish() {
        // Twenty pigeons in nineteen holes: every resolution proof is astronomically long.
        let mut cnf = Cnf::default();
        let pigeons: Vec<Vec<Literal>> = (0..20).map(|_| cnf.one_of(19)).collect();
        for hole in 0..19 {
            cnf.at_most_one(&pigeons.iter().map(|holes| holes[hole]).collect::<Vec<_>>());
        }
        let soon = || Deadline::after(Some(Duration::from_millis(30)));
        for kind in [SolverKind::Varisat, SolverKind::Splr] {
            assert_eq!(kind.load(&cnf, &soon()).solve().err(), Some(Stop::OutOfTime), "{kind:?}");
        }
        assert_eq!(refute(&cnf, &soon()), Err(Stop::OutOfTime));
    }

    fn is_solver_failure<T>(outcome: Result<T, Stop>) -> bool {
        matches!(outcome, Err(Stop::Failed(error)) if error.kind() == ErrorKind::Solver)
    }

    #[test]
    fn a_clause_that_splr_refuses_is_a_failure_and_not_a_refutation() {
        let mut cnf = Cnf::default();
        cnf.one_of(2);
        let mut solver = SolverKind::Splr.load(&cnf, &Deadline::default());
        solver.add_clause(&[Literal::from_dimacs(99, 99).unwrap()]);
        assert!(is_solver_failure(solver.solve()));
    }

    #[test]
    fn a_proof_that_varisat_cannot_write_is_a_failure_and_not_a_time_out() {
        let mut cnf = Cnf::default();
        let variables = cnf.one_of(3);
        cnf.add([!variables[0]]);
        let full_disk: &mut [u8] = &mut [];
        let mut solver = Varisat::load(&cnf, &Deadline::default(), full_disk, varisat::ProofFormat::Varisat);
        assert!(is_solver_failure(solver.solve()));
    }
}
