//! Diagnostics as a compiler prints them.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};
use itertools::Itertools;

use crate::base::lines::{LineIndex, line_end};
use crate::cli::output::printable;
use crate::{Diagnostic, QuickFix};

/// The most diagnostics that are drawn for one file.
const DRAWN_LIMIT: usize = 25;
/// How much of a long line is shown on each side of a place, in bytes.
const CONTEXT: usize = 100;
/// The most text that one suggestion shows, in bytes.
const SHOWN_LIMIT: usize = 1200;
/// Less likely alternatives are not worth a line.
const LEAST_CONFIDENCE: f64 = 0.03;

pub(super) fn render(name: &str, text: &str, lines: &LineIndex<'_>, diagnostics: &[Diagnostic]) -> String {
    let drawn = &diagnostics[..diagnostics.len().min(DRAWN_LIMIT)];
    let places = lines.places(drawn.iter().map(|diagnostic| diagnostic.start));
    let mut rendered: String =
        drawn.iter().zip(places).map(|(diagnostic, place)| draw(name, text, lines, diagnostic, place)).collect();
    if diagnostics.len() > DRAWN_LIMIT {
        let more = diagnostics.len() - DRAWN_LIMIT;
        rendered +=
            &format!("{}: and {more} more; --format concise, json or --diff shows them all\n\n", printable(name));
    }
    rendered
}

fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// The lines that hold `range`, cut short where they are long, and the number of the first.
fn surroundings(text: &str, lines: &LineIndex<'_>, range: &Range<usize>) -> (Range<usize>, usize) {
    let (line, start) = lines.line(range.start);
    let limit = boundary(text, range.end + CONTEXT);
    (boundary(text, start.max(range.start.saturating_sub(CONTEXT)))..line_end(&text[..limit], range.end), line)
}

fn percent(fix: &QuickFix) -> String {
    format!("{} ({:.0}%)", printable(&fix.title), (100.0 * fix.confidence).min(99.0))
}

fn draw(
    name: &str,
    text: &str,
    lines: &LineIndex<'_>,
    diagnostic: &Diagnostic,
    (line, column): (usize, usize),
) -> String {
    let place = diagnostic.start..boundary(text, diagnostic.end.min(diagnostic.start + SHOWN_LIMIT));
    let (shown, first_line) = surroundings(text, lines, &place);
    let marked = AnnotationKind::Primary.span(place.start - shown.start..place.end - shown.start);
    let snippet = Snippet::source(&text[shown.clone()]).line_start(first_line).annotation(marked);
    let title = Level::ERROR.primary_title(printable(&diagnostic.message));
    let error = if shown.start == lines.line(place.start).1 {
        title.element(snippet.path(printable(name)))
    } else {
        title.element(Origin::path(printable(name)).line(line).char_column(column)).element(snippet)
    };
    let mut groups = vec![error];
    if let Some((best, others)) = diagnostic.fixes.split_first() {
        let mut help = Group::with_title(Level::HELP.primary_title(percent(best)));
        let start = best.edits[0].start;
        let near = best
            .edits
            .iter()
            .take_while(|edit| edit.end - start <= SHOWN_LIMIT && edit.text.len() <= SHOWN_LIMIT)
            .collect_vec();
        if let Some(last) = near.last() {
            let (shown, first_line) = surroundings(text, lines, &(start..last.end));
            let patches = near.iter().map(|edit| {
                Patch::new(
                    edit.start - shown.start..edit.end - shown.start,
                    printable(&edit.text.replace('\r', "")).into_owned(),
                )
            });
            help = help.element(Snippet::source(&text[shown.clone()]).line_start(first_line).patches(patches));
        }
        let alternatives = others.iter().filter(|fix| fix.confidence >= LEAST_CONFIDENCE).map(|fix| {
            let (line, column) = lines.places([fix.edits[0].start].into_iter()).next().unwrap_or_default();
            Level::NOTE.with_name("or").message(format!("at {line}:{column}, {}", percent(fix)))
        });
        groups.push(help.elements(alternatives));
    }
    Renderer::styled().render(&groups) + "\n\n"
}
