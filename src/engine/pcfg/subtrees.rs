//! A PCFG with its deeper subtrees, after Kaliszyk, Urban and Vyskočil, *Semantic Parsing of Mathematics by
//! Context-based Learning from Aligned Corpora and Theorem Proving*, section 5.
//!
//! The paper flattens a subtree in preorder. Here its rules are listed level by level, so that a subtree is a prefix
//! of the next deeper one: one walk finds every depth, and each step of the walk is a conditional probability.

use std::collections::VecDeque;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::chart::Prefixes;
use super::rules::{Derivation, Label, Rule, RuleBook, RuleId, Symbol};
use super::trie::{EMPTY, Prefix, Trie, TrieBuilder};

/// The deepest subtrees that can be learned.
pub(crate) const MAX_DEPTH: u8 = 12;

/// How slow [`refine`] is to trust a slot's class, the path down to a slot, and the whole subtree above it.
const CLASS_CAUTION: f32 = 2.0;
pub(super) const PATH_CAUTION: f32 = 4.0;
pub(super) const SUBTREE_CAUTION: f32 = 12.0;

/// How the probabilities of subtrees of different depths make one score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Combine {
    /// Predict each rule from the subtree above it, backing off to smaller ones
    #[default]
    Backoff,
    /// The paper's rule: at each node, take the depth that gives the highest probability
    Max,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Pcfg {
    pub(crate) depth: u8,
    pub(super) combine: Combine,
    rules: Vec<Rule>,
    /// Of each rule given its label.
    probabilities: Vec<f32>,
    /// For each slot of each rule, a number shared by the slots that are filled alike. May be empty.
    slot_classes: Vec<Vec<u32>>,
    /// Keys are a slot's class, then the rule that filled it.
    fillers: Trie,
    /// Keys are a rule, one of its slots, the rule there, and so on downwards.
    pub(super) paths: Trie,
    /// Keys are the rules of a subtree, level by level.
    pub(super) subtrees: Trie,
    /// For each label, how many subtrees it heads that have 1, 2, ... levels of rules.
    totals: Vec<Vec<u32>>,
    #[serde(skip)]
    prefixes: OnceLock<Prefixes>,
}

impl Pcfg {
    /// Counts the subtrees of depth 2 to `depth`. A single rule has depth 2.
    pub(crate) fn train(
        book: RuleBook,
        slot_classes: Vec<Vec<u32>>,
        derivations: &[Derivation],
        depth: u8,
        combine: Combine,
    ) -> Self {
        let rules = book.rules().to_vec();
        let labels = rules.iter().flat_map(|rule| rule.slots().chain([rule.label])).max().map_or(0, |last| last + 1);
        let mut totals = vec![vec![0; usize::from(depth) - 1]; labels as usize];
        let mut counts = vec![0.0; rules.len()];
        let mut fillers = TrieBuilder::new();
        let mut paths = TrieBuilder::new();
        let mut subtrees = TrieBuilder::new();
        let mut nodes: Vec<&Derivation> = derivations.iter().collect();
        let mut queue = VecDeque::new();
        while let Some(top) = nodes.pop() {
            nodes.extend(&top.children);
            counts[top.rule as usize] += 1.0;
            for (class, child) in slot_classes.get(top.rule as usize).into_iter().flatten().zip(&top.children) {
                let context = fillers.extend(EMPTY, *class);
                fillers.extend(context, child.rule);
            }
            let mut subtree = EMPTY;
            let mut levels = 0;
            queue.push_back((top, 1, EMPTY));
            while let Some((node, level, context)) = queue.pop_front() {
                subtree = subtrees.extend(subtree, node.rule);
                levels = level;
                let mut extend_path = |path, key| if combine == Combine::Max { EMPTY } else { paths.extend(path, key) };
                let path = extend_path(context, node.rule);
                if level + 1 < usize::from(depth) {
                    queue.extend(
                        (0..).zip(&node.children).map(|(slot, child)| (child, level + 1, extend_path(path, slot))),
                    );
                }
            }
            for total in totals[rules[top.rule as usize].label as usize][..levels].iter_mut() {
                *total += 1;
            }
        }
        for (rule, count) in book.allowances {
            counts[rule as usize] = f32::max(counts[rule as usize], count.min(1.0));
        }
        let share = |(rule, count): (&Rule, f32)| count / totals[rule.label as usize][0].max(1) as f32;
        Self {
            depth,
            combine,
            probabilities: rules.iter().zip(counts).map(share).collect(),
            rules,
            slot_classes,
            fillers: fillers.finish(),
            paths: paths.finish(),
            subtrees: subtrees.finish(),
            totals,
            prefixes: OnceLock::new(),
        }
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub(crate) fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule as usize]
    }

    /// The first rule with this label and body.
    pub(crate) fn find(&self, label: Label, body: &[Symbol]) -> Option<RuleId> {
        self.prefixes().rules_with(body).find(|&rule| self.rule(rule).label == label)
    }

    pub(super) fn prefixes(&self) -> &Prefixes {
        self.prefixes.get_or_init(|| Prefixes::new(self))
    }

    pub(super) fn label_count(&self) -> usize {
        self.totals.len()
    }

    pub(super) fn probability(&self, rule: RuleId) -> f32 {
        self.probabilities[rule as usize]
    }

    /// The relative frequency of a subtree among those with the same label and number of levels.
    pub(super) fn subtree_probability(&self, subtree: Prefix, label: Label, levels: usize) -> f32 {
        self.subtrees.count(subtree) as f32 / self.totals[label as usize][levels - 1] as f32
    }

    /// The probability of `child` in a slot of `rule`, knowing only the slot's class.
    pub(super) fn filler_probability(&self, rule: RuleId, slot: usize, child: RuleId) -> f32 {
        let class = self.slot_classes.get(rule as usize).and_then(|classes| self.fillers.child(EMPTY, classes[slot]));
        let alone = self.probability(child);
        class.map_or(alone, |class| refine(&self.fillers, class, child, alone, CLASS_CAUTION).0)
    }

    /// How often `child` would have been in this slot by chance, if training never met it there; otherwise zero.
    pub(crate) fn missed(&self, rule: RuleId, slot: usize, child: RuleId) -> f32 {
        let context = self.paths.child(EMPTY, rule).and_then(|path| self.paths.child(path, slot as u32));
        let unmet = context.filter(|&context| self.paths.child(context, child).is_none());
        unmet.map_or(0.0, |context| self.paths.count(context) as f32 * self.probability(child))
    }

    /// The logarithm of how much likelier `child` is in this slot than anywhere.
    pub(super) fn affinity(&self, rule: RuleId, slot: usize, child: RuleId) -> f32 {
        if self.combine == Combine::Max || self.depth == 2 {
            return 0.0;
        }
        let coarse = self.filler_probability(rule, slot, child);
        let context = self.paths.child(EMPTY, rule).and_then(|path| self.paths.child(path, slot as u32));
        let fine = context.map_or(coarse, |context| refine(&self.paths, context, child, coarse, PATH_CAUTION).0);
        (fine / self.probability(child)).ln()
    }
}

/// Witten-Bell interpolation: the probability of `rule` after `context`, given its probability after a smaller
/// context, and the longer prefix if training met it. The higher the `caution`, the more counts it takes to be trusted.
pub(super) fn refine(trie: &Trie, context: Prefix, rule: RuleId, smaller: f32, caution: f32) -> (f32, Option<Prefix>) {
    let next = trie.child(context, rule);
    let reserve = caution * trie.variety(context) as f32;
    let seen = next.map_or(0, |next| trie.count(next)) as f32;
    ((seen + reserve * smaller) / (trie.count(context) as f32 + reserve), next)
}
