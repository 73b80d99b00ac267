//! A proof net: axiom links over a row of atoms, and under them the formulas and their words.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::Drawing;
use crate::categorial::lambek::Reading;
use crate::categorial::lambek::frame::{Frame, links};
use crate::categorial::lexicon::Word;
use crate::categorial::notation::Notation;

/// The columns between two atoms: enough for the slash and brackets that join them in a formula.
const GAP: usize = 3;

#[derive(Debug, serde::Serialize)]
struct Formula {
    category: String,
    positive: bool,
    /// For a formula of the antecedent.
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<String>,
    /// For an atom: its place in the row, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    atom: Option<usize>,
    /// From left to right.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parts: Vec<Formula>,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Net {
    /// The goal is last.
    formulas: Vec<Formula>,
    links: Vec<(usize, usize)>,
}

impl Formula {
    fn of(frame: &Frame, vertex: usize, notation: Notation) -> Self {
        let own = &frame.vertices[vertex];
        let parts = own.parts.into_iter().flat_map(|(a, b)| [a.min(b), a.max(b)]);
        Self {
            category: notation.show(&own.category),
            positive: own.positive,
            word: None,
            atom: own.parts.is_none().then_some(own.target),
            parts: parts.map(|part| Self::of(frame, part, notation)).collect(),
        }
    }

    fn label(&self) -> String {
        format!("{}{}", self.category, if self.positive { '+' } else { '-' })
    }

    fn height(&self) -> usize {
        self.parts.iter().map(|part| part.height() + 1).max().unwrap_or(0)
    }

    fn width(&self) -> usize {
        if self.parts.is_empty() { self.label().width() + GAP } else { self.parts.iter().map(Self::width).sum() }
    }
}

struct Painter {
    drawing: Drawing,
    /// The column of each atom.
    columns: Vec<usize>,
    atom_row: usize,
    unfolded: bool,
}

impl Painter {
    /// Draws a formula from column `left`, and returns the middle of its label.
    fn formula(&mut self, formula: &Formula, left: usize) -> (usize, usize) {
        let (right, row) = (left + formula.width() - GAP, self.atom_row + 4 * formula.height());
        let (middle, mut next) = ((left + right - 1) / 2, left);
        for part in &formula.parts {
            let (column, bottom) = self.formula(part, next);
            next += part.width();
            if self.unfolded {
                self.drawing.line((column, bottom + 1), (middle, row - 1), formula.positive);
            }
        }
        if formula.parts.is_empty() || self.unfolded {
            self.drawing.centred(left, right, row, &formula.label());
        }
        self.columns.extend(formula.atom.map(|_| middle));
        (middle, row)
    }
}

impl Net {
    pub(crate) fn of(reading: &Reading, words: &[Word], notation: Notation) -> Self {
        let formula = |(position, &root): (usize, &usize)| Formula {
            word: words.get(position).map(|word| word.text.clone()),
            ..Formula::of(&reading.frame, root, notation)
        };
        let formulas = reading.frame.roots.iter().enumerate().map(formula).collect();
        Self { formulas, links: links(&reading.linking).collect() }
    }

    /// If `unfolded`, the links of each formula are drawn too, dotted for a positive one. Text cannot show those.
    pub(crate) fn drawing(&self, unfolded: bool) -> Drawing {
        // Each link is higher than the shorter links that it overlaps.
        let mut arcs: Vec<(usize, usize, usize)> = Vec::new();
        for &(left, right) in self.links.iter().sorted_by_key(|(left, right)| right - left) {
            let under = arcs.iter().filter(|arc| arc.0 < right && left < arc.1).map(|arc| arc.2).max();
            arcs.push((left, right, under.unwrap_or(0) + 1));
        }
        let atom_row = arcs.iter().map(|arc| arc.2).max().unwrap_or(0) + 1;
        let depth = if unfolded { 4 * self.formulas.iter().map(Formula::height).max().unwrap_or(0) } else { 1 };
        let (mut painter, mut left) =
            (Painter { drawing: Drawing::default(), columns: Vec::new(), atom_row, unfolded }, 0);
        for formula in &self.formulas {
            let word = formula.word.as_deref().unwrap_or("");
            let width = (formula.width() - GAP).max(word.width());
            painter.formula(formula, left + (width + GAP - formula.width()) / 2);
            if !unfolded {
                painter.drawing.centred(left, left + width, atom_row + 1, &formula.category);
            }
            painter.drawing.centred(left, left + width, atom_row + depth + 1, word);
            left += width + GAP;
        }
        for (left, right, height) in arcs {
            let (left, right, top) = (painter.columns[left], painter.columns[right], atom_row - 1 - height);
            let corners = [(left, atom_row - 1), (left, top), (right, top), (right, atom_row - 1)];
            corners.into_iter().tuple_windows().for_each(|(from, to)| painter.drawing.line(from, to, false));
        }
        painter.drawing
    }
}
