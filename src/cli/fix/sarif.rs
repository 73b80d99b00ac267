//! Diagnostics as SARIF 2.1.0, which code-scanning services read.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::base::lines::LineIndex;
use crate::{Diagnostic, Error, QuickFix};

const RULE: &str = "syntax-error";

const FULL_DESCRIPTION: &str = "The file does not follow the grammar of its language, so its tools cannot read it.";
const HELP: &str =
    "Each result has the likeliest repairs as fixes. `gramend fix --write --safe` applies the safe ones.";

/// What the files come to: results, and notifications of those that could not be used.
#[derive(Default)]
pub(super) struct Findings {
    results: Vec<Value>,
    failures: Vec<Value>,
}

/// In a message, a single brace would start a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let escape = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.trim_start_matches("./").bytes().map(escape).join("")
}

pub(super) fn findings(path: &str, lines: &LineIndex<'_>, diagnostics: &[Diagnostic]) -> Findings {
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
        let ((start_line, start_column), (end_line, end_column)) = (from, to);
        json!({"startLine": start_line, "startColumn": start_column, "endLine": end_line, "endColumn": end_column})
    };
    let file = json!({"uri": uri(path)});
    let fix = |fix: &QuickFix| {
        let replacements = fix
            .edits
            .iter()
            .map(|edit| json!({"deletedRegion": region(edit.start, edit.end), "insertedContent": {"text": edit.text}}));
        json!({
            "description": message(&fix.title),
            "artifactChanges": [{"artifactLocation": file, "replacements": replacements.collect_vec()}],
            "properties": {"confidence": fix.confidence, "safe": fix.safe},
        })
    };
    let finding = |diagnostic: &Diagnostic| {
        json!({
            "ruleId": RULE,
            "level": "error",
            "message": message(&diagnostic.message),
            "locations": [{"physicalLocation": {"artifactLocation": file, "region": region(diagnostic.start, diagnostic.end)}}],
            "fixes": diagnostic.fixes.iter().map(fix).collect_vec(),
        })
    };
    Findings { results: diagnostics.iter().map(finding).collect(), failures: Vec::new() }
}

impl Findings {
    pub(super) fn failure(path: &str, error: &Error) -> Self {
        let location = json!({"physicalLocation": {"artifactLocation": {"uri": uri(path)}}});
        let failure = json!({"level": "error", "message": message(&error.to_string()), "locations": [location]});
        Self { results: Vec::new(), failures: vec![failure] }
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.results.append(&mut other.results);
        self.failures.append(&mut other.failures);
    }

    pub(super) fn log(&self) -> Value {
        let rule = json!({
            "id": RULE,
            "name": "SyntaxError",
            "shortDescription": message("The text does not parse."),
            "fullDescription": message(FULL_DESCRIPTION),
            "help": message(HELP),
            "defaultConfiguration": {"level": "error"},
        });
        let invocation = json!({
            "executionSuccessful": self.failures.is_empty(),
            "toolExecutionNotifications": self.failures,
        });
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "gramend", "version": env!("CARGO_PKG_VERSION"), "rules": [rule]}},
                "invocations": [invocation],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        })
    }
}
