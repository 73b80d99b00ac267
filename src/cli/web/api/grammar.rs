//! A string of tokens under the user's own grammar.

use std::time::Instant;

use itertools::Itertools;
use serde_json::{Value, json};

use super::{TREE_TOKEN_LIMIT, WARNINGS, chart, effort, pictures};
use crate::engine::query::{Change, Holes, Sketch};
use crate::{Answer, Answers, Grammar, Options, Result, Tree};

const TREES: usize = 20;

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

pub(super) fn answer(grammar: &Grammar, input: &str, options: &Options) -> Result<Value> {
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
    let underlines = results.first().filter(|_| status == "repaired").map_or(&[][..], |first| &first.edits);
    let parses = parses.filter(|_| sketch.slots.len() <= TREE_TOKEN_LIMIT);
    let tokens = sketch.slots.iter().map(|slot| &input[slot.range.clone()]).collect_vec();
    Ok(json!({
        "status": status,
        "warnings": grammar.warnings().iter().take(WARNINGS).map(ToString::to_string).collect_vec(),
        "results": results.iter().map(result).collect_vec(),
        "underlines": underlines,
        "effort": effort,
        "trees": parses.as_ref().map_or(Vec::new(), |parses| pictures(&parses.results)),
        "tree_count": parses.and_then(|parses| parses.count),
        "chart": chart(grammar, &sketch, &tokens, options),
    }))
}
