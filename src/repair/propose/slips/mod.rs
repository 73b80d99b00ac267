//! Slips that no edit of whole tokens undoes, because they change where tokens begin and end: a character lost, added,
//! swapped or mistyped, a quote out of place, a line indented wrongly.
//!
//! Each is guessed at many places and kept only if the language's own lexer and grammar then get further. Nothing here
//! knows a language.

mod characters;
mod margins;
mod quotes;

use crate::Edit;
use crate::engine::recognise::State;
use crate::repair::check::Checker;
use crate::repair::rank::Wording;
use crate::repair::source::lexer::{Ending, Scan};
pub(super) use quotes::of_quotes;

/// A reading of a text, as far as it parses.
pub(super) struct Misread<'t> {
    pub(super) text: &'t str,
    pub(super) scan: &'t Scan,
    pub(super) states: Vec<State>,
    pub(super) ending: Ending,
}

impl Misread<'_> {
    /// The first token that does not fit; one past the last if they all do.
    pub(super) fn error(&self) -> usize {
        self.states.len() - 1
    }

    /// The offset of the error.
    pub(super) fn stopped(&self) -> usize {
        self.scan.tokens.get(self.error()).map_or(self.text.len(), |token| token.start())
    }

    fn spelling(&self, at: usize) -> &str {
        &self.text[self.scan.tokens[at].range()]
    }
}

pub(super) fn of_characters_and_margins(
    checker: &mut Checker<'_>,
    wording: &mut Wording<'_>,
    misread: &Misread<'_>,
) -> Vec<Vec<Edit>> {
    let mut slips = margins::shifts(checker.language, misread, wording.usage.step);
    slips.extend(characters::slips(checker, wording, misread));
    slips
}
