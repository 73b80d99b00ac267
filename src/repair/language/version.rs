//! Older versions of a language. A text is always read by the newest grammar; a version only says which of its
//! dialects the text may not use.

use std::sync::Arc;

use itertools::Itertools;

use super::Language;
use crate::Grammar;
#[cfg(feature = "cli")]
use crate::{Error, Result};

/// A version that is newer than the one that texts must keep to.
pub(crate) struct LaterVersion<'a> {
    pub(crate) name: &'a str,
    pub(crate) dialects: &'a [String],
}

/// The numbers of `3.12`, which order versions as their text does not.
fn numbers(version: &str) -> Option<Vec<u32>> {
    version.split('.').map(|part| part.parse().ok()).collect()
}

impl Language {
    /// The same language, in which what came after `version` is an error.
    #[cfg(feature = "cli")]
    pub(crate) fn with_version(mut self, version: &str) -> Result<Self> {
        let oldest = self.manifest.versions.keys().min_by_key(|name| numbers(name));
        let Some(oldest) = oldest else { return Ok(self) };
        if numbers(version).is_none_or(|wanted| Some(&wanted) < numbers(oldest).as_ref()) {
            return Err(Error::new(format!("`{version}` is not a version of {} from {oldest} on", self.title())));
        }
        self.version = Some(version.to_owned());
        Ok(self)
    }

    /// Oldest first. There are none unless a version was set.
    pub(crate) fn later_versions(&self) -> Vec<LaterVersion<'_>> {
        let Some(wanted) = self.version.as_deref().and_then(numbers) else { return Vec::new() };
        let later = self.manifest.versions.iter().filter(|(name, _)| numbers(name).is_some_and(|own| own > wanted));
        later.sorted_by_key(|(name, _)| numbers(name)).map(|(name, dialects)| LaterVersion { name, dialects }).collect()
    }

    /// The grammar without what these versions brought.
    pub(crate) fn grammar_before(&self, versions: &[LaterVersion<'_>]) -> Arc<Grammar> {
        self.dialects
            .without(|dialect| versions.iter().any(|version| version.dialects.iter().any(|own| own == dialect)))
    }
}
