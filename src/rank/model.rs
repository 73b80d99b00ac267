//! A trained repair model and its file.

use serde::{Deserialize, Serialize};

use super::network::Network;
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
}

/// What turns the reranker's scores into probabilities that come true as often as they say.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Calibration {
    pub(super) sharpness: f32,
    /// Added to the score of "none of these".
    pub(super) doubt: f32,
}

impl Default for Calibration {
    fn default() -> Self {
        Self { sharpness: 1.0, doubt: 0.0 }
    }
}

pub(crate) struct RepairModel {
    pub(super) parts: Parts<'static>,
    /// For each terminal of the language, its place among the model's; `None` for one added since.
    places: Vec<Option<usize>>,
}

impl RepairModel {
    pub(super) fn new(parts: Parts<'static>, language: &Language) -> Result<Self> {
        let count = parts.terminals.len();
        let is_sound = parts.edits.is_sound(super::costs::outputs(count))
            && parts.language.is_sound(count + 1)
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
        Ok(Self { parts, places })
    }

    pub(crate) fn read(file: &[u8], language: &Language) -> Result<Self> {
        let Parts { terminals, edits, language: tokens, reranker, calibration } =
            parse(stored::open(KIND, VERSION, file)?.1)?;
        let (edits, tokens, reranker) = (edits.into_owned(), tokens.into_owned(), reranker.map(Network::into_owned));
        Self::new(Parts { terminals, edits, language: tokens, reranker, calibration }, language)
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
