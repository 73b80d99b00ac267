//! The best-first walk: the distinct words of a hypergraph, cheapest first.
//!
//! This is the lazy k-best algorithm of Huang and Chiang (2005), with two departures. Each node drops words that it
//! has already given, so ambiguity does not multiply the work. And a candidate waits in the heap under a lower
//! bound, to be worked out only when that bound is the least. A node is therefore asked only for words cheaper than
//! the one that it is working on, which makes cycles safe as long as each costs something.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Forest, Label, NodeId, Word};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::base::stack::deeper;

pub(crate) trait Hypergraph {
    type Node: Copy + Eq + Hash;

    /// Visits the edges of `node` whose least cost is at most `limit`.
    fn edges(&self, node: Self::Node, limit: u32, visit: impl FnMut(Edge<Self::Node>));
}

/// Spells its label, if it has one, then a word of each child.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<Node> {
    pub(crate) label: Option<Label>,
    pub(crate) cost: u32,
    pub(crate) children: [Option<Child<Node>>; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Child<Node> {
    pub(crate) node: Node,
    pub(crate) least_cost: u32,
    /// The child's first word is empty and free, and must not be used here. Its others cost at least 1.
    pub(crate) skips_empty: bool,
}

impl<Node> Child<Node> {
    pub(super) fn lower_bound(&self) -> u32 {
        self.least_cost + u32::from(self.skips_empty)
    }
}

impl<Node> Edge<Node> {
    pub(super) fn least_cost(&self) -> u32 {
        self.cost + self.children.iter().flatten().map(Child::lower_bound).sum::<u32>()
    }
}

/// A forest in which a word costs its length, or the sum of its labels' sizes.
pub(crate) struct BySize<'a> {
    size_of: &'a dyn Fn(Label) -> u32,
    forest: &'a Forest,
    shortest: Vec<u32>,
}

impl<'a> BySize<'a> {
    pub(crate) fn new(forest: &'a Forest) -> Self {
        Self::weighted(forest, &|_| 1)
    }

    pub(crate) fn weighted(forest: &'a Forest, size_of: &'a dyn Fn(Label) -> u32) -> Self {
        let shortest = forest.fold(|alternatives, shortest: &[u32]| {
            let length = |alternative: &super::Alternative| {
                let of = |child: Option<NodeId>| child.map_or(0, |child| shortest[child.index()]);
                of(alternative.children[0])
                    .saturating_add(of(alternative.children[1]))
                    .saturating_add(alternative.label.map_or(0, size_of))
            };
            alternatives.iter().map(length).min().unwrap_or(0)
        });
        Self { size_of, forest, shortest }
    }

    pub(crate) fn shortest(&self, node: NodeId) -> u32 {
        self.shortest[node.index()]
    }
}

impl Hypergraph for BySize<'_> {
    type Node = NodeId;

    fn edges(&self, node: NodeId, limit: u32, visit: impl FnMut(Edge<NodeId>)) {
        let child = |node: NodeId| Child { node, least_cost: self.shortest(node), skips_empty: false };
        let edges = self.forest.alternatives(node).iter().map(|alternative| Edge {
            label: alternative.label,
            cost: alternative.label.map_or(0, self.size_of),
            children: alternative.children.map(|node| node.map(child)),
        });
        edges.filter(|edge| edge.least_cost() <= limit).for_each(visit);
    }
}

/// A word as a polynomial modulo the prime 2^61 - 1, so that two can be joined in constant time. Two different
/// words of `n` labels collide with a chance of about `n / 2^61`.
#[derive(Clone, Copy)]
struct Fingerprint {
    value: u64,
    shift: u64,
}

impl Fingerprint {
    const BITS: u32 = 61;
    const PRIME: u64 = (1 << Self::BITS) - 1;
    const BASE: u64 = 0x0D6E_8FEB_8666_59FD;

    fn of(label: Option<Label>) -> Self {
        label.map_or(Self { value: 0, shift: 1 }, |label| Self { value: u64::from(label) + 1, shift: Self::BASE })
    }

    fn then(self, next: Self) -> Self {
        let multiply_add = |factor: u64, addend: u64| {
            let wide = u128::from(factor) * u128::from(next.shift) + u128::from(addend);
            // 2^61 is 1 modulo the prime, so the high bits count as low ones.
            let folded = (wide as u64 & Self::PRIME) + (wide >> Self::BITS) as u64;
            if folded >= Self::PRIME { folded - Self::PRIME } else { folded }
        };
        Self { value: multiply_add(self.value, next.value), shift: multiply_add(self.shift, 0) }
    }
}

/// No item or state; as a cost, that nothing is left.
const NONE: u32 = u32::MAX;
/// Low enough that the costs of an edge and its two children add up to less than [`NONE`].
const COST_LIMIT: u32 = NONE / 4;
/// The root's state is the first that is made.
const ROOT_STATE: u32 = 0;
const STEPS_BETWEEN_CHECKS: u32 = 1024;

/// A word of a node, by its cheapest derivation.
#[derive(Clone, Copy)]
struct Item {
    cost: u32,
    fingerprint: Fingerprint,
    state: u32,
    label: Option<Label>,
    parts: [u32; 2],
}

/// An edge with a rank for each child.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    lower_bound: u32,
    edge: u32,
    ranks: [u32; 2],
}

struct State<Node> {
    node: Node,
    candidates: BinaryHeap<Reverse<Candidate>>,
    items: Vec<u32>,
}

/// An edge, and the states of its children once they exist.
#[derive(Clone, Copy)]
struct Link<Node> {
    edge: Edge<Node>,
    states: [u32; 2],
}

/// The answer to "is there an item of this rank within this bound?"
enum Reach {
    Item(u32),
    /// If there is one at all, it costs this much or more.
    AtLeast(u32),
}

/// A word that the walk has found.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(crate) cost: u32,
    item: u32,
}

pub(crate) struct Walk<'a, Graph: Hypergraph> {
    graph: &'a Graph,
    deadline: &'a Deadline,
    limit: u32,
    /// How far above its own least cost a node's words can be of use.
    slack: u32,
    given: u32,
    steps: u32,
    states: Vec<State<Graph::Node>>,
    state_of: FxHashMap<Graph::Node, u32>,
    links: Vec<Link<Graph::Node>>,
    items: Vec<Item>,
    seen: FxHashSet<(u32, u64)>,
}

impl<'a, Graph: Hypergraph> Walk<'a, Graph> {
    /// A walk over the words of `root`, whose cheapest costs `least`, up to a cost of `limit`.
    pub(crate) fn new(graph: &'a Graph, root: Graph::Node, least: u32, limit: u32, deadline: &'a Deadline) -> Self {
        let mut walk = Self {
            graph,
            deadline,
            limit: limit.min(COST_LIMIT),
            slack: limit.min(COST_LIMIT).saturating_sub(least),
            given: 0,
            steps: 0,
            states: Vec::new(),
            state_of: FxHashMap::default(),
            links: Vec::new(),
            items: Vec::new(),
            seen: FxHashSet::default(),
        };
        walk.state(root, least);
        walk
    }

    pub(crate) fn next(&mut self) -> Result<Option<Found>, OutOfTime> {
        // Raising the bound step by step keeps the walk out of all that is dearer than the next word.
        let mut bound = 0;
        while bound <= self.limit {
            match self.reach(ROOT_STATE, self.given, bound)? {
                Reach::AtLeast(cost) => bound = cost,
                Reach::Item(item) => {
                    self.given += 1;
                    return Ok(Some(Found { cost: self.items[item as usize].cost, item }));
                }
            }
        }
        Ok(None)
    }

    /// Visits the derivation of a word from the top, left to right. `visit` gets each node with its label and the
    /// cost of its part, and says whether to go into it.
    pub(crate) fn inspect(&self, found: Found, mut visit: impl FnMut(Graph::Node, Option<Label>, u32) -> bool) {
        let mut pending = vec![found.item];
        while let Some(item) = pending.pop() {
            let Item { state, label, parts, cost, .. } = self.items[item as usize];
            if visit(self.states[state as usize].node, label, cost) {
                pending.extend(parts.into_iter().rev().filter(|&part| part != NONE));
            }
        }
    }

    pub(crate) fn word(&self, found: Found) -> Word {
        let mut word = Vec::new();
        self.inspect(found, |_, label, _| {
            word.extend(label);
            true
        });
        word
    }

    fn state(&mut self, node: Graph::Node, least_cost: u32) -> u32 {
        *self.state_of.entry(node).or_insert_with(|| {
            let mut candidates = Vec::new();
            self.graph.edges(node, least_cost.saturating_add(self.slack), |edge| {
                let ranks = edge.children.map(|child| child.is_some_and(|child| child.skips_empty).into());
                candidates.push(Reverse(Candidate {
                    lower_bound: edge.least_cost(),
                    edge: self.links.len() as u32,
                    ranks,
                }));
                self.links.push(Link { edge, states: [NONE; 2] });
            });
            self.states.push(State { node, candidates: candidates.into(), items: Vec::new() });
            self.states.len() as u32 - 1
        })
    }

    fn reach(&mut self, state: u32, rank: u32, bound: u32) -> Result<Reach, OutOfTime> {
        loop {
            let State { candidates, items, .. } = &self.states[state as usize];
            if let Some(&item) = items.get(rank as usize) {
                let cost = self.items[item as usize].cost;
                return Ok(if cost <= bound { Reach::Item(item) } else { Reach::AtLeast(cost) });
            }
            match candidates.peek() {
                None => return Ok(Reach::AtLeast(NONE)),
                Some(Reverse(best)) if best.lower_bound > bound => return Ok(Reach::AtLeast(best.lower_bound)),
                Some(&Reverse(best)) => deeper(|| self.work_out(state, best))?,
            }
        }
    }

    /// Either turns the top candidate into a word at its lower bound, or raises that bound. The candidate stays in
    /// the heap meanwhile, where it tells any cycle that leads back here that nothing cheaper is left.
    fn work_out(&mut self, state: u32, candidate: Candidate) -> Result<(), OutOfTime> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.deadline.check()?;
        }
        let Link { edge, states } = self.links[candidate.edge as usize];
        let bound = |side: usize| {
            edge.children[side].map_or(0, |child| self.known_bound(child, states[side], candidate.ranks[side]))
        };
        let mut costs = [bound(0), bound(1)];
        let mut parts = [NONE; 2];
        let total = |costs: [u32; 2]| edge.cost.saturating_add(costs[0]).saturating_add(costs[1]);
        for side in 0..2 {
            let Some(child) = edge.children[side].filter(|_| total(costs) <= candidate.lower_bound) else { break };
            let child_state =
                if states[side] == NONE { self.state(child.node, child.least_cost) } else { states[side] };
            self.links[candidate.edge as usize].states[side] = child_state;
            match self.reach(child_state, candidate.ranks[side], candidate.lower_bound - edge.cost - costs[1 - side])? {
                Reach::AtLeast(cost) => costs[side] = cost,
                Reach::Item(item) => {
                    costs[side] = self.items[item as usize].cost;
                    parts[side] = item;
                }
            }
        }

        let cost = total(costs);
        let candidates = &mut self.states[state as usize].candidates;
        candidates.pop();
        if cost > candidate.lower_bound {
            if cost <= self.limit {
                candidates.push(Reverse(Candidate { lower_bound: cost, ..candidate }));
            }
            return Ok(());
        }
        // Each pair of ranks has one predecessor, so none is queued twice.
        let [left, right] = candidate.ranks;
        if edge.children[1].is_some() {
            candidates.push(Reverse(Candidate { ranks: [left, right + 1], ..candidate }));
        }
        if edge.children[0].is_some() && right == u32::from(edge.children[1].is_some_and(|child| child.skips_empty)) {
            candidates.push(Reverse(Candidate { ranks: [left + 1, right], ..candidate }));
        }
        let joined = parts.iter().filter(|&&part| part != NONE).map(|&part| self.items[part as usize].fingerprint);
        let fingerprint = joined.fold(Fingerprint::of(edge.label), Fingerprint::then);
        if self.seen.insert((state, fingerprint.value)) {
            self.states[state as usize].items.push(self.items.len() as u32);
            self.items.push(Item { cost, fingerprint, state, label: edge.label, parts });
        }
        Ok(())
    }

    /// A lower bound on the cost of a child's item, without searching for it.
    fn known_bound(&self, child: Child<Graph::Node>, state: u32, rank: u32) -> u32 {
        let Some(State { items, candidates, .. }) = self.states.get(state as usize) else { return child.lower_bound() };
        match items.get(rank as usize) {
            Some(&item) => self.items[item as usize].cost,
            None => candidates.peek().map_or(NONE, |Reverse(next)| next.lower_bound.max(child.lower_bound())),
        }
    }
}
