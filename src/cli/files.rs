//! Reading and writing files. Every error names the file.

use std::io::{Read, Write};
use std::path::Path;

use super::output;
use crate::base::decode::{Charset, decode};
use crate::base::lines;
use crate::{Error, Result};

/// The most that a grammar, corpus or model may hold, unpacked.
const DATA_LIMIT: usize = 1 << 30;
const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

fn io_error(path: &Path, cause: std::io::Error) -> Error {
    Error::io(cause).in_file(path.display())
}

fn read_at_most(path: &Path, reader: impl Read, size: usize, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size + 1);
    reader.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|cause| io_error(path, cause))?;
    if bytes.len() > limit {
        return Err(Error::too_large(format!("the input is over the limit of {limit} bytes")).in_file(path.display()));
    }
    Ok(bytes)
}

/// The bytes of a file, or of standard input for `-`, refused if there are more than `limit`.
pub(super) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        return read_at_most(path, std::io::stdin().lock(), 0, limit);
    }
    let file = std::fs::File::open(path).map_err(|cause| io_error(path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
    if size > limit {
        return Err(Error::limit("the file's size in bytes", size, limit).in_file(path.display()));
    }
    read_at_most(path, file, size, limit)
}

/// The bytes of a data file, unpacked if it is gzipped.
pub(super) fn read_data(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_bytes(path, DATA_LIMIT)?;
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    read_at_most(path, flate2::read::MultiGzDecoder::new(bytes.as_slice()), bytes.len(), DATA_LIMIT)
}

/// The text of a data file, with a warning if its encoding had to be guessed.
pub(super) fn read_text(path: &Path) -> Result<String> {
    read_declared_text(path, |_| None)
}

/// The same, for a format in which a file can name its own encoding.
pub(super) fn read_declared_text(path: &Path, declared: fn(&[u8]) -> Option<&str>) -> Result<String> {
    let bytes = read_data(path)?;
    let charset = declared(&bytes).filter(|_| !bytes.is_ascii()).map(Charset::labelled).transpose();
    let decoded = charset.and_then(|charset| decode(&bytes, charset)).map_err(|error| error.in_file(path.display()))?;
    if decoded.encoding.is_guess() {
        output::warning(&format!("{}: not UTF-8; read as {}", path.display(), decoded.encoding.name()));
    }
    Ok(decoded.text)
}

/// What `read` makes of a data file's bytes, such as a model.
pub(super) fn load<T>(path: &Path, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    read(&read_data(path)?).map_err(|error| error.in_file(path.display()))
}

/// What `read` makes of a data file's text.
pub(super) fn load_text<T>(path: &Path, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    read(&read_text(path)?).map_err(|error| error.in_file(path.display()))
}

/// The records of a JSON Lines text. Blank lines are skipped.
pub(super) fn json_lines<T: serde::de::DeserializeOwned>(path: &Path, text: &str) -> Result<Vec<T>> {
    let parse = |(number, line): (usize, &str)| {
        serde_json::from_str(line).map_err(|cause| json_error(&cause).at_line(number).in_file(path.display()))
    };
    lines::numbered(text).filter(|(_, line)| !line.trim().is_empty()).map(parse).collect()
}

/// The fault in one line of JSON, without serde's own line number, which is always 1.
pub(super) fn json_error(cause: &serde_json::Error) -> Error {
    Error::new(cause.to_string().replace(" at line 1 column ", " at column "))
}

/// Replaces or creates a file, whole or not at all. A symbolic link is followed, and the mode and owner stay.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = std::fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return std::fs::write(&target, bytes);
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // `File::create_new` gives a new file the usual mode; tempfile's own would be private.
        let mut draft =
            tempfile::Builder::new().prefix(".gramend").make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(metadata) = existing {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; anyone else gets a file of their own, as from an editor.
                let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
            }
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.write_all(bytes)?;
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| io_error(path, cause))
}
