//! Premise selection by distance-weighted k-nearest neighbours (Dudani, 1976), with features weighted by IDF.
//!
//! In HOL(y)Hammer a neighbour votes for itself and for the facts that its proof used. A treebank has no proofs, so
//! here a neighbour votes for itself and for the definitions of the constants that it shares with the goal.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::math::hol::types::{self, Part};
use crate::math::hol::{Form, Signature, Term};

/// The part of its weight that a neighbour gives to a definition.
const DEFINITION_VOTE: f32 = 0.2;

type Feature = u64;

/// Known theorems, indexed by their features.
pub(crate) struct Library {
    theorems: Vec<Term>,
    holders: FxHashMap<Feature, Vec<u32>>,
    /// Of each theorem's vector of feature weights.
    norms: Vec<f32>,
    /// By row of the signature.
    definitions: FxHashMap<u32, u32>,
}

/// What heads a term. Variables differ only by type.
fn head(term: &Term) -> impl Hash {
    match &term.form {
        Form::Variable(_) => (None, types::normalised(&term.ty)),
        form => (Some(form), Vec::new()),
    }
}

/// The type constructors of a statement, and the tops of its subterms to depths 1, 2 and 3.
fn features(statement: &Term) -> Vec<Feature> {
    let mut features = Vec::new();
    for term in statement.subterms() {
        let constructors = term.ty.iter().filter(|part| matches!(part, Part::Constructor { .. }));
        features.extend(constructors.map(|part| FxBuildHasher.hash_one(part)));
        let top = FxBuildHasher.hash_one(head(term));
        let (mut two_levels, mut three_levels) = (top, !top);
        for (place, part) in term.parts.iter().enumerate() {
            features.push(FxBuildHasher.hash_one((top, place, head(part))));
            two_levels = FxBuildHasher.hash_one((two_levels, head(part)));
            three_levels =
                FxBuildHasher.hash_one((three_levels, head(part), part.parts.iter().map(head).collect_vec()));
        }
        features.extend([top, two_levels, three_levels]);
    }
    features.into_iter().sorted_unstable().dedup().collect()
}

fn constants(statement: &Term) -> impl Iterator<Item = u32> {
    statement.subterms().filter_map(|term| if let Form::Constant(row) = term.form { Some(row) } else { None })
}

/// The constant `c`, if the statement reads `!x y. c x y = ...` and the right side does not use `c`.
fn defined_by(mut statement: &Term, signature: &Signature) -> Option<u32> {
    while let (Some("!"), [scope]) = (statement.constant_name(signature), statement.parts.as_slice()) {
        statement = scope.parts.last()?;
    }
    let (Some("="), [left, right]) = (statement.constant_name(signature), statement.parts.as_slice()) else {
        return None;
    };
    let Form::Constant(row) = left.form else { return None };
    let is_plain = |part: &Term| matches!(part.form, Form::Variable(_)) || part.constant_name(signature) == Some(",");
    let is_general = left.parts.iter().flat_map(Term::subterms).all(is_plain) && left.parts.iter().all_unique();
    (is_general && !constants(right).contains(&row)).then_some(row)
}

impl Library {
    pub(crate) fn new(theorems: Vec<Term>, signature: &Signature) -> Self {
        let features = theorems.iter().map(features).collect_vec();
        let mut library =
            Self { theorems, holders: FxHashMap::default(), norms: Vec::new(), definitions: FxHashMap::default() };
        for (id, (theorem, features)) in (0..).zip(library.theorems.iter().zip(&features)) {
            features.iter().for_each(|&feature| library.holders.entry(feature).or_default().push(id));
            if let Some(row) = defined_by(theorem, signature) {
                library.definitions.entry(row).or_insert(id);
            }
        }
        let norm =
            |features: &Vec<Feature>| features.iter().map(|&feature| library.weight(feature)).sum::<f32>().sqrt();
        library.norms = features.iter().map(norm).collect();
        library
    }

    /// The square of a feature's inverse document frequency.
    fn weight(&self, feature: Feature) -> f32 {
        let holders = self.holders.get(&feature).map_or(1, Vec::len);
        ((self.theorems.len() + 1) as f32 / holders as f32).ln().powi(2)
    }

    /// The `count` theorems likeliest to help prove or refute `goal`, best first.
    pub(crate) fn premises(&self, goal: &Term, count: usize) -> Vec<&Term> {
        let mut nearness = vec![0.0; self.theorems.len()];
        for feature in features(goal) {
            let weight = self.weight(feature);
            for &id in self.holders.get(&feature).into_iter().flatten() {
                nearness[id as usize] += weight / self.norms[id as usize];
            }
        }
        let (mut votes, wanted) = (vec![0.0; nearness.len()], constants(goal).collect_vec());
        for id in best(&nearness, count) {
            votes[id] += nearness[id];
            for row in constants(&self.theorems[id]).unique().filter(|row| wanted.contains(row)) {
                if let Some(&definition) = self.definitions.get(&row) {
                    votes[definition as usize] += DEFINITION_VOTE * nearness[id];
                }
            }
        }
        best(&votes, count).map(|id| &self.theorems[id]).collect()
    }
}

/// The places of the `count` highest scores above zero.
fn best(scores: &[f32], count: usize) -> impl Iterator<Item = usize> + use<> {
    let positive = (0..scores.len()).filter(|&at| scores[at] > 0.0);
    positive.sorted_by(|&a, &b| scores[b].total_cmp(&scores[a])).take(count)
}
