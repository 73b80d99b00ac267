//! A trained repair model and its file.

use serde::{Deserialize, Serialize};

use super::network::{Network, exp, log_sum_exp};
use crate::grammar::Symbol;
use crate::{Error, Language, Result, stored};

const KIND: &str = "repair-model";
const VERSION: u32 = 1;

/// The body of the file, in postcard's encoding.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Parts<'a> {
    /// The terminals that the networks' outputs stand for.
    pub(super) terminals: Vec<String>,
    #[serde(borrow)]
    pub(super) edits: Network<'a>,
    #[serde(borrow)]
    pub(super) language: Network<'a>,
    /// Absent only during training.
    #[serde(borrow)]
    pub(super) reranker: Option<Network<'a>>,
    pub(super) calibration: Calibration,
    /// The file of a treebank model, if the reranker uses one.
    pub(super) pcfg: Option<Vec<u8>>,
}

/// What turns the reranker's scores into probabilities that come true as often as they say.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Calibration {
    pub(super) sharpness: f32,
    /// Added to the score of "none of these".
    pub(super) doubt: f32,
    /// The greatest confidence. However plain a fix is, some authors do something else.
    pub(super) ceiling: f32,
}

impl Calibration {
    /// The last score is that of "none of these".
    pub(super) fn logits(self, mut scores: Vec<f32>) -> Vec<f32> {
        scores.iter_mut().for_each(|score| *score *= self.sharpness);
        scores.last_mut().into_iter().for_each(|none| *none += self.doubt);
        scores
    }

    /// One for each score but the last.
    pub(super) fn probabilities(self, scores: Vec<f32>) -> Vec<f32> {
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
    pub(super) parts: Parts<'static>,
    pub(super) pcfg: Option<crate::treebank::Model>,
    /// For each terminal of the language, its place among the model's; `None` for one added since.
    places: Vec<Option<usize>>,
}

impl RepairModel {
    pub(super) fn new(parts: Parts<'static>, language: &Language) -> Result<Self> {
        let count = parts.terminals.len();
        let is_sound = parts.edits.is_sound(super::costs::outputs(count))
            && parts.language.is_sound(super::language_model::softmaxes(count)[1].end)
            && parts.reranker.as_ref().is_none_or(|reranker| reranker.is_sound(1));
        if !is_sound {
            return Err(Error::new("this repair model is damaged: its parts do not fit together"));
        }
        let mut places = vec![None; language.grammar().terminal_count()];
        for (place, name) in parts.terminals.iter().enumerate() {
            language.grammar().terminal(name).into_iter().for_each(|kind| places[kind.index()] = Some(place));
        }
        // A grammar may gain or lose a few terminals and keep its model.
        if places.iter().flatten().count() * 4 < places.len().max(count) * 3 {
            return Err(Error::new(format!("this model was trained for another language than {}", language.title())));
        }
        let pcfg = parts.pcfg.as_deref().map(crate::treebank::Model::from_bytes).transpose()?;
        Ok(Self { parts, pcfg, places })
    }

    pub(crate) fn read(file: &[u8], language: &Language) -> Result<Self> {
        let Parts { terminals, edits, language: tokens, reranker, calibration, pcfg } =
            parse(stored::open(KIND, VERSION, file)?.1)?;
        let (edits, tokens, reranker) = (edits.into_owned(), tokens.into_owned(), reranker.map(Network::into_owned));
        Self::new(Parts { terminals, edits, language: tokens, reranker, calibration, pcfg }, language)
    }

    pub(crate) fn embedded(file: &'static [u8], language: &Language) -> Result<Self> {
        Self::new(parse(stored::open_embedded(KIND, VERSION, file)?.1)?, language)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(&self.parts).expect("a model holds only numbers and lists"))
    }

    pub(super) fn place(&self, kind: Symbol) -> Option<usize> {
        self.places.get(kind.index()).copied().flatten()
    }
}

fn parse(body: &[u8]) -> Result<Parts<'_>> {
    postcard::from_bytes(body).map_err(|cause| Error::new(format!("this repair model is damaged: {cause}")))
}
