//! Statements as people type them for HOL Light: with brackets, `!x y. …`, types, and no need of spaces.
//!
//! A treebank's sentences have none of that. So the text becomes such a sentence, and what it said beyond the sentence
//! becomes a [`Structure`] that every parse must have. Nothing is parsed here that the text leaves open.

mod flatten;
mod precedence;
mod syntax;
mod type_syntax;
mod words;

use super::grammar::TypedGrammar;
use super::signature::{Constant, Fixity};
use super::types::Type;
use crate::Result;
use crate::engine::pcfg::chart::Span;

/// A sentence of the treebank's kind.
pub(in crate::math) struct Statement {
    pub(in crate::math) tokens: Vec<String>,
    pub(in crate::math) structure: Structure,
}

/// What typed text says of its sentence's parses. For a plain sentence it is all empty.
#[derive(Default)]
pub(in crate::math) struct Structure {
    /// For each token. Each bound variable has a name of its own here, which no constant has.
    pub(super) identities: Vec<String>,
    /// The spans that are terms.
    pub(super) terms: Vec<Span>,
    /// Each starts with a variable that is bound, and ends with its scope.
    pub(super) scopes: Vec<Span>,
    /// Whether variables are bound only in `scopes`.
    pub(super) has_every_scope: bool,
    /// The spans that are terms by HOL Light's precedences, which informal text need not follow.
    pub(super) likely_terms: Vec<Span>,
    /// Each cast that was written, innermost first: its argument, and the word for it.
    pub(super) casts: Vec<(Span, String)>,
    types: Vec<(Span, Type)>,
    /// The types of single tokens. A variable has its own wherever it occurs.
    pub(super) variable_types: Vec<(usize, Type)>,
    /// The constants that were written by name, not by the symbol that they share. The span is the token, or for an infix
    /// constant its operation.
    pub(super) constants: Vec<(Span, String)>,
    /// The infix symbols that stand between operands.
    pub(super) infixes: Vec<usize>,
}

impl Structure {
    /// The casts that were written on a span, innermost first.
    pub(super) fn casts_on(&self, span: Span) -> impl DoubleEndedIterator<Item = &str> {
        self.casts.iter().filter(move |(own, _)| *own == span).map(|(_, word)| word.as_str())
    }

    /// The type that was written for a span. It is that of the term with its written casts.
    pub(super) fn type_of(&self, span: Span) -> Option<&Type> {
        self.types.iter().rfind(|(own, _)| *own == span).map(|(_, ty)| ty)
    }
}

impl TypedGrammar {
    /// `None` if the text is a plain sentence already.
    pub(in crate::math) fn read_typed(&self, text: &str) -> Result<Option<Statement>> {
        let words = words::cut(self, text);
        let is_plain = |word: &str| !self.terminals_of(word).is_empty() && self.named(word).is_none();
        if words.iter().map(|word| word.text).eq(text.split_whitespace())
            && words.iter().all(|word| is_plain(word.text))
            && !syntax::has_conditional(&words)
        {
            return Ok(None);
        }
        Ok(Some(flatten::statement(self, &syntax::read(self, text, &words)?, &words)))
    }

    /// The constant with this name, if that is no symbol.
    fn named(&self, word: &str) -> Option<&Constant> {
        let row = self.signature.rows(word).next().filter(|_| self.terminals.id(word).is_none())?;
        Some(self.signature.constant(row))
    }

    /// The constants that a word may be.
    fn constants(&self, word: &str) -> impl Iterator<Item = &Constant> {
        let named = self.named(word);
        let spelt = self.signature.constants.iter().filter(move |constant| named.is_none() && constant.symbol == word);
        named.into_iter().chain(spelt)
    }

    fn has_fixity(&self, word: &str, fixity: Fixity) -> bool {
        self.constants(word).any(|constant| constant.fixity == fixity)
    }
}
