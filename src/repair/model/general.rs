//! The built-in model of how people slip in any language, and its file.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::Calibration;
use super::network::Network;
use crate::base::stored;

const KIND: &str = "general-model";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct GeneralModel<'a> {
    #[serde(borrow)]
    pub(in crate::repair) reranker: Network<'a>,
    /// Fitted to languages that the reranker had not seen.
    pub(in crate::repair) calibration: Calibration,
}

impl GeneralModel<'_> {
    pub(in crate::repair) fn built_in() -> &'static GeneralModel<'static> {
        static MODEL: LazyLock<GeneralModel<'static>> = LazyLock::new(|| {
            let body = stored::open_embedded(KIND, VERSION, include_bytes!("../../../encodings/general.model")).ok();
            body.and_then(|(_, body)| postcard::from_bytes(body).ok()).expect("every test of a bare grammar reads it")
        });
        &MODEL
    }

    #[cfg(feature = "cli")]
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(self).expect("a model holds only numbers and lists"))
    }
}
