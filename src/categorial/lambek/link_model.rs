//! Probabilities of axiom links, estimated from proofs (Moot, section 4.2).
//!
//! The model counts how often a possible link was taken, in contexts from the most general to the pair of words, each
//! smoothed towards the one before. A sentence's rates are then scaled until each atom's links sum to 1.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::frame::Frame;
use crate::base::stored;
use crate::categorial::formats::{Proof, read_proofs};
use crate::categorial::notation::{Notation, Sequent};
use crate::categorial::to_units;
use crate::{Error, Result};

const KIND: &str = "link-model";
const VERSION: u32 = 1;
/// How many observations the estimate from the more general context counts for.
const SMOOTHING: f64 = 2.0;
const SCALING_ROUNDS: usize = 30;

/// For each context, how often a link was possible and how often it was taken.
#[derive(Default)]
pub(crate) struct LinkModel(BTreeMap<String, (u32, u32)>);

/// A frame's atoms as the model sees them.
struct Contexts<'a> {
    frame: &'a Frame,
    /// For each atom, its formula and its place in that formula.
    places: Vec<String>,
    words: Vec<String>,
}

impl<'a> Contexts<'a> {
    fn new<'w>(frame: &'a Frame, words: impl Iterator<Item = &'w str>) -> Self {
        let mut places = Vec::new();
        for &root in &frame.roots {
            // Corpora differ in their features.
            let formula = frame.vertices[root].category.without_features();
            let (shown, is_goal) = (Notation::ArgumentFirst.show(&formula), root == frame.goal());
            places
                .extend((0..formula.size()).map(|place| format!("{}{shown} {place}", if is_goal { "⊢" } else { "" })));
        }
        Self { frame, places, words: words.map(str::to_lowercase).chain([String::new()]).collect() }
    }

    fn possible_links(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.places.len()).array_combinations().map(<(_, _)>::from).filter(|&(a, b)| self.frame.can_link(a, b))
    }

    fn of(&self, left: usize, right: usize) -> [String; 4] {
        let [from, to] = [left, right].map(|atom| self.frame.atoms[atom].position);
        let distance = (to - from).checked_ilog2().map_or(0, |magnitude| magnitude.min(4) + 1);
        let (first, second) = (&self.places[left], &self.places[right]);
        [
            format!("{distance} {}", self.frame.atoms[left].positive),
            format!("{distance}\t{}", if self.frame.atoms[left].positive { first } else { second }),
            format!("{distance}\t{first}\t{second}"),
            format!("{first}\t{second}\t{}\t{}", self.words[from], self.words[to]),
        ]
    }
}

impl LinkModel {
    /// Counts the links of a file of Grail's proofs. Returns how many proofs were used, and how many there are.
    pub(crate) fn learn(&mut self, text: &str) -> Result<(usize, usize)> {
        let proofs = read_proofs(text)?;
        if proofs.is_empty() {
            return Err(Error::new("no proofs: expected Grail's `proof(Number, Rule).` clauses"));
        }
        Ok((proofs.iter().flatten().filter_map(|proof| self.count(proof)).count(), proofs.len()))
    }

    fn count(&mut self, Proof { words, goal, term }: &Proof) -> Option<()> {
        let antecedent = words.iter().map(|(_, category)| category.clone()).collect();
        let frame = Frame::unfold(&Sequent { antecedent, goal: goal.clone() }).ok()?;
        let linking = frame.linking_of(term)?;
        let contexts = Contexts::new(&frame, words.iter().map(|(word, _)| word.as_str()));
        for (left, right) in contexts.possible_links() {
            for context in contexts.of(left, right) {
                let (possible, taken) = self.0.entry(context).or_default();
                *possible += 1;
                *taken += u32::from(linking[left] == right);
            }
        }
        Some(())
    }

    /// At `[left][right]`, the negative logarithm of that link's probability.
    pub(super) fn costs<'w>(&self, frame: &Frame, words: impl Iterator<Item = &'w str>) -> Vec<Vec<i64>> {
        let contexts = Contexts::new(frame, words);
        let refine = |prior: f64, context: &String| {
            let (possible, taken) = self.0.get(context).copied().unwrap_or_default();
            (f64::from(taken) + SMOOTHING * prior) / (f64::from(possible) + SMOOTHING)
        };
        let rated = |(left, right)| (left, right, contexts.of(left, right).iter().fold(0.5, refine));
        let mut links: Vec<(usize, usize, f64)> = contexts.possible_links().map(rated).collect();
        // Sinkhorn's scaling: by the sums at the negative atoms and at the positive ones, in turn.
        for positive in [false, true].repeat(SCALING_ROUNDS) {
            let end = |left: usize, right: usize| if frame.atoms[left].positive == positive { left } else { right };
            let mut sums = vec![0.0; frame.atoms.len()];
            links.iter().for_each(|&(left, right, rate)| sums[end(left, right)] += rate);
            links.iter_mut().for_each(|(left, right, rate)| *rate /= sums[end(*left, *right)]);
        }
        let mut costs = vec![vec![0; frame.atoms.len()]; frame.atoms.len()];
        for (left, right, probability) in links {
            costs[left][right] = to_units(-probability.max(f64::MIN_POSITIVE).ln());
        }
        costs
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        stored::seal(KIND, VERSION, &postcard::to_stdvec(&self.0).expect("a map of counts can be stored"))
    }

    pub(crate) fn from_bytes(file: &[u8]) -> Result<Self> {
        let (_, body) = stored::open(KIND, VERSION, file)?;
        postcard::from_bytes(body).map(Self).map_err(|cause| stored::damaged(KIND, cause))
    }
}
