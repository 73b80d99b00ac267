//! Which language a file is in: by flags, by the nearest `gramend.toml`, or by its extension.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use globset::{Glob, GlobSet, GlobSetBuilder};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{files, grammars};
use crate::repair::language::Manifest;
use crate::{Error, Language, Result};

pub(crate) const SETTINGS_FILE: &str = "gramend.toml";
const SETTINGS_VERSION: u32 = 1;

/// A language as the user names it, on the command line or in a `[[language]]` table.
#[derive(Clone, Debug, Default, clap::Args, Deserialize)]
#[command(next_help_heading = "Language")]
#[serde(deny_unknown_fields)]
pub(crate) struct LanguageFlags {
    /// A built-in language, or a folder with a language.toml [default: by gramend.toml, or by extension]
    #[arg(long, value_name = "NAME", conflicts_with = "grammar")]
    lang: Option<String>,
    /// A .lark or .tidy file
    #[arg(long, short, value_name = "FILE")]
    grammar: Option<PathBuf>,
    /// Start from this nonterminal of the grammar
    #[arg(long, value_name = "X", requires = "grammar")]
    start: Option<String>,
    /// Rank with this model, from `gramend train repair`
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// The patterns of the files that a table applies to.
    #[arg(skip)]
    #[serde(default)]
    files: Vec<String>,
}

/// A built-in language lives as long as the process; a user's own, as long as something uses it.
#[derive(Clone, Debug)]
pub(crate) enum Shared {
    Builtin(&'static Language),
    Own(Arc<Language>),
}

impl std::ops::Deref for Shared {
    type Target = Language;

    fn deref(&self) -> &Language {
        match self {
            Self::Builtin(language) => language,
            Self::Own(language) => language,
        }
    }
}

impl LanguageFlags {
    /// The language that is named, if any. Paths are relative to `base`.
    pub(crate) fn load(&self, base: &Path) -> Result<Option<Shared>> {
        let language = match (&self.lang, &self.grammar) {
            (Some(_), Some(_)) => return Err(Error::new("give `lang` or `grammar`, not both")),
            (Some(name), None) => match Language::builtin(name) {
                Err(_) if base.join(name).is_dir() => Shared::Own(load_folder(&base.join(name))?.into()),
                builtin => Shared::Builtin(builtin?),
            },
            (None, Some(path)) => {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                Shared::Own(
                    Language::from_grammar(&name, grammars::load(&base.join(path), self.start.as_deref())?)?.into(),
                )
            }
            (None, None) if self.model.is_some() => {
                return Err(Error::new("a model needs its language: give --lang or --grammar"));
            }
            (None, None) => return Ok(None),
        };
        Ok(Some(match &self.model {
            Some(model) => Shared::Own(with_model((*language).clone(), &base.join(model))?.into()),
            None => language,
        }))
    }

    pub(crate) fn require(&self) -> Result<Shared> {
        self.load(Path::new(""))?.ok_or_else(|| Error::new("no language: give --lang NAME or --grammar FILE"))
    }
}

fn with_model(language: Language, path: &Path) -> Result<Language> {
    files::load(path, |file| language.with_model(file))
}

/// A folder laid out as those of `encodings/` are.
fn load_folder(folder: &Path) -> Result<Language> {
    let [manifest, grammar, model] = ["language.toml", "grammar.lark", "repair.model"].map(|name| folder.join(name));
    let in_manifest = |error: Error| error.in_file(manifest.display());
    let parsed = Manifest::parse(&files::read_text(&manifest)?).map_err(in_manifest)?;
    let language = Language::new(parsed, grammars::load(&grammar, None)?).map_err(in_manifest)?;
    if model.exists() { with_model(language, &model) } else { Ok(language) }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SettingsFile {
    version: Option<u32>,
    #[serde(default)]
    language: Vec<toml::Spanned<LanguageFlags>>,
}

/// One `gramend.toml`.
struct Settings {
    folder: PathBuf,
    languages: Vec<(GlobSet, Shared)>,
}

impl Settings {
    fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SETTINGS_FILE);
        let text = files::read_text(&path)?;
        let at = |cause: &dyn std::fmt::Display, offset| {
            Error::new(cause.to_string()).at_offset(&text, offset).in_file(path.display())
        };
        let file: SettingsFile = toml::from_str(&text)
            .map_err(|cause: toml::de::Error| at(&cause.message(), cause.span().map_or(0, |span| span.start)))?;
        if file.version.is_some_and(|version| version != SETTINGS_VERSION) {
            return Err(at(&format!("this gramend reads `version = {SETTINGS_VERSION}`"), 0));
        }
        let mut languages = Vec::new();
        for table in &file.language {
            let flags = table.get_ref();
            let offset = table.span().start;
            let mut patterns = GlobSetBuilder::new();
            for pattern in &flags.files {
                // As in .gitignore, a pattern without a slash matches a name in any folder.
                let anchored = if pattern.contains('/') {
                    pattern.trim_start_matches("./").trim_start_matches('/').to_owned()
                } else {
                    format!("**/{pattern}")
                };
                patterns.add(Glob::new(&anchored).map_err(|cause| at(&cause, offset))?);
            }
            let language = flags.load(folder).map_err(|error| at(&error, offset))?.filter(|_| !flags.files.is_empty());
            let language = language.ok_or_else(|| at(&"a language needs `files`, and `grammar` or `lang`", offset))?;
            languages.push((patterns.build().map_err(|cause| at(&cause, offset))?, language));
        }
        Ok(Self { folder: folder.to_owned(), languages })
    }
}

/// Finds languages for files, reading each `gramend.toml` once.
#[derive(Default)]
pub(crate) struct Finder {
    nearest: FxHashMap<PathBuf, Result<Option<Arc<Settings>>>>,
}

impl Finder {
    /// `is_named` says that the user asked about this very file, and not about a folder that holds it.
    pub(crate) fn language_of(&mut self, path: &Path, is_named: bool) -> Result<Option<Shared>> {
        let path = std::path::absolute(path).map_err(|cause| Error::io(cause).in_file(path.display()))?;
        if let Some(settings) = self.settings(path.parent().unwrap_or(&path))? {
            let relative = path.strip_prefix(&settings.folder).unwrap_or(&path);
            if let Some((_, language)) = settings.languages.iter().find(|(patterns, _)| patterns.is_match(relative)) {
                return Ok(Some(language.clone()));
            }
        }
        let builtin = Language::builtin_for(&path).filter(|manifest| is_named || !manifest.subset);
        builtin.map(|manifest| Language::builtin(&manifest.name).map(Shared::Builtin)).transpose()
    }

    fn settings(&mut self, folder: &Path) -> Result<Option<Arc<Settings>>> {
        if let Some(known) = self.nearest.get(folder) {
            return known.clone();
        }
        let found = match folder.parent() {
            _ if folder.join(SETTINGS_FILE).is_file() => {
                Settings::read(folder).map(|settings| Some(Arc::new(settings)))
            }
            Some(parent) => self.settings(parent),
            None => Ok(None),
        };
        self.nearest.insert(folder.to_owned(), found.clone());
        found
    }
}
