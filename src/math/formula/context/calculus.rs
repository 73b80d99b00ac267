//! Which `d` is part of a derivative, and which ends an integral.

use std::ops::Range;

use super::Sentence;
use crate::math::formula::builders::is_bold;
use crate::math::formula::token::{BETWEEN, Gap, Kind, Token, outermost};
use crate::math::mathml::xml::Element;

fn is_d(token: &Token) -> bool {
    token.is_any(&["d", "ⅆ", "∂"])
}

impl Sentence {
    /// Whether a variable begins here.
    fn begins_variable(&self, at: usize) -> bool {
        self.holds(at, |token| token.kind == Kind::Letter || token.has("ACCENT"))
    }

    /// Finds the `d`s of `dy/dx`, whether it is set as a fraction or on one line.
    pub(super) fn mark_derivatives(&mut self) {
        for bar in 0..self.tokens.len() {
            let is_set = self.tokens[bar].is(BETWEEN);
            let has_variable = self.begins_variable(bar + 2)
                || self.holds(bar + 2, |token| token.is_any(&["^{", "^"]) || is_set && token.is("("));
            if !(is_set || self.tokens[bar].is("/")) || !self.holds(bar + 1, is_d) || !has_variable {
                continue;
            }
            let extent = if is_set { self.set_fraction(bar) } else { self.typed_fraction(bar) };
            let Some(extent) = extent.filter(|extent| is_d(&self.tokens[extent.start])) else { continue };
            let below = outermost(&self.partners, bar + 1..extent.end).filter(|&at| is_d(&self.tokens[at]));
            for at in below.chain([extent.start]).collect::<Vec<_>>() {
                let operator = if self.tokens[at].is("∂") { "partialdiff" } else { "diff" };
                self.words[at].become_only(&["DERIVE"]);
                self.words[at].meaning = Element::leaf(operator, "");
            }
        }
    }

    /// The places before `at`, latest first, with each pair of brackets given by its first place.
    fn backwards(&self, at: usize) -> impl Iterator<Item = usize> {
        let step = |&later: &usize| later.checked_sub(1).map(|at| self.partners[at].map_or(at, |other| other.min(at)));
        std::iter::successors(Some(at), step).skip(1)
    }

    /// The inside of the fraction that has this bar.
    fn set_fraction(&self, bar: usize) -> Option<Range<usize>> {
        let opener = self.backwards(bar).find(|&first| self.partners[first] > Some(bar))?;
        self.partners[opener].filter(|_| self.tokens[opener].is("frac{")).map(|closer| opener + 1..closer)
    }

    /// From the last `d` in the term before this slash to the last one after it. Only `∂x∂y` has several there.
    fn typed_fraction(&self, slash: usize) -> Option<Range<usize>> {
        let is_infix = |at: usize| {
            ["ADD", "TIMES", "RELATION"].iter().any(|class| self.tokens[at].has(class)) || self.tokens[at].is("/")
        };
        let mut factors =
            self.backwards(slash).take_while(|&first| !is_infix(first) && self.partners[first] < Some(slash));
        let first = factors.find(|&first| is_d(&self.tokens[first]))?;
        let is_partial = self.tokens[slash + 1].is("∂");
        let more = (slash + 2..self.tokens.len())
            .take_while(|&at| is_partial && self.tokens[at].gap == Gap::None && !is_infix(at));
        Some(first..slash + 2 + more.count())
    }

    /// After an integral sign, and up to the next relation, `dx` is its differential.
    pub(super) fn mark_integrals(&mut self) {
        let mut signs: Vec<usize> = Vec::new();
        let mut settled = 0;
        let (mut depth, mut depth_of_first) = (0_usize, 0);
        for at in 0..self.tokens.len() {
            let token = &self.tokens[at];
            depth = (depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
            let is_own_d = token.is_any(&["d", "ⅆ"])
                && !self.words[at].has("DERIVE")
                && !self.before(at, 1, |caret| caret.is("^"));
            let has_operand =
                self.begins_variable(at + 1) || self.holds(at + 1, |next| next.is("(") || next.is_function());
            if token.has("INTEGRAL") {
                depth_of_first = if signs.is_empty() { depth } else { depth_of_first };
                signs.push(at);
                self.words[at].classes.retain(|class| *class != "INTEGRAL");
                self.words[at].classes.push("LONE_INTEGRAL");
            } else if (token.has("RELATION") && !token.is("→") || token.is(",")) && depth <= depth_of_first {
                signs.clear();
                settled = 0;
            } else if is_own_d && has_operand && !signs.is_empty() {
                let goes_on = self.holds(at + 2, |next| next.begins_operand() || next.is("/"));
                let is_vector = self.holds(at + 1, |next| next.is("vec{") || is_bold(&next.text));
                let classes: &[&str] = match goes_on {
                    _ if is_vector && self.before(at, 1, |dot| dot.is("⋅")) => &["VECTOR_DIFFERENTIAL"],
                    true => &["DIFFERENTIAL"],
                    false => &["DIFFERENTIAL", "LAST_DIFFERENTIAL"],
                };
                self.words[at].become_only(classes);
                signs[settled..].iter().for_each(|&sign| self.words[sign].become_only(&["INTEGRAL"]));
                settled = signs.len();
            } else if is_own_d && has_operand && (token.is_upright || token.is("ⅆ")) {
                self.words[at].become_only(&["INFINITESIMAL"]);
            }
        }
    }
}
