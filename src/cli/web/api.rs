//! The playground's one query: everything that it shows for a grammar and an input.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::base::lines::line_and_column;
use crate::cli::report::milliseconds;
use crate::engine::query::{Change, Holes, Sketch};
use crate::repair::source::lexer::Ending;
use crate::{
    Answer, Answers, Diagnostic, Engine, Error, Grammar, Language, Options, Result, SolverKind, Suggestion, Tree,
};

/// For each of a query's steps, of which there are at most four.
const TIME_LIMIT: Duration = Duration::from_secs(2);
/// Longer inputs get no trees and no chart, which would be too large to read.
const TREE_TOKEN_LIMIT: usize = 150;
const CHART_TOKEN_LIMIT: usize = 40;
const TREES: usize = 20;
const WARNINGS: usize = 5;

#[derive(Deserialize)]
pub(super) struct Query {
    /// `tidy`, `lark`, `g4`, or a built-in language.
    language: String,
    #[serde(default)]
    grammar: String,
    input: String,
    engine: Option<String>,
    solver: Option<String>,
    radius: Option<usize>,
}

pub(super) fn answer(query: &Query) -> Value {
    attempt(query).unwrap_or_else(|error| json!({"status": "error", "message": error.to_string()}))
}

fn choice<T: ValueEnum + Default>(name: Option<&str>) -> Result<T> {
    name.map_or(Ok(T::default()), |name| T::from_str(name, true).map_err(Error::new))
}

fn attempt(query: &Query) -> Result<Value> {
    let (engine, solver): (Engine, SolverKind) = (choice(query.engine.as_deref())?, choice(query.solver.as_deref())?);
    let options = Options { engine, solver, radius: query.radius, timeout: Some(TIME_LIMIT), ..Options::default() };
    match query.language.as_str() {
        "tidy" => on_grammar(&Grammar::from_tidy(&query.grammar)?, &query.input, &options),
        "g4" => {
            let no_files = |_: &std::path::Path| Err(std::io::Error::other("the playground has only this text"));
            on_grammar(&Grammar::from_file("grammar.g4", &query.grammar, no_files)?, &query.input, &options)
        }
        "lark" => on_grammar(&Grammar::from_lark(&query.grammar)?, &query.input, &options),
        name => on_source(Language::builtin(name)?, &query.input, &options),
    }
}

fn effort<T>(answers: &Answers<T>, began: Instant) -> Value {
    json!({
        "engine": answers.engine.name(),
        "elapsed_ms": milliseconds(began.elapsed()),
        "sat": (answers.effort.solves > 0).then_some(answers.effort),
        "solver_ms": milliseconds(answers.effort.solving),
        "exhaustive": answers.exhaustive,
        "timed_out": answers.timed_out,
    })
}

fn pictures(trees: &[Tree]) -> Vec<String> {
    trees.iter().map(|tree| Tree::svg([tree])).collect()
}

/// What an input comes to under a grammar.
struct Finding {
    status: &'static str,
    results: Vec<Answer>,
    effort: Value,
    /// Of the input if it is valid, or else of the first result.
    parses: Option<Answers<Tree>>,
}

/// The completions of a sketch or, failing those, its repairs; with the status that says which.
fn nearest_strings(
    grammar: &Grammar,
    sketch: &Sketch<'_>,
    options: &Options,
) -> Result<(&'static str, Answers<Answer>)> {
    if sketch.has_holes() {
        let completions = grammar.complete(sketch.text, options)?;
        if !completions.results.is_empty() {
            return Ok(("completed", completions));
        }
    }
    let repairs = grammar.repair(sketch.text, options)?;
    Ok((if repairs.results.is_empty() { "invalid" } else { "repaired" }, repairs))
}

fn on_grammar(grammar: &Grammar, input: &str, options: &Options) -> Result<Value> {
    let began = Instant::now();
    let sketch = Sketch::new(grammar, input, Holes::Read)?;
    let trees_of = |sketch: &Sketch<'_>| {
        grammar.parse_sketch(sketch, &Options { top: TREES, count: true, radius: None, ..options.clone() })
    };
    let mut own_trees = None;
    if !sketch.has_holes() {
        own_trees = Some(trees_of(&sketch)?).filter(|parses| !parses.results.is_empty());
    }
    let Finding { status, results, effort, parses } = match own_trees {
        Some(parses) => {
            Finding { status: "valid", results: Vec::new(), effort: effort(&parses, began), parses: Some(parses) }
        }
        None => {
            let (status, answers) = nearest_strings(grammar, &sketch, options)?;
            let effort = effort(&answers, began);
            let parses = match answers.results.first() {
                Some(first) => Some(trees_of(&Sketch::new(grammar, &first.text, Holes::Read)?)?),
                None => None,
            };
            Finding { status, results: answers.results, effort, parses }
        }
    };
    let result = |answer: &Answer| {
        let spaced = answer.pieces.iter().flat_map(|(change, token)| [(Change::Kept, " "), (*change, token.as_str())]);
        json!({"text": answer.text, "distance": answer.distance, "pieces": spaced.skip(1).collect_vec()})
    };
    let parses = parses.filter(|_| sketch.slots.len() <= TREE_TOKEN_LIMIT);
    let tokens = sketch.slots.iter().map(|slot| &input[slot.range.clone()]).collect_vec();
    Ok(json!({
        "status": status,
        "warnings": grammar.warnings().iter().take(WARNINGS).map(ToString::to_string).collect_vec(),
        "results": results.iter().map(result).collect_vec(),
        "effort": effort,
        "trees": parses.as_ref().map_or(Vec::new(), |parses| pictures(&parses.results)),
        "tree_count": parses.and_then(|parses| parses.count),
        "chart": chart(grammar, &sketch, &tokens, options),
    }))
}

fn chart(grammar: &Grammar, sketch: &Sketch<'_>, tokens: &[&str], options: &Options) -> Option<Value> {
    if tokens.len() > CHART_TOKEN_LIMIT {
        return None;
    }
    let cells = sketch.chart(grammar, &options.deadline()).ok()?;
    Some(json!({"tokens": tokens, "cells": cells}))
}

fn on_source(language: &Language, input: &str, options: &Options) -> Result<Value> {
    let began = Instant::now();
    let grammar = language.grammar();
    let fix = language.fix(input, options)?;
    let effort = json!({
        "engine": crate::repair::propose::Search::engine(options).name(),
        "elapsed_ms": milliseconds(began.elapsed()),
        "timed_out": fix.timed_out,
    });
    let result = |suggestion: &Suggestion| {
        let mut pieces = Vec::new();
        let mut copied = 0;
        for edit in &suggestion.edits {
            pieces.extend([
                (Change::Kept, &input[copied..edit.start]),
                (Change::Deleted, &input[edit.range()]),
                (Change::Inserted, &edit.text),
            ]);
            copied = edit.end;
        }
        pieces.push((Change::Kept, &input[copied..]));
        pieces.retain(|(_, text)| !text.is_empty());
        json!({
            "text": suggestion.text,
            "distance": suggestion.distance,
            "confidence": suggestion.confidence,
            "pieces": pieces,
        })
    };
    // The engine takes a text's tokens by their names; the chart shows their spellings.
    let named = |text: &str| {
        let tokens = language.lexer.scan(text, Ending::Closed).tokens;
        let name = |token: &crate::repair::source::lexer::Token| {
            if grammar.is_terminal(token.kind) { grammar.name(token.kind) } else { "\u{FFFD}" }
        };
        let spellings =
            tokens.iter().map(|token| if token.is_layout() { name(token) } else { &text[token.range()] }.to_owned());
        (tokens.iter().map(name).join(" "), spellings.collect_vec())
    };
    let best = fix.results.first().map_or(input, |best| &best.text);
    let parse_options = Options { top: 1, engine: Engine::Forest, radius: None, ..options.clone() };
    let is_short = language.lexer.scan(best, Ending::Closed).tokens.len() <= TREE_TOKEN_LIMIT;
    let trees = if is_short { language.parse(best, &parse_options)?.results } else { Vec::new() };
    let (names, spellings) = named(input);
    let sketch = Sketch::new(grammar, &names, Holes::Ignored).ok();
    let spellings = spellings.iter().map(String::as_str).collect_vec();
    let status = match (fix.diagnostics.is_empty(), fix.results.is_empty()) {
        (true, _) => "valid",
        (false, true) => "invalid",
        (false, false) => "repaired",
    };
    let warning = |error: &Diagnostic| {
        let (line, _) = line_and_column(input, error.start);
        format!("line {line}: {}", error.message)
    };
    Ok(json!({
        "status": status,
        "warnings": fix.diagnostics.iter().take(WARNINGS).map(warning).collect_vec(),
        "results": fix.results.iter().map(result).collect_vec(),
        "effort": effort,
        "tree_count": trees.len().to_string(),
        "trees": pictures(&trees),
        "chart": sketch.and_then(|sketch| chart(grammar, &sketch, &spellings, options)),
    }))
}
