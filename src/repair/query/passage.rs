//! A reading that some filling of its holes makes valid.
//!
//! Where lines end statements, a hole that is a bracket decides which lines do. So when no filling gets past some
//! token, the holes before it are masked as brackets, one at a time, and the mask that gets furthest is kept. A mask
//! only guides the lexer: its hole may still take any token.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};

use super::excerpt::{Obstacle, States};
use super::reading::{Masked, Reading};
use crate::base::deadline::OutOfTime;
use crate::base::lines::has_break;
use crate::repair::check::Checker;
use crate::repair::source::brackets::Role;
use crate::{Language, Options};

/// So many holes before an obstacle are tried as brackets, and so many after a bracket that is open there.
const SUSPECTS: usize = 8;

pub(super) struct Passage {
    pub(super) reading: Reading,
    /// Or the offset of the first token that no filling gets past.
    pub(super) states: Result<States, usize>,
}

/// A closing and an opening bracket, if they bear on the language's lines.
fn bracket_masks(language: &Language) -> Vec<&str> {
    let first = |has_role: fn(Role) -> bool| {
        let terminals =
            language.writable().map(|kind| language.terminal(kind)).filter(|terminal| has_role(terminal.role));
        terminals.filter_map(|terminal| terminal.text.as_deref()).find(|text| text.len() == 1)
    };
    [Role::closes, Role::opens].into_iter().filter(|_| language.manifest.layout.is_some()).filter_map(first).collect()
}

impl Passage {
    fn through(checker: &mut Checker<'_>, masked: &Masked, options: &Options) -> Result<Self, OutOfTime> {
        let reading = masked.plain_reading(checker.language);
        let offset = |Obstacle(position): Obstacle| {
            reading.slots.get(position).map_or(masked.text.len(), |slot| slot.range.start)
        };
        let states = States::new(checker, &reading, options)?.map_err(offset);
        Ok(Self { reading, states })
    }

    /// Where it is held up: at its obstacle, or at the end of the text if the masks leave a bracket open across lines.
    /// A filling that closes the bracket would part lines that this reading joins.
    fn hold_up(&self, language: &Language, text: &str) -> Option<usize> {
        let spans_lines = |&opener: &usize| has_break(text[opener..].trim_end());
        let unclosed = || self.open_brackets(language, text.len()).first().copied().filter(spans_lines);
        self.states.as_ref().err().copied().or_else(|| unclosed().map(|_| text.len()))
    }

    /// The offsets of the brackets that are open at `end`.
    fn open_brackets(&self, language: &Language, end: usize) -> Vec<usize> {
        let mut open = Vec::new();
        for token in self.reading.tokens.iter().take_while(|token| token.start() < end) {
            match language.role(token.kind) {
                Role::Opens(_) => open.push(token.start()),
                Role::Closes(_) => drop(open.pop()),
                _ => {}
            }
        }
        open
    }

    /// How far it gets; then how few brackets are open there, since two holes may each have to close one; then how
    /// many lines it takes as statements.
    fn progress(&self, language: &Language) -> (usize, Reverse<usize>, usize) {
        let reach = self.states.as_ref().err().copied().unwrap_or(usize::MAX);
        let layout = self.reading.tokens.iter().filter(|token| token.is_layout() && token.start() < reach);
        (reach, Reverse(self.open_brackets(language, reach).len()), layout.count())
    }

    /// The passage that gets furthest, of those that were tried.
    pub(super) fn find(checker: &mut Checker<'_>, masked: &Masked, options: &Options) -> Result<Self, OutOfTime> {
        let language = checker.language;
        let brackets = bracket_masks(language);
        let mut masked = masked.clone();
        let mut best = Self::through(checker, &masked, options)?;
        while let Some(obstacle) = best.hold_up(language, &masked.text) {
            let holes = best.reading.holes().map(|hole| best.reading.slots[hole].range.start);
            let suspects: Vec<usize> = holes.filter(|&start| start <= obstacle).collect();
            let opener = best.open_brackets(language, obstacle).first().copied().unwrap_or(usize::MAX);
            let inside = suspects.iter().filter(|&&start| start > opener).take(SUSPECTS);
            let mut better = None;
            for (&start, bracket) in iproduct!(suspects.iter().rev().take(SUSPECTS).chain(inside).unique(), &brackets) {
                let other = masked.with_mask(start, bracket);
                let passage = Self::through(checker, &other, options)?;
                if passage.progress(language) > best.progress(language) {
                    best = passage;
                    better = Some(other);
                }
            }
            let Some(better) = better else { break };
            masked = better;
        }
        Ok(best)
    }
}
