//! Scores derivations from the leaves up, as the chart builds them.
//!
//! Under back-off, each node's rule is predicted from the rules above it and before it on its level, so the scores
//! of all trees are a probability distribution. A derivation's top nodes do not yet know what is above them: when it
//! becomes a child, their probabilities are refined by the new context and the score is corrected by the ratio.

use super::rules::{Derivation, RuleId};
use super::subtrees::{Combine, PATH_CAUTION, Pcfg, SUBTREE_CAUTION, refine};
use super::trie::{EMPTY, Prefix};
use crate::base::stack::deeper;

/// A derivation held by a [`Scorer`].
pub(super) type Node = u32;

struct Scored {
    rule: RuleId,
    children: std::ops::Range<u32>,
    /// The estimate of this node itself; those of its descendants follow.
    estimate: u32,
    /// A sum of `f32` logarithms, which an `f64` holds exactly: the same rules in another order tie.
    score: f64,
}

/// The probability of one node's rule within some derivation.
#[derive(Clone, Copy)]
struct Estimate {
    probability: f32,
    /// Where the estimates of its children begin, if training met the path down to them.
    children: u32,
}

/// A node on the walk down from a new derivation's root.
#[derive(Clone, Copy)]
struct Visit {
    node: Node,
    level: u8,
    /// Its estimate within the root's child.
    earlier: u32,
    path: Option<Prefix>,
}

pub(super) struct Scorer<'a> {
    pcfg: &'a Pcfg,
    nodes: Vec<Scored>,
    children: Vec<Node>,
    estimates: Vec<Estimate>,
    walk: Vec<Visit>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(pcfg: &'a Pcfg) -> Self {
        Self { pcfg, nodes: Vec::new(), children: Vec::new(), estimates: Vec::new(), walk: Vec::new() }
    }

    /// Makes the derivation of `rule` over `children`.
    pub(super) fn join(&mut self, rule: RuleId, children: &[Node]) -> Node {
        let node = self.nodes.len() as Node;
        let first = self.children.len() as u32;
        self.children.extend(children);
        let below: f64 = children.iter().map(|&child| self.score(child)).sum();
        let score = below + f64::from(self.pcfg.probability(rule).ln());
        let estimate = self.estimates.len() as u32;
        self.nodes.push(Scored { rule, children: first..self.children.len() as u32, estimate, score });
        if self.pcfg.depth > 2 {
            self.walk.clear();
            self.walk.push(Visit { node, level: 1, earlier: 0, path: self.pcfg.paths.child(EMPTY, rule) });
            self.nodes[node as usize].score = match self.pcfg.combine {
                Combine::Backoff => score + self.refinement(rule),
                Combine::Max => score.max(self.best_subtree(rule)),
            };
        }
        node
    }

    /// The logarithm of the derivation's probability.
    pub(super) fn score(&self, node: Node) -> f64 {
        self.nodes[node as usize].score
    }

    pub(super) fn rule(&self, node: Node) -> RuleId {
        self.nodes[node as usize].rule
    }

    pub(super) fn derivation(&self, node: Node) -> Derivation {
        let children = self.nodes[node as usize].children.clone();
        let children = deeper(|| children.map(|at| self.derivation(self.children[at as usize])).collect());
        Derivation { rule: self.rule(node), children }
    }

    /// Re-estimates the nodes below a new root, and returns the gain.
    ///
    /// A context that training met holds only smaller contexts that it met too. So whichever node this walk reaches,
    /// the walk from the root's child reached it before.
    fn refinement(&mut self, rule: RuleId) -> f64 {
        let Pcfg { paths, subtrees, depth, .. } = self.pcfg;
        let first = self.estimates.len();
        self.estimates.push(Estimate { probability: self.pcfg.probability(rule), children: 0 });
        let mut subtree = subtrees.child(EMPTY, rule);
        let mut gain = 0.0;
        let mut next = 0;
        while let Some(&parent) = self.walk.get(next).filter(|parent| parent.level + 1 < *depth) {
            self.estimates[first + next].children = self.estimates.len() as u32;
            next += 1;
            if parent.path.is_none() && parent.level > 1 {
                continue;
            }
            for (slot, at) in (0..).zip(self.nodes[parent.node as usize].children.clone()) {
                let node = self.children[at as usize];
                let child = &self.nodes[node as usize];
                let (earlier, mut probability) = if parent.level == 1 {
                    (child.estimate, self.pcfg.filler_probability(rule, slot as usize, child.rule))
                } else {
                    let earlier = self.estimates[parent.earlier as usize].children + slot;
                    (earlier, self.estimates[earlier as usize].probability)
                };
                let mut path = None;
                if let Some(context) = parent.path.and_then(|path| paths.child(path, slot)) {
                    (probability, path) = refine(paths, context, child.rule, probability, PATH_CAUTION);
                    if let Some(wider) = subtree {
                        let refined;
                        (refined, subtree) = refine(subtrees, wider, child.rule, probability, SUBTREE_CAUTION);
                        // With equal counts, the subtree says nothing that the path did not.
                        if subtrees.count(wider) < paths.count(context) {
                            probability = refined;
                        }
                    }
                }
                gain += f64::from((probability / self.estimates[earlier as usize].probability).ln());
                self.estimates.push(Estimate { probability, children: 0 });
                self.walk.push(Visit { node, level: parent.level + 1, earlier, path });
            }
        }
        gain
    }

    /// The best score from a known subtree at a new root, times the derivations that hang below that subtree.
    fn best_subtree(&mut self, rule: RuleId) -> f64 {
        let mut best = f64::NEG_INFINITY;
        let mut subtree = EMPTY;
        let mut level = 0..1;
        for levels in 1..usize::from(self.pcfg.depth) {
            let mut below = 0.0;
            for at in level.clone() {
                let visit = self.walk[at];
                let Some(longer) = self.pcfg.subtrees.child(subtree, self.rule(visit.node)) else { return best };
                subtree = longer;
                for at in self.nodes[visit.node as usize].children.clone() {
                    let node = self.children[at as usize];
                    below += self.score(node);
                    self.walk.push(Visit { node, ..visit });
                }
            }
            let probability = self.pcfg.subtree_probability(subtree, self.pcfg.rule(rule).label, levels);
            best = best.max(below + f64::from(probability.ln()));
            level = level.end..self.walk.len();
            if level.is_empty() {
                break;
            }
        }
        best
    }
}
