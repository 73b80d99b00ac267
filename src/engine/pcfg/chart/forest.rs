//! The second pass: the part of the chart that good parses use.
//!
//! An item's *gap* is how far the best parse through it falls short of the best of all. Gaps only grow on the way
//! down, so items are settled in order of gap, as in Dijkstra's algorithm, until the margin is reached.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::inside::{Completion, Inside, Prefix};
use super::{Bounds, Span};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::base::stack::deeper;
use crate::engine::pcfg::rules::{Label, RuleId, Symbol};

/// The most ways kept of dividing one span among the slots of one rule. Long rules have exponentially many.
const DIVISIONS: usize = 256;

/// Past this many edges, items get only the best division by each rule.
const EDGES: usize = 4_000_000;

/// How many times the beam's width a span may hold in items.
const CROWD: usize = 5;

pub(super) type ItemId = u32;

/// A label on a span.
pub(super) struct Item {
    label: Label,
    pub(super) span: Span,
    gap: f32,
    /// Its span has as many better items as the beam is wide.
    pub(super) is_crowded: bool,
    pub(super) edges: Range<usize>,
}

/// One way to derive an item.
pub(super) struct Edge {
    pub(super) rule: RuleId,
    pub(super) placement: f32,
    children: Range<u32>,
}

/// The first item, if there is a parse, is the root.
#[derive(Default)]
pub(super) struct Forest {
    pub(super) items: Vec<Item>,
    pub(super) edges: Vec<Edge>,
    children: Vec<ItemId>,
    pub(super) pruned: bool,
}

impl Forest {
    pub(super) fn grow(inside: &Inside, start: Label, bounds: Bounds, deadline: &Deadline) -> Result<Self, OutOfTime> {
        let Bounds { margin, width } = bounds;
        let ids = FxHashMap::default();
        let unsettled = BinaryHeap::new();
        let mut grower =
            Grower { inside, margin, forest: Self::default(), ids, unsettled, chosen: Vec::new(), room: 0 };
        let mut crowds = FxHashMap::default();
        if inside.label_score(start, inside.whole()).is_some() {
            grower.reach(start, inside.whole(), 0.0);
        }
        while let Some(Reverse((bits, id))) = grower.unsettled.pop() {
            let Item { span, gap, .. } = grower.forest.items[id as usize];
            if bits != gap.to_bits() {
                continue;
            }
            deadline.check()?;
            let crowd = crowds.entry(span).or_insert(0);
            *crowd += 1;
            grower.forest.items[id as usize].is_crowded = *crowd > width && gap > 0.0;
            if *crowd / CROWD > width && gap > 0.0 {
                grower.forest.pruned = true;
            } else {
                grower.settle(id);
            }
        }
        Ok(grower.forest)
    }

    pub(super) fn children(&self, edge: &Edge) -> &[ItemId] {
        &self.children[edge.children.start as usize..edge.children.end as usize]
    }
}

struct Grower<'a> {
    inside: &'a Inside<'a>,
    margin: f32,
    forest: Forest,
    ids: FxHashMap<(Label, Span), ItemId>,
    /// Gaps are not negative, so their bits sort as they do.
    unsettled: BinaryHeap<Reverse<(u32, ItemId)>>,
    /// The children of the edge being built, last first.
    chosen: Vec<(Label, Span)>,
    /// How many more divisions the current rule may have.
    room: usize,
}

impl Grower<'_> {
    fn reach(&mut self, label: Label, span: Span, gap: f32) -> ItemId {
        let items = &mut self.forest.items;
        let id = *self.ids.entry((label, span)).or_insert_with(|| {
            items.push(Item { label, span, gap: f32::INFINITY, is_crowded: false, edges: 0..0 });
            items.len() as ItemId - 1
        });
        if gap < items[id as usize].gap {
            items[id as usize].gap = gap;
            self.unsettled.push(Reverse((gap.to_bits(), id)));
        }
        id
    }

    fn settle(&mut self, id: ItemId) {
        let inside = self.inside;
        let first = self.forest.edges.len();
        let Item { label, span, gap, .. } = self.forest.items[id as usize];
        let best = inside.label_score(label, span).expect("only derivable items are reached");
        for completion in inside.completions(label, span) {
            self.room = if first < EDGES { DIVISIONS } else { 1 };
            let body = &inside.pcfg.rule(completion.rule).body;
            let prefix = inside.pcfg.prefixes().body(completion.rule);
            self.divide(completion, body, prefix, span, gap + (best - completion.score));
        }
        self.forest.items[id as usize].edges = first..self.forest.edges.len();
    }

    /// Shares `span` among `symbols`, the part of the rule's body that `prefix` stands for, best division first.
    fn divide(&mut self, rule: &Completion, symbols: &[Symbol], prefix: Prefix, span: Span, gap: f32) {
        if gap > self.margin || self.room == 0 {
            self.forest.pruned = true;
            return;
        }
        let Some((last, rest)) = symbols.split_last() else { return self.add_edge(rule, gap) };
        let shorter = self.inside.pcfg.prefixes().shorter(prefix);
        let Symbol::Label(label) = *last else {
            return deeper(|| self.divide(rule, rest, shorter, Span { end: span.end - 1, ..span }, gap));
        };
        let nothing = [(span.start as u32, 0.0)];
        let ends = if rest.is_empty() { &nothing } else { self.inside.prefix_ends(shorter, span.start) };
        let mut splits: Vec<(f32, usize)> = (ends.iter().map(|&(end, score)| (end as usize, score)))
            .take_while(|&(middle, _)| middle < span.end)
            .filter_map(|(start, score)| Some((score + self.inside.label_score(label, Span { start, ..span })?, start)))
            .collect();
        splits.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(score, middle) in &splits {
            self.chosen.push((label, Span { start: middle, ..span }));
            deeper(|| self.divide(rule, rest, shorter, Span { end: middle, ..span }, gap + (splits[0].0 - score)));
            self.chosen.pop();
        }
    }

    fn add_edge(&mut self, rule: &Completion, gap: f32) {
        self.room -= 1;
        let first = self.forest.children.len() as u32;
        for at in (0..self.chosen.len()).rev() {
            let (label, span) = self.chosen[at];
            let child = self.reach(label, span, gap);
            self.forest.children.push(child);
        }
        let children = first..self.forest.children.len() as u32;
        self.forest.edges.push(Edge { rule: rule.rule, placement: rule.placement, children });
    }
}
