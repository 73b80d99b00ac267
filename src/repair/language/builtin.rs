//! The languages of `encodings/`, which `build.rs` embeds. Each is read when it is first used.

#[cfg(feature = "cli")]
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use itertools::Itertools;

use super::{Language, Manifest};
use crate::repair::model::RepairModel;
use crate::{Error, Grammar, Result};

struct Files {
    manifest: &'static str,
    grammar: &'static str,
    model: Option<&'static [u8]>,
}

const FILES: &[Files] = include!(concat!(env!("OUT_DIR"), "/languages.rs"));

struct Builtin {
    files: &'static Files,
    manifest: Manifest,
    language: OnceLock<Result<Language>>,
}

static BUILTINS: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
    let manifest = |files: &Files| Manifest::parse(files.manifest).expect("a test reads every embedded manifest");
    FILES.iter().map(|files| Builtin { files, manifest: manifest(files), language: OnceLock::new() }).collect()
});

impl Builtin {
    fn load(&self) -> Result<Language> {
        let mut language = Language::new(self.manifest.clone(), Grammar::from_lark(self.files.grammar)?)?;
        if let Some(file) = self.files.model {
            language.model = Some(Arc::new(RepairModel::embedded(file, language.grammar(), language.title())?));
        }
        Ok(language)
    }
}

impl Language {
    /// The built-in language of this name, such as `python` or `json`.
    pub fn builtin(name: &str) -> Result<&'static Self> {
        let unknown =
            || Error::new(format!("no language is called `{name}`; there are {}", Self::builtin_names().join(", ")));
        let builtin =
            BUILTINS.iter().find(|builtin| builtin.manifest.name.eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
        builtin.language.get_or_init(|| builtin.load()).as_ref().map_err(Error::clone)
    }

    pub(crate) fn builtin_names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|builtin| builtin.manifest.name.as_str())
    }

    #[cfg(feature = "web")]
    pub(crate) fn builtin_grammar_text(name: &str) -> Option<&'static str> {
        BUILTINS.iter().find(|builtin| builtin.manifest.name == name).map(|builtin| builtin.files.grammar)
    }

    /// The manifest of the built-in language that a file's extension stands for.
    #[cfg(feature = "cli")]
    pub(crate) fn builtin_for(path: &Path) -> Option<&'static Manifest> {
        BUILTINS.iter().map(|builtin| &builtin.manifest).find(|manifest| manifest.covers(path))
    }
}

#[cfg(feature = "cli")]
impl Manifest {
    /// Whether a file has one of the language's extensions.
    pub(crate) fn covers(&self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| self.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_builtin_loads_without_warnings_and_with_a_small_intact_model() {
        for builtin in BUILTINS.iter() {
            let language = Language::builtin(&builtin.manifest.name).unwrap();
            assert_eq!(language.grammar().warnings(), []);
            let model = builtin.files.model.unwrap();
            assert!(model.len() < 5_000_000);
            language.clone().with_model(model).unwrap();
        }
    }
}
