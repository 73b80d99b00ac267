//! The playground's menu.

use serde::Serialize;

use crate::Language;
use crate::engine::grammar::tidy;

#[derive(Serialize)]
pub(super) struct Example {
    name: String,
    language: &'static str,
    grammar: &'static str,
    input: &'static str,
}

/// What the first inputs of each `.tidy` example show, in their order.
const ROLES: [&str; 3] = ["trees", "repairs", "holes"];

fn of_tidy(name: &str, file: &'static str) -> impl Iterator<Item = Example> {
    let grammar = file.split("\n---").next().unwrap_or_default();
    let example =
        move |((_, input), role)| Example { name: format!("{name}: {role}"), language: "tidy", grammar, input };
    tidy::inputs(file).zip(ROLES).map(example)
}

fn of_builtin(name: &str, language: &'static str, input: &'static str) -> Example {
    let grammar = Language::builtin_grammar_text(language).unwrap_or_default();
    Example { name: name.to_owned(), language, grammar, input }
}

pub(super) fn all() -> Vec<Example> {
    let mut examples = Vec::new();
    examples.extend(of_tidy("Arithmetic", include_str!("../../../encodings/grammars/arithmetic.tidy")));
    examples.extend(of_tidy("Brackets", include_str!("../../../encodings/grammars/brackets.tidy")));
    examples.extend(of_tidy("Dangling else", include_str!("../../../encodings/grammars/statements.tidy")));
    examples.push(Example {
        name: "Calculator in Lark's syntax".to_owned(),
        language: "lark",
        grammar: include_str!("../../../encodings/grammars/calculator.lark"),
        input: "let area = (w + 2 * h;",
    });
    examples.push(of_builtin("Python", "python", include_str!("../../../encodings/python/examples/broken.py")));
    examples.push(of_builtin("JSON", "json", include_str!("../../../encodings/json/examples/broken.json")));
    examples.push(of_builtin(
        "JavaScript",
        "javascript",
        include_str!("../../../encodings/javascript/examples/broken.js"),
    ));
    examples.push(of_builtin("Java", "java", include_str!("../../../encodings/java/examples/Broken.java")));
    examples.push(of_builtin("C", "c", include_str!("../../../encodings/c/examples/broken.c")));
    examples.push(of_builtin("SQL", "sql", include_str!("../../../encodings/sql/examples/broken.sql")));
    examples
}
