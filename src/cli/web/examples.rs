//! The playground's menu.

use serde_json::{Value, json};

use crate::grammar::tidy;

const SOURCES: [(&str, &str, &str); 3] = [
    ("Python", "python", include_str!("../../../encodings/python/examples/broken.py")),
    ("JSON", "json", include_str!("../../../encodings/json/examples/broken.json")),
    ("SQL", "sql", include_str!("../../../encodings/sql/examples/broken.sql")),
];
const TIDY: [(&str, &str); 3] = [
    ("Arithmetic", include_str!("../../../encodings/grammars/arithmetic.tidy")),
    ("Brackets", include_str!("../../../encodings/grammars/brackets.tidy")),
    ("Dangling else", include_str!("../../../encodings/grammars/statements.tidy")),
];

pub(super) fn all() -> Value {
    let example = |name: &str, language: &str, grammar: &str, input: &str| json!({"name": name, "language": language, "grammar": grammar, "input": input});
    let mut examples = Vec::new();
    for (name, text) in TIDY {
        let rules = text.split("\n---").next().unwrap_or_default();
        let roles = ["trees", "repairs", "holes"];
        examples.extend(
            tidy::inputs(text)
                .zip(roles)
                .map(|((_, input), role)| example(&format!("{name}: {role}"), "tidy", rules, input)),
        );
    }
    examples.push(example(
        "Calculator in Lark's syntax",
        "lark",
        include_str!("../../../encodings/grammars/calculator.lark"),
        "let area = (w + 2 * h;",
    ));
    let grammar = |language| crate::Language::builtin_grammar_text(language).unwrap_or_default();
    examples.extend(SOURCES.map(|(name, language, input)| example(name, language, grammar(language), input)));
    examples.into()
}
