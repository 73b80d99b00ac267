//! Diagnostics, code actions and completions in the protocol's terms.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Server;
use super::document::{Document, Position, PositionEncoding, Positions, Range};
use crate::base::lines::{line_end, line_start};
use crate::{Diagnostic, Edit};

pub(super) const QUICK_FIX: &str = "quickfix";
pub(super) const FIX_ALL: &str = "source.fixAll.gramend";
/// The most diagnostics that a document shows. Fix-all still mends the rest.
const DIAGNOSTIC_LIMIT: usize = 500;
const ERROR: u8 = 1;
const WARNING: u8 = 2;

#[derive(Deserialize)]
struct Identifier {
    uri: String,
}

#[derive(Deserialize, Default)]
struct ActionContext {
    only: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ActionParams {
    text_document: Identifier,
    range: Range,
    #[serde(default)]
    context: ActionContext,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct CompletionParams {
    text_document: Identifier,
    position: Position,
}

fn diagnostic(text: &str, positions: &Positions<'_>, diagnostic: &Diagnostic, severity: u8) -> Value {
    // Editors draw nothing for an empty range, so what is missing marks the character before it.
    let before = text[..diagnostic.start]
        .chars()
        .next_back()
        .filter(|c| diagnostic.start == diagnostic.end && !"\r\n".contains(*c));
    let range = positions.range(diagnostic.start - before.map_or(0, char::len_utf8), diagnostic.end);
    json!({"range": range, "severity": severity, "source": "gramend", "message": diagnostic.message})
}

pub(super) fn diagnostics(document: &Document, encoding: PositionEncoding) -> Vec<Value> {
    let positions = Positions::new(&document.text, encoding);
    let analysis = document.analysis.iter();
    let all = analysis.flat_map(|analysis| {
        analysis
            .errors
            .iter()
            .map(|error| (error, ERROR))
            .chain(analysis.warnings.iter().map(|warning| (warning, WARNING)))
    });
    all.take(DIAGNOSTIC_LIMIT)
        .map(|(found, severity)| diagnostic(&document.text, &positions, found, severity))
        .collect()
}

fn text_edit(positions: &Positions<'_>, edit: &Edit) -> Value {
    json!({"range": positions.range(edit.start, edit.end), "newText": edit.text})
}

impl Server {
    /// The quick fixes of the errors on the range's lines, nearest error first, and then fix-all.
    pub(super) fn code_actions(&mut self, params: ActionParams, cancelled: &Arc<AtomicBool>) -> Value {
        let uri = &params.text_document.uri;
        let Some(document) = self.documents.get_mut(uri) else { return Value::Null };
        self.analyser.analyse(document, cancelled);
        let Document { text, version, analysis: Some(analysis), .. } = &*document else { return Value::Null };
        let positions = Positions::new(text, self.encoding);
        let workspace_edit = |edits: &[Edit]| {
            let edits = edits.iter().map(|edit| text_edit(&positions, edit)).collect_vec();
            match self.takes_versioned_edits {
                true => {
                    json!({"documentChanges": [{"textDocument": {"uri": uri, "version": version}, "edits": edits}]})
                }
                false => json!({"changes": {uri: edits}}),
            }
        };
        let is_wanted = |kind: &str| {
            let covers = |only: &String| {
                kind.strip_prefix(only.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            params.context.only.as_ref().is_none_or(|only| only.iter().any(covers))
        };
        let [start, end] = [params.range.start, params.range.end].map(|position| positions.offset(position));
        let lines = line_start(text, start)..line_end(text, end);
        let near = analysis
            .errors
            .iter()
            .filter(|error| is_wanted(QUICK_FIX) && error.start <= lines.end && lines.start <= error.end);
        let mut actions = Vec::new();
        for error in near.sorted_by_key(|error| error.start.abs_diff(start)).take(10) {
            actions.extend(error.fixes.iter().enumerate().map(|(rank, fix)| {
                json!({
                    "title": format!("gramend: {}", fix.title),
                    "kind": QUICK_FIX,
                    "diagnostics": [diagnostic(text, &positions, error, ERROR)],
                    "isPreferred": rank == 0,
                    "edit": workspace_edit(&fix.edits),
                })
            }));
        }
        if is_wanted(FIX_ALL) && !analysis.fix_all.is_empty() {
            actions.push(json!({"title": "gramend: fix all syntax errors", "kind": FIX_ALL, "edit": workspace_edit(&analysis.fix_all)}));
        }
        actions.into()
    }

    pub(super) fn completions(&mut self, params: CompletionParams, cancelled: &Arc<AtomicBool>) -> Value {
        let Some(document) = self.documents.get(&params.text_document.uri) else { return Value::Null };
        let positions = Positions::new(&document.text, self.encoding);
        let item = |(rank, edit): (usize, &Edit)| {
            json!({
                "label": edit.text,
                "detail": if edit.placeholder { "placeholder" } else { "gramend" },
                "sortText": format!("{rank:04}"),
                // The client matches this against the text that is replaced, which is the hole.
                "filterText": document.text[edit.range()],
                "textEdit": text_edit(&positions, edit),
            })
        };
        let fillings = self.analyser.fillings(document, positions.offset(params.position), cancelled);
        json!({"isIncomplete": true, "items": fillings.iter().enumerate().map(item).collect_vec()})
    }
}
