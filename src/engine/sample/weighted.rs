//! Sampling with replacement: a derivation is drawn in proportion to the product of its labels' weights.
//!
//! Each alternative is chosen by its inside weight, so the draw is exact and nothing is rejected. Weights are kept
//! as logarithms, since counts pass the range of a float.

use crate::engine::forest::{Alternative, Forest, Label, NodeId, Word};

pub(crate) struct Weighted<'a> {
    forest: &'a Forest,
    log_weight: &'a dyn Fn(Label) -> f64,
    inside: Vec<f64>,
}

fn log_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    if largest.is_finite() { largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln() } else { largest }
}

fn inside_of(alternative: &Alternative, log_weight: &dyn Fn(Label) -> f64, inside: &[f64]) -> f64 {
    alternative.label.map_or(0.0, log_weight) + alternative.children().map(|child| inside[child.index()]).sum::<f64>()
}

impl<'a> Weighted<'a> {
    pub(crate) fn new(forest: &'a Forest, log_weight: &'a dyn Fn(Label) -> f64) -> Self {
        let inside =
            forest.fold(|alternatives, inside| log_sum(alternatives.iter().map(|a| inside_of(a, log_weight, inside))));
        Self { forest, log_weight, inside }
    }

    /// The logarithm of the total weight of a node's derivations.
    pub(crate) fn log_total(&self, node: NodeId) -> f64 {
        self.inside[node.index()]
    }

    /// An index in proportion to weights given as logarithms; `None` if they are all zero.
    pub(crate) fn choose(log_weights: impl Iterator<Item = f64>, random: &mut fastrand::Rng) -> Option<usize> {
        // The Gumbel trick: the largest of the noisy logarithms is a draw.
        let mut gumbel_noise = || {
            let uniform = random.f64().max(f64::MIN_POSITIVE);
            -(-uniform.ln()).ln()
        };
        let noisy = log_weights.map(|weight| weight + gumbel_noise()).enumerate();
        noisy.filter(|(_, key)| key.is_finite()).max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(index, _)| index)
    }

    /// One draw; `None` if every derivation has weight zero.
    pub(crate) fn draw(&self, root: NodeId, random: &mut fastrand::Rng) -> Option<Word> {
        let mut word = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let alternatives = self.forest.alternatives(node);
            let weights = alternatives.iter().map(|alternative| inside_of(alternative, self.log_weight, &self.inside));
            let chosen = alternatives[Self::choose(weights, random)?];
            word.extend(chosen.label);
            pending.extend(chosen.children().rev());
        }
        Some(word)
    }
}
