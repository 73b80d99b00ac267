//! The problems that let an outside prover judge a parse. Running the prover is the command line's job.

mod premises;
mod tptp;

pub(crate) use premises::Library;
pub(crate) use tptp::Problem;
