//! What ranks the answers of `parse`, `repair` and `complete`.

use super::print::TreeDetails;
use crate::{Answers, Error, Grammar, Options, Result, Tree};

#[derive(clap::Args)]
pub(super) struct ModelFlags {}

pub(super) struct Parser(Grammar);

fn required(grammar: Option<Grammar>) -> Result<Grammar> {
    grammar.ok_or_else(|| Error::new("no grammar: give --grammar FILE"))
}

impl ModelFlags {
    /// The grammar of a `repair` or `complete`.
    pub(super) fn prepare_strings(&self, grammar: Option<Grammar>, _options: &mut Options) -> Result<Grammar> {
        required(grammar)
    }

    pub(super) fn parser(&self, grammar: Option<Grammar>) -> Result<Parser> {
        required(grammar).map(Parser)
    }
}

impl Parser {
    /// The trees, and what is known of each beyond its shape.
    pub(super) fn parse(&self, input: &str, options: &Options) -> Result<(Answers<Tree>, Vec<TreeDetails>)> {
        Ok((self.0.parse(input, options)?, Vec::new()))
    }
}
