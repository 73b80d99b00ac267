//! Guesses each variable's type from the words of the sentence, by multinomial logistic regression.
//!
//! Unification says which types are possible; this says which are likely. It steers the chart, whose cells cannot see
//! the rest of the sentence, and settles the types that unification leaves open.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::sentence::{OLD_VARIABLE, Sentence};
use super::types::{self, Part, Type};
use crate::engine::pcfg::table::Table;
use crate::engine::pcfg::trie::differences;
use crate::math::softmax::softmax;

/// The most types that are told apart. Rarer ones all get [`RARE_TYPE`].
const MAX_CLASSES: usize = 600;
const EPOCHS: usize = 3;
const LEARNING_RATE: f32 = 0.25;
/// The logarithm of the probability of a type that is not among the classes, and what each of its parts takes off.
const RARE_TYPE: (f32, f32) = (-9.0, -0.25);

/// A template's number and the terminals that it saw.
type Feature = u64;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct TypeGuesser {
    classes: Table<Type>,
    /// Sorted.
    features: Vec<Feature>,
    /// Where the weights of each feature begin, and where the last ones end.
    #[serde(with = "differences")]
    bounds: Vec<u32>,
    /// A feature has weights only for the classes that it was seen with.
    weights: Vec<(u16, f32)>,
}

/// What is known of one variable: the classes, likeliest first, with the logarithms of their probabilities.
pub(super) struct Guess<'a> {
    ranked: Vec<(&'a Type, f32)>,
}

fn features(sentence: &Sentence, variable: usize) -> Vec<Feature> {
    const EDGE: u64 = (1 << 28) - 1;
    let word = |at: usize| sentence.terminals.get(at).map_or(EDGE, |&terminal| terminal.max(OLD_VARIABLE).into());
    let is_constant = |at: &usize| sentence.variable_at[*at].is_none();
    let feature = |template: u64, first: u64, second: u64| template << 56 | first << 28 | second;
    let mut features = vec![feature(0, 0, 0)];
    features.extend((0..sentence.terminals.len()).filter(is_constant).map(|at| feature(1, word(at), 0)));
    for &at in &sentence.places[variable] {
        let [far_left, left, right, far_right] = [-2, -1, 1, 2].map(|step| word(at.wrapping_add_signed(step)));
        features.extend([feature(2, left, 0), feature(3, right, 0), feature(4, left, right)]);
        features.extend([feature(5, far_left, left), feature(6, right, far_right)]);
        // The nearest constants, and how far off they are, tell which argument of what this is.
        let before = (0..at).rev().filter(is_constant).take(2).map(|place| (7, place));
        let after = (at..sentence.terminals.len()).filter(is_constant).take(2).map(|place| (8, place));
        features.extend(
            before.chain(after).map(|(side, place)| feature(side, word(place), place.abs_diff(at).min(9) as u64)),
        );
    }
    features.sort_unstable();
    features.dedup();
    features
}

impl TypeGuesser {
    /// Learns from sentences, each with the normalised types of its variables.
    pub(super) fn train(examples: &[(Sentence, Vec<Type>)]) -> Self {
        let all: Table<&Type> = examples.iter().flat_map(|example| &example.1).collect();
        let counts = examples.iter().flat_map(|example| &example.1).counts();
        let commonest = all.values().iter().sorted_by_key(|ty| std::cmp::Reverse(counts[**ty])).take(MAX_CLASSES);
        let classes: Table<Type> = commonest.map(|ty| (*ty).clone()).collect();
        let mut cases = Vec::new();
        let mut seen: FxHashMap<Feature, BTreeMap<u16, u32>> = FxHashMap::default();
        for (sentence, types) in examples {
            for (variable, ty) in types.iter().enumerate() {
                let Some(class) = classes.id(ty) else { continue };
                let features = features(sentence, variable);
                for &feature in &features {
                    *seen.entry(feature).or_default().entry(class as u16).or_default() += 1;
                }
                cases.push((features, class as u16));
            }
        }
        let mut guesser = Self { classes, features: Vec::new(), bounds: vec![0], weights: Vec::new() };
        for (feature, classes) in seen.into_iter().sorted_unstable_by_key(|entry| entry.0) {
            guesser.features.push(feature);
            guesser.weights.extend(classes.into_keys().map(|class| (class, 0.0)));
            guesser.bounds.push(guesser.weights.len() as u32);
        }
        let cases = cases.into_iter().map(|(features, class)| (guesser.lookup(&features), class)).collect();
        guesser.descend(cases);
        guesser
    }

    /// AdaGrad, with one rate for all the weights of a feature.
    fn descend(&mut self, mut cases: Vec<(Vec<u32>, u16)>) {
        let (mut random, mut effort) = (fastrand::Rng::with_seed(0), vec![1.0f32; self.features.len()]);
        for _ in 0..EPOCHS {
            random.shuffle(&mut cases);
            for (features, class) in &cases {
                let mut gradient = self.probabilities(features);
                let miss = 1.0 - gradient[usize::from(*class)];
                gradient[usize::from(*class)] = -miss;
                for &feature in features.iter().filter(|_| miss > 0.01) {
                    effort[feature as usize] += miss * miss;
                    let step = LEARNING_RATE / effort[feature as usize].sqrt();
                    let weights = self.bounds[feature as usize] as usize..self.bounds[feature as usize + 1] as usize;
                    for (class, weight) in &mut self.weights[weights] {
                        *weight -= step * gradient[usize::from(*class)];
                    }
                }
            }
        }
    }

    fn lookup(&self, features: &[Feature]) -> Vec<u32> {
        features.iter().filter_map(|feature| self.features.binary_search(feature).ok()).map(|at| at as u32).collect()
    }

    fn probabilities(&self, features: &[u32]) -> Vec<f32> {
        let mut scores = vec![0.0; self.classes.values().len()];
        for &feature in features {
            let weights = self.bounds[feature as usize] as usize..self.bounds[feature as usize + 1] as usize;
            self.weights[weights].iter().for_each(|&(class, weight)| scores[usize::from(class)] += weight);
        }
        softmax(&mut scores);
        scores
    }

    pub(super) fn guess(&self, sentence: &Sentence, variable: usize) -> Guess<'_> {
        let probabilities = self.probabilities(&self.lookup(&features(sentence, variable)));
        let score = |(ty, probability): (&'_ Type, f32)| probability.ln().max(rare(ty) + 1.0);
        let scored = self.classes.values().iter().zip(probabilities).map(|entry| (entry.0, score(entry)));
        Guess { ranked: scored.sorted_by(|a, b| b.1.total_cmp(&a.1)).collect() }
    }
}

fn rare(ty: &[Part]) -> f32 {
    RARE_TYPE.0 + RARE_TYPE.1 * ty.len() as f32
}

impl Guess<'_> {
    /// The known types that are instances of `general`, likeliest first.
    pub(super) fn instances(&self, general: &[Part]) -> impl Iterator<Item = (&Type, f32)> {
        self.ranked.iter().copied().filter(|(ty, _)| types::is_instance(ty, general))
    }

    /// The best score that the variable can have if its type is an instance of `general`.
    pub(super) fn best(&self, general: &[Part]) -> f32 {
        self.instances(general).next().map_or(rare(general), |best| best.1)
    }

    /// The score of exactly this type, which is normalised.
    pub(super) fn exactly(&self, ty: &[Part]) -> f32 {
        self.ranked.iter().find(|known| known.0 == ty).map_or(rare(ty), |known| known.1)
    }
}
