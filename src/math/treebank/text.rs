//! Models beside a grammar: learning from valid text, and ranking the strings that a query finds.

use itertools::Itertools;

use super::Model;
use crate::base::deadline::Deadline;
use crate::base::stack::deeper;
use crate::engine::grammar::Lexeme;
use crate::engine::query::Ranker;
use crate::{Engine, Error, Grammar, Options, Result, Tree};

/// What one edit costs, against the logarithm of a string's probability.
const EDIT_COST: f64 = 12.0;
/// What it costs to have no parse by the model. It puts such strings last.
const UNPARSED_COST: f64 = 10_000.0;

/// The language of a model with more rules than this is narrowed, to this many tokens beside the input's own. They are
/// chosen by this many tokens of the input at most.
const MANY_RULES: usize = 1000;
const LIKELY_TOKENS: usize = 14;
const LONGEST_NARROWED: usize = 300;
/// How many variables a model's language has when it must serve inputs that are not known yet.
const SPARE_VARIABLES: usize = 20;

/// The name of the terminal that a token is, such as `NUMBER` for `12` where the grammar has a lexer.
fn terminal_name<'a>(grammar: &'a Grammar, token: &'a str) -> &'a str {
    match grammar.lexemes(token).next() {
        _ if grammar.terminal(token).is_some() => token,
        Some((Lexeme::Token { terminal, .. }, range)) if range.end == token.len() => grammar.name(terminal),
        _ => token,
    }
}

/// A grammar's tree as a model knows it, with the names of terminals for its tokens.
pub(super) fn with_terminal_names(grammar: &Grammar, tree: &Tree) -> Tree {
    if tree.is_token() {
        return Tree::token(terminal_name(grammar, tree.label()));
    }
    Tree::node(
        tree.label(),
        deeper(|| tree.children().iter().map(|child| with_terminal_names(grammar, child)).collect()),
    )
}

/// The tree to learn from a valid text: of several, the smallest.
pub(crate) fn tree_of(grammar: &Grammar, text: &str) -> Result<Tree> {
    let parses = grammar.parse(text, &Options { top: 1, engine: Engine::Forest, ..Options::default() })?;
    let tree = parses.results.first().ok_or_else(|| Error::new("this text is not in the grammar's language"))?;
    Ok(with_terminal_names(grammar, tree))
}

/// The model's own language, for repairing or completing `sketch`.
///
/// A query hands its model only a few hundred of the nearest answers. With thousands of constants the good ones would
/// not be among them, so the language is cut down to the sketch's tokens and those likeliest to be missing from it,
/// unless that leaves too few answers.
pub(crate) fn language_for(model: &Model, sketch: &str, options: &Options) -> Grammar {
    let mut words = sketch.split_whitespace().collect_vec();
    let has_holes = words.contains(&"_");
    let likely = model.likely_tokens(&words[..words.len().min(LONGEST_NARROWED)], LIKELY_TOKENS);
    let fresh = (0..).map(|number| format!("A{number}")).find(|name| !words.contains(&name.as_str()));
    words.extend(fresh.as_deref().filter(|_| !model.gives_probabilities()));
    if model.rule_count() > MANY_RULES && options.top < usize::MAX && !options.count {
        let narrow = model.to_grammar(&[&words[..], &likely].concat(), true);
        let radius = if has_holes { Some(0) } else { options.radius };
        let trial = Options { radius, engine: Engine::Forest, sampling: None, ..options.clone() };
        if narrow.repair(sketch, &trial).is_ok_and(|answers| !answers.exhaustive) {
            return narrow;
        }
    }
    model.to_grammar(&words, false)
}

/// The model's own language, for sketches that are not known yet.
pub(crate) fn language_for_any(model: &Model) -> Grammar {
    let variables = (0..SPARE_VARIABLES).map(|number| format!("A{number}")).collect_vec();
    model.to_grammar(&variables.iter().map(String::as_str).collect_vec(), false)
}

/// Ranks strings by their best parses and their distances.
#[derive(Debug)]
pub(crate) struct ModelRanker {
    pub(crate) model: Model,
    /// The grammar of the strings, if that is not the model's own.
    pub(crate) grammar: Option<Grammar>,
    /// After it, strings are not parsed and get only a rough score.
    pub(crate) deadline: Deadline,
}

impl Ranker for ModelRanker {
    fn cost(&self, tokens: &[&str], distance: usize) -> f64 {
        let Self { model, grammar, deadline } = self;
        let names = tokens
            .iter()
            .map(|token| grammar.as_ref().map_or(*token, |grammar| terminal_name(grammar, token)))
            .collect_vec();
        // The grammar may have rules that the training text never used.
        let by_grammar =
            || model.score_tree(&tree_of(grammar.as_ref().filter(|_| !deadline.passed())?, &tokens.join(" ")).ok()?);
        let score = model.score_tokens(&names, deadline).or_else(by_grammar);
        EDIT_COST * distance as f64 - score.unwrap_or_else(|| model.score_roughly(&names) - UNPARSED_COST)
    }
}
