//! The answers of a query as a line of JSON.

use std::time::Instant;

use serde::Serialize;

use crate::cli::output;
use crate::cli::report::{Report, Status, Subject};
use crate::{Answer, Answers, Conflict, Engine, Tree};

/// Named facts about one tree, such as its probability. They become fields of its JSON.
pub(in crate::cli) type TreeDetails = serde_json::Map<String, serde_json::Value>;

#[derive(Serialize)]
struct Drawn<T> {
    #[serde(flatten)]
    answer: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    draws: Option<usize>,
}

#[derive(Serialize)]
struct TreeAnswer<'a> {
    text: String,
    tree: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    root: Option<&'a Tree>,
    #[serde(flatten)]
    details: Option<&'a TreeDetails>,
}

#[derive(Serialize)]
struct Extra<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a Conflict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    searched: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    phrases: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sat: Option<crate::engine::query::Effort>,
}

pub(in crate::cli) fn string_status(has_holes: bool, answers: &Answers<Answer>) -> Status {
    match answers.results.iter().map(|answer| answer.distance).min() {
        None => Status::Invalid,
        Some(0) if has_holes => Status::Completed,
        Some(0) => Status::Valid,
        Some(_) => Status::Repaired,
    }
}

pub(super) fn tree_status(parses: &Answers<Tree>) -> Status {
    if parses.results.is_empty() { Status::Invalid } else { Status::Valid }
}

/// Running out of time is not having no answer, so it has neither that status nor that exit status.
pub(super) fn settled<T>(status: Status, answers: &Answers<T>) -> Status {
    if answers.timed_out && answers.results.is_empty() { Status::Error } else { status }
}

/// `results` are those of `answers`, as they are to be shown.
pub(in crate::cli) fn line<T, R: Serialize>(
    subject: Subject,
    began: Instant,
    status: Status,
    answers: &Answers<T>,
    results: impl Iterator<Item = R>,
) -> String {
    let results = results.enumerate().map(|(at, answer)| Drawn { answer, draws: answers.draws.get(at).copied() });
    let sat = (answers.engine == Engine::Sat && answers.effort.solves > 0).then_some(answers.effort);
    output::json_line(&Report {
        engine: Some(answers.engine.name()),
        exhaustive: answers.exhaustive,
        timed_out: answers.timed_out,
        message: (answers.timed_out && answers.results.is_empty()).then(|| "out of time".to_owned()),
        count: answers.count.clone(),
        extra: Some(Extra {
            conflict: answers.conflict.as_ref(),
            searched: answers.searched,
            obstacle: answers.obstacle,
            phrases: answers.phrases.iter().map(Tree::to_string).collect(),
            sat,
        }),
        ..Report::new(subject, settled(status, answers), results.collect(), began)
    })
}

pub(in crate::cli) fn line_of_trees(
    subject: Subject,
    began: Instant,
    parses: &Answers<Tree>,
    details: &[TreeDetails],
    nested: bool,
) -> String {
    let answer = |(at, tree): (usize, _)| TreeAnswer {
        text: Tree::tokens(tree).join(" "),
        tree: tree.to_string(),
        root: nested.then_some(tree),
        details: details.get(at),
    };
    line(subject, began, tree_status(parses), parses, parses.results.iter().enumerate().map(answer))
}
