//! A trained repair model and its file. Knows nothing of text: what the networks see is decided in `rank`.

pub(super) mod network;
pub(super) mod outputs;

use serde::{Deserialize, Serialize};

use crate::base::stored;
use crate::engine::grammar::Symbol;
use crate::engine::pcfg::TreeScorer;
use crate::{Grammar, Result};
use network::{Network, exp, log_sum_exp};
use outputs::{EditOutputs, softmaxes};

const KIND: &str = "repair-model";
const VERSION: u32 = 1;

/// The body of the file, in postcard's encoding.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::repair) struct Parts<'a> {
    /// The terminals that the networks' outputs stand for.
    pub(in crate::repair) terminals: Vec<String>,
    #[serde(borrow)]
    pub(in crate::repair) edits: Network<'a>,
    #[serde(borrow)]
    pub(in crate::repair) language: Network<'a>,
    /// Absent only during training.
    #[serde(borrow)]
    pub(in crate::repair) reranker: Option<Network<'a>>,
    pub(in crate::repair) calibration: Calibration,
    /// The file of a treebank model, if the reranker uses one.
    pub(in crate::repair) pcfg: Option<Vec<u8>>,
}

/// What turns the reranker's scores into probabilities that come true as often as they say.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::repair) struct Calibration {
    pub(in crate::repair) sharpness: f32,
    /// Added to the score of "none of these".
    pub(in crate::repair) doubt: f32,
    /// The greatest confidence. However plain a fix is, some authors do something else.
    pub(in crate::repair) ceiling: f32,
}

impl Calibration {
    /// The last score is that of "none of these".
    pub(in crate::repair) fn logits(self, mut scores: Vec<f32>) -> Vec<f32> {
        for score in scores.iter_mut() {
            *score *= self.sharpness;
        }
        if let Some(none) = scores.last_mut() {
            *none += self.doubt;
        }
        scores
    }

    /// One for each score but the last.
    pub(in crate::repair) fn probabilities(self, scores: Vec<f32>) -> Vec<f32> {
        let logits = self.logits(scores);
        let total = log_sum_exp(&logits);
        logits[..logits.len() - 1].iter().map(|logit| self.ceiling * exp((logit - total).min(0.0))).collect()
    }
}

impl Default for Calibration {
    fn default() -> Self {
        Self { sharpness: 1.0, doubt: 0.0, ceiling: 1.0 }
    }
}

pub(crate) struct RepairModel {
    pub(in crate::repair) parts: Parts<'static>,
    pub(in crate::repair) pcfg: Option<TreeScorer>,
    /// For each terminal of the language, its place among the model's; `None` for one added since.
    places: Vec<Option<usize>>,
}

impl RepairModel {
    /// `title` names the grammar's language in an error.
    pub(in crate::repair) fn new(parts: Parts<'static>, grammar: &Grammar, title: &str) -> Result<Self> {
        let count = parts.terminals.len();
        let is_sound = parts.edits.is_sound(EditOutputs { terminals: count }.count())
            && parts.language.is_sound(softmaxes(count)[1].end)
            && parts.reranker.as_ref().is_none_or(|reranker| reranker.is_sound(1));
        if !is_sound {
            return Err(stored::unusable("this repair model is damaged: its parts do not fit together"));
        }
        let mut places = vec![None; grammar.terminal_count()];
        for (place, name) in parts.terminals.iter().enumerate() {
            if let Some(kind) = grammar.terminal(name) {
                places[kind.index()] = Some(place);
            }
        }
        // A grammar may gain or lose a few terminals and keep its model.
        if places.iter().flatten().count() * 4 < places.len().max(count) * 3 {
            return Err(stored::unusable(format!("this model was trained for another language than {title}")));
        }
        let pcfg = parts.pcfg.as_deref().map(TreeScorer::from_bytes).transpose()?;
        Ok(Self { parts, pcfg, places })
    }

    pub(crate) fn read(file: &[u8], grammar: &Grammar, title: &str) -> Result<Self> {
        let Parts { terminals, edits, language: tokens, reranker, calibration, pcfg } =
            parse(stored::open(KIND, VERSION, file)?.1)?;
        let edits = edits.into_owned();
        let tokens = tokens.into_owned();
        let reranker = reranker.map(Network::into_owned);
        Self::new(Parts { terminals, edits, language: tokens, reranker, calibration, pcfg }, grammar, title)
    }

    pub(crate) fn embedded(file: &'static [u8], grammar: &Grammar, title: &str) -> Result<Self> {
        Self::new(parse(stored::open_embedded(KIND, VERSION, file)?.1)?, grammar, title)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(&self.parts).expect("a model holds only numbers and lists"))
    }

    pub(in crate::repair) fn place(&self, kind: Symbol) -> Option<usize> {
        self.places.get(kind.index()).copied().flatten()
    }
}

fn parse(body: &[u8]) -> Result<Parts<'_>> {
    postcard::from_bytes(body).map_err(|cause| stored::unusable(format!("this repair model is damaged: {cause}")))
}
