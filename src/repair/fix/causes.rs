//! Edits grouped by their cause, and put into words.

use std::ops::Range;

use itertools::Itertools;

use super::sites::Site;
use crate::Edit;
use crate::base::edit::Edited;
use crate::base::lines::{has_break, quoted};
use crate::base::rounding::four_places;

/// A less likely repair is a guess, and its diagnostic says what the parser met instead of what the repair does.
const STATED_CONFIDENCE: f64 = 0.6;
/// How many edits ahead the partner of an edited bracket is looked for.
const PARTNER_REACH: usize = 8;

/// One way to mend one error.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct QuickFix {
    /// What it does, such as "insert `)`".
    pub title: String,
    /// The chance that it is the fix that the author meant, from 0 to 1.
    pub confidence: f64,
    /// Whether it may be applied unseen, as [`Suggestion::safe`](crate::Suggestion::safe) says of a whole text.
    pub safe: bool,
    /// In order.
    pub edits: Vec<Edit>,
}

/// One error of a text.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The first byte of the place.
    pub start: usize,
    /// The byte after the place; `start` where something is missing.
    pub end: usize,
    /// What is wrong.
    pub message: String,
    /// Best first. There are none after a mere check, or if no repair was found.
    pub fixes: Vec<QuickFix>,
}

impl Diagnostic {
    pub(crate) fn new(range: Range<usize>, message: impl Into<String>) -> Self {
        Self { start: range.start, end: range.end, message: message.into(), fixes: Vec::new() }
    }

    pub(crate) fn moved(self, to: impl Fn(usize) -> usize) -> Self {
        Self { start: to(self.start), end: to(self.end).max(to(self.start)), ..self }
    }
}

pub(super) fn rounded(confidence: f64) -> f64 {
    four_places(confidence.min(1.0))
}

/// The chance that a lexer's sure fixes are all right. A habit is as sure the hundredth time as the first.
pub(super) fn certainty(edits: &[Edit]) -> f64 {
    let mistakes = edits
        .iter()
        .filter_map(|edit| edit.mistake)
        .dedup_by(|a, b| std::ptr::eq(*a, *b))
        .unique_by(|mistake| mistake.name);
    mistakes.map(|mistake| f64::from(mistake.certainty) / 100.0).product()
}

/// One diagnostic for each cause that the sure fixes and each site's best choice mend.
pub(super) fn diagnostics(text: &str, settled: &Edited, sites: &[Site]) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut is_taken_in = vec![false; settled.edits.len()];
    for site in sites {
        for (_, taken) in settled.rebase(&site.choices[0].edits) {
            is_taken_in[taken].fill(true);
        }
        let rebase = |edits: &[Edit]| settled.rebase(edits).into_iter().map(|(edit, _)| edit).collect_vec();
        let choices = site.choices.iter().map(|choice| (rebase(&choice.edits), choice.probability)).collect_vec();
        let best = &choices[0].0;
        let first_own = diagnostics.len();
        for cause in causes(text, best) {
            // An alternative mends the site's other causes in the same way.
            let others = best.iter().filter(|edit| !cause.contains(edit)).collect_vec();
            let alternatives = choices.iter().filter(|(edits, _)| others.iter().all(|other| edits.contains(other)));
            let own = |(edits, probability): &(Vec<Edit>, f64)| {
                (edits.iter().filter(|edit| !others.contains(edit)).cloned().collect_vec(), *probability)
            };
            let mut fixes = alternatives
                .map(own)
                .filter(|(edits, _)| {
                    !edits.is_empty() && (edits == cause || !cause.iter().all(|edit| edits.contains(edit)))
                })
                .collect_vec();
            fixes[0].1 = choices
                .iter()
                .filter(|(edits, _)| causes(text, edits).contains(&cause))
                .map(|(_, probability)| probability)
                .sum();
            diagnostics.push(diagnostic(text, fixes));
        }
        let explanation = site.explanation.clone().moved(|offset| settled.original_offset(offset));
        if site.is_explained && (diagnostics.len() > first_own + 1 || is_guess(&diagnostics[first_own])) {
            diagnostics.truncate(first_own);
            let whole = diagnostic(text, choices.into_iter().filter(|(edits, _)| !edits.is_empty()).collect());
            diagnostics.push(Diagnostic { fixes: whole.fixes, ..explanation });
        } else {
            hedge(&mut diagnostics[first_own..], explanation);
        }
    }
    let sure = settled
        .edits
        .iter()
        .zip(is_taken_in)
        .filter(|(_, is_taken_in)| !is_taken_in)
        .map(|(edit, _)| edit.clone())
        .collect_vec();
    diagnostics.extend(
        causes(text, &sure).into_iter().map(|cause| diagnostic(text, vec![(cause.to_vec(), certainty(cause))])),
    );
    diagnostics
}

fn is_guess(diagnostic: &Diagnostic) -> bool {
    diagnostic.fixes[0].confidence < STATED_CONFIDENCE
}

/// Of the diagnostics of one site, the guess for the parser's own error says what that was. Other guesses say that
/// they are guesses.
fn hedge(diagnostics: &mut [Diagnostic], explanation: Diagnostic) {
    let own = diagnostics.iter().rposition(|diagnostic| diagnostic.start <= explanation.start).unwrap_or(0);
    for (at, guess) in diagnostics.iter_mut().enumerate().filter(|(_, diagnostic)| is_guess(diagnostic)) {
        if at == own {
            *guess = Diagnostic { fixes: std::mem::take(&mut guess.fixes), ..explanation.clone() };
        } else {
            guess.message = format!("perhaps {}", guess.message);
        }
    }
}

fn diagnostic(text: &str, fixes: Vec<(Vec<Edit>, f64)>) -> Diagnostic {
    let best = &fixes[0].0;
    let message = match best[0].mistake {
        Some(mistake) => mistake.message.to_owned(),
        None => best.iter().map(|edit| describe(text, edit).0).dedup().take(3).join(", "),
    };
    let place = Diagnostic::new(best[0].range(), message);
    let fix = |(edits, confidence): (Vec<Edit>, f64)| {
        let title = edits.iter().take(6).map(|edit| describe(text, edit).1).dedup().take(3).join(", ");
        QuickFix { title, confidence: rounded(confidence), safe: false, edits }
    };
    Diagnostic { fixes: fixes.into_iter().map(fix).collect(), ..place }
}

/// How many more brackets, or marks of emphasis, an edit leaves open.
fn imbalance(text: &str, edit: &Edit) -> i32 {
    let open =
        |piece: &str| piece.matches(['(', '[', '{']).count() as i32 - piece.matches([')', ']', '}']).count() as i32;
    open(&edit.text) - open(&text[edit.range()])
}

/// Splits edits into runs that mend one thing each.
fn causes<'e>(text: &str, edits: &'e [Edit]) -> Vec<&'e [Edit]> {
    let mut causes = Vec::new();
    let mut rest = edits;
    while let Some(first) = rest.first() {
        let opens = first.text.contains(['(', '[', '{']) || text[first.range()].contains(['(', '[', '{']);
        let closes_it = |other: &Edit| match imbalance(text, first) {
            0 => other.text.contains([')', ']', '}']) && text[other.range()].contains([')', ']', '}']),
            open => imbalance(text, other) == -open,
        };
        let partner = rest[1..]
            .iter()
            .take(PARTNER_REACH)
            .position(|other| opens && other.mistake == first.mistake && closes_it(other));
        let mut length = partner.map_or(1, |at| at + 2);
        while rest.get(length).is_some_and(|next| belong_together(text, &rest[length - 1], next)) {
            length += 1;
        }
        causes.push(&rest[..length]);
        rest = &rest[length..];
    }
    causes
}

fn belong_together(text: &str, first: &Edit, second: &Edit) -> bool {
    let between = &text[first.end..second.start];
    let is_layout = |edit: &Edit| edit.text.trim().is_empty() && text[edit.range()].trim().is_empty();
    let is_emphasis =
        |edit: &Edit| edit.text.trim().is_empty() && text[edit.range()].trim().starts_with(['*', '<', '>', '`']);
    match first.mistake {
        _ if first.mistake != second.mistake => false,
        Some(mistake) => mistake.spans_lines || !has_break(between),
        None => {
            between.trim().is_empty()
                || (is_layout(first) && is_layout(second))
                || (is_emphasis(first) && is_emphasis(second))
        }
    }
}

/// What an edit shows to be wrong, and what it does.
fn describe(text: &str, edit: &Edit) -> (String, String) {
    let removed = &text[edit.range()];
    let added = edit.text.as_str();
    let old = removed.trim();
    let new = added.trim();
    let layout = |fault: &str, action: &str| (fault.to_owned(), action.to_owned());
    match (old.is_empty(), new.is_empty()) {
        (true, true) if has_break(added) && !has_break(removed) => {
            layout("a new line should start here", "break the line")
        }
        (true, true) if has_break(removed) && !has_break(added) => {
            layout("the statement goes on below", "join the lines")
        }
        (true, true) if added.len() > removed.len() => layout("this line is not indented enough", "indent"),
        (true, true) => layout("this line is indented too far", "dedent"),
        (true, false) if edit.placeholder => {
            ("a name or value is missing".to_owned(), format!("insert {} as a placeholder", quoted(new)))
        }
        (true, false) => (format!("missing {}", quoted(new)), format!("insert {}", quoted(new))),
        (false, true) => (format!("unexpected {}", quoted(old)), format!("remove {}", quoted(old))),
        (false, false) => (
            format!("{} should be {}", quoted(old), quoted(new)),
            format!("replace {} by {}", quoted(old), quoted(new)),
        ),
    }
}
