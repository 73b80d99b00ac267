//! Word vectors, and the score of a proof by the similarity of the heads that it joins (Moot, section 4.3).
//!
//! The paper's rule for relative pronouns passes the pronoun's own head to the gap, though its text and its Table 2
//! mean the noun that is modified. The noun is used here.

use rustc_hash::FxHashMap;

use crate::base::lines;
use crate::categorial::category::{Category, Functor};
use crate::categorial::derivation::{Derivation, Rule};
use crate::categorial::lexicon::Word;
use crate::categorial::to_units;
use crate::{Error, Result};

pub(crate) struct Vectors(FxHashMap<String, Box<[f32]>>);

impl Vectors {
    /// Reads GloVe's text format, or word2vec's, which has the numbers of words and dimensions on a first line.
    pub(crate) fn read(text: &str) -> Result<Self> {
        let mut rows = lines::numbered(text).filter(|(_, line)| !line.trim().is_empty()).peekable();
        let first: Vec<&str> = rows.peek().map(|(_, line)| line.split_ascii_whitespace().collect()).unwrap_or_default();
        let header =
            if let [words, width] = first[..] { words.parse::<usize>().ok().zip(width.parse().ok()) } else { None };
        let width = header.map_or(first.len().saturating_sub(1), |(_, width)| width);
        if width == 0 {
            return Err(Error::new("no vectors: expected a word and its numbers on each line"));
        }
        let (mut vectors, mut count) = (FxHashMap::default(), 0);
        for (number, line) in rows.skip(usize::from(header.is_some())) {
            let fields: Vec<&str> = line.split_ascii_whitespace().collect();
            // A few words of the larger GloVe sets have spaces in them.
            let (word, numbers) = fields.split_at(fields.len().saturating_sub(width));
            let parse = |field: &&str| field.parse().ok().filter(|value: &f32| value.is_finite());
            let is_aligned = word.len() == 1 || word.last().is_some_and(|last| parse(last).is_none());
            let vector: Option<Box<[f32]>> = numbers.iter().map(parse).collect();
            let malformed = || Error::new(format!("expected a word and {width} numbers, as text")).at_line(number);
            vectors.entry(word.join(" ")).or_insert(vector.filter(|_| is_aligned).ok_or_else(malformed)?);
            count += 1;
        }
        match header {
            Some((words, _)) if words != count => {
                Err(Error::new(format!("the first line promises {words} vectors, but there are {count}")))
            }
            _ => Ok(Self(vectors)),
        }
    }

    /// That of the word, or of its lower case, or else the sum for the parts of a word joined by `~`.
    fn vector(&self, word: &str) -> Option<Vec<f64>> {
        let find = |word: &str| self.0.get(word).or_else(|| self.0.get(&word.to_lowercase()));
        let widen = |vector: &[f32]| vector.iter().copied().map(f64::from).collect::<Vec<_>>();
        let parts = word.split('~').filter_map(find).map(|vector| widen(vector));
        let add = |sum: Vec<f64>, part: Vec<f64>| sum.iter().zip(part).map(|(a, b)| a + b).collect();
        find(word).map(|vector| widen(vector)).or_else(|| parts.reduce(add))
    }

    pub(crate) fn knows(&self, word: &str) -> bool {
        self.vector(word).is_some()
    }

    /// The cosine of each pair of words; 0 if either has no vector.
    pub(super) fn similarities(&self, words: &[Word]) -> Vec<Vec<i64>> {
        let vectors: Vec<Vec<f64>> = words.iter().map(|word| self.vector(&word.text).unwrap_or_default()).collect();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let cosine = |a: &[f64], b: &[f64]| dot(a, b) / (dot(a, a) * dot(b, b)).sqrt().max(f64::MIN_POSITIVE);
        vectors.iter().map(|a| vectors.iter().map(|b| to_units(cosine(a, b))).collect()).collect()
    }
}

/// The position of a phrase's head word. A hypothesis may have none.
type Head = Option<usize>;

/// Modifiers, determiners and prepositions pass on the head of their argument.
fn passes_head(Functor { result, argument, .. }: &Functor) -> bool {
    result == argument || argument.is("n") || (argument.is("np") && (result.is("pp") || result.is_modifier()))
}

/// Whether a functor such as a quantifier takes a clause with a gap.
fn binds_gap(functor: &Functor) -> bool {
    !passes_head(functor) && functor.argument.as_functor().is_some_and(|clause| clause.argument.is("np"))
}

fn is_relative_pronoun(category: &Category) -> bool {
    let is_nominal = |modifier: &Functor| modifier.argument.is("n") || modifier.argument.is("np");
    category.as_functor().is_some_and(|functor| {
        binds_gap(functor) && functor.result.is_modifier() && functor.result.as_functor().is_some_and(is_nominal)
    })
}

/// The functor and argument of an elimination.
fn premises(proof: &Derivation) -> Option<[&Derivation; 2]> {
    match (&proof.rule, &*proof.children) {
        (Rule::Eliminate(direction), [left, right]) => Some(direction.arrange(left, right)),
        _ => None,
    }
}

struct Scorer<'a> {
    similarities: &'a [Vec<i64>],
    gaps: FxHashMap<usize, Head>,
    total: i64,
}

pub(super) fn score(proof: &Derivation, similarities: &[Vec<i64>]) -> i64 {
    let mut scorer = Scorer { similarities, gaps: FxHashMap::default(), total: 0 };
    scorer.head(proof);
    scorer.total
}

impl Scorer<'_> {
    fn join(&mut self, first: Head, second: Head) {
        self.total += first.zip(second).map_or(0, |(first, second)| self.similarities[first][second]);
    }

    /// Scores a clause whose gap stands for `filler`.
    fn fill(&mut self, clause: &Derivation, filler: Head) {
        if let Rule::Introduce(_, gap) = clause.rule {
            self.gaps.insert(gap, filler);
            self.head(clause);
        } else {
            let head = self.head(clause);
            self.join(filler, head);
        }
    }

    fn head(&mut self, proof: &Derivation) -> Head {
        let Some([function, argument]) = premises(proof) else {
            return match proof.rule {
                Rule::Word { position, .. } => Some(position),
                Rule::Hypothesis(gap) => self.gaps.get(&gap).copied().flatten(),
                _ => self.head(&proof.children[0]),
            };
        };
        if let Some([pronoun, clause]) = premises(function).filter(|[first, _]| is_relative_pronoun(&first.category)) {
            let noun = self.head(argument);
            self.head(pronoun);
            self.fill(clause, noun);
            return noun;
        }
        let (functor, own) = (function.category.as_functor()?, self.head(function));
        if binds_gap(functor) {
            self.fill(argument, own);
            return own;
        }
        let other = self.head(argument);
        self.join(own, other);
        if passes_head(functor) { other.or(own) } else { own.or(other) }
    }
}
