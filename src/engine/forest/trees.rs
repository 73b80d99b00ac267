//! The parse trees of a plain input, as a forest of leftmost derivations.
//!
//! A cycle of unit or empty rules gives infinitely many trees. The forest then holds those that stay in a class,
//! across one span, for a bounded number of steps: always enough for every tree that repeats no node.

use rustc_hash::FxHashMap;

use super::{Alternative, Chart, Forest, Label, NodeId};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::grammar::{Body, NormalForm, ProductionId, Symbol};

const NODES_BETWEEN_CHECKS: usize = 16;

/// What a label of a forest of trees means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TreeStep {
    Production(ProductionId),
    /// The next token of the input.
    Token,
}

impl TreeStep {
    pub(crate) fn from_label(label: Label) -> Self {
        if label == Label::MAX { Self::Token } else { Self::Production(ProductionId(label)) }
    }

    fn label(self) -> Option<Label> {
        Some(if let Self::Production(id) = self { id.0 } else { Label::MAX })
    }
}

#[derive(Clone, Copy)]
struct Place {
    symbol: Symbol,
    start: usize,
    len: usize,
    /// The steps taken within this class and span so far.
    steps: usize,
}

/// A [`Place`] in few words, so that it hashes quickly.
#[derive(PartialEq, Eq, Hash)]
struct PlaceKey {
    symbol_and_span: u64,
    steps: u32,
}

impl Place {
    /// Inputs have fewer than 2^16 tokens, so each end of the span fits in 16 bits.
    fn key(self) -> PlaceKey {
        let span = ((self.start as u64) << u16::BITS) | self.len as u64;
        PlaceKey { symbol_and_span: (u64::from(self.symbol.0) << u32::BITS) | span, steps: self.steps as u32 }
    }
}

pub(crate) struct TreeForest {
    pub(crate) forest: Forest,
    pub(crate) root: NodeId,
    /// Whether the input has more trees than the forest, and so infinitely many.
    pub(crate) is_infinite: bool,
    /// For each node, whether its span is empty. Only such a node can occur twice in one tree.
    pub(crate) is_empty: Vec<bool>,
}

impl TreeForest {
    /// The trees of `symbol` across a span, allowing `extra_steps` round each cycle; `None` if there are none.
    pub(crate) fn new(
        chart: Chart<'_>,
        symbol: Symbol,
        span: std::ops::Range<usize>,
        extra_steps: usize,
        allowance: Allowance<'_>,
    ) -> Result<Option<Self>, Stop> {
        let mut builder = Builder {
            chart,
            allowance,
            extra_steps,
            forest: Forest::default(),
            nodes: FxHashMap::default(),
            pending: Vec::new(),
            is_empty: Vec::new(),
            is_infinite: false,
        };
        let root = builder.node(Place { symbol, start: span.start, len: span.len(), steps: 0 })?;
        let Builder { forest, is_empty, is_infinite, .. } = builder;
        Ok(root.map(|root| Self { forest, root, is_infinite, is_empty }))
    }
}

struct Builder<'a> {
    chart: Chart<'a>,
    allowance: Allowance<'a>,
    extra_steps: usize,
    forest: Forest,
    nodes: FxHashMap<PlaceKey, Option<NodeId>>,
    /// The alternatives of the nodes that are being built, innermost last.
    pending: Vec<Alternative>,
    is_empty: Vec<bool>,
    is_infinite: bool,
}

impl<'a> Builder<'a> {
    fn form(&self) -> &'a NormalForm {
        self.chart.grammar.normal_form()
    }

    #[inline(always)]
    fn derives(&self, symbol: Symbol, start: usize, len: usize) -> bool {
        self.chart.tensor.cost(symbol, start, len) == 0
    }

    #[inline(always)]
    fn child(&mut self, parent: Place, symbol: Symbol, start: usize, len: usize) -> Result<Option<NodeId>, Stop> {
        let stays =
            len == parent.len && self.form().representative(symbol) == self.form().representative(parent.symbol);
        // Within a class each symbol leads to every other, so one such step means that there is a cycle.
        self.is_infinite |= stays;
        let steps = if stays { parent.steps + 1 } else { 0 };
        if stays && steps >= self.form().class(symbol).len() + self.extra_steps {
            return Ok(None);
        }
        let place = Place { symbol, start, len, steps };
        match self.nodes.get(&place.key()) {
            Some(&node) => Ok(node),
            None => deeper(|| self.node(place)),
        }
    }

    fn node(&mut self, place: Place) -> Result<Option<NodeId>, Stop> {
        if self.nodes.len().is_multiple_of(NODES_BETWEEN_CHECKS) {
            self.allowance.check(self.forest.size())?;
        }
        let Place { symbol, start, len, .. } = place;
        let first_own = self.pending.len();
        if self.chart.lattice.leaf(symbol, start, len) == 0 {
            self.pending.push(Alternative { label: TreeStep::Token.label(), children: [None, None] });
        }
        for (id, body) in self.form().bodies(symbol) {
            let label = TreeStep::Production(id).label();
            match body {
                Body::Empty if len == 0 => self.pending.push(Alternative { label, children: [None, None] }),
                Body::Unit(only) if self.derives(only, start, len) => {
                    let child = self.child(place, only, start, len)?;
                    if child.is_some() {
                        self.pending.push(Alternative { label, children: [child, None] });
                    }
                }
                Body::Pair(left, right) => {
                    for split in self.chart.tensor.splits(left, right, len) {
                        if self.derives(left, start, split) && self.derives(right, start + split, len - split) {
                            let first = self.child(place, left, start, split)?;
                            let second = self.child(place, right, start + split, len - split)?;
                            if first.is_some() && second.is_some() {
                                self.pending.push(Alternative { label, children: [first, second] });
                            }
                        }
                    }
                }
                Body::Empty | Body::Unit(_) => {}
            }
        }
        let mut node = None;
        if self.pending.len() > first_own {
            node = Some(self.forest.push(self.pending.drain(first_own..)));
            self.is_empty.push(len == 0);
        }
        self.nodes.insert(place.key(), node);
        Ok(node)
    }
}
