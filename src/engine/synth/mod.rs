//! Grammars from examples: filling the holes of a sketch, and changing the fewest rules of a grammar. This is the
//! "variables in the grammar" of Considine's slides, with rejected examples, unit rules and empty rules.

mod circuit;
mod cycles;
#[cfg(feature = "cli")]
mod lark;
mod search;
mod sketch;
mod space;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::deadline::Deadline;
use crate::engine::allowance::Stop;
use crate::engine::query::too_large;
use crate::{Answers, Conflict, Engine, Error, Formula, Options, Result};
use search::{Candidate, Search};
use sketch::{GrammarSketch, PlainRule, SymbolId};
use space::Repairs;

/// How many rules a repair may change, unless the options give a radius.
const DEFAULT_CHANGES: usize = 3;
const CHANGE_LIMIT: usize = 254;
const ANY_SIZE: usize = usize::MAX;

/// Strings that a grammar should accept and reject. Their tokens are separated by white space, and `ε` is none.
///
/// Of the options, its queries read `top`, `solver` and `timeout`, and [`repair`](Self::repair) reads `radius`.
///
/// ```
/// let examples = gramend::Examples::new(["ε", "a b", "a a b b"], ["a", "b", "b a", "a b a b", "a a b"]);
/// let options = gramend::Options::default();
/// assert_eq!(examples.fill("S -> _ _ _ | _ _ _", &options)?.results[0].text, "S -> a S b | ε\n");
/// assert_eq!(examples.repair("S -> a b | ε", &options)?.results[0].added, ["S -> a S b"]);
/// # Ok::<(), gramend::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Examples {
    /// Strings of the language.
    pub accept: Vec<String>,
    /// Strings outside it.
    pub reject: Vec<String>,
    /// The nonterminal that they are examples of. The default is the grammar's start symbol.
    pub start: Option<String>,
}

/// A grammar that fits the examples, as the parser has confirmed.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The grammar in `.tidy` form.
    pub text: String,
    /// The number of holes that hold a symbol; for a repair, of symbols inserted, deleted or replaced in bodies.
    pub size: usize,
    /// The number of rules that a repair added, removed or gave another body. Filling holes is no change.
    pub distance: usize,
    /// The rules that a repair took out, in `.tidy` form.
    pub removed: Vec<String>,
    /// The rules that a repair put in.
    pub added: Vec<String>,
}

impl Examples {
    /// Examples of the start symbol.
    pub fn new<T: Into<String>>(accept: impl IntoIterator<Item = T>, reject: impl IntoIterator<Item = T>) -> Self {
        Self {
            accept: accept.into_iter().map_into().collect(),
            reject: reject.into_iter().map_into().collect(),
            start: None,
        }
    }

    /// The fillings of a `.tidy` sketch that fit, smallest first. In a rule, `_` is any nonterminal, any terminal of
    /// the sketch or the examples, or nothing; each `?a` is one and the same symbol.
    pub fn fill(&self, sketch: &str, options: &Options) -> Result<Answers<Fitted>> {
        Problem::new(self, sketch, false, options)?.answer()
    }

    /// The grammars that fit with the fewest changes to the rules of a `.tidy` grammar. Those that only add rules come
    /// first, and then those that edit the fewest symbols. It tries up to `options.radius` changes, or 3.
    pub fn repair(&self, grammar: &str, options: &Options) -> Result<Answers<Fitted>> {
        Problem::new(self, grammar, true, options)?.answer()
    }
}

impl Formula {
    /// The formula of [`Examples::fill`].
    pub fn fill_rules(examples: &Examples, sketch: &str, options: &Options) -> Result<Self> {
        Problem::new(examples, sketch, false, options)?.formula()
    }

    /// The formula of [`Examples::repair`], for any number of changes up to the radius.
    pub fn repair_rules(examples: &Examples, grammar: &str, options: &Options) -> Result<Self> {
        Problem::new(examples, grammar, true, options)?.formula()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Example {
    tokens: Vec<SymbolId>,
    is_accepted: bool,
}

/// Puts a grammar's rules into words, without their size and distance.
type Describe<'d> = &'d dyn Fn(&[PlainRule]) -> Fitted;

struct Problem<'a> {
    sketch: GrammarSketch,
    /// The rules to repair; `None` if there are holes to fill instead.
    original: Option<Vec<PlainRule>>,
    most_changes: usize,
    /// Shortest first, without repeats.
    examples: Vec<Example>,
    options: &'a Options,
    deadline: Deadline,
}

impl<'a> Problem<'a> {
    fn new(given: &Examples, text: &str, repairs: bool, options: &'a Options) -> Result<Self> {
        Self::of_sketch(given, GrammarSketch::read(text, given.start.as_deref())?, repairs, options)
    }

    fn of_sketch(given: &Examples, mut sketch: GrammarSketch, repairs: bool, options: &'a Options) -> Result<Self> {
        let deadline = options.deadline();
        let original = if repairs { sketch.plain_rules() } else { None };
        if repairs && original.is_none() {
            return Err(Error::new("a grammar to repair cannot have holes; as terminals they go in backticks"));
        }
        let most_changes = if repairs { options.radius.unwrap_or(DEFAULT_CHANGES) } else { 0 };
        if most_changes > CHANGE_LIMIT {
            return Err(Error::limit("the radius", most_changes, CHANGE_LIMIT));
        }
        let lines = given.accept.iter().map(|line| (line, true)).chain(given.reject.iter().map(|line| (line, false)));
        let example = |(line, is_accepted): (&String, bool)| {
            let tokens = line.split_whitespace().filter(|&token| token != "ε");
            Example { tokens: tokens.map(|token| sketch.terminal(token)).collect(), is_accepted }
        };
        let examples = lines.map(example).unique().sorted_by_key(|example| example.tokens.len()).collect();
        Ok(Self { sketch, original, most_changes, examples, options, deadline })
    }

    fn formula(&self) -> Result<Formula> {
        let examples = self.examples.iter().collect_vec();
        Search::new(self, (self.most_changes, Repairs::All), &examples)
            .and_then(Search::into_formula)
            .map_err(Formula::unfinished)
    }

    fn answer(&self) -> Result<Answers<Fitted>> {
        self.answer_with(&|rules| self.as_tidy(rules))
    }

    fn answer_with(&self, describe: Describe<'_>) -> Result<Answers<Fitted>> {
        let mut answers = Answers::none(Engine::Sat);
        match self.search(describe, &mut answers) {
            Ok(()) => {}
            Err(Stop::OutOfTime) => answers.timed_out = true,
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::TooLarge) => return Err(too_large("; try shorter examples or fewer nonterminals")),
        }
        answers.results.sort_by_cached_key(|fitted| (!fitted.removed.is_empty(), fitted.size, fitted.text.clone()));
        // Additions are many, so they may take only half the places from the other repairs.
        let top = self.options.top;
        let additions = answers.results.partition_point(|fitted| fitted.removed.is_empty());
        let kept = top.saturating_sub(answers.results.len() - additions).max(top.div_ceil(2)).min(additions);
        answers.results.drain(kept..additions);
        answers.results.truncate(top);
        Ok(answers)
    }

    fn search(&self, describe: Describe<'_>, answers: &mut Answers<Fitted>) -> Result<(), Stop> {
        let examples = self.examples.iter().collect_vec();
        // No search is needed, and it might be long, to learn that a string cannot be on both lists.
        if let Some(twice) = examples.iter().map(|example| &example.tokens).duplicates().next() {
            let members = examples.iter().filter(|example| example.tokens == *twice).map(|both| self.describe(both));
            answers.conflict = Some(Conflict { members: members.collect(), minimal: true });
            answers.exhaustive = true;
            return Ok(());
        }
        let mut conflicting = Vec::new();
        for changes in 0..=self.most_changes {
            let spaces: &[Repairs] = if changes == 0 { &[Repairs::All] } else { &[Repairs::Adding, Repairs::Removing] };
            answers.exhaustive = false;
            let mut are_all = true;
            for &repairs in spaces {
                let mut search = Search::new(self, (changes, repairs), &examples)?;
                // What an earlier space could not fit is likely to matter again.
                search.encode(examples.iter().positions(|example| conflicting.contains(example)))?;
                let fitted = |candidate: &Candidate| Fitted {
                    size: candidate.size,
                    distance: changes,
                    ..describe(&candidate.rules)
                };
                are_all &= self.list(&mut search, fitted, answers)?;
                conflicting = search.encoded();
            }
            if !are_all || !answers.results.is_empty() {
                answers.exhaustive = are_all && answers.results.len() <= self.options.top;
                return Ok(());
            }
            answers.exhaustive = self.original.is_none() || self.options.radius == Some(changes);
            answers.searched = self.original.is_some().then_some(changes);
        }
        let has_answer = |examples: &[&Example]| {
            Ok(Search::new(self, (self.most_changes, Repairs::All), examples)?
                .find(ANY_SIZE, &mut answers.effort)?
                .is_some())
        };
        let conflict = Conflict::minimise(conflicting, has_answer, |example| self.describe(example));
        answers.conflict = Some(conflict.map_err(Stop::Failed)?);
        Ok(())
    }

    /// Adds up to `top` grammars of a space by rising size, and says whether those were all. The next size that has any is
    /// found by bisection, so that there is a good grammar to give if time runs out before the best is known.
    fn list(
        &self,
        search: &mut Search<'_>,
        fitted: impl Fn(&Candidate) -> Fitted,
        answers: &mut Answers<Fitted>,
    ) -> Result<bool, Stop> {
        let mut seen = BTreeSet::new();
        let mut size = 0;
        while let Some(mut best) = search.find(ANY_SIZE, &mut answers.effort)? {
            while size < best.size {
                let middle = size.midpoint(best.size - 1);
                match search.find(middle, &mut answers.effort) {
                    Ok(Some(smaller)) => best = smaller,
                    Ok(None) => size = middle + 1,
                    Err(stop) => {
                        if seen.is_empty() {
                            answers.results.push(fitted(&best));
                        }
                        return Err(stop);
                    }
                }
            }
            let mut next = Some(best);
            while let Some(candidate) = next {
                search.rule_out(&candidate);
                if seen.insert(BTreeSet::from_iter(candidate.rules.clone())) {
                    answers.results.push(fitted(&candidate));
                }
                if seen.len() >= self.options.top {
                    return Ok(false);
                }
                next = search.find(size, &mut answers.effort)?;
            }
            size += 1;
        }
        Ok(true)
    }

    /// The rules that a grammar lacks, and those that it has gained.
    fn changes<'r>(&'r self, rules: &'r [PlainRule]) -> (Vec<&'r PlainRule>, Vec<&'r PlainRule>) {
        let original = self.original.as_deref().unwrap_or(rules);
        let only_in =
            |these: &'r [PlainRule], those: &[PlainRule]| these.iter().filter(|rule| !those.contains(rule)).collect();
        (only_in(original, rules), only_in(rules, original))
    }

    fn as_tidy(&self, rules: &[PlainRule]) -> Fitted {
        let original = self.original.as_deref().unwrap_or(rules);
        let (removed, added) = self.changes(rules);
        let as_text = |rules: Vec<&PlainRule>| rules.into_iter().map(|rule| self.sketch.rule_text(rule)).collect();
        // Heads stay in the order that they had, even one whose first rule is gone.
        let by_head = |rule: &&PlainRule| original.iter().position(|old| old.head == rule.head);
        let text = self.sketch.text(&rules.iter().sorted_by_key(by_head).cloned().collect_vec());
        Fitted { text, size: 0, distance: 0, removed: as_text(removed), added: as_text(added) }
    }

    fn describe(&self, example: &Example) -> String {
        let verb = if example.is_accepted { "accept" } else { "reject" };
        let tokens = example.tokens.iter().map(|&token| &self.sketch.names[token]).join(" ");
        format!("{verb}: {}", if tokens.is_empty() { "ε" } else { &tokens })
    }
}
