//! A trained repair model and its file. Knows nothing of text: what the networks see is decided in `rank`.

pub(super) mod dictionary;
pub(super) mod general;
pub(super) mod network;
pub(super) mod outputs;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::stored;
use crate::engine::grammar::Symbol;
use crate::engine::pcfg::TreeScorer;
use crate::{Grammar, Result};
use dictionary::Dictionary;
use network::{Network, exp, log_sum_exp};
use outputs::{EditOutputs, softmaxes};

const KIND: &str = "repair-model";
const VERSION: u32 = 3;

/// The body of a file of version 1, in postcard's encoding. From version 2 on, a dictionary and the measured
/// certainties follow it, and from version 3 on, the general model's share.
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
    /// Absent from a model of version 1.
    pub(in crate::repair) dictionary: Option<Dictionary<'static>>,
    /// How often the sure fix of each mistake was right, by its name.
    pub(in crate::repair) certainties: BTreeMap<String, f32>,
    pub(in crate::repair) pcfg: Option<TreeScorer>,
    /// How much say the general model and the rules keep, from 0 to 1. The less a model has learned from, the more.
    pub(in crate::repair) general_share: f32,
    /// For each terminal of the language, its place among the model's; `None` for one added since.
    places: Vec<Option<usize>>,
}

impl RepairModel {
    /// `title` names the grammar's language in an error.
    pub(in crate::repair) fn new(
        parts: Parts<'static>,
        dictionary: Option<Dictionary<'static>>,
        grammar: &Grammar,
        title: &str,
    ) -> Result<Self> {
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
        // A grammar may lose a few terminals, or gain many, and keep its model.
        let shared = places.iter().flatten().count();
        if shared * 4 < count * 3 || shared * 4 < places.len() {
            return Err(stored::unusable(format!("this model was trained for another language than {title}")));
        }
        let pcfg = parts.pcfg.as_deref().map(TreeScorer::from_bytes).transpose()?;
        Ok(Self { parts, dictionary, certainties: BTreeMap::new(), pcfg, general_share: 0.0, places })
    }

    pub(crate) fn read(file: &[u8], grammar: &Grammar, title: &str) -> Result<Self> {
        let Body { parts, dictionary, certainties, general_share } = parse(stored::open(KIND, VERSION, file)?)?;
        let parts = Parts {
            terminals: parts.terminals,
            edits: parts.edits.into_owned(),
            language: parts.language.into_owned(),
            reranker: parts.reranker.map(Network::into_owned),
            calibration: parts.calibration,
            pcfg: parts.pcfg,
        };
        Ok(Self {
            certainties,
            general_share,
            ..Self::new(parts, dictionary.map(Dictionary::into_owned), grammar, title)?
        })
    }

    pub(crate) fn embedded(file: &'static [u8], grammar: &Grammar, title: &str) -> Result<Self> {
        let Body { parts, dictionary, certainties, general_share } =
            parse(stored::open_embedded(KIND, VERSION, file)?)?;
        Ok(Self { certainties, general_share, ..Self::new(parts, dictionary, grammar, title)? })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let body = (
            &self.parts,
            self.dictionary.as_ref().unwrap_or(&Dictionary::EMPTY).clone(),
            &self.certainties,
            self.general_share,
        );
        stored::seal(KIND, VERSION, &postcard::to_stdvec(&body).expect("a model holds only numbers and lists"))
    }

    pub(in crate::repair) fn place(&self, kind: Symbol) -> Option<usize> {
        self.places.get(kind.index()).copied().flatten()
    }
}

struct Body<'a> {
    parts: Parts<'a>,
    dictionary: Option<Dictionary<'a>>,
    certainties: BTreeMap<String, f32>,
    general_share: f32,
}

fn parse((version, body): (u32, &[u8])) -> Result<Body<'_>> {
    let damaged = |cause: postcard::Error| stored::unusable(format!("this repair model is damaged: {cause}"));
    let (parts, rest) = postcard::take_from_bytes(body).map_err(damaged)?;
    if version == 1 {
        return Ok(Body { parts, dictionary: None, certainties: BTreeMap::new(), general_share: 0.0 });
    }
    let ((dictionary, certainties), rest) = postcard::take_from_bytes(rest).map_err(damaged)?;
    let general_share = if version == 2 { 0.0 } else { postcard::from_bytes(rest).map_err(damaged)? };
    if !(0.0..=1.0).contains(&general_share) {
        return Err(stored::damaged("repair model", "a share is not between 0 and 1"));
    }
    Ok(Body { parts, dictionary: Some(dictionary), certainties, general_share })
}
