//! Pools of threads.

use crate::{Error, Result};

/// A pool of `jobs` threads, or by default of one for each core.
pub(crate) fn thread_pool(jobs: Option<usize>) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
    pool.map_err(|cause| Error::io(format!("cannot start threads: {cause}")))
}
