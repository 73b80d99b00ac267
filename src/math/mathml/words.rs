//! What a token means where it stands: is `i` a variable, `1` an integer or the unit of a ring, and from which content
//! dictionary is a name that training never met? A log-linear classifier chooses among *recipes* for a leaf.
//!
//! While it learns from a formula, that formula is taken out of its counts. So it meets unseen words in training as
//! often as it will later.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::spelling;
use super::tokens::{Class, Formula, Token};
use super::xml::Element;
use crate::engine::pcfg::table::Table;
use crate::math::softmax::softmax;

const EPOCHS: usize = 6;
const LEARNING_RATE: f32 = 0.3;
/// A word that more formulas than this have is trusted to have shown all its meanings.
const WELL_KNOWN: u32 = 8;
/// Smaller gradients are not worth a weight.
const LEAST_GRADIENT: f32 = 0.02;

/// Where the text of a leaf comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Source {
    Styled,
    Plain,
    Italic,
    /// The recipe has it all.
    Nothing,
}

/// How to make a leaf from a token.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Recipe {
    /// Its text is put before that from the source.
    shell: Element,
    source: Source,
}

impl Source {
    fn text(self, token: &Token) -> String {
        match self {
            Self::Styled => token.styled.clone(),
            Self::Plain => token.text.clone(),
            Self::Italic => spelling::styled(&token.styled, "italic"),
            Self::Nothing => String::new(),
        }
    }
}

impl Recipe {
    /// The recipe by which `leaf` repeats the token's text, perhaps after a prefix such as LaTeXML's `normal-`.
    pub(super) fn copying(token: &Token, leaf: &Element) -> Option<Self> {
        let sources = [Source::Styled, Source::Plain, Source::Italic];
        sources[..if leaf.text.is_ascii() { 2 } else { 3 }].iter().find_map(|&source| {
            let prefix = leaf.text.strip_suffix(&source.text(token)).filter(|_| !token.text.is_empty())?;
            let is_marker = prefix.is_empty() || (prefix.ends_with('-') && token.class != Class::Word);
            is_marker.then(|| Self { shell: Element { text: prefix.to_owned(), ..leaf.shell() }, source })
        })
    }

    fn of(token: &Token, leaf: &Element) -> Self {
        Self::copying(token, leaf).unwrap_or_else(|| Self { shell: leaf.shell(), source: Source::Nothing })
    }

    fn apply(&self, token: &Token) -> Element {
        Element { text: self.shell.text.clone() + &self.source.text(token), ..self.shell.shell() }
    }
}

/// A token in a derivation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Occurrence {
    pub(super) place: usize,
    /// The rule that holds it, or whose slot it fills by itself, and which token or slot of that rule it is.
    pub(super) role: (u32, u32),
}

/// A formula, and the meaning of each of its words.
pub(super) struct Lesson<'a> {
    pub(super) formula: &'a Formula,
    pub(super) words: Vec<(Occurrence, &'a Element)>,
}

/// A hash that is the same in every release, since models store it.
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(29) ^ value).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn feature(kind: u64, text: &str) -> u64 {
    text.bytes().fold(mix(0, kind), |hash, byte| mix(hash, byte.into()))
}

/// The recipes of one word or class, with the number of formulas in which it had each.
type Counts = BTreeMap<u32, u32>;

/// A recipe for one occurrence, and the keys of its weights.
struct Candidate {
    recipe: u32,
    keys: Vec<u32>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Words {
    recipes: Table<Recipe>,
    /// For each recipe, a number shared by those that make the same element with the same attributes.
    kinds: Vec<u32>,
    by_word: BTreeMap<String, Counts>,
    /// Only recipes that copy, counted once for each word.
    by_class: BTreeMap<Class, Counts>,
    keys: Table<u32>,
    weights: Vec<f32>,
}

impl Words {
    pub(super) fn train(lessons: &[Lesson]) -> Self {
        let (mut words, mut kinds) = (Self::default(), Table::default());
        let mut answers = Vec::new();
        for Lesson { formula, words: meanings } in lessons {
            let token = |occurrence: &Occurrence| &formula.tokens[occurrence.place];
            let recipes = meanings
                .iter()
                .map(|(at, leaf)| (token(at), words.recipes.add(&Recipe::of(token(at), leaf))))
                .collect_vec();
            for &(token, recipe) in recipes.iter().unique_by(|(token, recipe)| (&token.word, *recipe)) {
                let count = words.by_word.entry(token.word.clone()).or_default().entry(recipe).or_default();
                *count += 1;
                if *count == 1 && words.recipes[recipe].source != Source::Nothing {
                    *words.by_class.entry(token.class).or_default().entry(recipe).or_default() += 1;
                }
            }
            answers.push(recipes.into_iter().map(|(token, recipe)| (token.word.as_str(), recipe)).collect_vec());
        }
        let kind = |recipe: &Recipe| kinds.add(&(recipe.shell.name.clone(), recipe.shell.attributes.clone()));
        words.kinds = words.recipes.values().iter().map(kind).collect();
        let mut cases = Vec::new();
        for (lesson, answers) in lessons.iter().zip(&answers) {
            for ((occurrence, _), &(_, answer)) in lesson.words.iter().zip(answers) {
                let candidates = words.candidates(lesson.formula, *occurrence, answers);
                let right = candidates.iter().position(|candidate| candidate.recipe == answer);
                cases.extend(right.filter(|_| candidates.len() > 1).map(|right| (candidates, right)));
            }
        }
        words.descend(cases);
        words
    }

    /// AdaGrad on the likelihood of the right candidates.
    fn descend(&mut self, mut cases: Vec<(Vec<Candidate>, usize)>) {
        let (mut random, mut effort) = (fastrand::Rng::with_seed(0), Vec::new());
        for _ in 0..EPOCHS {
            random.shuffle(&mut cases);
            for (candidates, right) in &cases {
                let mut gradients = self.probabilities(candidates);
                gradients[*right] -= 1.0;
                for (candidate, gradient) in
                    candidates.iter().zip(gradients).filter(|(_, gradient)| gradient.abs() > LEAST_GRADIENT)
                {
                    for key in &candidate.keys {
                        let at = self.keys.add(key) as usize;
                        if at == effort.len() {
                            self.weights.push(0.0);
                            effort.push(1.0f32);
                        }
                        effort[at] += gradient * gradient;
                        self.weights[at] -= LEARNING_RATE * gradient / effort[at].sqrt();
                    }
                }
            }
        }
    }

    fn probabilities(&self, candidates: &[Candidate]) -> Vec<f32> {
        let weight = |key: &u32| self.keys.id(key).map_or(0.0, |at| self.weights[at as usize]);
        let mut scores = candidates.iter().map(|candidate| candidate.keys.iter().map(weight).sum()).collect_vec();
        softmax(&mut scores);
        scores
    }

    /// How often a word had each recipe, in formulas other than the one whose meanings are `own`.
    fn counts(&self, word: &str, own: &[(&str, u32)]) -> Counts {
        let others = |(&recipe, &count): (&u32, &u32)| (recipe, count - u32::from(own.contains(&(word, recipe))));
        self.by_word.get(word).into_iter().flatten().map(others).filter(|entry| entry.1 > 0).collect()
    }

    fn candidates(&self, formula: &Formula, occurrence: Occurrence, own: &[(&str, u32)]) -> Vec<Candidate> {
        let token = &formula.tokens[occurrence.place];
        let seen = self.counts(&token.word, own);
        let total: u32 = seen.values().sum();
        let unseen = self.by_class.get(&token.class).filter(|_| total <= WELL_KNOWN).into_iter().flat_map(Counts::keys);
        let recipes = seen.keys().chain(unseen).copied().unique().collect_vec();
        if recipes.len() < 2 {
            return recipes.into_iter().map(|recipe| Candidate { recipe, keys: Vec::new() }).collect();
        }
        // Words of one formula tend to come from one dictionary.
        let mut support: FxHashMap<u32, f32> = FxHashMap::default();
        let mut context = surroundings(formula, occurrence);
        let others = formula.tokens.iter().filter(|other| other.word != token.word).unique_by(|other| &other.word);
        for other in others.take(60) {
            let counts = self.counts(&other.word, own);
            let all: u32 = counts.values().sum();
            context.extend((all > 0 || !other.class.is_operand()).then(|| feature(0, &other.word)));
            for (recipe, count) in counts.into_iter().filter(|_| other.class == Class::Word) {
                *support.entry(self.kinds[recipe as usize]).or_default() += count as f32 / all as f32;
            }
        }
        let looks = feature(
            1,
            &format!("{:?} {} {} {}", token.class, token.element, token.is_upright, token.styled == token.text),
        );
        let candidate = |recipe: u32| {
            let (kind, count) = (self.kinds[recipe as usize], seen.get(&recipe).copied().unwrap_or(0));
            let is_symbol = u64::from(self.recipes[recipe].shell.name == "csymbol");
            let supported = support.get(&kind).map_or(0, |support| 1 + (support * 3.0).min(6.0) as u64);
            let level = |count: u32| u64::from((count + 1).ilog2().min(5));
            let shared = [
                [0, level(count), level(total)],
                [1, (count * 6).div_ceil(total.max(1)).into(), token.class as u64],
                [2, supported, is_symbol],
                [3, supported, is_symbol + 2 * level(count).min(1) + 4 * level(total).min(1)],
                [4, recipe.into(), looks],
                [5, recipe.into(), if total > 0 { feature(0, &token.word) } else { 0 }],
                [6, is_symbol, mix(context[0], token.class as u64 + 16 * level(total).min(1))],
                [7, recipe.into(), context[0]],
                [8, is_symbol, mix(token.text.len().min(8) as u64, level(total).min(1))],
            ];
            let by_kind = context.iter().map(|&feature| [9, kind.into(), feature]);
            let keys = shared.into_iter().chain(by_kind).map(|parts| (parts.into_iter().fold(0, mix) >> 32) as u32);
            Candidate { recipe, keys: keys.collect() }
        };
        recipes.into_iter().map(candidate).collect()
    }

    /// The leaves that a token can be, likeliest first, with their probabilities.
    pub(super) fn meanings(&self, formula: &Formula, occurrence: Occurrence) -> Vec<(Element, f32)> {
        let (token, candidates) = (&formula.tokens[occurrence.place], self.candidates(formula, occurrence, &[]));
        let ranked = candidates.iter().zip(self.probabilities(&candidates)).sorted_by(|a, b| b.1.total_cmp(&a.1));
        let leaves =
            ranked.take(3).map(|(candidate, probability)| (self.recipes[candidate.recipe].apply(token), probability));
        leaves.pad_using(1, |_| (plain_leaf(token), 1.0)).collect()
    }

    /// The leaf that tokens of this class most often become, whatever their context.
    pub(super) fn usual(&self, token: &Token) -> Element {
        let commonest = self.by_class.get(&token.class).and_then(|counts| counts.iter().max_by_key(|entry| entry.1));
        commonest.map_or_else(|| plain_leaf(token), |(&recipe, _)| self.recipes[recipe].apply(token))
    }
}

/// The leaf for a token of a class that training never met.
fn plain_leaf(token: &Token) -> Element {
    let name = match token.class {
        Class::Integer | Class::Decimal => "cn",
        Class::Letter | Class::Word => "ci",
        Class::Text => "cs",
        _ => "csymbol",
    };
    Element::leaf(name, &token.styled)
}

/// The features of an occurrence's role (the first), its neighbours, the function around it and its own spelling.
fn surroundings(formula: &Formula, Occurrence { place, role }: Occurrence) -> Vec<u64> {
    let tokens = &formula.tokens;
    let word = |step: isize| tokens.get(place.wrapping_add_signed(step)).map_or("", |token| &token.word);
    let role = mix(mix(2, role.0.into()), role.1.into());
    let mut features = vec![role, mix(role, feature(3, word(0))), feature(4, word(-1)), feature(5, word(1))];
    features.extend([feature(6, word(-2)), feature(7, word(2)), mix(feature(8, word(-1)), feature(8, word(1)))]);
    let bracket = (0..place).rev().find(|&at| tokens[at].word == "(" && formula.extents[at].holds(place));
    if let Some(function) = bracket.and_then(|bracket| tokens[..bracket].iter().rfind(|token| !token.is_invisible())) {
        features.push(feature(9, &function.word));
    }
    // Names such as `is_ring` and `ringType` are made of words.
    let name = |token: &Token| if token.class == Class::Word { token.text.to_lowercase() } else { String::new() };
    let own = name(&tokens[place]).chars().collect_vec();
    features.extend(own.windows(4).map(|piece| feature(10, &String::from_iter(piece))));
    features
}
