//! The playground's one query: everything that it shows for a grammar and an input. Offsets are in bytes.

#[cfg(feature = "math")]
mod formula;
mod grammar;
mod source;

use std::time::{Duration, Instant};

use clap::ValueEnum;
use serde::Deserialize;
use serde_json::{Value, json};

use super::examples::Page;
use crate::cli::report::milliseconds;
use crate::engine::query::{Change, Sketch};
use crate::{Answers, Edit, Engine, Error, Grammar, Language, Options, Result, SolverKind, Tree};

/// For each of a query's steps, of which there are at most four.
const TIME_LIMIT: Duration = Duration::from_secs(2);
/// Longer inputs get no trees and no chart, which would be too large to read.
const TREE_TOKEN_LIMIT: usize = 150;
const CHART_TOKEN_LIMIT: usize = 40;
const WARNINGS: usize = 5;

#[derive(Deserialize)]
pub(super) struct Query {
    /// `tidy`, `lark`, `g4`, `math`, or a built-in language.
    language: String,
    /// Says whether a built-in language's text is repaired or has holes.
    #[serde(default)]
    page: Page,
    #[serde(default)]
    grammar: String,
    input: String,
    engine: Option<String>,
    solver: Option<String>,
    radius: Option<usize>,
    #[cfg(feature = "math")]
    #[serde(flatten)]
    letters: formula::Letters,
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
        "tidy" => grammar::answer(&Grammar::from_tidy(&query.grammar)?, &query.input, &options),
        "g4" => {
            let no_files = |_: &std::path::Path| Err(std::io::Error::other("the playground has only this text"));
            grammar::answer(&Grammar::from_file("grammar.g4", &query.grammar, no_files)?, &query.input, &options)
        }
        "lark" => grammar::answer(&Grammar::from_lark(&query.grammar)?, &query.input, &options),
        #[cfg(feature = "math")]
        "math" => formula::answer(&query.letters, &query.input, &options),
        name if query.page == Page::Holes => source::completions(Language::builtin(name)?, &query.input, &options),
        name => source::repairs(Language::builtin(name)?, &query.input, &options),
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

/// A text cut at its edits, with what they take out and put in.
fn pieces<'a>(input: &'a str, edits: &'a [Edit]) -> Vec<(Change, &'a str)> {
    let mut pieces = Vec::new();
    let mut copied = 0;
    for edit in edits {
        pieces.extend([
            (Change::Kept, &input[copied..edit.start]),
            (Change::Deleted, &input[edit.range()]),
            (Change::Inserted, &edit.text),
        ]);
        copied = edit.end;
    }
    pieces.push((Change::Kept, &input[copied..]));
    pieces.retain(|(_, text)| !text.is_empty());
    pieces
}

fn pictures(trees: &[Tree]) -> Vec<String> {
    trees.iter().map(|tree| Tree::svg([tree])).collect()
}

fn chart(grammar: &Grammar, sketch: &Sketch<'_>, tokens: &[&str], options: &Options) -> Option<Value> {
    if tokens.len() > CHART_TOKEN_LIMIT {
        return None;
    }
    let cells = sketch.chart(grammar, &options.deadline()).ok()?;
    Some(json!({"tokens": tokens, "cells": cells}))
}
