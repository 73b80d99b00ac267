//! The intersection grammar itself: a node for each class of symbols, span and budget.
//!
//! A node derives the strings that cost at most its budget. A pair shares the budget out in every way that both
//! children can meet, so every node is productive, and no cardinality constraint is needed later. A cycle would
//! have to keep both span and budget, which the chart's classes rule out.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::walk::{Child, Edge, Hypergraph};
use super::{Allowance, Alternative, Chart, Forest, NodeId, Span, Stop};
use crate::grammar::{Symbol, tidy};
use crate::lattice::Cost;
use crate::stack::deeper;

pub(crate) struct Intersection<'a> {
    chart: Chart<'a>,
    allowance: Allowance<'a>,
    forest: Forest,
    nodes: FxHashMap<(Span, u32), NodeId>,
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
                    let (least, most) = (left.lower_bound(), budget - right.lower_bound());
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

    /// The grammar of `root` in `.tidy` form. `E[2:5]≤1` derives the phrases of `E` within one edit of positions
    /// 2 to 5, and `#17` is a helper of the normal form.
    pub(crate) fn to_tidy(&self, root: NodeId) -> String {
        let grammar = self.chart.grammar;
        let mut names = vec![String::new(); self.nodes.len()];
        for (&(Span { symbol, start, len }, budget), node) in &self.nodes {
            let name =
                if symbol.index() < grammar.symbol_count() { grammar.name(symbol) } else { &format!("#{}", symbol.0) };
            names[node.index()] = format!("{name}[{start}:{}]≤{budget}", start + len);
        }
        names[root.index()] = tidy::START.to_owned();
        let body = |alternative: &Alternative| match (alternative.label, alternative.children[0]) {
            (Some(label), _) => {
                let token = grammar.spelling(Symbol(label));
                tidy::quote(&token, token == tidy::START || token.contains('≤')).into_owned()
            }
            (None, None) => "ε".to_owned(),
            (None, Some(_)) => alternative.children().map(|child| &names[child.index()]).join(" "),
        };
        let mut text = String::new();
        for node in self.forest.reachable(root).into_iter().rev() {
            let _ = writeln!(
                text,
                "{} -> {}",
                names[node.index()],
                self.forest.alternatives(node).iter().map(body).join(" | ")
            );
        }
        text
    }
}
