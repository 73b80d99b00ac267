//! The tensor seen as a hypergraph of strings, whose edges are found only when asked for.

use super::walk::{Child, Edge, Hypergraph};
use crate::engine::grammar::{Body, Grammar, NormalForm, Symbol};
use crate::engine::lattice::{Cost, FORBIDDEN, Lattice};
use crate::engine::tensor::Tensor;

/// A class of symbols across a span of the lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) symbol: Symbol,
    pub(crate) start: u16,
    pub(crate) len: u16,
}

impl Span {
    /// The start symbol, followed by the deletion of whatever it leaves.
    pub(crate) const ROOT: Self = Self { symbol: Symbol(u32::MAX), start: 0, len: 0 };
}

#[derive(Clone, Copy)]
pub(crate) struct Chart<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) lattice: &'a Lattice,
    pub(crate) tensor: &'a Tensor,
}

impl Chart<'_> {
    /// The cost of the cheapest string, if there is one within the tensor's budget.
    pub(crate) fn least_cost(&self) -> Option<Cost> {
        let mut least = None;
        self.edges(Span::ROOT, self.tensor.budget().into(), |edge| {
            least = Some(least.map_or(edge.least_cost(), |least: u32| least.min(edge.least_cost())));
        });
        least.map(|cost| cost as Cost)
    }

    fn form(&self) -> &NormalForm {
        self.grammar.normal_form()
    }

    fn child(&self, symbol: Symbol, start: usize, len: usize, cost: Cost) -> Child<Span> {
        let node = Span { symbol: self.form().representative(symbol), start: start as u16, len: len as u16 };
        Child { node, least_cost: cost.into(), skips_empty: false }
    }

    fn pairs(&self, parent: Span, left: Symbol, right: Symbol, limit: u32, visit: &mut impl FnMut(Edge<Span>)) {
        let start = usize::from(parent.start);
        let len = usize::from(parent.len);
        for split in self.tensor.splits(left, right, len) {
            let left_cost = self.tensor.cost(left, start, split);
            if u32::from(left_cost) > limit {
                continue;
            }
            let right_cost = self.tensor.cost(right, start + split, len - split);
            if u32::from(left_cost) + u32::from(right_cost) > limit {
                continue;
            }
            let mut first = self.child(left, start, split, left_cost);
            let mut second = self.child(right, start + split, len - split, right_cost);
            // A node beside the empty string is only itself again.
            first.skips_empty = second.node == parent && left_cost == 0;
            second.skips_empty = first.node == parent && right_cost == 0;
            let edge = Edge { label: None, cost: 0, children: [Some(first), Some(second)] };
            if edge.least_cost() <= limit {
                visit(edge);
            }
        }
    }
}

impl Hypergraph for Chart<'_> {
    type Node = Span;

    fn edges(&self, node: Span, limit: u32, mut visit: impl FnMut(Edge<Span>)) {
        let limit = limit.min(self.tensor.budget().into());
        let is_within = |cost: Cost| cost != FORBIDDEN && u32::from(cost) <= limit;
        if node == Span::ROOT {
            let start = self.grammar.start();
            let end = self.lattice.len();
            for len in (0..=end).rev() {
                let inside = self.tensor.cost(start, 0, len);
                let rest = self.lattice.deletion(len..end);
                if u32::from(rest) > limit {
                    break;
                }
                if is_within(inside.saturating_add(rest)) {
                    visit(Edge {
                        label: None,
                        cost: rest.into(),
                        children: [Some(self.child(start, 0, len, inside)), None],
                    });
                }
            }
            return;
        }
        let start = usize::from(node.start);
        let len = usize::from(node.len);
        if len == 0 && self.form().is_nullable(node.symbol) {
            visit(Edge { label: None, cost: 0, children: [None, None] });
        }
        for &member in self.form().class(node.symbol) {
            let leaf = self.lattice.leaf(member, start, len);
            if is_within(leaf) {
                visit(Edge { label: Some(member.0), cost: leaf.into(), children: [None, None] });
            }
            for (_, body) in self.form().bodies(member) {
                match body {
                    Body::Empty => {}
                    Body::Unit(only) => {
                        let cost = self.tensor.cost(only, start, len);
                        let child = self.child(only, start, len, cost);
                        if is_within(cost) && child.node != node {
                            visit(Edge { label: None, cost: 0, children: [Some(child), None] });
                        }
                    }
                    Body::Pair(left, right) => self.pairs(node, left, right, limit, &mut visit),
                }
            }
        }
    }
}
