//! The files that a call names, each with its language.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::cli::languages::{Finder, LanguageFlags, Shared};
use crate::{Error, Result};

pub(super) struct Target {
    pub(super) path: PathBuf,
    /// An error here is reported for this file alone.
    pub(super) language: Result<Shared>,
}

impl Target {
    pub(super) fn is_stdin(&self) -> bool {
        super::is_stdin(&self.path)
    }
}

/// A file that is named is always taken. In a folder, only files of a known language are; with a language flag, only
/// those with that language's extensions, if it has any.
pub(super) fn gather(paths: &[PathBuf], flags: &LanguageFlags, threads: usize) -> Result<Vec<Target>> {
    let chosen = flags.load(Path::new(""))?;
    let mut finder = Finder::default();
    let mut targets = Vec::new();
    let here = [PathBuf::from(".")];
    for path in if paths.is_empty() { &here } else { paths } {
        if super::is_stdin(path) || !path.is_dir() {
            let unknown = || match std::fs::metadata(path) {
                Err(cause) if !super::is_stdin(path) => Error::new(cause.to_string()),
                _ => Error::new("its language is not known; give --lang NAME or --grammar FILE"),
            };
            let language = if chosen.is_some() { chosen.clone() } else { finder.language_of(path, true)? };
            targets.push(Target { path: path.clone(), language: language.ok_or_else(unknown) });
            continue;
        }
        for (file, failure) in walk(path, threads) {
            let language = match (failure, &chosen) {
                (Some(failure), _) => Some(Err(failure)),
                (None, None) => finder.language_of(&file, false)?.map(Ok),
                (None, Some(chosen)) => {
                    let manifest = &chosen.manifest;
                    (manifest.covers(&file) || (manifest.extensions.is_empty() && !is_ours(&file)))
                        .then(|| Ok(chosen.clone()))
                }
            };
            let path = if paths.is_empty() { file.strip_prefix(".").unwrap_or(&file).to_owned() } else { file };
            targets.extend(language.map(|language| Target { path, language }));
        }
    }
    Ok(targets)
}

/// Grammars, models and settings often lie beside the texts that they describe.
fn is_ours(file: &Path) -> bool {
    file.ends_with(crate::cli::languages::SETTINGS_FILE)
        || file.extension().is_some_and(|extension| ["lark", "tidy", "model"].iter().any(|own| extension == *own))
}

/// The files below a folder, in order, less those that are hidden or that git ignores; and what could not be read.
fn walk(folder: &Path, threads: usize) -> Vec<(PathBuf, Option<Error>)> {
    let found = Mutex::new(Vec::new());
    ignore::WalkBuilder::new(folder).require_git(false).threads(threads).build_parallel().run(|| {
        Box::new(|entry| {
            let entry = match entry {
                Ok(entry) => entry.file_type().is_some_and(|kind| kind.is_file()).then(|| (entry.into_path(), None)),
                Err(cause) => Some((folder.to_owned(), Some(Error::new(cause.to_string())))),
            };
            found.lock().unwrap_or_else(PoisonError::into_inner).extend(entry);
            ignore::WalkState::Continue
        })
    });
    let mut found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found
}
