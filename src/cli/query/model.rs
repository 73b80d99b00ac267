//! What ranks the answers of `parse`, `repair` and `complete`: a treebank model, if one is given.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::json;

use super::flags::required;
use super::json::TreeDetails;
use crate::cli::treebank::{Judge, ProverFlags, read_signature, write_problems};
use crate::cli::{files, output};
use crate::math::hol::{Signature, Term};
use crate::math::treebank::{
    Model, ModelRanker, ScoredTrees, language_for, language_for_any, parse_by_model, rerank_trees,
};
use crate::{Answers, Error, Grammar, Options, Result, Tree};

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
    Both {
        grammar: Box<Grammar>,
        model: Box<Model>,
    },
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

impl ModelFlags {
    pub(super) fn is_given(&self) -> bool {
        self.model.is_some()
    }

    fn load(&self) -> Result<Option<Model>> {
        let Some(path) = &self.model else { return Ok(None) };
        let mut model = files::load(path, Model::from_bytes)?;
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
            (None, None) => language_for_any(&model),
        };
        // The time limit is for each input, and a batch has many.
        let deadline = Options { timeout: sketch.and(options.timeout), ..options.clone() }.deadline();
        options.ranker = Some(Arc::new(ModelRanker { model, grammar, deadline }));
        Ok(rules)
    }

    pub(super) fn parser(&self, grammar: Option<Grammar>) -> Result<Parser<'_>> {
        let Some(model) = self.load()? else { return Ok(Parser::Grammar(Box::new(required(grammar)?))) };
        if let Some(grammar) = grammar {
            self.refuse_term_flags()?;
            return Ok(Parser::Both { grammar: Box::new(grammar), model: Box::new(model) });
        }
        let signature = model.signature().filter(|_| self.hol).cloned().map(RefCell::new);
        if self.hol && signature.is_none() {
            return Err(Error::new("--hol needs types: use a model of a typed treebank, or give --signature"));
        }
        let judge = (self.prove || self.tptp.is_some()).then(|| self.prover.judge(&model)).transpose()?;
        if self.prove
            && let Some(judge) = &judge
        {
            judge.check()?;
        }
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
            Self::Both { grammar, model } => {
                let ScoredTrees { answers, scores, .. } = rerank_trees(grammar, model, input, options)?;
                Ok((answers, scores.into_iter().map(|score| score_details(model, score)).collect()))
            }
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

impl ModelParser<'_> {
    fn parse(&self, input: &str, options: &Options) -> Result<(Answers<Tree>, Vec<TreeDetails>)> {
        self.inputs_seen.set(self.inputs_seen.get() + 1);
        let model = &self.model;
        let ScoredTrees { mut answers, scores, unknown } = parse_by_model(model, input, options)?;
        if let Some(token) = unknown {
            output::warning(&format!("the model knows no token like `{token}`; tokens are separated by spaces"));
        }
        let mut parses = Vec::new();
        for (tree, score) in answers.results.drain(..).zip(scores) {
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
        let (results, details) = parses.into_iter().unzip();
        Ok((Answers { results, ..answers }, details))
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
