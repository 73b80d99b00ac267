//! The terminals that each token can be, where it stands.
//!
//! The grammar is context-free, and notation is not quite: a `d` is a differential only after an integral sign, and a
//! bar closes only if one is open. Such things are settled here, so that the grammar need not list readings that
//! nobody could mean.

mod bars;
mod calculus;
mod signs;
mod spacing;

use super::template::Template;
use super::token::{Form, Kind, Token, outermost, partners};
use crate::math::mathml::xml::Element;

/// A token as the grammar sees it.
#[derive(Clone, Debug)]
pub(super) struct Word {
    /// Besides its own text, if `is_literal`.
    pub(super) classes: Vec<&'static str>,
    pub(super) is_literal: bool,
    pub(super) meaning: Element,
}

impl Word {
    fn of(token: &Token) -> Self {
        let mut classes = token.entry.map(|entry| entry.classes.clone()).unwrap_or_default();
        classes.extend(match token.kind {
            Kind::Number if token.is_integer() => &["NUMBER", "INTEGER"][..],
            Kind::Number => &["NUMBER"],
            Kind::Letter if token.text.starts_with(|first: char| first.is_ascii_uppercase()) => &["LETTER", "CAPITAL"],
            Kind::Letter => &["LETTER"],
            Kind::Name => &["NAME"],
            Kind::Other => &["OTHER"],
            Kind::Text | Kind::Sign | Kind::Unknown => &[],
        });
        let meaning = match token.entry.map_or("", |entry| entry.meaning) {
            "" if token.kind == Kind::Number && token.text.contains(['e', 'E']) => {
                Element::leaf("cn", &token.text).with("type", "double")
            }
            "" if token.kind == Kind::Number => Element::leaf("cn", &token.text),
            "" if token.is_variable() || token.kind == Kind::Text => Element::leaf("ci", &token.text),
            "" => Element::leaf("csymbol", &token.text),
            template => Template::read(template, &|_| None).fill(&mut []).remove(0),
        };
        Self { classes, is_literal: token.is(&token.text), meaning }
    }

    pub(super) fn has(&self, class: &str) -> bool {
        self.classes.contains(&class)
    }

    /// Makes it these and nothing else.
    pub(super) fn become_only(&mut self, classes: &[&'static str]) {
        self.classes = classes.to_vec();
        self.is_literal = false;
    }
}

/// The tokens of a formula, with the words that they are.
#[derive(Clone)]
pub(super) struct Sentence {
    pub(super) form: Form,
    pub(super) tokens: Vec<Token>,
    pub(super) partners: Vec<Option<usize>>,
    pub(super) words: Vec<Word>,
}

impl Sentence {
    pub(super) fn new(tokens: Vec<Token>, form: Form) -> Self {
        let mut sentence =
            Self { form, partners: partners(&tokens), words: tokens.iter().map(Word::of).collect(), tokens };
        sentence.mark_derivatives();
        sentence.mark_integrals();
        sentence.mark_shared_signs();
        bars::orient(&mut sentence);
        for at in 0..sentence.tokens.len() {
            sentence.mark_by_neighbours(at);
            sentence.mark_bracket(at);
            sentence.mark_spacing(at);
        }
        sentence
    }

    /// Whether the token `back` places before `at` passes a test.
    pub(super) fn before(&self, at: usize, back: usize, test: impl Fn(&Token) -> bool) -> bool {
        at.checked_sub(back).is_some_and(|earlier| test(&self.tokens[earlier]))
    }

    pub(super) fn holds(&self, at: usize, test: impl Fn(&Token) -> bool) -> bool {
        self.tokens.get(at).is_some_and(test)
    }

    /// The outermost tokens inside the bracket that opens at `at`.
    pub(super) fn inside(&self, at: usize) -> impl Iterator<Item = &Token> {
        outermost(&self.partners, at + 1..self.partners[at].unwrap_or(at)).map(|at| &self.tokens[at])
    }
}
