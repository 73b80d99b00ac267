//! A trigram model of terminals: a quick opinion on a string, which need not parse.

use serde::{Deserialize, Serialize};

use super::rules::Terminal;
use super::subtrees::refine;
use super::trie::{EMPTY, Trie, TrieBuilder};

/// What stands before the first token and after the last.
pub(super) const EDGE: Terminal = Terminal::MAX;
/// The probability of a terminal before any counts are heard.
const FLOOR: f32 = 1e-4;

/// Keys are the length of a context, the context, then the terminal that followed.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Trigrams(Trie);

fn padded(terminals: impl IntoIterator<Item = Terminal>) -> Vec<Terminal> {
    [EDGE; 2].into_iter().chain(terminals).chain([EDGE]).collect()
}

impl Trigrams {
    pub(crate) fn train(sentences: impl Iterator<Item = Vec<Terminal>>) -> Self {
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
    pub(crate) fn score(&self, terminals: impl IntoIterator<Item = Terminal>) -> f64 {
        padded(terminals).windows(3).map(|window| f64::from(self.probability(window).ln())).sum()
    }

    /// How well `terminal` would fit at its best place in a sentence, put before a token or in place of one.
    pub(crate) fn fit(&self, sentence: &[Terminal], terminal: Terminal) -> f64 {
        let padded = [&[EDGE; 2], sentence, &[EDGE; 2]].concat();
        let score =
            |row: &[Terminal]| row.windows(3).map(|window| f64::from(self.probability(window).ln())).sum::<f64>();
        let gain = |old: &[Terminal]| {
            let before = &old[..2];
            let after = &old[old.len() - 2..];
            score(&[before, &[terminal], after].concat()) - score(old)
        };
        padded.windows(4).chain(padded.windows(5)).map(gain).fold(f64::MIN, f64::max)
    }

    /// Of a window's last terminal, after the others, of which there are at most two.
    pub(super) fn probability(&self, window: &[Terminal]) -> f32 {
        let last = window.len() - 1;
        (0..=last).fold(FLOOR, |shorter, length| {
            let mut keys = [length as u32].into_iter().chain(window[last - length..last].iter().copied());
            let context = keys.try_fold(EMPTY, |prefix, key| self.0.child(prefix, key));
            context.map_or(shorter, |context| refine(&self.0, context, window[last], shorter, 1.0).0)
        })
    }
}
