//! `gramend.toml`.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};
use serde::Deserialize;

use super::files;
use super::languages::{LanguageFlags, Shared};
use crate::{Error, Result};

pub(super) const SETTINGS_FILE: &str = "gramend.toml";
const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct SettingsFile {
    version: Option<u32>,
    #[serde(default)]
    safe: bool,
    #[serde(default)]
    exclude: Vec<toml::Spanned<String>>,
    python_version: Option<toml::Spanned<String>>,
    #[serde(default)]
    language: Vec<toml::Spanned<LanguageFlags>>,
}

/// Patterns of files, relative to a folder.
#[derive(Default)]
pub(super) struct Patterns(GlobSet);

impl Patterns {
    /// As in .gitignore, a pattern without a slash matches a name in any folder.
    pub(super) fn new<'a>(patterns: impl IntoIterator<Item = &'a String>) -> Result<Self> {
        let unusable = |cause: globset::Error| Error::new(cause.to_string());
        let mut set = GlobSetBuilder::new();
        for pattern in patterns {
            let pattern = pattern.trim_end_matches('/');
            let anchored = if pattern.contains('/') {
                pattern.trim_start_matches("./").trim_start_matches('/').to_owned()
            } else {
                format!("**/{pattern}")
            };
            set.add(Glob::new(&anchored).map_err(unusable)?);
        }
        set.build().map(Self).map_err(unusable)
    }

    /// Whether a pattern matches the file, or a folder that it is in.
    pub(super) fn cover(&self, relative: &Path) -> bool {
        !self.0.is_empty() && relative.ancestors().any(|part| !part.as_os_str().is_empty() && self.0.is_match(part))
    }
}

pub(super) struct Settings {
    folder: PathBuf,
    pub(super) safe: bool,
    pub(super) python_version: Option<String>,
    excluded: Patterns,
    languages: Vec<(Patterns, Shared)>,
}

impl Settings {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        files::load_text(&folder.join(SETTINGS_FILE), |text| Self::parse(text, folder))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self> {
        let at = |error: Error, offset| Error::new(error.to_string()).of_kind(error.kind()).at_offset(text, offset);
        let file: SettingsFile = toml::from_str(text).map_err(|cause: toml::de::Error| {
            at(Error::new(cause.message()), cause.span().map_or(0, |span| span.start))
        })?;
        if file.version.is_some_and(|version| version != VERSION) {
            return Err(at(Error::new(format!("this gramend reads `version = {VERSION}`")), 0));
        }
        if let Some(version) = &file.python_version {
            super::languages::python_version(version.get_ref()).map_err(|error| at(error, version.span().start))?;
        }
        let first_exclusion = file.exclude.first().map_or(0, |pattern| pattern.span().start);
        let excluded = Patterns::new(file.exclude.iter().map(toml::Spanned::get_ref))
            .map_err(|error| at(error, first_exclusion))?;
        let mut languages = Vec::new();
        for table in &file.language {
            languages
                .push(Self::language_table(table.get_ref(), folder).map_err(|error| at(error, table.span().start))?);
        }
        let python_version = file.python_version.map(toml::Spanned::into_inner);
        Ok(Self { folder: folder.to_owned(), safe: file.safe, python_version, excluded, languages })
    }

    fn language_table(flags: &LanguageFlags, folder: &Path) -> Result<(Patterns, Shared)> {
        let language = flags.load(folder)?.filter(|_| !flags.files.is_empty());
        let language = language.ok_or_else(|| Error::new("a language needs `files`, and `grammar` or `lang`"))?;
        Ok((Patterns::new(&flags.files)?, language))
    }

    fn relative<'p>(&self, absolute: &'p Path) -> &'p Path {
        absolute.strip_prefix(&self.folder).unwrap_or(absolute)
    }

    pub(super) fn excludes(&self, absolute: &Path) -> bool {
        self.excluded.cover(self.relative(absolute))
    }

    pub(super) fn language_of(&self, absolute: &Path) -> Option<&Shared> {
        let mut tables = self.languages.iter();
        tables.find(|(patterns, _)| patterns.0.is_match(self.relative(absolute))).map(|(_, language)| language)
    }
}
