//! The ways to settle what must be settled before parsing: how to cut doubtful words, and the role of each letter.
//!
//! Each way is a sentence of the context-free grammar, and no two of them share a reading.

use itertools::Itertools;

use super::context::Sentence;
use super::features;
use super::model::Weights;
use super::notation::NOTATION;
use super::roles::{self, Declarations, Doubt};
use super::token::{Scan, Token};
use crate::engine::pcfg::rules::Terminal;

/// With more doubtful words than this, only the likeliest ways to cut them are tried.
const MAX_DOUBTFUL_WORDS: usize = 6;

/// One answer to each doubt.
pub(super) struct Guess {
    pub(super) sentence: Sentence,
    pub(super) features: Vec<String>,
    pub(super) score: f64,
}

impl Guess {
    /// The terminals that each token can be.
    pub(super) fn terminals(&self) -> Vec<Vec<Terminal>> {
        let Sentence { tokens, words, .. } = &self.sentence;
        let terminals = tokens.iter().zip(words).map(|(token, word)| {
            let names = word.classes.iter().copied().chain(word.is_literal.then_some(token.text.as_str()));
            names.filter_map(|name| NOTATION.terminal(name)).unique().collect()
        });
        terminals.collect()
    }
}

/// Some of a list of doubts, by their numbers, and the sum of their scores.
#[derive(Clone, Default)]
struct Subset {
    members: Vec<usize>,
    score: f64,
}

/// The `most` best subsets, best first.
fn best_subsets(scores: impl Iterator<Item = f64>, most: usize) -> Vec<Subset> {
    let mut subsets = vec![Subset::default()];
    for (member, score) in scores.enumerate() {
        let with = |subset: &Subset| Subset {
            members: [&subset.members[..], &[member]].concat(),
            score: subset.score + score,
        };
        subsets.extend(subsets.iter().map(with).collect_vec());
        subsets.sort_by(|a, b| b.score.total_cmp(&a.score));
        subsets.truncate(most);
    }
    subsets
}

/// Tokens with the same key are cut alike: all uses of one word, and all numbers with a comma.
fn doubt_key(token: &Token) -> &str {
    if token.parts.iter().any(|part| part.is(",")) { "," } else { &token.text }
}

/// A formula with its words cut in one way.
struct Cut {
    sentence: Sentence,
    features: Vec<String>,
    doubts: Vec<Doubt>,
}

pub(super) struct Guesses {
    cuts: Vec<Cut>,
    /// A cut and the doubts that go against "variable", best first.
    ranked: Vec<(usize, Subset)>,
    /// Whether none was left out.
    pub(super) is_complete: bool,
}

impl Guesses {
    /// The `most` likeliest.
    pub(super) fn new(scan: &Scan, declared: &Declarations, weights: &Weights, most: usize) -> Self {
        let tokens = &scan.tokens;
        let is_doubtful = |&at: &usize| !tokens[at].parts.is_empty() && !declared.has(&tokens[at].text);
        let doubtful = (0..tokens.len()).filter(is_doubtful).unique_by(|&at| doubt_key(&tokens[at])).collect_vec();
        let evidence = doubtful.iter().map(|&at| features::of_cut(scan, at)).collect_vec();
        // One more than is wanted shows whether there are more.
        let room = most.saturating_add(1);
        let mut guesses =
            Self { cuts: Vec::new(), ranked: Vec::new(), is_complete: doubtful.len() <= MAX_DOUBTFUL_WORDS };
        for cut in
            best_subsets(evidence.iter().map(|features| weights.sum(features)), room.min(1 << MAX_DOUBTFUL_WORDS))
        {
            let pieces = |token: &Token| {
                let is_cut = !token.parts.is_empty()
                    && cut.members.iter().any(|&member| doubt_key(&tokens[doubtful[member]]) == doubt_key(token));
                let mut pieces = if is_cut { token.parts.clone() } else { vec![token.clone()] };
                pieces[0].gap = token.gap;
                pieces
            };
            let mut sentence = Sentence::new(tokens.iter().flat_map(pieces).collect(), scan.form);
            let doubts = roles::cast(&mut sentence, declared);
            let subsets = best_subsets(doubts.iter().map(|doubt| weights.sum(&doubt.features)), room);
            let number = guesses.cuts.len();
            guesses
                .ranked
                .extend(subsets.into_iter().map(|roles| (number, Subset { score: roles.score + cut.score, ..roles })));
            let features = cut.members.iter().flat_map(|&member| evidence[member].clone()).collect();
            guesses.cuts.push(Cut { sentence, features, doubts });
            guesses.ranked.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
            guesses.is_complete &= guesses.ranked.len() <= most;
            guesses.ranked.truncate(most);
        }
        guesses
    }

    /// Best first. There is at least one.
    pub(super) fn iter(&self) -> impl Iterator<Item = Guess> {
        self.ranked.iter().map(|(cut, roles)| {
            let Cut { sentence, features, doubts } = &self.cuts[*cut];
            let mut guess = Guess { sentence: sentence.clone(), features: features.clone(), score: roles.score };
            for doubt in roles.members.iter().map(|&member| &doubts[member]) {
                doubt.apply(&mut guess.sentence);
                guess.features.extend_from_slice(&doubt.features);
            }
            guess
        })
    }
}
