//! Cross-validation.

use crate::{Error, Result};

/// How many examples each fold holds out.
pub(crate) fn fold_sizes(examples: usize, folds: usize) -> Result<Vec<usize>> {
    if folds > examples {
        return Err(Error::new(format!("{examples} examples are too few for {folds} folds")));
    }
    Ok((0..folds).map(|fold| (examples + fold) / folds).collect())
}

/// Shuffles the examples, and calls `measure(training, held_out)` for each fold. They are left in their first order.
pub(crate) fn cross_validate<T>(
    examples: &mut [T],
    sizes: &[usize],
    seed: u64,
    mut measure: impl FnMut(&[T], &[T]) -> Result<()>,
) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(seed);
    let swaps: Vec<_> = (1..examples.len()).map(|at| (at, random.usize(..=at))).collect();
    for &(at, other) in &swaps {
        examples.swap(at, other);
    }
    for &size in sizes {
        let (held_out, training) = examples.split_at(size);
        measure(training, held_out)?;
        examples.rotate_left(size);
    }
    for &(at, other) in swaps.iter().rev() {
        examples.swap(at, other);
    }
    Ok(())
}
