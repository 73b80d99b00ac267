//! The symbols that the grammar knows, with their spellings in TeX, plain text and Unicode.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

const SYMBOLS: &str = include_str!("../../../encodings/formula/symbols.tsv");

/// In a spelling, this stands between two tokens.
pub(super) const JOINER: &str = "␣";
/// In a spelling, this stands under a mark.
pub(super) const UNDER_MARK: &str = "◌";

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) symbol: &'static str,
    /// The terminals that it can be, besides itself.
    pub(super) classes: Vec<&'static str>,
    /// A template; empty for the usual meaning.
    pub(super) meaning: &'static str,
    pub(super) spellings: Vec<&'static str>,
}

/// The rows of a table without its comments, each with `N` columns. Missing ones are empty.
pub(super) fn rows<const N: usize>(table: &'static str) -> impl Iterator<Item = [&'static str; N]> {
    table.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let mut columns = line.split('\t');
        std::array::from_fn(|_| columns.next().unwrap_or(""))
    })
}

pub(super) fn entries() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        let words = |column: &'static str| column.split(' ').filter(|word| !word.is_empty()).collect();
        let entry = |[classes, symbol, meaning, spellings]: [&'static str; 4]| Entry {
            symbol,
            classes: words(classes),
            meaning,
            spellings: words(spellings),
        };
        rows(SYMBOLS).map(entry).collect()
    });
    &ENTRIES
}

impl Entry {
    pub(super) fn has(&self, class: &str) -> bool {
        self.classes.contains(&class)
    }

    pub(super) fn all_spellings(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.symbol).chain(self.spellings.iter().copied())
    }
}

pub(super) fn find(spelling: &str) -> Option<&'static Entry> {
    static BY_SPELLING: LazyLock<FxHashMap<&str, &Entry>> = LazyLock::new(|| {
        entries().iter().flat_map(|entry| entry.all_spellings().map(move |spelling| (spelling, entry))).collect()
    });
    BY_SPELLING.get(spelling).copied()
}

/// The symbol of a TeX command, which is given with its backslash. Every word is a command too.
pub(super) fn find_command(command: &str) -> Option<&'static Entry> {
    let word = &command[1..];
    find(command).or_else(|| find(word).filter(|_| word.len() > 1 && word.is_ascii()))
}
