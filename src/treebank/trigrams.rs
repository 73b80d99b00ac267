//! A trigram model of terminals: a quick opinion on a string, which need not parse.

use serde::{Deserialize, Serialize};

use super::pcfg::refine;
use super::rules::Terminal;
use super::trie::{EMPTY, Trie, TrieBuilder};

/// What stands before the first token and after the last.
const EDGE: Terminal = Terminal::MAX;
/// The probability of a terminal before any counts are heard.
const FLOOR: f32 = 1e-4;

/// Keys are the length of a context, the context, then the terminal that followed.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Trigrams(Trie);

fn padded(terminals: impl IntoIterator<Item = Terminal>) -> Vec<Terminal> {
    [EDGE; 2].into_iter().chain(terminals).chain([EDGE]).collect()
}

impl Trigrams {
    pub(super) fn train(sentences: impl Iterator<Item = Vec<Terminal>>) -> Self {
        let mut trie = TrieBuilder::new();
        for sentence in sentences {
            for (window, length) in itertools::iproduct!(padded(sentence).windows(3), 0..3) {
                let start = trie.extend(EMPTY, length as u32);
                window[2 - length..].iter().fold(start, |prefix, &terminal| trie.extend(prefix, terminal));
            }
        }
        Self(trie.finish())
    }

    /// The logarithm of a sentence's probability.
    pub(super) fn score(&self, terminals: impl IntoIterator<Item = Terminal>) -> f64 {
        padded(terminals).windows(3).map(|window| f64::from(self.probability(window).ln())).sum()
    }

    fn probability(&self, window: &[Terminal]) -> f32 {
        (0..3).fold(FLOOR, |shorter, length| {
            let mut keys = [length as u32].into_iter().chain(window[2 - length..2].iter().copied());
            let context = keys.try_fold(EMPTY, |prefix, key| self.0.child(prefix, key));
            context.map_or(shorter, |context| refine(&self.0, context, window[2], shorter, 1.0).0)
        })
    }
}
