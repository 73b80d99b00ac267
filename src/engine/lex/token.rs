//! A terminal at a place in a text.

use std::ops::Range;

use crate::engine::grammar::Symbol;

/// The kind of a token that is no terminal of the grammar.
pub(crate) const FOREIGN: Symbol = Symbol(u32::MAX);
/// The bit of a token's end that [`Token::may_follow_implied`] reads. No text is so long as to need it.
const AFTER_IMPLIED: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: Symbol,
    start: u32,
    end: u32,
}

impl Token {
    pub(crate) fn new(kind: Symbol, range: Range<usize>) -> Self {
        Self { kind, start: range.start as u32, end: range.end as u32 }
    }

    pub(super) fn after_implied(self) -> Self {
        Self { end: self.end | AFTER_IMPLIED, ..self }
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        (self.end & !AFTER_IMPLIED) as usize
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// Tokens of layout, such as an indent, have no text.
    pub(crate) fn is_layout(self) -> bool {
        self.start == self.end
    }

    /// Whether the language's [implied terminal](super::Implied) may be read before it.
    pub(crate) fn may_follow_implied(self) -> bool {
        self.end & AFTER_IMPLIED != 0
    }
}
