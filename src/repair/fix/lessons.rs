//! The window that `fix` would first cut from a broken text, so that a model can learn where it will be used.

use super::excerpt::Excerpt;
use super::survey::{Fault, fullest_reading};
use crate::Edit;
use crate::base::edit::apply;
use crate::repair::check::Checker;
use crate::repair::rank::Usage;
use crate::repair::source::lexer::Ending;

pub(crate) struct Lesson {
    pub(crate) broken: String,
    pub(crate) fixed: String,
    pub(crate) ending: Ending,
    /// How many tokens before the error may be edited.
    pub(crate) behind: usize,
    /// The error's offset in the whole text.
    pub(crate) place: usize,
}

impl Lesson {
    /// `repair` is the edits of `text` that the author meant. `None` if they lie outside the window, or if the text
    /// needs a sure fix.
    pub(crate) fn new(checker: &mut Checker<'_>, text: &str, repair: &[Edit]) -> Option<Self> {
        let (settled, scan) = checker.settle(text, Ending::Closed);
        if !settled.edits.is_empty() {
            return None;
        }
        let fault =
            Fault::find(checker, Excerpt::default().extended(text, text.len()), Ending::Closed, scan, 0).ok()??;
        let (behind, ahead) = fault.reaches(checker.language.manifest.search.window).next()?;
        let (excerpt, ending) = fault.window(checker, behind, ahead).ok()??;
        let edits: Vec<Edit> = repair.iter().map(|edit| excerpt.locate(edit)).collect::<Option<_>>()?;
        Some(Self { fixed: apply(&excerpt.text, &edits), broken: excerpt.text, ending, behind, place: fault.place() })
    }
}

/// What `fix` would know of a whole text when it comes to the error at `place`.
pub(crate) fn usage(checker: &Checker<'_>, text: &str, place: usize) -> Usage {
    Usage::around(checker.language, text, &fullest_reading(checker, text), place)
}
