//! The terminals that only plain text has. They admit the readings of people who leave out brackets.

use super::Sentence;
use crate::math::formula::features::holding;
use crate::math::formula::token::{Form, Gap, Kind};

impl Sentence {
    pub(super) fn mark_spacing(&mut self, at: usize) {
        if self.form != Form::Plain {
            return;
        }
        let token = &self.tokens[at];
        let is_tight = token.gap == Gap::None;
        let is_tight_after = self.holds(at + 1, |next| next.gap == Gap::None);
        let word = &self.words[at];
        let is_letter = word.has("LETTER") || token.is("π");
        let follows_letter = self.before(at, 1, |left| left.kind == Kind::Letter)
            && !self.before(at, 2, |left| left.is_any(&["^", "→", "d"]));
        if word.has("INTEGER") && is_tight && follows_letter {
            // `x2` is x_2, or x² that has lost its height. Only `n2^n` may be a product.
            let is_base = self.holds(at + 1, |next| next.is("^"));
            return self.words[at].become_only(if is_base { &["INDEX_DIGITS", "NUMBER"] } else { &["INDEX_DIGITS"] });
        }
        let ends_term = !self.holds(at + 1, |next| {
            next.begins_operand() || next.has("TIMES") || next.is_any(&["^", "^{", "_{", "/", "!", "′"])
        });
        let marks = [
            ("TYPED_SLASH", token.is("/")),
            ("TYPED_STAR", token.is("*")),
            ("TYPED_SIGN", word.has("SIGN")),
            ("TYPED_LETTER", is_letter),
            ("LAST_INTEGER", word.has("INTEGER") && ends_term),
            ("LAST_SIMPLE", (is_letter || word.has("NUMBER")) && ends_term),
            ("TIGHT_SLASH", word.has("UNLIKE_SLASH") && is_tight && is_tight_after),
            ("TIGHT_STAR", token.is("*") && is_tight && is_tight_after),
            ("TIGHT_SIGN", word.has("SIGN") && is_tight && is_tight_after),
            ("TIGHT_LETTER", is_letter && is_tight),
            ("TYPED_SIMPLE", is_letter || word.has("INTEGER")),
        ];
        self.words[at].classes.extend(holding(marks));
    }
}
