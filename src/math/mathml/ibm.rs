//! IBM models 1 and 2 (Brown and others, 1993), trained by EM. The paper uses GIZA++ for this.
//!
//! Presentation tokens generate the symbols of the Content side. Both are given as numbers.

use rustc_hash::FxHashMap;

const MODEL_1_ROUNDS: usize = 5;
const MODEL_2_ROUNDS: usize = 3;

/// Model 2 learns a weight for each of this many distances between relative positions.
const OFFSETS: usize = 11;

/// The token that generates the symbols that no other does.
const NULL: u32 = u32::MAX;

/// The tokens of one formula, and its symbols.
pub(super) struct Bitext {
    pub(super) tokens: Vec<u32>,
    pub(super) symbols: Vec<u32>,
    /// For each symbol, the places of the tokens that are known to be able to generate it; if none, any can.
    pub(super) anchors: Vec<Vec<usize>>,
}

/// The expected counts of the last round.
#[derive(Default)]
pub(super) struct Lexicon {
    pairs: FxHashMap<(u32, u32), f32>,
    tokens: FxHashMap<u32, f32>,
    symbols: FxHashMap<u32, f32>,
}

impl Lexicon {
    pub(super) fn train(corpus: &[Bitext]) -> Self {
        let (mut lexicon, mut distortion) = (Self::default(), [1.0f32; OFFSETS]);
        for round in 0..MODEL_1_ROUNDS + MODEL_2_ROUNDS {
            let (mut next, mut used, mut offered) = (Self::default(), [1.0; OFFSETS], [1.0; OFFSETS]);
            for text in corpus {
                for (at, (&symbol, anchors)) in text.symbols.iter().zip(&text.anchors).enumerate() {
                    let offset = |place: usize| {
                        let shift = (place as f32 + 0.5) / text.tokens.len() as f32
                            - (at as f32 + 0.5) / text.symbols.len() as f32;
                        ((shift + 1.0) / 2.0 * OFFSETS as f32) as usize
                    };
                    let places = (0..text.tokens.len()).filter(|place| anchors.is_empty() || anchors.contains(place));
                    let sources = places.map(|place| (text.tokens[place], offset(place)));
                    let sources = sources.chain(anchors.is_empty().then_some((NULL, OFFSETS / 2)));
                    let weigh = |(token, offset): (u32, usize)| {
                        let translation = if round == 0 { 1.0 } else { lexicon.translation(token, symbol) };
                        (token, offset, translation * distortion[offset] + f32::MIN_POSITIVE)
                    };
                    let weighed: Vec<_> = sources.map(weigh).collect();
                    let total: f32 = weighed.iter().map(|source| source.2).sum();
                    for &(token, offset, weight) in &weighed {
                        next.add(token, symbol, weight / total);
                        used[offset] += weight / total;
                        offered[offset] += 1.0 / weighed.len() as f32;
                    }
                }
            }
            if round + 1 >= MODEL_1_ROUNDS {
                distortion = std::array::from_fn(|offset| used[offset] / offered[offset]);
            }
            lexicon = next;
        }
        lexicon
    }

    fn add(&mut self, token: u32, symbol: u32, count: f32) {
        *self.pairs.entry((token, symbol)).or_default() += count;
        *self.tokens.entry(token).or_default() += count;
        *self.symbols.entry(symbol).or_default() += count;
    }

    /// The probability that `token` generates `symbol`. The added count keeps a rare token from explaining all that
    /// stands near it (Moore, 2004).
    fn translation(&self, token: u32, symbol: u32) -> f32 {
        self.pairs.get(&(token, symbol)).map_or(0.0, |count| count / (self.tokens[&token] + 1.0))
    }

    /// For each token, its affinity with the symbol that suits it best.
    pub(super) fn best_affinities(&self) -> FxHashMap<u32, f32> {
        let mut best = FxHashMap::default();
        for &(token, symbol) in self.pairs.keys() {
            let known: &mut f32 = best.entry(token).or_default();
            *known = known.max(self.affinity(token, symbol));
        }
        best
    }

    /// How well the two go together, from 0 to 1: the geometric mean of each one's probability given the other.
    pub(super) fn affinity(&self, token: u32, symbol: u32) -> f32 {
        self.pairs
            .get(&(token, symbol))
            .map_or(0.0, |count| (self.translation(token, symbol) * count / self.symbols[&symbol]).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn em_finds_the_cipher_of_shuffled_sentences() {
        let mut random = fastrand::Rng::with_seed(2);
        let sentence = |_| {
            let tokens: Vec<u32> = (0..4).map(|_| random.u32(..12)).collect();
            let mut symbols: Vec<u32> = tokens.iter().map(|token| (token * 5 + 1) % 12).collect();
            random.shuffle(&mut symbols);
            Bitext { tokens, symbols, anchors: vec![Vec::new(); 4] }
        };
        let lexicon = Lexicon::train(&(0..100).map(sentence).collect::<Vec<_>>());
        for (token, symbol) in itertools::iproduct!(0..12, 0..12) {
            assert_eq!(lexicon.affinity(token, symbol) > 0.5, symbol == (token * 5 + 1) % 12);
        }
    }
}
