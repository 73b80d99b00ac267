//! Queries on real text.
#![allow(dead_code)]

mod reading;
#[cfg(feature = "cli")]
mod trees;

use crate::engine::pcfg::GrammarPcfg;
use crate::{Answers, Language, Options};

impl Language {
    /// The same language, ranked by the PCFG in a file that `gramend train pcfg` wrote.
    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn with_pcfg(mut self, file: &[u8]) -> crate::Result<Self> {
        self.pcfg = Some(crate::engine::pcfg::StoredPcfg::read(file, self.grammar())?.into());
        Ok(self)
    }

    fn pcfg(&self) -> Option<&GrammarPcfg> {
        self.pcfg.as_ref()?.get(self.grammar())
    }
}

/// No answer, because of what is at `offset`.
fn obstructed<T>(offset: usize, options: &Options) -> Answers<T> {
    let count = options.count.then(|| "0".to_owned());
    Answers { exhaustive: true, obstacle: Some(offset), count, ..Answers::none(options.engine) }
}
