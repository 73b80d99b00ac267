//! The discrimination tree: a trie of flattened subtrees, which counts how often each prefix occurred.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A prefix of some key.
pub(super) type Prefix = u32;

/// The empty prefix.
pub(super) const EMPTY: Prefix = 0;

/// Nodes are numbered level by level, so the children of one node are adjacent, and sorted by key.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Trie {
    keys: Vec<u32>,
    counts: Vec<u32>,
    /// The children of node `n` are the nodes from `bounds[n]` up to `bounds[n + 1]`.
    #[serde(with = "differences")]
    bounds: Vec<u32>,
}

impl Trie {
    pub(super) fn child(&self, prefix: Prefix, key: u32) -> Option<Prefix> {
        let first = self.bounds[prefix as usize];
        let end = self.bounds[prefix as usize + 1];
        self.keys[first as usize..end as usize].binary_search(&key).ok().map(|at| first + at as u32)
    }

    pub(super) fn count(&self, prefix: Prefix) -> u32 {
        self.counts[prefix as usize]
    }

    /// How many different keys have followed this prefix.
    pub(super) fn variety(&self, prefix: Prefix) -> u32 {
        self.bounds[prefix as usize + 1] - self.bounds[prefix as usize]
    }
}

/// A [`Trie`] that is still growing.
pub(super) struct TrieBuilder {
    children: FxHashMap<(Prefix, u32), Prefix>,
    counts: Vec<u32>,
}

impl TrieBuilder {
    pub(super) fn new() -> Self {
        Self { children: FxHashMap::default(), counts: vec![0] }
    }

    /// Counts one more occurrence of `key` after `prefix`.
    pub(super) fn extend(&mut self, prefix: Prefix, key: u32) -> Prefix {
        let child = *self.children.entry((prefix, key)).or_insert_with(|| {
            self.counts.push(0);
            self.counts.len() as Prefix - 1
        });
        self.counts[child as usize] += 1;
        child
    }

    pub(super) fn finish(self) -> Trie {
        let mut arcs: Vec<_> = self.children.into_iter().collect();
        arcs.sort_unstable();
        let mut first_arc = vec![0; self.counts.len()];
        for (at, ((parent, _), _)) in arcs.iter().enumerate().rev() {
            first_arc[*parent as usize] = at;
        }
        let mut trie = Trie { keys: vec![0], counts: vec![0], bounds: vec![1] };
        let mut order = vec![EMPTY];
        while let Some(&node) = order.get(trie.bounds.len() - 1) {
            for &((_, key), child) in arcs[first_arc[node as usize]..].iter().take_while(|arc| arc.0.0 == node) {
                order.push(child);
                trie.keys.push(key);
                trie.counts.push(self.counts[child as usize]);
            }
            trie.bounds.push(order.len() as u32);
        }
        trie
    }
}

/// Stores a rising list as its steps, most of which fit one byte.
pub(crate) mod differences {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(values: &[u32], out: S) -> Result<S::Ok, S::Error> {
        let steps: Vec<u32> =
            values.iter().scan(0, |last, &value| Some(value - std::mem::replace(last, value))).collect();
        steps.serialize(out)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<u32>, D::Error> {
        let mut values = Vec::<u32>::deserialize(input)?;
        for at in 1..values.len() {
            values[at] = values[at].wrapping_add(values[at - 1]);
        }
        Ok(values)
    }
}
