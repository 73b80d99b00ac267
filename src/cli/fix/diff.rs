//! Repairs as patches that `git apply` and `patch -p1` take.

use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use crate::{Error, Result};

/// A patch must hold the file's own bytes, whatever their encoding, so each byte is diffed as one character.
pub(super) fn patch(path: &Path, old: &[u8], new: &[u8]) -> Result<Vec<u8>> {
    if old.contains(&0) {
        return Err(Error::new("a patch cannot hold UTF-16 or zero bytes; use --write or --print"));
    }
    let widen = |bytes: &[u8]| bytes.iter().map(|&byte| char::from(byte)).collect::<String>();
    let old = widen(old);
    let new = widen(new);
    let name = name_in_patch(path);
    let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect_vec());
    let diff = similar::TextDiff::configure()
        .newline_terminated(true)
        .timeout(std::time::Duration::from_secs(2))
        .diff_slices(&old, &new);
    let [before, after] = ["a", "b"].map(|side| quoted(&format!("{side}/{name}")));
    let hunks = diff.unified_diff().to_string();
    Ok(format!("--- {before}\n+++ {after}\n").into_bytes().into_iter().chain(hunks.chars().map(|c| c as u8)).collect())
}

/// The file's real path from the current folder: a patch is not applied through a link.
fn name_in_patch(path: &Path) -> String {
    let from_here = || {
        Some(
            path.canonicalize().ok()?.strip_prefix(std::env::current_dir().ok()?.canonicalize().ok()?).ok()?.to_owned(),
        )
    };
    let path: PathBuf = from_here().unwrap_or_else(|| path.to_owned());
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_) | Component::ParentDir));
    parts.map(|part| part.as_os_str().to_string_lossy()).join("/")
}

/// As git writes a name with unusual characters.
fn quoted(name: &str) -> String {
    if !name.contains(|c: char| c.is_control() || c == '"' || c == '\\') {
        return format!("{name}{}", if name.contains(' ') { "\t" } else { "" });
    }
    let escape = |byte: u8| {
        if byte.is_ascii_graphic() && !b"\"\\".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("\\{byte:03o}")
        }
    };
    format!("\"{}\"", name.bytes().map(escape).join(""))
}
