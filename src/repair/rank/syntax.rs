//! The probability of a repair's parse tree under a PCFG with deep subtrees, as a feature of the reranker.

use itertools::Itertools;

use crate::engine::grammar::Symbol;
use crate::engine::pcfg::TreeScorer;
use crate::{Engine, Language, Options, Tree};

/// A parse costs more than all the other features of a repair, so only this many of the cheapest get one.
pub(in crate::repair) const PARSED: usize = 8;

fn tree(language: &Language, kinds: impl Iterator<Item = Symbol>) -> Option<Tree> {
    let grammar = language.grammar();
    let options = Options { top: 1, engine: Engine::Forest, ..Options::default() };
    grammar.parse(&kinds.map(|kind| grammar.name(kind)).join(" "), &options).ok()?.results.pop()
}

#[cfg(feature = "cli")]
pub(in crate::repair) fn train(language: &Language, texts: impl Iterator<Item = Vec<Symbol>>, depth: u8) -> TreeScorer {
    let trees = texts.filter_map(|kinds| tree(language, kinds.into_iter())).collect_vec();
    TreeScorer::train(&trees.iter().collect_vec(), depth, Default::default())
}

/// The log probability of a whole text's tree.
pub(in crate::repair) fn score(
    language: &Language,
    model: &TreeScorer,
    kinds: impl Iterator<Item = Symbol>,
) -> Option<f32> {
    Some(model.score(&tree(language, kinds)?) as f32)
}
