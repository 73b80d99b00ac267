//! `train treebank`.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::{read_signature, read_treebank};
use crate::base::lines;
use crate::cli::report::Exit;
use crate::cli::{files, grammars, output};
use crate::engine::pcfg::{Combine, MAX_DEPTH};
use crate::engine::tree::brackets::Example;
use crate::math::treebank::{Model, Training, tree_of};
use crate::{Grammar, Result};

pub(super) const DEFAULT_DEPTH: u8 = 5;

pub(in crate::cli) fn depth_parser() -> impl clap::builder::TypedValueParser<Value = u8> {
    clap::value_parser!(u8).range(2..=i64::from(MAX_DEPTH))
}

/// The flags that choose a method, but for the depth.
#[derive(clap::Args)]
pub(super) struct MethodFlags {
    /// The constants of a typed treebank, with their types [default: learned from the trees]
    #[arg(long, value_name = "TSV")]
    signature: Option<PathBuf>,
    /// How subtrees of different depths make one score
    #[arg(long, value_enum, default_value_t)]
    combine: Combine,
    /// Make each type a nonterminal, as the paper does, instead of inferring types
    #[arg(long)]
    opaque_types: bool,
}

impl MethodFlags {
    pub(super) fn training(&self, depth: u8) -> Result<Training> {
        let signature = self.signature.as_deref().map(read_signature).transpose()?;
        Ok(Training { depth, combine: self.combine, opaque_types: self.opaque_types, signature })
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct Train {
    /// Trees, as s-expressions or Penn brackets; with --grammar, valid text, one sentence a line
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// Learn subtrees of depth 2 to N; 2 is a plain PCFG
    #[arg(long, value_name = "N", default_value_t = DEFAULT_DEPTH, value_parser = depth_parser())]
    depth: u8,
    /// Get the trees by parsing text with this grammar
    #[arg(long, short, value_name = "FILE", conflicts_with = "signature")]
    grammar: Option<PathBuf>,
    /// Parse the text from this nonterminal
    #[arg(long, value_name = "X", requires = "grammar")]
    start: Option<String>,
    /// Take each file of text as one sentence
    #[arg(long, requires = "grammar")]
    whole_files: bool,
    #[command(flatten)]
    method: MethodFlags,
}

impl Train {
    pub(super) fn run(self) -> Result<Exit> {
        let training = self.method.training(self.depth)?;
        let examples = match &self.grammar {
            Some(path) => self.parse_text(&grammars::load(path, self.start.as_deref())?)?,
            None => read_treebank(&self.files)?,
        };
        let model = Model::train(&examples, &training)?;
        files::write_atomically(&self.output, &model.to_bytes())?;
        let name = self.output.display().to_string();
        let trees = examples.len();
        let rules = model.rule_count();
        output::eprint(&format!(
            "{}: trees: {trees}, rules: {rules}, depth: {}\n",
            output::printable(&name),
            self.depth
        ));
        Ok(Exit::Answered)
    }

    /// The trees of the sentences that parse. The others are left out, with a warning.
    fn parse_text(&self, grammar: &Grammar) -> Result<Vec<Example>> {
        let mut examples = Vec::new();
        let mut faults = Vec::new();
        for path in &self.files {
            let text = files::read_text(path)?;
            let file = Arc::<str>::from(path.display().to_string());
            let mut sentences: Vec<_> =
                if self.whole_files { vec![(1, &*text)] } else { lines::numbered(&text).collect() };
            sentences.retain(|(_, sentence)| !sentence.trim().is_empty());
            let bar = output::progress_bar(sentences.len(), "parsing");
            let trees: Vec<_> =
                sentences.par_iter().map(|(_, sentence)| tree_of(grammar, sentence)).inspect(|_| bar.inc(1)).collect();
            for (tree, &(line, _)) in trees.into_iter().zip(&sentences) {
                match tree {
                    Ok(tree) if tree.tokens().is_empty() => {}
                    Ok(tree) => examples.push(Example { tree, file: file.clone(), line }),
                    Err(error) => faults.push(error.at_line(line).in_file(&file)),
                }
            }
        }
        match faults.first() {
            Some(first) if examples.is_empty() => return Err(first.clone()),
            Some(first) => output::warning(&format!("{first}; sentences left out in all: {}", faults.len())),
            None => {}
        }
        Ok(examples)
    }
}
