//! Signs and brackets with several uses, which their neighbours or the rest of the formula tell apart.

use super::Sentence;
use crate::math::formula::token::{END, Gap, Kind, Token};
use crate::math::mathml::xml::Element;

impl Sentence {
    /// Signs whose meaning depends on what else the formula holds.
    pub(super) fn mark_shared_signs(&mut self) {
        let has = |test: &dyn Fn(&Token) -> bool| self.tokens.iter().any(test);
        let is_logic = has(&|token| token.has("CONNECTIVE") || token.has("QUANTIFIER") || token.is_any(&["¬", "⇔"]))
            || !has(&|token| !token.is_any(&["p", "q", "r", "P", "Q", "R", "→", "(", ")"]));
        let is_limit = has(&|token| token.has("LIMIT") || token.is("∞"));
        let has_ratios = !has(&|token| token.has("QUANTIFIER") || token.is_any(&["→", "↦", "\\{"]));
        let has_colon = has(&|token| token.is(":")) && !has(&|token| token.has("QUANTIFIER"));
        let mut is_congruence = false;
        for at in 0..self.tokens.len() {
            let token = &self.tokens[at];
            is_congruence |= token.is("≡");
            let follows_bracket =
                self.before(at, 1, |bracket| bracket.is("(")) && !self.holds(at + 1, |next| next.is("("));
            if token.is("→") && is_logic && !is_limit && !has_colon {
                self.words[at].become_only(&["IMPLIES"]);
            } else if token.is(":") && has_ratios {
                self.words[at].become_only(&["RATIO"]);
            } else if token.is("mod") && (is_congruence || follows_bracket) {
                self.words[at].become_only(&["MODULO"]);
            } else if token.is("mod") && !self.before(at, 1, |left| left.ends_operand() || left.is_bar()) {
                self.words[at].become_only(&["VARIADIC"]);
            }
        }
    }

    pub(super) fn mark_by_neighbours(&mut self, at: usize) {
        let token = &self.tokens[at];
        let follows_number = self.before(at, 1, |previous| previous.kind == Kind::Number);
        let is_raised = self.before(at, 1, |caret| caret.is_any(&["^{", "^"]));
        let is_percent = || follows_number && token.gap == Gap::None && self.tokens[at + 1].kind != Kind::Number;
        match token.kind {
            // Two numbers in a row are a product only if something parts them, as in `2 3^x` and `x^2 3`.
            Kind::Number if follows_number && token.gap != Gap::Times => {
                let back = if self.before(at, 2, |sign| sign.is("-")) { 3 } else { 2 };
                let follows_script = self.before(at, back, |caret| caret.is_any(&["^", "→"]));
                if !follows_script && !self.holds(at + 1, |next| next.is_any(&["^{", "^"])) {
                    let is_numerator = self.holds(at + 1, |next| next.is("/"));
                    self.words[at].become_only(if is_numerator { &["NUMERATOR"] } else { &[] });
                }
            }
            // Words are a name or a unit, unless they stand between operands as prose does.
            Kind::Text => {
                let is_words = token.text.chars().all(|letter| letter.is_alphabetic() || " -.".contains(letter));
                let follows_operand = self.before(at, 1, |left| left.is_variable() || left.is(")"));
                let precedes_operand = self.holds(at + 1, |right| right.begins_operand() && !right.is_any(&["(", "["]));
                let is_one_word = !token.text.contains(' ');
                if is_words
                    && !follows_operand
                    && !precedes_operand
                    && (is_one_word || !self.before(at, 1, Token::ends_operand))
                {
                    self.words[at].become_only(&["NAME"]);
                }
            }
            // Minutes of arc and repeating decimals are not in the grammar, and must not pass for something else.
            Kind::Sign if token.is("′") && follows_number => self.words[at].become_only(&[]),
            Kind::Sign
                if token.is_any(&["bar{", "dot{"])
                    && self.holds(at + 1, Token::is_integer)
                    && self.holds(at + 2, |end| end.is(END))
                    && follows_number =>
            {
                self.words[at].become_only(&[]);
            }
            Kind::Sign if token.is("*") && is_raised => {
                self.words[at].become_only(&["MARK"]);
                self.words[at].meaning = Element::leaf("csymbol", "star");
            }
            // Programmers write `a % b` for a remainder.
            Kind::Sign if token.is("%") && self.holds(at + 1, Token::begins_operand) && !is_percent() => {
                self.words[at].become_only(&["TIMES"]);
                self.words[at].meaning = Element::leaf("rem", "");
            }
            // `sin x/x` is never the sine of x/x.
            Kind::Sign
                if token.is("/") && !self.holds(at + 1, |right| self.before(at, 1, |left| left.text == right.text)) =>
            {
                self.words[at].classes.push("UNLIKE_SLASH");
            }
            Kind::Sign if token.has("LARGE") || token.has("LIMIT") => {
                let is_call = self.holds(at + 1, |next| next.is("(")) && self.inside(at + 1).any(|item| item.is(","));
                if !is_call
                    && !self.holds(at + 2, |next| next.is_any(&["=", "→"]))
                    && !self.holds(at + 3, |next| next.is("→"))
                {
                    self.words[at].classes.push("LONE_LARGE");
                }
            }
            Kind::Letter if token.is("T") && is_raised => {
                let is_scalar = self.before(at, 2, |base| base.is_any(&["e", "ⅇ"]) || base.kind == Kind::Number);
                self.words[at].is_literal = !is_scalar;
            }
            _ => {}
        }
    }

    pub(super) fn mark_bracket(&mut self, at: usize) {
        let Some(last) = self.partners[at].filter(|&last| last > at) else { return };
        if self.tokens[at].is("[") && self.inside(at).any(|item| item.is(",")) {
            if self.inside(at).all(|item| item.is_any(&["[", ","])) {
                self.words[at].become_only(&["MATRIX["]);
            }
        } else if self.tokens[at].is("\\{") {
            let is_arithmetic = |token: &Token| token.has("ADD") || token.is_any(&["⋅", "*", "/"]);
            let is_factor = self.before(at, 1, |left| left.ends_operand() || is_arithmetic(left))
                || self.holds(last + 1, |right| {
                    right.begins_operand() || is_arithmetic(right) || right.is_any(&["^{", "^"])
                });
            let is_set = self.inside(at).any(|item| item.is_any(&[",", ":"]) || item.has("RELATION"));
            let mut items = self.inside(at).filter(|item| !item.is("_{"));
            let begins_with_variable = items.next().is_some_and(|first| first.is_variable() || first.has("ACCENT"))
                && items.next().is_some_and(|second| second.is_any(&["|", "∈"]) || second.has("WITH"));
            drop(items);
            if is_factor && !is_set && self.inside(at).any(|item| item.has("ADD")) {
                self.words[at].become_only(&["GROUPING_BRACE"]);
            } else if !begins_with_variable {
                self.words[at].classes.push("IMAGE_BRACE");
            }
        }
    }
}
