//! `train mathml`, and the training of the built-in model of formulas.

use std::path::PathBuf;

use super::read_pairs;
use crate::Result;
use crate::cli::report::Exit;
use crate::cli::treebank::depth_parser;
use crate::cli::{files, output};
use crate::math::formula::train::{self, Figures};
use crate::math::mathml::Translator;

#[derive(clap::Args)]
pub(super) struct MethodFlags {
    /// Learn the chart's subtrees of depth 2 to N
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = depth_parser())]
    pub(super) depth: u8,
    /// Leave out the pairs that need a rule with fewer uses: in a large corpus, such rules are mistakes of alignment
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) min_count: u32,
    /// Rewrite the Content side first, as the paper does: X^(1/2) as a root, X+(-Y) as X-Y, and X^-1 as 1/X
    #[arg(long)]
    pub(super) normalise: bool,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Train {
    /// JSON Lines with `presentation` and `content`, or XML with parallel markup
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    method: MethodFlags,
}

impl Train {
    pub(super) fn run(self) -> Result<Exit> {
        let pairs = read_pairs(&self.files, self.method.normalise)?;
        let (translator, used) = Translator::train(&pairs, self.method.depth, self.method.min_count)?;
        files::write_atomically(&self.output, &translator.to_bytes())?;
        let summary = format!(
            "{}: pairs used: {used} of {}, rules: {}\n",
            self.output.display(),
            pairs.len(),
            translator.rule_count()
        );
        output::eprint(&output::printable(&summary));
        Ok(Exit::Answered)
    }
}

#[derive(clap::Args)]
pub(in crate::cli) struct TrainFormulas {
    /// On each line a formula, a tab, and its reading as `parse --lang math` prints it
    file: PathBuf,
    /// Where to write the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
}

impl TrainFormulas {
    pub(super) fn run(self) -> Result<Exit> {
        let examples = files::read_text(&self.file)?;
        let (model, figures) = train::train(&examples).map_err(|error| error.in_file(self.file.display()))?;
        files::write_atomically(&self.output, &model)?;
        output::print("ranked by  formulas  right  sure  sure and wrong   loss\n");
        for Figures { evidence, formulas, right, sure, sure_and_wrong, loss } in figures {
            output::print(&format!(
                "{evidence:<9}  {formulas:>8}  {right:>5}  {sure:>4}  {sure_and_wrong:>14}  {loss:.3}\n"
            ));
        }
        Ok(Exit::Answered)
    }
}
