//! What a language can say of its tokens beyond their patterns.

use bitvec::vec::BitVec;

use crate::engine::grammar::Symbol;

#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// The terminals that give way to a worse match where they do not fit. With such a list the others are *firm*: where
    /// one matches, no worse match counts. Without one, all give way, as in Lark.
    pub(crate) contextual: Option<BitVec>,
    pub(crate) implied: Option<Implied>,
    pub(crate) regions: Vec<Region>,
}

/// A terminal without text, such as JavaScript's automatic semicolon. It may be read at a line break, at the end of
/// the text, and before certain terminals.
#[derive(Clone, Debug)]
pub(crate) struct Implied {
    pub(crate) terminal: Symbol,
    pub(crate) before: Vec<Symbol>,
}

/// A stretch of text with terminals of its own, such as a template. After an error, this tells where they are meant.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) opens: Vec<Symbol>,
    pub(crate) inside: Vec<Symbol>,
    pub(crate) closes: Vec<Symbol>,
}

impl Conventions {
    pub(super) fn is_firm(&self, terminal: Option<Symbol>) -> bool {
        self.contextual.as_ref().is_some_and(|contextual| terminal.is_none_or(|terminal| !contextual[terminal.index()]))
    }

    /// The region that a terminal belongs in, by its place in the list.
    pub(super) fn home(&self, terminal: Symbol) -> Option<usize> {
        self.regions.iter().position(|region| region.inside.contains(&terminal) || region.closes.contains(&terminal))
    }

    /// Brings the stack of open regions past a token.
    pub(super) fn track(&self, open: &mut Vec<usize>, terminal: Symbol) {
        open.pop_if(|innermost| self.regions[*innermost].closes.contains(&terminal));
        open.extend(self.regions.iter().position(|region| region.opens.contains(&terminal)));
    }
}
