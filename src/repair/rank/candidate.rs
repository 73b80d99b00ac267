//! The repairs of one window, as they are ranked.

use super::costs::positive;
use super::facts::Facts;
use super::script::Op;
use crate::Edit;
use crate::base::edit::Mistake;
use crate::repair::source::lexer::{Ending, Scan, Token};

/// What a named mistake costs, in nats, at a certainty of 0, and how much less for each point of it.
const UNCERTAIN_COST: f32 = 8.0;
const COST_OF_A_POINT: f32 = 0.1;

fn named_cost(mistake: &Mistake) -> f32 {
    UNCERTAIN_COST - COST_OF_A_POINT * f32::from(mistake.certainty)
}

/// One way of cutting a broken text into tokens.
pub(crate) struct Reading {
    /// Its place among those that the lexer offers.
    pub(crate) number: usize,
    pub(crate) facts: Facts,
}

/// Edits of the tokens of a reading.
#[derive(Clone)]
pub(crate) struct Script {
    /// An index of [`Candidates::readings`].
    pub(crate) reading: usize,
    pub(crate) ops: Vec<Op>,
    pub(crate) costs: Vec<f32>,
}

/// A repair: some named fixes, and then perhaps a script.
#[derive(Clone)]
pub(crate) struct Candidate {
    /// Of the window's text.
    pub(crate) edits: Vec<Edit>,
    /// The repaired window, which parses.
    pub(crate) text: String,
    pub(crate) scan: Scan,
    pub(crate) mistakes: Vec<&'static Mistake>,
    pub(crate) script: Option<Script>,
    /// The slip of characters that explains it, whether or not a script does too.
    pub(crate) slip: Option<&'static Mistake>,
    /// Whether a name from the text stands in place of a placeholder.
    pub(crate) guesses_name: bool,
    /// The number of edits of tokens and spellings.
    pub(crate) distance: usize,
}

impl Candidate {
    pub(crate) fn ops(&self) -> &[Op] {
        self.script.as_ref().map_or(&[], |script| &script.ops)
    }

    pub(in crate::repair) fn op_costs(&self) -> &[f32] {
        self.script.as_ref().map_or(&[], |script| &script.costs)
    }

    /// In nats. No edit is free, however expected it is, and a named fix costs little if its certainty is high.
    pub(crate) fn cost(&self) -> f32 {
        self.cost_with(self.op_costs().iter().copied())
    }

    /// The same, with other costs for the edits of its script.
    pub(super) fn cost_with(&self, op_costs: impl Iterator<Item = f32>) -> f32 {
        let by_tokens = op_costs.map(positive);
        let total = by_tokens.chain(self.mistakes.iter().map(|mistake| named_cost(mistake))).sum::<f32>();
        self.slip.map_or(total, |slip| total.min(named_cost(slip)))
    }

    /// Equal for two repairs with the same tokens, spelt alike.
    pub(crate) fn spelling(&self) -> u64 {
        use std::hash::{Hash, Hasher};
        let mut hasher = rustc_hash::FxHasher::default();
        for token in &self.scan.tokens {
            (token.kind, &self.text.as_bytes()[token.range()]).hash(&mut hasher);
        }
        hasher.finish()
    }
}

/// A broken window, and its repairs.
pub(crate) struct Candidates {
    pub(crate) text: String,
    /// The text after the lexer's sure fixes.
    pub(crate) settled: String,
    /// Of that text's reading with most statements.
    pub(crate) tokens: Vec<Token>,
    pub(crate) ending: Ending,
    /// False for a training text that was made from token names.
    pub(crate) is_spelt: bool,
    /// Never empty. The first are of the text as it is, and any others of the text after named fixes.
    pub(crate) readings: Vec<Reading>,
    /// Each with tokens of its own, cheapest first.
    pub(crate) list: Vec<Candidate>,
}
