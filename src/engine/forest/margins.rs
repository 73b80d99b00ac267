//! The likelier part of a forest.
//!
//! Each alternative has a cost. Its *margin* is how much more the cheapest derivation through it costs than the
//! cheapest of all. The alternatives within a margin make a forest again, which has every derivation within that
//! margin, and those that join their parts.

use itertools::Itertools;

use super::{Alternative, Forest, NodeId, Word};

const UNREACHED: u32 = u32::MAX;

pub(crate) struct Margins<'a> {
    forest: &'a Forest,
    root: NodeId,
    /// For each alternative, in the forest's order.
    margins: Vec<u32>,
    /// The different margins, in rising order.
    steps: Vec<u32>,
}

impl<'a> Margins<'a> {
    /// The cheapest way into each node is found from the leaves up, and the cheapest way to it from the root down.
    pub(crate) fn new(forest: &'a Forest, root: NodeId, cost: impl Fn(NodeId, &Alternative) -> u32) -> Self {
        let mut inside: Vec<u32> = Vec::new();
        let mut margins = Vec::with_capacity(forest.size());
        for node in forest.nodes() {
            let total = |alternative: &Alternative| {
                cost(node, alternative) + alternative.children().map(|child| inside[child.index()]).sum::<u32>()
            };
            margins.extend(forest.alternatives(node).iter().map(total));
            inside.push(margins[forest.places(node)].iter().copied().min().unwrap_or(0));
        }
        let mut of_nodes = vec![UNREACHED; inside.len()];
        of_nodes[root.index()] = 0;
        for node in forest.nodes().rev() {
            for (margin, alternative) in margins[forest.places(node)].iter_mut().zip(forest.alternatives(node)) {
                *margin = of_nodes[node.index()].saturating_add(*margin - inside[node.index()]);
                for child in alternative.children() {
                    of_nodes[child.index()] = of_nodes[child.index()].min(*margin);
                }
            }
        }
        let steps = margins.iter().copied().filter(|&margin| margin != UNREACHED).sorted_unstable().dedup().collect();
        Self { forest, root, margins, steps }
    }

    /// The margin that leaves nothing out.
    pub(crate) fn greatest(&self) -> u32 {
        self.steps[self.steps.len() - 1]
    }

    /// The widest margin that leaves at most so many derivations, or 0 if none does.
    pub(crate) fn widest(&self, derivations: f64) -> u32 {
        let fitting = self.steps.partition_point(|&margin| self.count(margin) <= derivations);
        self.steps[fitting.saturating_sub(1)]
    }

    fn kept(&self, node: NodeId, margin: u32) -> impl Iterator<Item = &Alternative> {
        let alternatives = self.forest.alternatives(node).iter().zip(&self.margins[self.forest.places(node)]);
        alternatives.filter(move |(_, own)| **own <= margin).map(|(alternative, _)| alternative)
    }

    fn count(&self, margin: u32) -> f64 {
        let mut counts: Vec<f64> = Vec::new();
        for node in self.forest.nodes() {
            let product =
                |alternative: &Alternative| alternative.children().map(|child| counts[child.index()]).product();
            counts.push(self.kept(node, margin).map::<f64, _>(product).sum());
        }
        counts[self.root.index()]
    }

    /// For up to `limit` labelled alternatives beyond a margin, least margin first, the cheapest word through each.
    pub(crate) fn words_beyond(&self, margin: u32, limit: usize) -> Vec<Word> {
        let nodes = self.forest.nodes().flat_map(|node| self.forest.places(node).map(move |place| (node, place)));
        let mut cheapest = vec![usize::MAX; self.forest.nodes().count()];
        let mut parents: Vec<Option<(NodeId, usize)>> = vec![None; cheapest.len()];
        let mut beyond = Vec::new();
        for (node, place) in nodes.filter(|&(_, place)| self.margins[place] != UNREACHED) {
            let is_less = |other: usize| self.margins.get(other).is_none_or(|&other| self.margins[place] < other);
            if is_less(cheapest[node.index()]) {
                cheapest[node.index()] = place;
            }
            let alternative = &self.forest.alternatives[place];
            for child in alternative.children() {
                if parents[child.index()].is_none_or(|(_, other)| is_less(other)) {
                    parents[child.index()] = Some((node, place));
                }
            }
            if alternative.label.is_some() && self.margins[place] > margin {
                beyond.push((node, place));
            }
        }
        let word_through = |&last: &(NodeId, usize)| {
            // The way down is taken at its first chance, and the cheapest alternative everywhere else.
            let mut way_down = std::iter::successors(Some(last), |(node, _)| parents[node.index()]).collect_vec();
            let mut word = Word::new();
            let mut pending = vec![self.root];
            while let Some(node) = pending.pop() {
                let place =
                    way_down.pop_if(|(next, _)| *next == node).map_or(cheapest[node.index()], |(_, place)| place);
                word.extend(self.forest.alternatives[place].label);
                pending.extend(self.forest.alternatives[place].children().rev());
            }
            word
        };
        beyond.iter().k_smallest_by_key(limit, |(_, place)| (self.margins[*place], *place)).map(word_through).collect()
    }

    /// The forest of the alternatives within a margin, and its root.
    pub(crate) fn within(&self, margin: u32) -> (Forest, NodeId) {
        let mut forest = Forest::default();
        let mut renamed: Vec<Option<NodeId>> = Vec::new();
        for node in self.forest.nodes() {
            let rename = |old: &Alternative| Alternative {
                children: old.children.map(|child| child.and_then(|child| renamed[child.index()])),
                ..*old
            };
            let kept = self.kept(node, margin).map(rename).collect_vec();
            renamed.push((!kept.is_empty()).then(|| forest.push(kept)));
        }
        (forest, renamed[self.root.index()].expect("the cheapest derivation is within every margin"))
    }
}
