//! A derivation under its words, with a rule drawn as a line under its premises.

use unicode_width::UnicodeWidthStr;

use super::Drawing;
use crate::Result;
use crate::categorial::derivation::{Derivation, Rule};
use crate::categorial::lexicon::Word;
use crate::categorial::notation::Notation;
use crate::categorial::term::Term;

/// The columns between two neighbours.
const GAP: usize = 2;

#[derive(Debug, serde::Serialize)]
pub(crate) struct Step {
    pub(crate) category: String,
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<String>,
    pub(crate) meaning: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Step>,
}

impl Step {
    pub(crate) fn of(derivation: &Derivation, words: &[Word], notation: Notation) -> Result<Self> {
        Self::with_meaning(derivation, words, notation).map(|(step, _)| step)
    }

    fn with_meaning(derivation: &Derivation, words: &[Word], notation: Notation) -> Result<(Self, Term)> {
        let children = derivation.children.iter().map(|child| Self::with_meaning(child, words, notation));
        let (children, parts): (Vec<_>, Vec<_>) = children.collect::<Result<_>>()?;
        let meaning = derivation.meaning_from(&parts, words)?;
        let word =
            if let Rule::Word { position, .. } = derivation.rule { Some(words[position].text.clone()) } else { None };
        let (category, rule) = (notation.show(&derivation.category), derivation.rule.label());
        Ok((Self { category, rule, word, meaning: meaning.to_string(), children }, meaning))
    }

    /// With `terms`, each category is followed by its meaning.
    pub(crate) fn drawing(&self, terms: bool) -> Drawing {
        let mut drawing = Drawing::default();
        self.draw(0, terms, &mut drawing);
        drawing
    }

    /// Draws this step from column `left`. Returns the column after it and the row of its category.
    fn draw(&self, left: usize, terms: bool, drawing: &mut Drawing) -> (usize, usize) {
        let text = if terms { format!("{} : {}", self.category, self.meaning) } else { self.category.clone() };
        if self.children.is_empty() {
            let hypothesis = format!("[{}]", self.meaning);
            let word = self.word.as_ref().unwrap_or(&hypothesis);
            let right = left + word.width().max(text.width());
            drawing.centred(left, right, 0, word);
            drawing.centred(left, right, 1, &text);
            return (right, 1);
        }
        let (mut next, mut row) = (left, 0);
        for child in &self.children {
            let (right, bottom) = child.draw(next, terms, drawing);
            (next, row) = (right + GAP, row.max(bottom + 1));
        }
        let right = (next - GAP).max(left + text.width()).max(left + self.rule.width() + 2);
        let label = right - self.rule.width();
        drawing.line((left, row), (label - 1, row), false);
        drawing.label((label, row), &self.rule);
        drawing.centred(left, right, row + 1, &text);
        (right, row + 1)
    }
}
