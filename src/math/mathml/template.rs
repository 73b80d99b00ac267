//! Content MathML with holes: the right side of a rule.

use serde::{Deserialize, Serialize};

use super::content;
use super::xml::Element;
use crate::base::stack::deeper;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Template {
    /// An element, given without its children, and what goes inside it.
    Node(Element, Vec<Template>),
    /// The translation of one of the rule's parts. That of a list is several elements.
    Slot(usize),
    /// The meaning of one of the rule's tokens.
    Word(usize),
    /// Several things side by side.
    Sequence(Vec<Template>),
    /// One of the rule's tokens, as a string.
    Untranslated(usize),
    Error(Vec<Template>),
}

/// What fills the holes of a template.
pub(super) trait Filler {
    fn slot(&mut self, slot: usize) -> Vec<Element>;
    fn word(&mut self, token: usize) -> Element;
    fn text(&self, token: usize) -> &str;
}

impl Template {
    pub(super) fn literal(element: &Element) -> Self {
        Self::Node(element.shell(), deeper(|| element.children.iter().map(Self::literal).collect()))
    }

    /// The holes, left to right.
    pub(super) fn holes(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Node(_, parts) | Self::Sequence(parts) | Self::Error(parts) => {
                deeper(|| parts.iter_mut().flat_map(Self::holes).collect())
            }
            hole => vec![hole],
        }
    }

    pub(super) fn fill(&self, filler: &mut impl Filler) -> Vec<Element> {
        let mut all = |parts: &[Self]| deeper(|| parts.iter().flat_map(|part| part.fill(filler)).collect());
        match self {
            Self::Node(shell, parts) => vec![Element { children: all(parts), ..shell.shell() }],
            Self::Sequence(parts) => all(parts),
            Self::Error(parts) => vec![content::error(all(parts))],
            Self::Slot(slot) => filler.slot(*slot),
            Self::Word(token) => vec![filler.word(*token)],
            Self::Untranslated(token) => vec![Element::leaf("cs", filler.text(*token))],
        }
    }
}
