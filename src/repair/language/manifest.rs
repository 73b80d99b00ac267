//! `language.toml`: what a grammar cannot say about a language.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{Error, Result};

const VERSION: u32 = 1;
const WINDOW_RANGE: std::ops::RangeInclusive<usize> = 20..=200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LexerName {
    /// The grammar's own terminals.
    #[default]
    Grammar,
    Python,
    Json,
}

/// The terminals that stand for line ends and indentation.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Layout {
    pub(super) newline: String,
    pub(super) indent: String,
    pub(super) dedent: String,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Search {
    /// A text of up to this many tokens is searched whole; a longer one, about half as many at a time.
    pub(crate) window: usize,
    /// How many repairs of a window the reranker sees.
    pub(crate) candidates: usize,
}

impl Default for Search {
    fn default() -> Self {
        Self { window: 80, candidates: 40 }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Manifest {
    version: u32,
    pub(crate) name: String,
    pub(super) title: Option<String>,
    pub(crate) extensions: Vec<String>,
    /// The grammar covers only part of the language, so it must not be run on files that nobody asked about.
    pub(crate) subset: bool,
    pub(super) lexer: LexerName,
    /// What starts a comment that runs to the end of the line.
    pub(crate) comment: Option<String>,
    pub(crate) layout: Option<Layout>,
    /// Pairs of brackets besides `()`, `[]` and `{}`.
    pub(super) brackets: Vec<[String; 2]>,
    pub(super) never_written: Vec<String>,
    /// The text of a token that a repair has to invent.
    pub(super) placeholders: BTreeMap<String, String>,
    pub(super) descriptions: BTreeMap<String, String>,
    pub(super) dialects: BTreeMap<String, Vec<String>>,
    pub(crate) search: Search,
}

impl Manifest {
    pub(crate) fn bare(name: &str) -> Self {
        Self { version: VERSION, name: name.to_owned(), ..Self::default() }
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let manifest: Self = toml::from_str(text).map_err(|cause: toml::de::Error| {
            Error::new(cause.message()).at_offset(text, cause.span().map_or(0, |span| span.start))
        })?;
        if manifest.version != VERSION {
            return Err(Error::new(format!("this gramend reads language files that say `version = {VERSION}`")));
        }
        if manifest.name.is_empty() {
            return Err(Error::new("the language has no `name`"));
        }
        if !WINDOW_RANGE.contains(&manifest.search.window) || !(1..=1000).contains(&manifest.search.candidates) {
            return Err(Error::new("`window` must be from 20 to 200, and `candidates` from 1 to 1000"));
        }
        Ok(manifest)
    }
}
