//! What ranks the answers of `parse`, `repair` and `complete`: a treebank model, if one is given.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::json;

use super::print::TreeDetails;
use crate::cli::output;
use crate::cli::treebank::{Judge, ProverFlags, read_model, read_signature, write_problems};
use crate::treebank::chart::Search;
use crate::treebank::hol::{Signature, Term};
use crate::treebank::{Model, ModelRanker, language_for, with_terminal_names};
use crate::{Answers, Engine, Error, Grammar, Options, Result, Tree};

/// How many of a grammar's trees a model gets to choose from.
const TREE_POOL: usize = 500;
/// How many variables a model's language has when it must serve a whole batch.
const BATCH_VARIABLES: usize = 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelFlags {
    /// Rank the answers by this model from `train treebank`; without --grammar, its rules are the grammar
    #[arg(long, short, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Accept only parses that are well typed under these constants
    #[arg(long, value_name = "TSV", requires = "model")]
    signature: Option<PathBuf>,
    /// In `parse`, also give each tree as a HOL Light term
    #[arg(long, requires = "model")]
    hol: bool,
    /// In `parse`, try to prove and to refute each tree; proved ones go first and refuted ones last
    #[arg(long, requires = "model")]
    prove: bool,
    /// In `parse`, write each tree's TPTP problems into this folder
    #[arg(long, value_name = "FOLDER", requires = "model")]
    tptp: Option<PathBuf>,
    #[command(flatten)]
    prover: ProverFlags,
}

pub(super) enum Parser<'a> {
    Grammar(Box<Grammar>),
    /// The grammar's trees, in the model's order.
    Both(Box<(Grammar, Model)>),
    Model(Box<ModelParser<'a>>),
}

pub(super) struct ModelParser<'a> {
    flags: &'a ModelFlags,
    model: Model,
    /// For `--hol`. Reading a tree can add names of types to it.
    signature: Option<RefCell<Signature>>,
    judge: Option<Judge>,
    inputs_seen: Cell<usize>,
}

fn required(grammar: Option<Grammar>) -> Result<Grammar> {
    grammar.ok_or_else(|| Error::new("no grammar: give --grammar FILE or --model FILE"))
}

impl ModelFlags {
    fn load(&self) -> Result<Option<Model>> {
        let Some(mut model) = self.model.as_deref().map(read_model).transpose()? else { return Ok(None) };
        if let Some(path) = &self.signature {
            model.require(read_signature(path)?);
        }
        Ok(Some(model))
    }

    fn refuse_term_flags(&self) -> Result<()> {
        if self.hol || self.prove || self.tptp.is_some() {
            return Err(Error::new(
                "--hol, --prove and --tptp work only in `parse`, with --model and without --grammar",
            ));
        }
        Ok(())
    }

    /// The grammar of a `repair` or `complete`. A model's language depends on the variables of the `sketch`, which a
    /// batch lacks.
    pub(super) fn prepare_strings(
        &self,
        grammar: Option<Grammar>,
        sketch: Option<&str>,
        options: &mut Options,
    ) -> Result<Grammar> {
        self.refuse_term_flags()?;
        let Some(model) = self.load()? else { return required(grammar) };
        let rules = match (&grammar, sketch) {
            (Some(grammar), _) => grammar.clone(),
            (None, Some(sketch)) => language_for(&model, sketch, options),
            (None, None) => {
                let variables = (0..BATCH_VARIABLES).map(|number| format!("A{number}")).collect_vec();
                model.to_grammar(&variables.iter().map(String::as_str).collect_vec(), false)
            }
        };
        // The time limit is for each input, and a batch has many.
        let deadline = Options { timeout: sketch.and(options.timeout), ..options.clone() }.deadline();
        options.ranker = Some(Arc::new(ModelRanker { model, grammar, deadline }));
        Ok(rules)
    }

    pub(super) fn parser(&self, grammar: Option<Grammar>) -> Result<Parser<'_>> {
        let Some(model) = self.load()? else { return Ok(Parser::Grammar(Box::new(required(grammar)?))) };
        if let Some(grammar) = grammar {
            return self.refuse_term_flags().map(|()| Parser::Both(Box::new((grammar, model))));
        }
        let signature = model.signature().filter(|_| self.hol).cloned().map(RefCell::new);
        if self.hol && signature.is_none() {
            return Err(Error::new("--hol needs types: use a model of a typed treebank, or give --signature"));
        }
        let judge = (self.prove || self.tptp.is_some()).then(|| self.prover.judge(&model)).transpose()?;
        judge.iter().filter(|_| self.prove).try_for_each(Judge::check)?;
        Ok(Parser::Model(Box::new(ModelParser { flags: self, model, signature, judge, inputs_seen: Cell::new(0) })))
    }
}

impl Parser<'_> {
    /// The trees, and what is known of each beyond its shape.
    pub(super) fn parse(&self, input: &str, options: &Options) -> Result<(Answers<Tree>, Vec<TreeDetails>)> {
        if options.sampling.is_some() && !matches!(self, Self::Grammar(_)) {
            return Err(Error::new("a model ranks trees, and cannot be used with --sample"));
        }
        match self {
            Self::Grammar(grammar) => Ok((grammar.parse(input, options)?, Vec::new())),
            Self::Both(both) => rerank(&both.0, &both.1, input, options),
            Self::Model(parser) => parser.parse(input, options),
        }
    }
}

fn score_details(model: &Model, score: f64) -> TreeDetails {
    let probability = model.gives_probabilities().then(|| ("probability".to_owned(), json!(rounded(score.exp()))));
    [("score".to_owned(), json!(rounded(score)))].into_iter().chain(probability).collect()
}

/// To six significant digits, which is all that the model holds.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

fn rerank(
    grammar: &Grammar,
    model: &Model,
    input: &str,
    options: &Options,
) -> Result<(Answers<Tree>, Vec<TreeDetails>)> {
    let mut answers = grammar.parse(input, &Options { top: options.top.max(TREE_POOL), ..options.clone() })?;
    let scored =
        answers.results.drain(..).map(|tree| Some((model.score_tree(&with_terminal_names(grammar, &tree))?, tree)));
    let scored: Option<Vec<_>> = scored.collect();
    let mut scored =
        scored.ok_or_else(|| Error::new("a model that infers types parses by itself: leave out --grammar"))?;
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    answers.exhaustive &= scored.len() <= options.top;
    let details;
    (details, answers.results) =
        scored.into_iter().take(options.top).map(|(score, tree)| (score_details(model, score), tree)).unzip();
    Ok((answers, details))
}

impl ModelParser<'_> {
    fn parse(&self, input: &str, options: &Options) -> Result<(Answers<Tree>, Vec<TreeDetails>)> {
        self.inputs_seen.set(self.inputs_seen.get() + 1);
        let (model, tokens) = (&self.model, input.split_whitespace().collect_vec());
        let ranking = model.parse(&tokens, Search::best(options.top, &options.deadline()))?;
        if let Some(token) = tokens.iter().find(|token| !model.knows(token)) {
            output::warning(&format!("the model knows no token like `{token}`; tokens are separated by spaces"));
        }
        let mut answers =
            Answers { exhaustive: ranking.exhaustive, timed_out: ranking.timed_out, ..Answers::none(Engine::Forest) };
        if options.count {
            answers.count =
                if ranking.exhaustive { Some(ranking.parses.len().to_string()) } else { self.count(&tokens, options)? };
        }
        let mut parses = Vec::new();
        for (tree, score) in ranking.parses {
            let mut details = score_details(model, score);
            if let Some(mut signature) = self.signature.as_ref().map(RefCell::borrow_mut) {
                details.insert(
                    "term".to_owned(),
                    json!(Term::from_either(&tree, &mut signature)?.to_hol_light(&signature)),
                );
            }
            parses.push((tree, details));
        }
        if let Some(judge) = &self.judge {
            parses = self.judged(judge, parses)?;
        }
        let details;
        (answers.results, details) = parses.into_iter().unzip();
        Ok((answers, details))
    }

    fn count(&self, tokens: &[&str], options: &Options) -> Result<Option<String>> {
        if !self.model.is_context_free() {
            return Err(Error::new(
                "the well-typed trees of this input cannot be counted, for they cannot all be listed",
            ));
        }
        let options = Options { top: 1, engine: Engine::Forest, ..options.clone() };
        Ok(self.model.to_grammar(tokens, false).parse(&tokens.join(" "), &options)?.count)
    }

    fn judged(&self, judge: &Judge, parses: Vec<(Tree, TreeDetails)>) -> Result<Vec<(Tree, TreeDetails)>> {
        let problems: Vec<_> = parses.iter().map(|(tree, _)| judge.problem(tree)).try_collect()?;
        if let Some(folder) = &self.flags.tptp {
            write_problems(folder, self.inputs_seen.get(), &problems)?;
        }
        if !self.flags.prove {
            return Ok(parses);
        }
        let verdicts: Vec<_> =
            problems.par_iter().with_max_len(1).map(|problem| judge.verdict(problem)).collect::<Result<_>>()?;
        let ranked = parses.into_iter().zip(verdicts).sorted_by_key(|(_, verdict)| *verdict);
        let noted = ranked.map(|((tree, mut details), verdict)| {
            details.insert("verdict".to_owned(), json!(verdict));
            (tree, details)
        });
        Ok(noted.collect())
    }
}
