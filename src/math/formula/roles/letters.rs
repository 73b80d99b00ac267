//! The letters that may be something else than a variable or a function: `e`, `i`, `d` and `x`.

use itertools::Itertools;

use super::{Doubt, Role};
use crate::math::formula::context::Sentence;
use crate::math::formula::features::{class_of, named, neighbours};
use crate::math::formula::token::{Gap, Kind, Token};

/// `e` or `i` as a constant, and whether it surely is one. Where it has a subscript or is one, it is a variable.
pub(super) fn constant(
    sentence: &Sentence,
    letter: &str,
    name: &'static str,
    called: &[usize],
) -> Option<(Doubt, bool)> {
    let tokens = &sentence.tokens;
    let is_plain = |&at: &usize| {
        let is_marked = sentence.holds(at + 1, |next| next.is("_{"))
            || sentence.before(at, 1, |accent| accent.has("ACCENT") && !accent.is("bar{"));
        let is_bound = at > 0 && ["DERIVE", "DIFFERENTIAL"].iter().any(|class| sentence.words[at - 1].has(class));
        tokens[at].is(letter) && !is_marked && !is_bound && !called.contains(&at)
    };
    let places: Vec<_> = (0..tokens.len()).filter(is_plain).collect();
    let lies_in = |at: usize, opener: &dyn Fn(usize) -> bool| {
        (0..at).any(|first| sentence.partners[first] > Some(at) && opener(first))
    };
    let is_index_list = |first: usize| {
        let is_lowered = tokens[first].is("_{")
            && !sentence.before(first, 1, |base| base.is("log") || base.has("INTEGRAL") || base.has("LIMIT"));
        is_lowered || letter == "i" && sentence.before(first, 1, |sum| sum.has("LARGE"))
    };
    let is_upright = places.iter().any(|&at| tokens[at].is_upright);
    if places.is_empty() || !is_upright && letter == "i" && places.iter().any(|&at| lies_in(at, &is_index_list)) {
        return None;
    }
    let places: Vec<_> = places.into_iter().filter(|&at| !lies_in(at, &is_index_list)).collect();
    let is_exponent_of_e = |first: usize| {
        let caret = if tokens[first].is("(") { first.saturating_sub(1) } else { first };
        tokens[caret].is_any(&["^{", "^"]) && sentence.before(caret, 1, |base| base.is_any(&["e", "ⅇ"]))
            || sentence.before(first, 1, |name| name.is("exp"))
    };
    let is_telling = |&at: &usize| match letter {
        "e" => {
            let is_raised = sentence.holds(at + 1, |caret| caret.is_any(&["^{", "^"]));
            let goes_on = sentence.holds(at + 3, |next| next.begins_operand() && next.gap != Gap::Space);
            // `e^2` may be the square of an eccentricity.
            is_raised && (goes_on || !sentence.holds(at + 2, Token::is_integer))
        }
        _ => lies_in(at, &is_exponent_of_e),
    };
    let others: Vec<_> =
        tokens.iter().filter(|token| token.kind == Kind::Letter && !token.is_any(&["e", "i"])).collect();
    let is_sure = is_upright || others.is_empty() || places.iter().any(is_telling);
    let around = places.iter().flat_map(|&at| neighbours(tokens, at..at + 1));
    let company = others.iter().map(|other| format!("with {}", other.text));
    let features = named(name, around.chain(company));
    (!places.is_empty()).then_some((Doubt { role: Role::Constant(name), places, features }, is_sure))
}

/// The `d` of `dy = 2x dx`, outside any integral or derivative.
pub(super) fn differential(sentence: &Sentence, called: &[usize]) -> Option<Doubt> {
    let tokens = &sentence.tokens;
    let all: Vec<_> = (0..tokens.len()).filter(|&at| tokens[at].is("d") && sentence.words[at].has("LETTER")).collect();
    let is_possible = |&at: &usize| {
        sentence.holds(at + 1, |next| next.kind == Kind::Letter && !next.is_any(&["e", "i", "d"]))
            && !called.contains(&at)
    };
    if all.is_empty() || !all.iter().all(is_possible) {
        return None;
    }
    let mut features = vec![format!("count {}", all.len().min(2))];
    features
        .extend(tokens.iter().filter(|token| token.is_any(&["b", "c"])).map(|token| format!("with {}", token.text)));
    features.extend(
        all.iter().flat_map(|&at| [format!("of {}", class_of(&tokens[at + 1])), format!("gap {:?}", tokens[at].gap)]),
    );
    let features = named("differential", features);
    Some(Doubt { role: Role::Differential, places: all, features })
}

/// An `x` that stands only between numbers.
pub(super) fn times(sentence: &Sentence) -> Option<Doubt> {
    let is_number = |token: &Token| token.kind == Kind::Number;
    let places: Vec<_> = sentence.tokens.iter().positions(|token| token.is("x")).collect();
    let first = places
        .first()
        .filter(|_| places.iter().all(|&at| sentence.before(at, 1, is_number) && sentence.holds(at + 1, is_number)))?;
    // In `3x2 - 1` it is a variable.
    if sentence.tokens[*first].gap == Gap::None && sentence.tokens.iter().any(|token| token.has("ADD")) {
        return None;
    }
    let has_letters = sentence.tokens.iter().any(|token| token.kind == Kind::Letter && !token.is("x"));
    let features = [
        format!("gap {:?}", sentence.tokens[first + 1].gap),
        format!("before {}", sentence.tokens[first + 1].text),
        format!("with letters {has_letters}"),
    ];
    Some(Doubt { role: Role::Times, features: named("times", features), places })
}

/// The digits after letters, if they can all be exponents.
pub(super) fn powers(sentence: &Sentence, called: &[usize]) -> Option<Doubt> {
    let places: Vec<_> = sentence.words.iter().positions(|word| word.has("INDEX_DIGITS")).collect();
    let is_possible = |&at: &usize| {
        !sentence.tokens[at].is_any(&["0", "1"]) && !sentence.words[at].has("NUMBER") && !called.contains(&(at - 1))
    };
    let around = places.iter().flat_map(|&at| {
        [format!("of {}", class_of(&sentence.tokens[at - 1])), format!("is {}", sentence.tokens[at].text)]
    });
    let features = named("power", around);
    (!places.is_empty() && places.iter().all(is_possible)).then_some(Doubt { role: Role::Power, places, features })
}
