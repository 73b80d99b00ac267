//! Which language a file is in, and which settings hold for it.

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::languages::Shared;
use super::settings::{SETTINGS_FILE, Settings};
use crate::repair::language::Manifest;
use crate::{Error, Language, Result};

/// How much of a file is read to find its `#!` line.
const FIRST_LINE_LIMIT: u64 = 256;

/// Reads each `gramend.toml` once.
#[derive(Default)]
pub(super) struct Finder {
    nearest: FxHashMap<PathBuf, Result<Option<Arc<Settings>>>>,
    /// Each language that has been set to a version: as it was, the version, and as it is now.
    versioned: Vec<(Shared, String, Shared)>,
}

/// A path from the root, without `..`. Links are not followed: a file's settings are those of where it is named.
pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).map_err(|cause| Error::io(cause).in_file(path.display()))?.components() {
        match part {
            Component::ParentDir => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    Ok(plain)
}

impl Finder {
    /// By the settings, by the file's name, or by its first line. `is_named` says that the user asked about this very
    /// file, and not about a folder that holds it.
    pub(super) fn language_of(&mut self, absolute: &Path, is_named: bool) -> Result<Option<Shared>> {
        if let Some(settings) = self.settings_of(absolute)?
            && let Some(language) = settings.language_of(absolute)
        {
            return Ok(Some(language.clone()));
        }
        let may_be_script = is_named || absolute.extension().is_none();
        let manifest = Language::builtin_for(absolute).or_else(|| may_be_script.then(|| by_first_line(absolute))?);
        match manifest {
            Some(manifest) if is_named || !manifest.subset => {
                Ok(Some(Shared::Builtin(Language::builtin(&manifest.name)?)))
            }
            _ => Ok(None),
        }
    }

    /// A language as it is for this version of Python. Any other language stays as it is.
    pub(super) fn for_python(&mut self, language: Shared, version: Option<&str>) -> Result<Shared> {
        let Some(version) = version.filter(|_| language.is_python()) else { return Ok(language) };
        let is_same = |(plain, known, _): &&(Shared, String, Shared)| {
            std::ptr::eq::<Language>(&**plain, &*language) && known == version
        };
        if let Some((.., versioned)) = self.versioned.iter().find(is_same) {
            return Ok(versioned.clone());
        }
        let versioned = Shared::Own(Arc::new((*language).clone().with_version(version)?));
        self.versioned.push((language, version.to_owned(), versioned.clone()));
        Ok(versioned)
    }

    /// The nearest `gramend.toml` above a file.
    pub(super) fn settings_of(&mut self, absolute: &Path) -> Result<Option<Arc<Settings>>> {
        let Some(folder) = absolute.parent() else { return Ok(None) };
        if let Some(known) = self.nearest.get(folder) {
            return known.clone();
        }
        let found = if folder.join(SETTINGS_FILE).is_file() {
            Settings::read(folder).map(|settings| Some(Arc::new(settings)))
        } else {
            self.settings_of(folder)
        };
        self.nearest.insert(folder.to_owned(), found.clone());
        found
    }
}

/// The language of a script. Only a regular file is opened, since reading a pipe would take its start away.
pub(super) fn by_first_line(path: &Path) -> Option<&'static Manifest> {
    if !path.is_file() {
        return None;
    }
    let mut start = Vec::new();
    std::fs::File::open(path).ok()?.take(FIRST_LINE_LIMIT).read_to_end(&mut start).ok()?;
    let start = String::from_utf8_lossy(&start);
    let first_line = start.lines().next()?;
    Language::builtin_manifests().find(|manifest| manifest.runs(first_line))
}
