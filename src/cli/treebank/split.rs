//! How an evaluation divides its data: by a fixed split, or into folds.

use std::path::PathBuf;

use indicatif::ProgressBar;

use crate::Result;
use crate::cli::output;
use crate::math::folds::{cross_validate, fold_sizes};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("split").required(true).args(["test", "folds"]))]
pub(in crate::cli) struct SplitFlags {
    /// The examples to measure on
    #[arg(long, value_name = "FILE")]
    pub(in crate::cli) test: Vec<PathBuf>,
    /// Cross-validate on the training examples, shuffled and cut in K parts
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(2..))]
    folds: Option<u32>,
    /// Measure on only the first N examples, of the test files or of each fold
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,
    /// The seed of the shuffle
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl SplitFlags {
    /// Calls `measure(training, test, bar)` once for each fold, or once in all for a fixed split. It moves the bar one
    /// step for each test example. The examples are left in the order in which they came.
    pub(in crate::cli) fn each_fold<T>(
        &self,
        examples: &mut [T],
        test: &[T],
        label: &str,
        mut measure: impl FnMut(&[T], &[T], &ProgressBar) -> Result<()>,
    ) -> Result<()> {
        let sampled = |count: usize| self.sample.map_or(count, |sample| count.min(sample as usize));
        let Some(folds) = self.folds.map(|folds| folds as usize) else {
            let test = &test[..sampled(test.len())];
            return measure(examples, test, &output::progress_bar(test.len(), label));
        };
        let sizes = fold_sizes(examples.len(), folds)?;
        let bar = output::progress_bar(sizes.iter().copied().map(sampled).sum(), label);
        cross_validate(examples, &sizes, self.seed, |training, held_out| {
            bar.tick();
            measure(training, &held_out[..sampled(held_out.len())], &bar)
        })
    }
}
