//! The intersection grammar itself: a node for each class of symbols, span and budget.
//!
//! A node derives the strings that cost at most its budget. A pair shares the budget out in every way that both
//! children can meet, so every node is productive, and no cardinality constraint is needed later. A cycle would
//! have to keep both span and budget, which the chart's classes rule out.

use rustc_hash::FxHashMap;

use super::walk::{Child, Edge, Hypergraph};
use super::{Alternative, Chart, Forest, Margins, NodeId, Span};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::grammar::Symbol;
use crate::engine::lattice::{Cost, Lattice};

pub(crate) struct Intersection<'a> {
    pub(super) chart: Chart<'a>,
    allowance: Allowance<'a>,
    forest: Forest,
    pub(super) nodes: FxHashMap<(Span, u32), NodeId>,
}

impl<'a> Intersection<'a> {
    pub(crate) fn new(chart: Chart<'a>, allowance: Allowance<'a>) -> Self {
        Self { chart, allowance, forest: Forest::default(), nodes: FxHashMap::default() }
    }

    pub(crate) fn forest(&self) -> &Forest {
        &self.forest
    }

    /// Grows the forest by the node for all strings within `budget`, which is at least the chart's least cost.
    pub(crate) fn root(&mut self, budget: Cost) -> Result<NodeId, Stop> {
        self.node(Span::ROOT, budget.into())
    }

    /// The margins of the strings of `root`, when each step costs what it does in `prior`, a lattice as long as the
    /// chart's.
    pub(crate) fn margins(&self, root: NodeId, prior: &Lattice) -> Margins<'_> {
        let mut spans = vec![Span::ROOT; self.nodes.len()];
        for (&(span, _), node) in &self.nodes {
            spans[node.index()] = span;
        }
        Margins::new(&self.forest, root, |node, alternative| {
            let span = spans[node.index()];
            match (alternative.label, alternative.children[0]) {
                (Some(label), _) => prior.leaf(Symbol(label), span.start.into(), span.len.into()).into(),
                (_, Some(start)) if span == Span::ROOT => {
                    prior.deletion(spans[start.index()].len.into()..prior.len()).into()
                }
                _ => 0,
            }
        })
    }

    fn is_terminal(&self, child: Child<Span>) -> bool {
        self.chart.grammar.is_terminal(child.node.symbol)
    }

    fn child(&mut self, child: Child<Span>, budget: u32) -> Result<Option<NodeId>, Stop> {
        // A terminal has no use for more than its cost.
        let budget = if self.is_terminal(child) { child.least_cost } else { budget };
        deeper(|| self.node(child.node, budget)).map(Some)
    }

    fn node(&mut self, span: Span, budget: u32) -> Result<NodeId, Stop> {
        if let Some(&node) = self.nodes.get(&(span, budget)) {
            return Ok(node);
        }
        self.allowance.check(self.forest.size())?;
        let mut edges = Vec::new();
        self.chart.edges(span, budget, |edge| edges.push(edge));
        let mut alternatives = Vec::new();
        for Edge { label, cost, children } in edges {
            let budget = budget - cost;
            match children {
                [Some(left), Some(right)] => {
                    let least = left.lower_bound();
                    let most = budget - right.lower_bound();
                    let shares = match (self.is_terminal(left), self.is_terminal(right)) {
                        (true, _) => least..=least,
                        (false, true) => most..=most,
                        (false, false) => least..=most,
                    };
                    for share in shares {
                        let children = [self.child(left, share)?, self.child(right, budget - share)?];
                        alternatives.push(Alternative { label, children });
                    }
                }
                [Some(only), None] => {
                    alternatives.push(Alternative { label, children: [self.child(only, budget)?, None] })
                }
                _ => alternatives.push(Alternative { label, children: [None, None] }),
            }
        }
        let node = self.forest.push(alternatives);
        self.nodes.insert((span, budget), node);
        Ok(node)
    }
}
