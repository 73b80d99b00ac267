//! The distinct readings of a chart's items, best first.
//!
//! Two derivations are one reading if they combine the same senses into the same beta-eta-normal term. This is lazy
//! k-best (Huang and Chiang, 2005) that drops repeats at every item, so the exponentially many equivalent
//! derivations that composition and raising allow are never spelt out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{CategoryChart, Cost, ItemId};
use super::rules::Combiner;
use crate::Result;
use crate::base::deadline::Deadline;
use crate::categorial::derivation::Derivation;
use crate::categorial::lexicon::LENGTH_LIMIT;
use crate::categorial::term::Term;

#[derive(Clone)]
pub(crate) struct Reading {
    pub(super) cost: Cost,
    pub(crate) derivation: Derivation,
    /// The term, with a slot for each sense of each word.
    pub(super) identity: Term,
}

impl Reading {
    /// The negative logarithm of the probability of its categories, given the words.
    pub(crate) fn lexical_cost(&self) -> i64 {
        self.cost.lexical
    }
}

/// An edge, with the rank of the reading that each child contributes.
type Candidate = (Cost, usize, [usize; 2]);

#[derive(Default)]
struct Progress {
    found: Vec<Reading>,
    seen: FxHashSet<Term>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    /// The candidate taken last, whose successors are not yet among the candidates.
    taken: Option<Candidate>,
}

pub(super) struct Ranker<'a> {
    chart: &'a CategoryChart<'a>,
    combiner: &'a Combiner,
    deadline: &'a Deadline,
    progress: FxHashMap<ItemId, Progress>,
    pub(super) timed_out: bool,
}

impl<'a> Ranker<'a> {
    pub(super) fn new(chart: &'a CategoryChart, combiner: &'a Combiner, deadline: &'a Deadline) -> Self {
        Self { chart, combiner, deadline, progress: FxHashMap::default(), timed_out: false }
    }

    /// The best `limit` readings of any of the items that differ in `key`.
    pub(super) fn best<Key: std::hash::Hash + Eq>(
        &mut self,
        items: impl Iterator<Item = ItemId>,
        limit: usize,
        key: impl Fn(&Reading) -> Key,
    ) -> Result<Vec<Reading>> {
        let mut queue: BinaryHeap<_> = items.map(|item| Reverse((self.chart.item(item).best, item, 0))).collect();
        let (mut readings, mut seen) = (Vec::new(), FxHashSet::default());
        while readings.len() < limit
            && let Some(Reverse((_, item, rank))) = queue.pop()
        {
            readings.extend(self.nth(item, rank)?.filter(|reading| seen.insert(key(reading))));
            if readings.len() < limit {
                queue.extend(self.nth(item, rank + 1)?.map(|next| Reverse((next.cost, item, rank + 1))));
            }
        }
        Ok(readings)
    }

    /// The first reading of an item is found even after the deadline, since that takes little.
    fn nth(&mut self, id: ItemId, rank: usize) -> Result<Option<Reading>> {
        if let Some(known) = self.progress.get(&id).and_then(|progress| progress.found.get(rank)) {
            return Ok(Some(known.clone()));
        }
        let mut progress = self.progress.remove(&id).unwrap_or_else(|| self.start(id));
        while progress.found.len() <= rank {
            if rank > 0 && self.deadline.passed() {
                self.timed_out = true;
                break;
            }
            if let Some((_, edge, [left, right])) = progress.taken.take() {
                // Each pair of ranks has one predecessor.
                let arity = self.chart.item(id).edges[edge].children().len();
                let successors = [(arity > 0 && right == 0, [left + 1, 0]), (arity > 1, [left, right + 1])];
                for (_, ranks) in successors.into_iter().filter(|(exists, _)| *exists) {
                    progress
                        .candidates
                        .extend(self.parts(id, edge, ranks)?.map(|(cost, _)| Reverse((cost, edge, ranks))));
                }
            }
            progress.taken = progress.candidates.pop().map(|Reverse(candidate)| candidate);
            let Some((_, edge, ranks)) = progress.taken else { break };
            progress
                .found
                .extend(self.build(id, edge, ranks)?.filter(|new| progress.seen.insert(new.identity.clone())));
        }
        let reading = progress.found.get(rank).cloned();
        self.progress.insert(id, progress);
        Ok(reading)
    }

    fn start(&self, id: ItemId) -> Progress {
        let item = self.chart.item(id);
        let candidates = item.edges.iter().enumerate().map(|(at, edge)| {
            let children = edge.children().iter().map(|&child| self.chart.item(child).best);
            Reverse((children.fold(self.chart.own_cost(&edge.rule, &item.span), |sum, cost| sum + cost), at, [0; 2]))
        });
        Progress { candidates: candidates.collect(), ..Progress::default() }
    }

    /// The cost of a candidate and the readings of its children, if they have that many.
    fn parts(&mut self, id: ItemId, edge: usize, ranks: [usize; 2]) -> Result<Option<(Cost, Vec<Reading>)>> {
        let item = self.chart.item(id);
        let (mut cost, mut parts) = (self.chart.own_cost(&item.edges[edge].rule, &item.span), Vec::new());
        for (&child, rank) in item.edges[edge].children().iter().zip(ranks) {
            let Some(part) = self.nth(child, rank)? else { return Ok(None) };
            cost = cost + part.cost;
            parts.push(part);
        }
        Ok(Some((cost, parts)))
    }

    fn build(&mut self, id: ItemId, edge: usize, ranks: [usize; 2]) -> Result<Option<Reading>> {
        let Some((cost, parts)) = self.parts(id, edge, ranks)? else { return Ok(None) };
        let (item, slot) = (self.chart.item(id), |position, sense| Term::slot(sense * LENGTH_LIMIT + position));
        let (identities, children): (Vec<_>, Vec<_>) = parts.into_iter().map(|p| (p.identity, p.derivation)).unzip();
        let rule = item.edges[edge].rule.clone();
        let identity = rule.meaning(&identities, &slot).normalised()?.eta_reduced();
        let derivation = Derivation::new(self.combiner.sign(item.sign).category.clone(), rule, children);
        Ok(Some(Reading { cost, derivation, identity }))
    }
}
