//! `informalize`: from typed trees to ambiguous sentences.

use std::path::PathBuf;

use super::{read_signature, read_treebank};
use crate::cli::output;
use crate::cli::report::Exit;
use crate::math::hol::Term;
use crate::{Error, Result};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// One sentence a line
    #[default]
    Text,
    /// One tree a line, to train on
    Sexp,
    /// The sentence as `input`, and its `tree`
    Json,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Informalize {
    /// Typed trees, or HOL Light's terms of Comb, Abs, Const and Var; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The constants, with the symbols that stand for them and the casts that are dropped [default: as in the trees]
    #[arg(long, value_name = "TSV")]
    signature: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Informalize {
    pub(super) fn run(self) -> Result<Exit> {
        let mut signature = self.signature.as_deref().map(read_signature).transpose()?;
        let mut text = String::new();
        for example in read_treebank(&self.files)? {
            let tree = match &mut signature {
                Some(signature) => Term::from_either(&example.tree, signature)
                    .map_err(|error| example.blame(error))?
                    .to_tree(signature),
                None if example.tree.label() == "Comb" => {
                    return Err(example.blame(Error::new("a HOL Light term needs --signature")));
                }
                None => example.tree,
            };
            let sentence = tree.tokens().join(" ");
            text += &match self.format {
                Format::Text => output::printable(&sentence).into_owned() + "\n",
                Format::Sexp => output::printable(&tree.to_string()).into_owned() + "\n",
                Format::Json => output::json_line(&serde_json::json!({ "input": sentence, "tree": tree.to_string() })),
            };
        }
        output::print_bytes(text.as_bytes());
        Ok(Exit::Answered)
    }
}
