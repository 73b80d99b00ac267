//! The probability of a repair's parse tree under a PCFG with deep subtrees, as a feature of the reranker.

use itertools::Itertools;

use crate::grammar::Symbol;
use crate::treebank::brackets::Example;
use crate::treebank::{Model, Training};
use crate::{Engine, Language, Options, Result, Tree};

/// A parse costs more than all the other features of a repair, so only this many of the cheapest get one.
pub(super) const PARSED: usize = 8;

fn tree(language: &Language, kinds: impl Iterator<Item = Symbol>) -> Option<Tree> {
    let grammar = language.grammar();
    let options = Options { top: 1, engine: Engine::Forest, ..Options::default() };
    grammar.parse(&kinds.map(|kind| grammar.name(kind)).join(" "), &options).ok()?.results.pop()
}

pub(super) fn train(language: &Language, texts: impl Iterator<Item = Vec<Symbol>>, depth: u8) -> Result<Model> {
    let trees = texts.filter_map(|kinds| tree(language, kinds.into_iter()));
    let examples = trees.map(|tree| Example { tree, file: language.name().into(), line: 1 }).collect_vec();
    Model::train(&examples, &Training { depth, combine: Default::default(), opaque_types: true, signature: None })
}

/// The log probability of a whole text's tree.
pub(super) fn score(language: &Language, model: &Model, kinds: impl Iterator<Item = Symbol>) -> Option<f32> {
    model.score_tree(&tree(language, kinds)?).map(|score| score as f32)
}
