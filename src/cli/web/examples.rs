//! The playground's menu.

use serde::{Deserialize, Serialize};

use crate::Language;
use crate::engine::grammar::tidy;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Page {
    #[default]
    Repair,
    Holes,
    Formulas,
    Grammars,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Example {
    page: Page,
    /// The browser keeps a user's draft under the page and this name.
    name: String,
    language: String,
    #[serde(skip_deserializing)]
    grammar: &'static str,
    input: String,
}

#[derive(Deserialize)]
struct Listed {
    example: Vec<Example>,
}

/// What the first inputs of each `.tidy` example show, in their order.
const ROLES: [&str; 3] = ["trees", "repairs", "holes"];

fn of_grammar(name: &str, notation: &str, grammar: &'static str, input: &str) -> Example {
    Example { page: Page::Grammars, name: name.into(), language: notation.into(), grammar, input: input.into() }
}

fn of_tidy(name: &str, file: &'static str) -> impl Iterator<Item = Example> {
    let grammar = file.split("\n---").next().unwrap_or_default();
    let example = move |((_, input), role)| of_grammar(&format!("{name}: {role}"), "tidy", grammar, input);
    tidy::inputs(file).zip(ROLES).map(example)
}

fn of_builtin(name: &str, language: &str, input: &str) -> Example {
    let grammar = Language::builtin_grammar_text(language).unwrap_or_default();
    Example { page: Page::Repair, name: name.into(), language: language.into(), grammar, input: input.into() }
}

fn holes_and_formulas() -> impl Iterator<Item = Example> {
    let listed: Listed = toml::from_str(include_str!("examples.toml")).expect("a test reads examples.toml");
    let with_grammar = |example: Example| Example {
        grammar: Language::builtin_grammar_text(&example.language).unwrap_or_default(),
        ..example
    };
    let is_built = |example: &Example| cfg!(feature = "math") || example.page != Page::Formulas;
    listed.example.into_iter().filter(is_built).map(with_grammar)
}

pub(super) fn all() -> Vec<Example> {
    let mut examples = Vec::new();
    examples.extend(of_tidy("Arithmetic", include_str!("../../../encodings/grammars/arithmetic.tidy")));
    examples.extend(of_tidy("Brackets", include_str!("../../../encodings/grammars/brackets.tidy")));
    examples.extend(of_tidy("Dangling else", include_str!("../../../encodings/grammars/statements.tidy")));
    let calculator = include_str!("../../../encodings/grammars/calculator.lark");
    examples.push(of_grammar("Calculator in Lark's syntax", "lark", calculator, "let area = (w + 2 * h;"));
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
    let scheme = include_str!("../../../encodings/grammars/Scheme.g4");
    examples.push(of_grammar("Scheme in ANTLR's syntax", "g4", scheme, "(define (square x) (* x x))"));
    examples.extend(holes_and_formulas());
    examples
}
