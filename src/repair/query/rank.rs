//! The order of a window's answers.
//!
//! An answer's score is a weighted sum of log probabilities. The repair model's language model scores the kinds of its
//! tokens and the names that it keeps; its dictionary and the file itself score the tokens as they are spelt; and its
//! edit model scores the edits. Then the PCFG scores the derivations of the best so far, since each takes a parse.
//! Without a repair model, the costs that guided the solver stand in for the first three.

use itertools::Itertools;

use super::script::{Piece, Script};
use super::window::{EMPTY_HOLE, Window};
use crate::base::deadline::OutOfTime;
use crate::engine::allowance::Stop;
use crate::engine::query::Goal;
use crate::repair::language::Class;
use crate::repair::rank::facts::Word;
use crate::repair::rank::grams::grams;
use crate::repair::rank::language_model::Scorer;
use crate::repair::rank::{LeftOut, Op, Usage, Wording};
use crate::repair::source::lexer::{Ending, Token};

struct Weights {
    /// Of the prior's costs for the holes.
    prior: f32,
    kinds: f32,
    names: f32,
    wording: f32,
    edits: f32,
    tree: f64,
}

/// Fitted by logistic regression, on holes in Python that the PCFG was not trained on.
const FOR_COMPLETIONS: Weights = Weights { prior: 0.0, kinds: 0.6, names: 0.4, wording: 0.33, edits: 0.0, tree: 0.27 };
/// Fitted on people's errors. Spellings are left out, since they would favour whatever deletes a name.
const FOR_REPAIRS: Weights = Weights { prior: 0.0, kinds: 0.3, names: 0.0, wording: 0.0, edits: 0.67, tree: 0.03 };

/// The trigrams and the PCFG judge the same tokens, so each counts for half.
const WITHOUT_MODEL: Weights = Weights { prior: 0.5, kinds: 0.0, names: 0.0, wording: 0.0, edits: 1.0, tree: 0.5 };

/// The log probability that stands in for the wording of an invented name or value.
const INVENTED: f32 = -2.6;
/// The weight of a call's number of arguments, within the wording.
const FRAME: f32 = 1.7;

/// The PCFG scores as many answers as are wanted, within this range.
const PARSED: std::ops::RangeInclusive<usize> = 25..=1000;

impl Window<'_> {
    fn weights(&self) -> Weights {
        match (&self.request.language.model, self.request.goal) {
            (None, _) => WITHOUT_MODEL,
            (Some(_), Goal::Repair) => FOR_REPAIRS,
            (Some(model), Goal::Complete) if model.dictionary.is_none() => Weights { wording: 0.0, ..FOR_COMPLETIONS },
            (Some(_), Goal::Complete) => FOR_COMPLETIONS,
        }
    }

    /// Sorts the scripts, best first, and gives each its cost. Those that the PCFG does not get to come last, with no
    /// confidence. If time runs out, the order is that of the scores that are complete.
    pub(super) fn rank(&self, scripts: &mut [Script]) -> Result<(), OutOfTime> {
        let mut outcome = self.rank_by_tokens(scripts);
        let mut ranked = scripts.len();
        if self.request.language.pcfg().is_some() {
            ranked = ranked.min(self.request.wanted().clamp(*PARSED.start(), *PARSED.end()));
            outcome = outcome.and(self.rank_by_trees(&mut scripts[..ranked]));
        }
        let least = scripts[..ranked].iter().map(|script| script.cost).fold(f64::INFINITY, f64::min);
        let total: f64 = scripts[..ranked].iter().map(|script| (least - script.cost).exp()).sum();
        for (at, script) in scripts.iter_mut().enumerate() {
            script.cost = if at < ranked { script.cost - least + total.ln() } else { f64::INFINITY };
        }
        outcome
    }

    /// Sorts by all but the PCFG, so the scripts need not parse.
    pub(super) fn rank_by_tokens(&self, scripts: &mut [Script]) -> Result<(), OutOfTime> {
        let language = self.request.language;
        let weights = self.weights();
        let mut scorer = language.model.as_deref().map(Scorer::new);

        let own_tokens = (0..self.len()).map(|at| self.token(at)).collect_vec();
        let middle = own_tokens.get(self.facts.error).map_or(0, |token| token.start());
        let usage = Usage::around(language, self.text, &self.reading.tokens, middle);
        let mut wording = Wording::new(language, language.model.as_deref(), &usage);
        let left_out = LeftOut::new(&grams(language, self.text, &own_tokens));
        let mut outcome = Ok(());
        for (at, script) in scripts.iter_mut().enumerate() {
            // A search that used up the time still gets its first answers ranked.
            if at > *PARSED.end() && self.request.deadline.passed() {
                script.cost = f64::INFINITY;
                outcome = Err(OutOfTime);
                continue;
            }
            let op_cost = |op: Op| match (op.action.removes() && self.is_hole(op.at), op.action.written()) {
                (false, _) => weights.edits * self.costs.of(op),
                (true, None) => EMPTY_HOLE,
                (true, kind) => weights.prior * self.filling_cost(op.at, kind),
            };
            // A constraint can ask for a token that the edit model never writes.
            let mut cost: f32 =
                script.changes.iter().map(|change| op_cost(change.op)).filter(|cost| cost.is_finite()).sum();
            let pieces = script.pieces(self.len());
            if weights.wording > 0.0 {
                cost -= weights.wording * self.wording(&pieces, &mut wording, &left_out);
            }
            if let Some(scorer) = &mut scorer {
                let fluency = scorer.score(&self.words(&pieces), Ending::Closed, 0.0);
                cost -= weights.kinds * fluency.total + weights.names * fluency.names;
            }
            script.cost = cost.into();
        }
        sort(scripts);
        outcome
    }

    /// Changes nothing unless every script gets a score.
    fn rank_by_trees(&self, scripts: &mut [Script]) -> Result<(), OutOfTime> {
        let scores: Option<Vec<f64>> =
            scripts.iter().map(|script| self.tree_score(script)).collect::<Result<_, _>>()?;
        for (script, score) in scripts.iter_mut().zip(scores.into_iter().flatten()) {
            script.cost -= self.weights().tree * score;
        }
        sort(scripts);
        Ok(())
    }

    fn words(&self, pieces: &[Piece<'_>]) -> Vec<Word> {
        let word = |piece: &Piece<'_>| match *piece {
            Piece::Kept(at) => self.facts.words[at],
            Piece::Written(kind, change) => {
                let written = Word::written(self.request.language, kind);
                let old = self.facts.word(change.op.at, 0);
                if change.op.action.removes() { Word { gap: old.gap, margin: old.margin, ..written } } else { written }
            }
        };
        pieces.iter().map(word).collect()
    }

    /// The log probability of the tokens as they are spelt. Their spacing says nothing, since a hole needs its spaces.
    fn wording(&self, pieces: &[Piece<'_>], wording: &mut Wording<'_>, left_out: &LeftOut) -> f32 {
        /// No name is spelt so, and the dictionary then judges what follows by less context.
        const UNSPELT: &str = "?";
        let language = self.request.language;
        let mut text = String::new();
        let mut tokens = Vec::new();
        for piece in pieces {
            let (kind, spelling) = match *piece {
                Piece::Kept(at) => (self.token(at).kind, &self.text[self.token(at).range()]),
                Piece::Written(kind, change) => (kind, change.spelling.as_deref().unwrap_or(UNSPELT)),
            };
            tokens.push(Token::new(kind, text.len()..text.len() + spelling.len()));
            text.push_str(spelling);
        }
        let mut total = 0.0;
        for (gram, token) in grams(language, &text, &tokens).iter().zip(&tokens) {
            let spelling = &text[token.range()];
            if spelling == UNSPELT && language.terminal(token.kind).class == Class::Variable {
                total += INVENTED;
            } else {
                let fit = wording.fit(gram, token.kind, spelling, left_out);
                total += fit.mixed + FRAME * fit.frame;
            }
        }
        total
    }

    /// `None` without a PCFG, or if the window is too large to parse once more.
    fn tree_score(&self, script: &Script) -> Result<Option<f64>, OutOfTime> {
        let grammar = self.request.language.grammar();
        let symbols = |piece| match piece {
            Piece::Kept(at) => self.slot(at).symbols().to_vec(),
            Piece::Written(kind, _) => vec![kind],
        };
        let tokens = script.pieces(self.len()).into_iter().map(symbols).collect_vec();
        match grammar.derivation(tokens, self.request.deadline) {
            Ok(Some(derivation)) => Ok(self.request.language.pcfg().map(|pcfg| pcfg.score(grammar, &derivation))),
            Err(Stop::OutOfTime) => Err(OutOfTime),
            _ => Ok(None),
        }
    }
}

/// A text that is valid as it stands comes before its repairs.
fn sort(scripts: &mut [Script]) {
    scripts.sort_by(|a, b| b.changes.is_empty().cmp(&a.changes.is_empty()).then(a.cost.total_cmp(&b.cost)));
}
