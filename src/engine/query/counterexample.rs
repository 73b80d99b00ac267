//! Shortest strings that tell two grammars apart, or that one grammar parses twice. Both questions are undecidable,
//! so they are asked for one length after another, of a string that is all variables.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::engines::{Effort, allowance, too_large};
use super::sketch::readings_of;
use super::{Answers, Engine, Options, Sketch};
use crate::base::deadline::Deadline;
use crate::engine::allowance::Stop;
use crate::engine::forest::Word;
use crate::engine::grammar::Symbol;
use crate::engine::sat::{Derivations, Encoding, StringEncoding};
use crate::{Error, Grammar, Result, SolverKind, Tree};

const LENGTH_LIMIT: usize = 1000;

/// A string that one grammar accepts and another rejects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The tokens, joined by single spaces.
    pub text: String,
    /// Whether it is the first grammar that accepts it.
    pub in_first: bool,
}

/// A string with more than one parse.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// The tokens, joined by single spaces.
    pub text: String,
    /// Its two smallest trees. If they differ only in rules that trees leave out, those rules are shown.
    pub trees: [Tree; 2],
}

/// Of the options, these read `top`, `solver` and `timeout`. `max_length` may be up to 1000.
impl Grammar {
    /// The strings of up to `max_length` tokens that just one of two grammars accepts, shortest first.
    ///
    /// ```
    /// use gramend::{Grammar, Options};
    ///
    /// let balanced = Grammar::from_tidy("S -> ( S ) | S S | ε")?;
    /// let nested = Grammar::from_tidy("S -> ( S ) | ε")?;
    /// let shortest = &balanced.compare(&nested, 8, &Options::default())?.results[0];
    /// assert_eq!((shortest.text.as_str(), shortest.in_first), ("( ) ( )", true));
    /// # Ok::<(), gramend::Error>(())
    /// ```
    pub fn compare(&self, other: &Self, max_length: usize, options: &Options) -> Result<Answers<Difference>> {
        let question = Question::difference(self, other);
        question.answer(max_length, options, |word, _| {
            let [in_first, in_second] = [0, 1].map(|side| question.accepts(side, word));
            assert!(in_first != in_second, "the parser confirms what the solver found");
            Ok(Difference { text: question.text(word), in_first })
        })
    }

    /// The strings of up to `max_length` tokens that have two parses, shortest first.
    ///
    /// ```
    /// let grammar = gramend::Grammar::from_tidy("E -> E + E | x")?;
    /// let shortest = &grammar.ambiguity(8, &gramend::Options::default())?.results[0];
    /// assert_eq!(shortest.text, "x + x + x");
    /// assert_ne!(shortest.trees[0], shortest.trees[1]);
    /// # Ok::<(), gramend::Error>(())
    /// ```
    pub fn ambiguity(&self, max_length: usize, options: &Options) -> Result<Answers<Ambiguity>> {
        let question = Question::ambiguity(self);
        question.answer(max_length, options, |word, deadline| {
            let text = question.text(word);
            let terminals = word.iter().map(|&label| Symbol(label)).collect_vec();
            let trees = self.two_trees(&Sketch::of_terminals(self, &text, &terminals), deadline)?;
            Ok(Ambiguity { text, trees })
        })
    }
}

pub(super) struct Question<'a> {
    /// The text of each label.
    pub(super) alphabet: Vec<&'a str>,
    /// Two grammars to compare, or one to find ambiguous. Each has the symbols that each label can be.
    sides: Vec<(&'a Grammar, Vec<Vec<Symbol>>)>,
}

pub(super) fn check_length(max_length: usize) -> Result<u32> {
    if max_length > LENGTH_LIMIT {
        return Err(Error::limit("the greatest length", max_length, LENGTH_LIMIT));
    }
    Ok(max_length as u32)
}

impl<'a> Question<'a> {
    pub(super) fn difference(first: &'a Grammar, second: &'a Grammar) -> Self {
        Self::about(&[first, second])
    }

    pub(super) fn ambiguity(grammar: &'a Grammar) -> Self {
        Self::about(&[grammar])
    }

    fn about(grammars: &[&'a Grammar]) -> Self {
        let names = grammars.iter().flat_map(|grammar| grammar.terminals().map(|terminal| grammar.name(terminal)));
        let alphabet = names.unique().collect_vec();
        let side = |&grammar: &&'a Grammar| {
            let terminals =
                |token: &&str| readings_of(grammar, token).into_iter().filter(|&s| grammar.is_terminal(s)).collect();
            (grammar, alphabet.iter().map(terminals).collect())
        };
        Self { sides: grammars.iter().map(side).collect(), alphabet }
    }

    fn text(&self, word: &Word) -> String {
        word.iter().map(|&label| self.alphabet[label as usize]).join(" ")
    }

    fn accepts(&self, side: usize, word: &Word) -> bool {
        let (grammar, readings) = &self.sides[side];
        crate::engine::recognise::Recogniser::new(grammar)
            .accepts_any(word.iter().map(|&label| &readings[label as usize][..]))
    }

    pub(super) fn formula(&self, lengths: RangeInclusive<u32>, deadline: &Deadline) -> Result<StringEncoding, Stop> {
        let allowance = allowance(Engine::Sat, deadline);
        allowance.check(self.alphabet.len() * *lengths.end() as usize)?;
        let mut encoding = StringEncoding::free(self.alphabet.len(), lengths);
        let (grammar, readings) = &self.sides[0];
        let is_answer = match self.sides.get(1) {
            None => encoding.is_derived(Derivations::AtLeastTwo, grammar, readings, allowance)?,
            Some((other, other_readings)) => {
                let first = encoding.is_derived(Derivations::AtLeastOne, grammar, readings, allowance)?;
                let second = encoding.is_derived(Derivations::AtLeastOne, other, other_readings, allowance)?;
                encoding.cnf.any_pair([[first, !second], [!first, second]])
            }
        };
        encoding.cnf.add([is_answer]);
        Ok(encoding)
    }

    /// A quicker way to learn that no string of this length is ambiguous, given that no shorter one is.
    fn is_surely_clear(
        &self,
        length: u32,
        solver: SolverKind,
        deadline: &Deadline,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let [(grammar, readings)] = &self.sides[..] else { return Ok(false) };
        let mut encoding = StringEncoding::free(self.alphabet.len(), length..=length);
        let forks = encoding.has_forked_prefix(grammar, readings, allowance(Engine::Sat, deadline))?;
        encoding.cnf.add([forks]);
        Ok(!effort.is_satisfiable(solver, &encoding.cnf, deadline)?)
    }

    fn answer<T>(
        &self,
        max_length: usize,
        options: &Options,
        explain: impl Fn(&Word, &Deadline) -> Result<T, Stop>,
    ) -> Result<Answers<T>> {
        let lengths = 0..=check_length(max_length)?;
        let deadline = options.deadline();
        let mut answers = Answers::none(Engine::Sat);
        let search = || -> Result<bool, Stop> {
            for length in lengths {
                if answers.results.is_empty()
                    && self.is_surely_clear(length, options.solver, &deadline, &mut answers.effort)?
                {
                    answers.searched = Some(length as usize);
                    continue;
                }
                let encoding = self.formula(length..=length, &deadline)?;
                let mut solver = answers.effort.load(options.solver, &encoding.cnf, &deadline);
                loop {
                    if answers.results.len() >= options.top {
                        return Ok(false);
                    }
                    let Some(model) = answers.effort.solve(&mut *solver)? else { break };
                    let (word, other) = encoding.read(&model);
                    solver.add_clause(&other);
                    answers.results.push(explain(&word, &deadline)?);
                }
                answers.searched = Some(length as usize);
            }
            Ok(true)
        };
        match search() {
            Ok(exhaustive) => answers.exhaustive = exhaustive,
            Err(Stop::OutOfTime) => answers.timed_out = true,
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::TooLarge) => {
                return Err(too_large(&format!("; lengths up to {} fit", answers.searched.unwrap_or(0))));
            }
        }
        Ok(answers)
    }
}
