//! Telling a grammar's format, and finding the files that it names.

use std::path::Path;

use super::{Grammar, antlr, lark, nltk, tidy};
use crate::{Error, Result};

/// A grammar may name files that name files, so many deep.
const IMPORT_DEPTH_LIMIT: usize = 32;
/// It may have so many read in all.
const FILE_LIMIT: usize = 1000;

/// The files beside a grammar.
pub(super) struct Files<'a> {
    read: &'a mut dyn FnMut(&Path) -> std::io::Result<String>,
    /// The main file, and those that are being read for it.
    open: Vec<std::path::PathBuf>,
    count: usize,
}

impl Files<'_> {
    /// Runs `work` where there are no files.
    pub(super) fn none<T>(work: impl FnOnce(&mut Files<'_>) -> T) -> T {
        let mut read = |_: &Path| Err(std::io::Error::other("this grammar is not in a file"));
        work(&mut Files { read: &mut read, open: vec![Default::default()], count: 0 })
    }

    /// Runs `work` on the text of a file whose name is relative to the one that is being read.
    pub(super) fn with<T>(&mut self, name: &str, work: impl FnOnce(&str, &mut Self) -> Result<T>) -> Result<T> {
        let path = self.open.last().and_then(|importer| importer.parent()).unwrap_or(Path::new("")).join(name);
        if self.open.contains(&path) {
            return Err(Error::new(format!("{name} imports itself")));
        }
        if self.open.len() > IMPORT_DEPTH_LIMIT {
            return Err(Error::limit("the depth of imports", self.open.len(), IMPORT_DEPTH_LIMIT));
        }
        self.count += 1;
        if self.count > FILE_LIMIT {
            return Err(Error::limit("the number of imports", self.count, FILE_LIMIT));
        }
        let text = (self.read)(&path).map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
        self.open.push(path.clone());
        let result = work(without_mark(&text), self);
        self.open.pop();
        result.map_err(|error| error.in_file(path.display()))
    }

    /// The file that is being read, unless it is the main one.
    pub(super) fn imported(&self) -> Option<String> {
        self.open[1..].last().map(|path| path.display().to_string())
    }
}

pub(super) fn without_mark(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}')
}

impl Grammar {
    /// Reads the grammar at `path`, whose text is `text`: Lark's for `.lark`, ANTLR 4's for `.g4`, NLTK's for `.cfg` and
    /// `.pcfg`, Tidyparse's for `.tidy`, and otherwise whichever fits. `read` gives the text of any further file that it
    /// names, such as an import or a lexer grammar.
    ///
    /// ```
    /// let sums = "grammar Sums; sum: sum '+' sum | INT; INT: [0-9]+; SPACE: ' ' -> skip;";
    /// let grammar = gramend::Grammar::from_file("Sums.g4", sums, |_| Err(std::io::ErrorKind::NotFound.into()))?;
    /// assert!(grammar.accepts("1 + 2+3"));
    /// # Ok::<(), gramend::Error>(())
    /// ```
    pub fn from_file(
        path: impl AsRef<Path>,
        text: &str,
        mut read: impl FnMut(&Path) -> std::io::Result<String>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let text = without_mark(text);
        let files = &mut Files { read: &mut read, open: vec![path.to_owned()], count: 0 };
        let name = path.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension) {
            Some("lark") => lark::read(text, files),
            Some("g4") => antlr::read(text, files),
            Some("tidy") => tidy::read(text),
            Some("cfg" | "pcfg") if text.contains(['\'', '"']) => nltk::read(text),
            // A pipe has no extension.
            _ if antlr::has_header(text) => antlr::read(text, files),
            _ => lark::read(text, files).or_else(|_| nltk::read(text)).or_else(|_| tidy::read(text)).map_err(|_| {
                Error::new(
                    "not a grammar in any format; name it .lark, .g4, .cfg or .tidy to learn what is wrong with it",
                )
            }),
        }
    }
}
