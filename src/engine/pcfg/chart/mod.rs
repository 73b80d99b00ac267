//! The k best derivations of a sentence, by CYK in three passes.
//!
//! 1. [`inside`] finds the best score of every label on every span, by the plain PCFG.
//! 2. [`forest`] keeps the items that are part of some parse within a margin of the best.
//! 3. [`beam`] fills those from the bottom up with derivations, which are checked by the front end's [`Semantics`]
//!    and rescored with the deeper subtrees.
//!
//! With depth 2 and no semantics the best parse is exact. Otherwise the margin and the beam can lose it.

mod beam;
mod forest;
mod inside;

pub(super) use inside::Prefixes;

use super::rules::{Derivation, Label, RuleId, Terminal};
use super::subtrees::Pcfg;
use crate::base::deadline::{Deadline, OutOfTime};

/// The [`Bounds`] of the first round. Its width is the number of parses wanted, within this range.
const MARGIN: f32 = 12.0;
const WIDTHS: std::ops::RangeInclusive<usize> = 30..=1000;
const ROUNDS: usize = 8;
/// Each further round multiplies the margin by this, and doubles the width.
const MARGIN_GROWTH: f32 = 1.7;
const HASTY: Bounds = Bounds { margin: MARGIN, width: 8 };

/// A round that gives too few parses is followed by a wider one, unless it considered more candidates than this
/// for each parse wanted...
const EFFORT_FOR_EACH: usize = 50;
/// ...or than this, if it gave none.
const EFFORT_FOR_ANY: usize = 100_000;

/// The tokens from `start` up to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn holds(self, token: usize) -> bool {
        (self.start..self.end).contains(&token)
    }

    /// The least span that covers both.
    pub(crate) fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// What a front end knows about a derivation, under a number of its choosing.
pub(crate) type State = u32;

/// What a front end has to say on derivations. Scores are logarithms, and are added to the grammar's.
pub(crate) trait Semantics {
    /// The score of using `rule` on exactly this span, if it may be used there. At most zero.
    fn place(&self, _rule: RuleId, _span: Span) -> Option<f32> {
        Some(0.0)
    }

    /// A quick test of whether a derivation, by rule `child`, could fill a slot of `rule`.
    fn fits(&self, _rule: RuleId, _slot: usize, _child: RuleId, _state: State) -> bool {
        true
    }

    /// The state and the further score of `rule` over children in these states, unless they clash.
    fn join(&mut self, _rule: RuleId, _span: Span, _children: &[State]) -> Option<(State, f32)> {
        Some((0, 0.0))
    }
}

/// The semantics that has nothing to say.
#[cfg(test)]
impl Semantics for () {}

/// One parse.
pub(crate) struct Found {
    pub(crate) derivation: Derivation,
    /// The logarithm of its probability under the grammar, plus the scores of [`Semantics::place`].
    pub(crate) score: f64,
    /// The sum of the scores of [`Semantics::join`].
    pub(crate) joined: f64,
}

/// The outcome of a search, best first.
#[derive(Debug)]
pub(crate) struct Ranking<T> {
    pub(crate) parses: Vec<T>,
    /// Nothing was pruned: there are no other parses.
    pub(crate) exhaustive: bool,
    pub(crate) timed_out: bool,
}

/// What to search for.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    /// How many parses are wanted; `usize::MAX` for all.
    pub(crate) limit: usize,
    /// Search once, and narrowly.
    pub(crate) is_hasty: bool,
    pub(crate) deadline: &'a Deadline,
}

impl<'a> Search<'a> {
    pub(crate) fn best(limit: usize, deadline: &'a Deadline) -> Self {
        Self { limit, is_hasty: false, deadline }
    }
}

/// How much one round of the search keeps.
#[derive(Clone, Copy)]
struct Bounds {
    /// Whatever is less likely than the best by this logarithm is dropped.
    margin: f32,
    width: usize,
}

/// Parses a sentence, given the terminals that each token can be. `finish` turns the derivations that were found
/// into the front end's parses, best first. While it gives too few and something was pruned, the search widens.
pub(crate) fn parse<S: Semantics, T>(
    pcfg: &Pcfg,
    start: Label,
    tokens: &[Vec<Terminal>],
    semantics: &mut S,
    search: Search,
    mut finish: impl FnMut(&mut S, Vec<Found>) -> Vec<T>,
) -> Ranking<T> {
    let mut ranking = Ranking { parses: Vec::new(), exhaustive: false, timed_out: false };
    let mut run = || -> Result<(), OutOfTime> {
        let inside = inside::Inside::fill(pcfg, tokens, semantics, search.deadline)?;
        let usual = Bounds { margin: MARGIN, width: search.limit.clamp(*WIDTHS.start(), *WIDTHS.end()) };
        let (mut bounds, rounds) = if search.is_hasty { (HASTY, 1) } else { (usual, ROUNDS) };
        for _ in 0..rounds {
            let forest = forest::Forest::grow(&inside, start, bounds, search.deadline)?;
            let beam = beam::search(pcfg, &forest, semantics, bounds, search.deadline)?;
            let parses = finish(semantics, beam.found);
            let pruned = forest.pruned || beam.pruned;
            if parses.len() >= ranking.parses.len() {
                ranking.exhaustive = !pruned && parses.len() <= search.limit;
                ranking.parses = parses;
            }
            let allowed = if ranking.parses.is_empty() { EFFORT_FOR_ANY } else { 0 };
            let is_tired = beam.effort > allowed.max(search.limit.saturating_mul(EFFORT_FOR_EACH));
            if !pruned || ranking.parses.len() >= search.limit || is_tired {
                break;
            }
            bounds = Bounds {
                margin: bounds.margin * MARGIN_GROWTH,
                width: search.limit.max(bounds.width.saturating_mul(2)),
            };
        }
        Ok(())
    };
    ranking.timed_out = run().is_err();
    ranking.parses.truncate(search.limit);
    ranking
}
