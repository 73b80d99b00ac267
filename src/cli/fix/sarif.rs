//! Diagnostics as SARIF 2.1.0, which code-scanning services read.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::base::lines::LineIndex;
use crate::{Diagnostic, QuickFix};

const RULE: &str = "syntax-error";

pub(super) type Finding = Value;

fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let escape = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.trim_start_matches("./").bytes().map(escape).join("")
}

pub(super) fn findings(path: &str, lines: &LineIndex<'_>, diagnostics: &[Diagnostic]) -> Vec<Finding> {
    let edits = |diagnostic: &Diagnostic| {
        diagnostic.fixes.iter().flat_map(|fix| &fix.edits).flat_map(|edit| [edit.start, edit.end]).collect_vec()
    };
    let offsets = diagnostics
        .iter()
        .flat_map(|diagnostic| [diagnostic.start, diagnostic.end].into_iter().chain(edits(diagnostic)));
    let offsets = offsets.sorted().dedup().collect_vec();
    let places = lines.places(offsets.iter().copied()).collect_vec();
    let region = |start: usize, end: usize| {
        let [from, to] = [start, end].map(|offset| places[offsets.partition_point(|&other| other < offset)]);
        json!({"startLine": from.0, "startColumn": from.1, "endLine": to.0, "endColumn": to.1})
    };
    let file = json!({"uri": uri(path)});
    let fix = |fix: &QuickFix| {
        let replacements = fix
            .edits
            .iter()
            .map(|edit| json!({"deletedRegion": region(edit.start, edit.end), "insertedContent": {"text": edit.text}}));
        json!({
            "description": {"text": fix.title},
            "artifactChanges": [{"artifactLocation": file, "replacements": replacements.collect_vec()}],
            "properties": {"confidence": fix.confidence},
        })
    };
    let finding = |diagnostic: &Diagnostic| {
        json!({
            "ruleId": RULE,
            "level": "error",
            "message": {"text": diagnostic.message},
            "locations": [{"physicalLocation": {"artifactLocation": file, "region": region(diagnostic.start, diagnostic.end)}}],
            "fixes": diagnostic.fixes.iter().map(fix).collect_vec(),
        })
    };
    diagnostics.iter().map(finding).collect()
}

pub(super) fn log(findings: Vec<Finding>) -> Value {
    let rule = json!({"id": RULE, "shortDescription": {"text": "The text does not parse."}});
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "gramend", "version": env!("CARGO_PKG_VERSION"), "rules": [rule]}},
            "columnKind": "unicodeCodePoints",
            "results": findings,
        }],
    })
}
