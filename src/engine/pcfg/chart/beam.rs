//! The third pass: whole derivations for each item of the forest, by cube pruning (Chiang, 2007).
//!
//! An item keeps its best derivations, and a few more by each of its rules: which rule is best depends on the
//! parent, which is not yet known.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::forest::{Edge, Forest, ItemId};
use super::{Bounds, Found, Semantics, State};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::pcfg::Pcfg;
use crate::engine::pcfg::rules::{RuleId, Symbol};
use crate::engine::pcfg::scorer::{Node, Scorer};

/// The longest chain of unary rules. It bounds the parses of a grammar with cycles.
const UNARY_ROUNDS: usize = 64;

/// How many derivations an item keeps by each rule, though they are not among its best.
const SPARED: usize = 3;

/// How many candidates the semantics may refuse for each one that is wanted.
const PATIENCE: usize = 4;

/// Derivations are compared without their context, so they get a wider margin than items do.
const MARGIN_FACTOR: f64 = 1.5;

/// The longest chain of unary rules that is kept for the sake of its rules, not of its score.
const SPARED_ROUNDS: usize = 3;

/// Past this many derivations in all, each further item keeps only its best few.
const DERIVATIONS: usize = 5_000_000;

pub(super) struct Outcome {
    /// The derivations of the root, best first.
    pub(super) found: Vec<Found>,
    pub(super) pruned: bool,
    /// How many candidates were considered.
    pub(super) effort: usize,
}

pub(super) fn search(
    pcfg: &Pcfg,
    forest: &Forest,
    semantics: &mut impl Semantics,
    bounds: Bounds,
    deadline: &Deadline,
) -> Result<Outcome, OutOfTime> {
    let mut beam = Beam {
        pcfg,
        forest,
        semantics,
        bounds,
        deadline,
        scorer: Scorer::new(pcfg),
        meanings: Vec::new(),
        derived: vec![Vec::new(); forest.items.len()],
        choices: Vec::new(),
        choices_for: FxHashMap::default(),
        affinities: FxHashMap::default(),
        pruned: false,
        effort: 0,
    };
    let span = |id: &ItemId| forest.items[*id as usize].span;
    let order = (0..forest.items.len() as ItemId).sorted_by_key(|id| (span(id).end - span(id).start, span(id).start));
    for cell in order.as_slice().chunk_by(|a, b| span(a) == span(b)) {
        beam.fill(cell)?;
    }
    let roots = beam.derived.first().into_iter().flatten();
    let found = roots.sorted_by(|a, b| beam.score(**b).total_cmp(&beam.score(**a))).map(|&node| {
        deadline.check()?;
        let score = beam.scorer.score(node) + beam.meanings[node as usize].placement;
        Ok(Found { derivation: beam.scorer.derivation(node), score, joined: beam.score(node) - score })
    });
    Ok(Outcome { found: found.try_collect()?, pruned: beam.pruned, effort: beam.effort })
}

/// What the semantics made of a derivation.
#[derive(Clone, Copy)]
struct Meaning {
    state: State,
    placement: f64,
    /// All that it adds to the score, placement included.
    score: f64,
}

/// A score that can be sorted.
#[derive(Clone, Copy, PartialEq)]
struct Priority(f64);

impl Eq for Priority {}

impl Ord for Priority {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Priority {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An edge with a choice for each slot.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    priority: Priority,
    /// Where its choices begin in the list of cursors. Earlier candidates win ties.
    cursors: Reverse<usize>,
    edge: usize,
    /// Slots before this one stay as they are in its successors, so that no candidate is made twice.
    fixed: usize,
}

/// The priorities of the derivations that an item has taken.
struct Taken {
    best: f64,
    /// The best `width` of them, worst first.
    top: BinaryHeap<Reverse<Priority>>,
}

struct Beam<'a, S> {
    pcfg: &'a Pcfg,
    forest: &'a Forest,
    semantics: &'a mut S,
    bounds: Bounds,
    deadline: &'a Deadline,
    scorer: Scorer<'a>,
    meanings: Vec<Meaning>,
    derived: Vec<Vec<Node>>,
    /// Lists of the derivations that can fill some slot, best first, with their scores there.
    choices: Vec<(f64, Node)>,
    choices_for: FxHashMap<(ItemId, RuleId, usize), Range<u32>>,
    affinities: FxHashMap<(RuleId, usize, RuleId), f32>,
    pruned: bool,
    effort: usize,
}

impl<S: Semantics> Beam<'_, S> {
    fn score(&self, node: Node) -> f64 {
        self.scorer.score(node) + self.meanings[node as usize].score
    }

    /// Fills the items of one span. Unary rules apply in rounds, each to what the round before it made.
    fn fill(&mut self, cell: &[ItemId]) -> Result<(), OutOfTime> {
        let mut taken: Vec<_> =
            cell.iter().map(|_| Taken { best: f64::NEG_INFINITY, top: BinaryHeap::new() }).collect();
        let mut fresh: FxHashMap<ItemId, Range<usize>> = FxHashMap::default();
        for round in 0..=UNARY_ROUNDS {
            let mut made = FxHashMap::default();
            for (&item, taken) in cell.iter().zip(&mut taken) {
                let before = self.derived[item as usize].len();
                self.extend(item, round, &fresh, taken)?;
                if self.derived[item as usize].len() > before {
                    made.insert(item, before..self.derived[item as usize].len());
                }
            }
            if made.is_empty() {
                return Ok(());
            }
            fresh = made;
        }
        self.pruned = true;
        Ok(())
    }

    /// Lists those of an item's derivations in `among` that can fill a slot.
    fn list_choices(&mut self, item: ItemId, among: Range<usize>, rule: RuleId, slot: usize) -> Range<u32> {
        let first = self.choices.len();
        for &node in &self.derived[item as usize][among] {
            let child = self.scorer.rule(node);
            if self.semantics.fits(rule, slot, child, self.meanings[node as usize].state) {
                let entry = self.affinities.entry((rule, slot, child));
                let affinity = *entry.or_insert_with(|| self.pcfg.affinity(rule, slot, child));
                self.choices.push((self.score(node) + f64::from(affinity), node));
            }
        }
        self.choices[first..].sort_by(|a, b| b.0.total_cmp(&a.0));
        first as u32..self.choices.len() as u32
    }

    /// Appends the choices for each slot of an edge, if it takes part in this round and has a choice for each.
    fn open(
        &mut self,
        edge: &Edge,
        round: usize,
        fresh: &FxHashMap<ItemId, Range<usize>>,
        cursors: &mut Vec<Range<u32>>,
    ) -> Option<()> {
        let is_unary = matches!(self.pcfg.rule(edge.rule).body[..], [Symbol::Label(_)]);
        (is_unary == (round > 0)).then_some(())?;
        for (slot, &child) in self.forest.children(edge).iter().enumerate() {
            let choices = if is_unary {
                self.list_choices(child, fresh.get(&child)?.clone(), edge.rule, slot)
            } else if let Some(known) = self.choices_for.get(&(child, edge.rule, slot)) {
                known.clone()
            } else {
                let listed = self.list_choices(child, 0..self.derived[child as usize].len(), edge.rule, slot);
                self.choices_for.insert((child, edge.rule, slot), listed.clone());
                listed
            };
            (!choices.is_empty()).then(|| cursors.push(choices))?;
        }
        Some(())
    }

    fn priority(&self, edge: &Edge, cursors: &[Range<u32>]) -> Priority {
        let children: f64 = cursors.iter().map(|cursor| self.choices[cursor.start as usize].0).sum();
        Priority(children + f64::from(self.pcfg.probability(edge.rule).ln()) + f64::from(edge.placement))
    }

    /// One round on one item.
    fn extend(
        &mut self,
        id: ItemId,
        round: usize,
        fresh: &FxHashMap<ItemId, Range<usize>>,
        taken: &mut Taken,
    ) -> Result<(), OutOfTime> {
        let forest = self.forest;
        let item = &self.forest.items[id as usize];
        let mut queue = Vec::new();
        let mut cursors = Vec::new();
        for at in item.edges.clone() {
            let first = cursors.len();
            if self.open(&forest.edges[at], round, fresh, &mut cursors).is_some() {
                let priority = self.priority(&forest.edges[at], &cursors[first..]);
                queue.push(Candidate { priority, cursors: Reverse(first), edge: at, fixed: 0 });
            }
        }
        let mut queue = BinaryHeap::from(queue);
        let spared = if round <= SPARED_ROUNDS && !item.is_crowded { SPARED } else { 0 };
        // For each rule, how many of its candidates were taken and how many the semantics refused.
        let mut tally: FxHashMap<RuleId, (usize, usize)> = FxHashMap::default();
        let mut children = Vec::new();
        let mut states = Vec::new();
        while let Some(Candidate { priority, cursors: Reverse(first), edge: at, fixed }) = queue.pop() {
            if self.effort.is_multiple_of(256) {
                self.deadline.check()?;
            }
            self.effort += 1;
            if priority.0 < taken.best - f64::from(self.bounds.margin) * MARGIN_FACTOR {
                self.pruned = true;
                break;
            }
            let edge = &forest.edges[at];
            let width = if item.is_crowded || self.meanings.len() > DERIVATIONS { SPARED } else { self.bounds.width };
            let is_among_best = taken.top.len() < width || taken.top.peek().is_some_and(|worst| priority > worst.0);
            let quota = if is_among_best { width } else { spared };
            let (accepted, refused) = tally.entry(edge.rule).or_default();
            if *accepted >= quota || *refused >= quota.saturating_mul(PATIENCE) {
                self.pruned = true;
                continue;
            }
            let slots = first..first + forest.children(edge).len();
            children.clear();
            children.extend(cursors[slots.clone()].iter().map(|cursor| self.choices[cursor.start as usize].1));
            states.clear();
            states.extend(children.iter().map(|&child| self.meanings[child as usize].state));
            if let Some((state, score)) = self.semantics.join(edge.rule, item.span, &states) {
                *accepted += 1;
                let placement = f64::from(edge.placement);
                let mut meaning = Meaning { state, placement, score: placement + f64::from(score) };
                for &child in &children {
                    meaning.placement += self.meanings[child as usize].placement;
                    meaning.score += self.meanings[child as usize].score;
                }
                self.meanings.push(meaning);
                self.derived[id as usize].push(self.scorer.join(edge.rule, &children));
                taken.best = taken.best.max(priority.0);
                taken.top.push(Reverse(priority));
                if taken.top.len() > width {
                    taken.top.pop();
                }
            } else {
                *refused += 1;
            }
            for slot in fixed..slots.len() {
                if cursors[first + slot].len() > 1 {
                    let next = cursors.len();
                    cursors.extend_from_within(slots.clone());
                    cursors[next + slot].start += 1;
                    let priority = self.priority(edge, &cursors[next..]);
                    queue.push(Candidate { priority, cursors: Reverse(next), edge: at, fixed: slot });
                }
            }
        }
        Ok(())
    }
}
