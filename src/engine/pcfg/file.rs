//! The stored form of a treebank model, and the simplest such model, which only scores trees.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::plain::PlainGrammar;
use super::trigrams::Trigrams;
use super::{Combine, Pcfg};
use crate::base::stored;
use crate::{Result, Tree};

const KIND: &str = "treebank-model";
const VERSION: u32 = 1;

/// `Labels` says what the PCFG's labels and terminals stand for.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TreebankFile<Labels> {
    pub(crate) pcfg: Pcfg,
    pub(crate) labels: Labels,
    pub(crate) trigrams: Trigrams,
}

impl<Labels: Serialize + DeserializeOwned> TreebankFile<Labels> {
    pub(crate) fn from_bytes(file: &[u8]) -> Result<Self> {
        let (_, body) = stored::open(KIND, VERSION, file)?;
        postcard::from_bytes(body).map_err(|cause| stored::damaged(KIND, cause))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(self).expect("a model holds only numbers, text and lists"))
    }
}

/// The labels of a treebank without types. In the file they are the first of several kinds, and a flag after them
/// says that no signature follows.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Untyped {
    Plain { grammar: PlainGrammar, has_signature: bool },
}

pub(crate) type TreeScorer = TreebankFile<Untyped>;

impl TreeScorer {
    pub(crate) fn train(trees: &[&Tree], depth: u8, combine: Combine) -> Self {
        let (grammar, pcfg) = PlainGrammar::train(trees, depth, combine);
        let trigrams = Trigrams::train(trees.iter().map(|tree| grammar.spell(&tree.tokens())));
        Self { pcfg, labels: Untyped::Plain { grammar, has_signature: false }, trigrams }
    }

    pub(super) fn grammar(&self) -> &PlainGrammar {
        let Untyped::Plain { grammar, .. } = &self.labels;
        grammar
    }

    /// The logarithm of a tree's probability.
    pub(crate) fn score(&self, tree: &Tree) -> f64 {
        self.grammar().score(&self.pcfg, tree)
    }
}
