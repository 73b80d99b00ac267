//! Where a word ends, for text whose language does not say.

/// Whether two such characters in a row read as one word.
pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
