//! Languages as users name them: built in, as a folder, or as a grammar.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::{files, grammars};
use crate::{Error, Language, Result};

/// A language as the user names it, on the command line or in a `[[language]]` table.
#[derive(Clone, Debug, Default, clap::Args, Deserialize)]
#[command(next_help_heading = "Language")]
#[serde(deny_unknown_fields)]
pub(crate) struct LanguageFlags {
    /// python, json, javascript, java, c, sql or another built-in language; or a folder with a language.toml
    /// [default: by gramend.toml, or by the file's name]
    #[arg(long, value_name = "NAME", conflicts_with = "grammar")]
    lang: Option<String>,
    /// A .lark, .g4, .cfg or .tidy file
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
    pub(super) files: Vec<String>,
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
    pub(super) fn named(name: &str) -> Self {
        Self { lang: Some(name.to_owned()), ..Self::default() }
    }

    /// A grammar if `name` is a file, and otherwise a built-in language or a folder.
    pub(super) fn of_any_name(name: &str) -> Self {
        if Path::new(name).is_file() {
            Self { grammar: Some(name.into()), ..Self::default() }
        } else {
            Self::named(name)
        }
    }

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

pub(super) fn with_model(language: Language, path: &Path) -> Result<Language> {
    files::load(path, |file| language.with_model(file))
}

/// A folder laid out as those of `encodings/` are.
fn load_folder(folder: &Path) -> Result<Language> {
    let [manifest, model] = ["language.toml", "repair.model"].map(|name| folder.join(name));
    let grammar = ["grammar.lark", "grammar.g4"].into_iter().map(|name| folder.join(name)).find(|path| path.exists());
    let grammar = grammar.map(|path| grammars::load(&path, None)).transpose()?;
    let mut language = files::load_text(&manifest, |text| Language::from_manifest(text, grammar))?;
    let pcfg = folder.join("syntax.pcfg");
    if pcfg.exists() {
        language = files::load(&pcfg, |file| language.with_pcfg(file))?;
    }
    if model.exists() { with_model(language, &model) } else { Ok(language) }
}

/// Checks a version of Python that the user names.
pub(super) fn python_version(version: &str) -> Result<String> {
    Language::builtin("python")?.clone().with_version(version).map(|_| version.to_owned())
}
