//! Text cut into names, numerals, symbols and punctuation.

use crate::math::hol::grammar::TypedGrammar;

/// What HOL Light's terms and types have beside constants, where one character is not enough.
const ARROW: &str = "->";
/// No symbol is looked for beyond this many bytes.
const LONGEST_SYMBOL: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}

/// The length of the word that starts `rest`. Of symbols, the longest that the model knows is taken, so `x*--y` is four
/// words. One that ends like a name, as `=_c` does, is not cut out of a longer name.
fn word_length(grammar: &TypedGrammar, rest: &str, first: char) -> usize {
    if is_in_name(first) {
        let is_in_word = if first.is_ascii_digit() { |next: char| next.is_ascii_digit() } else { is_in_name };
        return rest.find(|next| !is_in_word(next)).unwrap_or(rest.len());
    }
    let is_symbol = |&length: &usize| {
        let Some((symbol, after)) = rest.split_at_checked(length) else { return false };
        let cuts_name = symbol.ends_with(is_in_name) && after.starts_with(is_in_name);
        (symbol == ARROW || grammar.terminals.id(symbol).is_some()) && !cuts_name
    };
    (1..=LONGEST_SYMBOL).rfind(is_symbol).unwrap_or(first.len_utf8())
}

/// The backquotes round a term are dropped.
pub(super) fn cut<'a>(grammar: &TypedGrammar, text: &'a str) -> Vec<Word<'a>> {
    let mut words = Vec::new();
    let mut offset = 0;
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        if first.is_whitespace() || first == '`' {
            offset += first.len_utf8();
            continue;
        }
        let unspaced = || rest.split(char::is_whitespace).next().filter(|whole| grammar.terminals.id(*whole).is_some());
        let starts_word = offset == 0 || text[..offset].ends_with(char::is_whitespace);
        let length = starts_word.then(unspaced).flatten().map_or_else(|| word_length(grammar, rest, first), str::len);
        words.push(Word { text: &rest[..length], offset });
        offset += length;
    }
    words
}
