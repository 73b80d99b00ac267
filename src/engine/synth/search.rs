//! The search of one space for grammars that fit, guided by counterexamples.
//!
//! The formula holds only the examples that earlier candidates got wrong, so its size hardly depends on how many
//! there are. The parser checks every candidate against all of them.

use itertools::Itertools;

use super::circuit::ExampleCircuit;
use super::sketch::{GrammarSketch, PlainRule};
use super::space::{Repairs, Space};
use super::{Example, Problem};
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::query::{Effort, allowance};
use crate::engine::recognise::Recogniser;
use crate::engine::sat::{Cnf, Literal, Solver};
use crate::{Engine, Formula, Grammar};

/// A counterexample waits for a later round if it is longer than twice the shortest one, plus this many tokens.
const LENGTH_SLACK: usize = 4;

/// A grammar that fits every example.
pub(super) struct Candidate {
    pub(super) rules: Vec<PlainRule>,
    pub(super) size: usize,
    blocking: Vec<Literal>,
}

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    examples: &'a [&'a Example],
    allowance: Allowance<'a>,
    space: Space,
    circuit: ExampleCircuit<'a>,
    cnf: Cnf,
    /// The examples that the formula holds, as indices into `examples`.
    encoded: Vec<usize>,
    /// A solver of the formula as it stands, and the size that it is limited to.
    loaded: Option<(usize, Box<dyn Solver>)>,
}

impl<'a> Search<'a> {
    /// Among the grammars within `changes` of the problem's, or among its fillings. `examples` are shortest first.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        changes: (usize, Repairs),
        examples: &'a [&'a Example],
    ) -> Result<Self, Stop> {
        let mut cnf = Cnf::default();
        let allowance = allowance(Engine::Sat, &problem.deadline);
        let space = match &problem.original {
            Some(rules) => Space::around(&problem.sketch, rules, changes, &mut cnf, allowance)?,
            None => Space::fillings(&problem.sketch, &mut cnf, allowance)?,
        };
        let circuit = ExampleCircuit::new(&problem.sketch, &space.rules, &mut cnf, allowance)?;
        Ok(Self { problem, examples, allowance, space, circuit, cnf, encoded: Vec::new(), loaded: None })
    }

    /// The formula with every example in it.
    pub(super) fn into_formula(mut self) -> Result<Formula, Stop> {
        self.encode(0..self.examples.len())?;
        Ok(Formula { legend: self.space.legend(&self.problem.sketch, &mut self.cnf), cnf: self.cnf })
    }

    /// After a search that found nothing, these conflict. Shortest first.
    pub(super) fn encoded(&self) -> Vec<&'a Example> {
        self.encoded.iter().sorted().map(|&at| self.examples[at]).collect()
    }

    pub(super) fn encode(&mut self, examples: impl IntoIterator<Item = usize>) -> Result<(), Stop> {
        for at in examples {
            let Example { tokens, is_accepted, .. } = self.examples[at];
            let accepts = self.circuit.accepts(tokens, &self.space.rules, &mut self.cnf, self.allowance)?;
            self.cnf.add([if *is_accepted { accepts } else { !accepts }]);
            self.encoded.push(at);
            self.loaded = None;
        }
        Ok(())
    }

    /// A grammar of at most this size that fits and has not been ruled out.
    pub(super) fn find(&mut self, size: usize, effort: &mut Effort) -> Result<Option<Candidate>, Stop> {
        loop {
            let mut solver = match self.loaded.take() {
                Some((limit, solver)) if limit == size => solver,
                _ => {
                    let too_large = self.cnf.at_least(&self.space.costs, size.saturating_add(1));
                    let mut solver = effort.load(self.problem.options.solver, &self.cnf, self.allowance.deadline);
                    solver.add_clause(&[!too_large]);
                    solver
                }
            };
            let Some(model) = effort.solve(&mut *solver)? else { return Ok(None) };
            self.loaded = Some((size, solver));
            let (rules, blocking) = self.space.read(&model);
            let missed = self.counterexamples(&rules)?;
            if missed.is_empty() {
                let size = self.space.costs.iter().filter(|&&cost| model.holds(cost)).count();
                return Ok(Some(Candidate { rules, size, blocking }));
            }
            assert!(!missed.iter().any(|at| self.encoded.contains(at)), "the circuit agrees with the parser");
            self.encode(missed)?;
        }
    }

    pub(super) fn rule_out(&mut self, candidate: &Candidate) {
        self.cnf.add(candidate.blocking.iter().copied());
        if let Some((_, solver)) = &mut self.loaded {
            solver.add_clause(&candidate.blocking);
        }
    }

    /// The shortest example that the grammar wrongly accepts, and the shortest that it wrongly rejects. The grammar
    /// is read back from its text, so what is checked is what is printed.
    fn counterexamples(&self, rules: &[PlainRule]) -> Result<Vec<usize>, Stop> {
        let sketch = &self.problem.sketch;
        let grammar = parsed(sketch, rules);
        let symbols = sketch.names.iter().map(|name| Vec::from_iter(grammar.terminal(name))).collect_vec();
        let mut recogniser = Recogniser::new(&grammar);
        let mut missed = [None; 2];
        for (at, example) in self.examples.iter().enumerate() {
            let first = &mut missed[usize::from(example.is_accepted)];
            let tokens = example.tokens.iter().take_while(|_| !self.allowance.deadline.passed());
            if first.is_none()
                && recogniser.accepts_any(tokens.map(|&token| &symbols[token][..])) != example.is_accepted
            {
                *first = Some(at);
            }
            self.allowance.deadline.check()?;
        }
        // A long example makes many cells, and a short one may well rule out the same grammars.
        let length = |at: &usize| self.examples[*at].tokens.len();
        let shortest = missed.iter().flatten().map(length).min().unwrap_or(0);
        Ok(missed.into_iter().flatten().filter(|at| length(at) <= 2 * shortest + LENGTH_SLACK).collect())
    }
}

fn parsed(sketch: &GrammarSketch, rules: &[PlainRule]) -> Grammar {
    let mut grammar = Grammar::from_tidy(&sketch.text(rules));
    if let Some(start) = sketch.start {
        grammar = grammar.and_then(|grammar| grammar.with_start(&sketch.names[start]));
    }
    grammar.expect("a printed grammar can be read")
}
