//! The many ways in which one symbol is written.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// Each row is an entity's name and its code points.
const ENTITIES: &str = include_str!("../../../encodings/mathml/entities.tsv");
/// Each row is a `mathvariant`, plain letters, and the same letters in that style.
const ALPHABETS: &str = include_str!("../../../encodings/mathml/alphabets.tsv");
/// Each row is a symbol and the other spellings of it.
const SYNONYMS: &str = include_str!("../../../encodings/mathml/synonyms.tsv");

/// The hexadecimal code points of a named entity of MathML or HTML.
pub(super) fn entity(name: &str) -> Option<impl Iterator<Item = &'static str> + use<>> {
    static CODES: LazyLock<FxHashMap<&str, &str>> =
        LazyLock::new(|| ENTITIES.lines().filter_map(|row| row.split_once('\t')).collect());
    CODES.get(name).map(|codes| codes.split(' '))
}

/// The plain and the styled letters of a variant.
fn alphabet(variant: &str) -> (&'static str, &'static str) {
    let row = ALPHABETS.lines().find_map(|row| row.strip_prefix(variant)?.strip_prefix('\t'));
    row.and_then(|row| row.split_once('\t')).unwrap_or_default()
}

fn transliterate(text: &str, from: &str, to: &str) -> String {
    text.chars()
        .map(|letter| from.chars().zip(to.chars()).find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1))
        .collect()
}

/// The text in Unicode's letters for a `mathvariant`: `R` in `double-struck` is `ℝ`.
pub(in crate::math) fn styled(text: &str, variant: &str) -> String {
    let (plain, styled) = alphabet(variant);
    transliterate(text, plain, styled)
}

/// The text with plain letters for italic ones, which mean the same.
pub(in crate::math) fn upright(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let (plain, italic) = alphabet("italic");
    transliterate(text, italic, plain)
}

/// The one spelling that stands for all those of a symbol.
pub(super) fn canonical(text: &str) -> &str {
    static USUAL: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        let rows = SYNONYMS.lines().filter_map(|row| row.split_once('\t'));
        rows.flat_map(|(usual, others)| others.split('\t').map(move |other| (other, usual))).collect()
    });
    USUAL.get(text).copied().unwrap_or(text)
}
