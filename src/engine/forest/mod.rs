//! The trimmed intersection of a grammar and a lattice (Bar-Hillel's construction), read top-down from the tensor,
//! so that no useless rule is ever made. Knows nothing of text or solvers.
//!
//! A [`Forest`] is an acyclic grammar whose derivations spell *words* of labels. In a forest of strings a label is a
//! symbol. In a forest of trees it is a production, and a word is a leftmost derivation. So one set of algorithms
//! counts, walks and samples both.

mod chart;
mod count;
mod determinise;
mod intersection;
mod margins;
#[cfg(any(test, feature = "cli"))]
mod print;
mod trees;
mod walk;

pub(crate) use chart::{Chart, Span};
pub(crate) use count::Counts;
pub(crate) use determinise::determinise;
pub(crate) use intersection::Intersection;
pub(crate) use margins::Margins;
pub(crate) use trees::{TreeForest, TreeStep};
pub(crate) use walk::{BySize, Walk};

pub(crate) type Label = u32;
pub(crate) type Word = Vec<Label>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Spells its label, if it has one, then a word of each child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Alternative {
    pub(crate) label: Option<Label>,
    /// A second child implies a first.
    pub(crate) children: [Option<NodeId>; 2],
}

impl Alternative {
    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.children.into_iter().flatten()
    }
}

/// Every node has an alternative, and comes after its children.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forest {
    alternatives: Vec<Alternative>,
    ends: Vec<u32>,
}

impl Forest {
    fn push(&mut self, alternatives: impl IntoIterator<Item = Alternative>) -> NodeId {
        self.alternatives.extend(alternatives);
        self.ends.push(self.alternatives.len() as u32);
        NodeId(self.ends.len() as u32 - 1)
    }

    /// Children first.
    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.ends.len() as u32).map(NodeId)
    }

    pub(crate) fn alternatives(&self, node: NodeId) -> &[Alternative] {
        &self.alternatives[self.places(node)]
    }

    /// Where a node's alternatives lie among all.
    fn places(&self, node: NodeId) -> std::ops::Range<usize> {
        let start = node.index().checked_sub(1).map_or(0, |previous| self.ends[previous]);
        start as usize..self.ends[node.index()] as usize
    }

    /// The number of alternatives.
    pub(crate) fn size(&self) -> usize {
        self.alternatives.len()
    }

    /// A value for each node, from its alternatives and the values of the nodes before it.
    pub(crate) fn fold<T>(&self, mut value: impl FnMut(&[Alternative], &[T]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.ends.len());
        for node in self.nodes() {
            values.push(value(self.alternatives(node), &values));
        }
        values
    }

    /// The nodes that `root` reaches, children first.
    pub(crate) fn reachable(&self, root: NodeId) -> Vec<NodeId> {
        let mut reached = vec![false; self.ends.len()];
        reached[root.index()] = true;
        for node in self.nodes().rev() {
            if reached[node.index()] {
                for child in self.alternatives(node).iter().flat_map(Alternative::children) {
                    reached[child.index()] = true;
                }
            }
        }
        self.nodes().filter(|node| reached[node.index()]).collect()
    }
}
