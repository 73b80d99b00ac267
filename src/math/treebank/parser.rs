//! The trees of an input in a model's order: those of the model's own rules, or those of a grammar.

use itertools::Itertools;

use super::Model;
use super::text::with_terminal_names;
use crate::engine::pcfg::chart::Search;
use crate::{Answers, Engine, Error, Grammar, Options, Result, Tree};

/// How many of a grammar's trees a model gets to choose from.
const TREE_POOL: usize = 500;

pub(crate) struct ScoredTrees {
    pub(crate) answers: Answers<Tree>,
    /// The natural logarithm that the model gives each tree.
    pub(crate) scores: Vec<f64>,
    /// The first token that no sentence of the model's can hold.
    pub(crate) unknown: Option<String>,
}

pub(crate) fn rerank_trees(grammar: &Grammar, model: &Model, input: &str, options: &Options) -> Result<ScoredTrees> {
    let pool_options = Options { top: options.top.max(TREE_POOL), ..options.clone() };
    let mut answers = grammar.parse(input, &pool_options)?;
    let mut scored = Vec::new();
    for tree in answers.results.drain(..) {
        let Some(score) = model.score_tree(&with_terminal_names(grammar, &tree)) else {
            return Err(Error::new("a model that infers types parses by itself: leave out --grammar"));
        };
        scored.push((tree, score));
    }
    scored.sort_by(|(_, first), (_, second)| second.total_cmp(first));
    answers.exhaustive &= scored.len() <= options.top;
    let (results, scores) = scored.into_iter().take(options.top).unzip();
    Ok(ScoredTrees { answers: Answers { results, ..answers }, scores, unknown: None })
}

pub(crate) fn parse_by_model(model: &Model, input: &str, options: &Options) -> Result<ScoredTrees> {
    let typed = model.read_typed(input)?;
    let tokens = match &typed {
        Some(statement) => statement.tokens.iter().map(String::as_str).collect_vec(),
        None => input.split_whitespace().collect_vec(),
    };
    let deadline = options.deadline();
    let search = Search::best(options.top, &deadline);
    let ranking = typed
        .as_ref()
        .map_or_else(|| model.parse(&tokens, search), |statement| model.parse_typed(statement, search))?;
    let count = match (options.count, ranking.exhaustive) {
        (false, _) => None,
        (true, true) => Some(ranking.parses.len().to_string()),
        (true, false) => count_by_grammar(model, &tokens, options)?,
    };
    let (results, scores) = ranking.parses.into_iter().unzip();
    let answers = Answers {
        results,
        count,
        exhaustive: ranking.exhaustive,
        timed_out: ranking.timed_out,
        ..Answers::none(Engine::Forest)
    };
    let unknown = tokens.iter().find(|token| !model.knows(token)).map(|&token| token.to_owned());
    Ok(ScoredTrees { answers, scores, unknown })
}

fn count_by_grammar(model: &Model, tokens: &[&str], options: &Options) -> Result<Option<String>> {
    if !model.is_context_free() {
        return Err(Error::new("the well-typed trees of this input cannot be counted, for they cannot all be listed"));
    }
    let options = Options { top: 1, engine: Engine::Forest, ..options.clone() };
    Ok(model.to_grammar(tokens, false).parse(&tokens.join(" "), &options)?.count)
}
