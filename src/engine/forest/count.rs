//! Exact counts of derivations, and the bijection from their indices to them.
//!
//! The pairing function of Considine's slides takes the index modulo the number of alternatives, which is a
//! bijection only when they are equally large. Here each alternative takes a range of indices as long as its count.

use num_bigint::BigUint;
use num_traits::One;

use super::{Alternative, Forest, NodeId, Word};
use crate::engine::allowance::{Allowance, Stop};

/// Rules such as `A -> B B` over nullable symbols can square a count at every level.
const BIT_LIMIT: u64 = 1 << 22;

pub(crate) struct Counts<'a> {
    forest: &'a Forest,
    counts: Vec<BigUint>,
}

fn product(alternative: &Alternative, counts: &[BigUint]) -> BigUint {
    match alternative.children {
        [Some(left), Some(right)] => &counts[left.index()] * &counts[right.index()],
        [Some(only), None] => counts[only.index()].clone(),
        _ => BigUint::one(),
    }
}

impl<'a> Counts<'a> {
    pub(crate) fn new(forest: &'a Forest, allowance: Allowance<'_>) -> Result<Self, Stop> {
        let mut counts: Vec<BigUint> = Vec::new();
        for node in forest.nodes() {
            allowance.deadline.check()?;
            let count: BigUint =
                forest.alternatives(node).iter().map(|alternative| product(alternative, &counts)).sum();
            if count.bits() > BIT_LIMIT {
                return Err(Stop::TooLarge);
            }
            counts.push(count);
        }
        Ok(Self { forest, counts })
    }

    pub(crate) fn of(&self, node: NodeId) -> &BigUint {
        &self.counts[node.index()]
    }

    /// The word of derivation number `index`, which is below the count of `root`.
    pub(crate) fn word(&self, root: NodeId, index: BigUint) -> Word {
        let mut word = Vec::new();
        let mut pending = vec![(root, index)];
        while let Some((node, mut index)) = pending.pop() {
            for alternative in self.forest.alternatives(node) {
                let count = product(alternative, &self.counts);
                if index >= count {
                    index -= count;
                    continue;
                }
                word.extend(alternative.label);
                if let Some(right) = alternative.children[1] {
                    pending.push((right, &index % self.of(right)));
                    index /= self.of(right);
                }
                pending.extend(alternative.children[0].map(|left| (left, index)));
                break;
            }
        }
        word
    }
}
