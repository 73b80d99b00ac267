//! The strings of a forest as CNF.
//!
//! The output has a variable for each length, and one for each token that can stand at each place; at most one of
//! each is true. A forest node has a variable for each stretch of the output that it can spell. A node implies one
//! of its alternatives, an alternative implies its children, and a leaf is its token's variable. The forest is
//! acyclic, so a true node rests on true tokens, and a model's tokens are a string of the forest. The converse
//! implications are not needed. Answers are blocked by their tokens, so ambiguity brings no repeats.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Cnf, Encoding, Literal, Model, simplify};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::forest::{Alternative, Forest, Label, NodeId, Word};

/// The lengths of each node's strings, in rising order.
pub(crate) struct Lengths(Vec<Vec<u32>>);

impl Lengths {
    pub(crate) fn new(forest: &Forest, allowance: Allowance<'_>) -> Result<Self, Stop> {
        let mut lengths = Self(Vec::new());
        for node in forest.nodes() {
            allowance.deadline.check()?;
            let mut own = Vec::new();
            for alternative in forest.alternatives(node) {
                let [left, right] = alternative.children.map(|child| lengths.of_child(child));
                let label = u32::from(alternative.label.is_some());
                for length in left.iter().cartesian_product(right).map(|(left, right)| label + left + right) {
                    if let Err(at) = own.binary_search(&length) {
                        own.insert(at, length);
                    }
                }
            }
            lengths.0.push(own);
        }
        Ok(lengths)
    }

    pub(crate) fn of(&self, node: NodeId) -> &[u32] {
        &self.0[node.index()]
    }

    fn of_child(&self, child: Option<NodeId>) -> &[u32] {
        child.map_or(&[0], |child| self.of(child))
    }
}

/// A literal for each value that something can take. At most one is true.
pub(crate) type Choice = BTreeMap<u32, Literal>;

pub(crate) struct StringEncoding {
    pub(crate) cnf: Cnf,
    pub(crate) lengths: Choice,
    /// The labels that can stand at each place.
    pub(crate) tokens: Vec<Choice>,
    /// The label of each hole that a constraint watches, by its position in the sketch.
    pub(crate) holes: BTreeMap<usize, Choice>,
}

impl StringEncoding {
    /// The strings of `root` that have one of the `wanted` lengths, which are among its own.
    pub(crate) fn new(
        forest: &Forest,
        lengths: &Lengths,
        root: NodeId,
        wanted: &[u32],
        allowance: Allowance<'_>,
    ) -> Result<Self, Stop> {
        let tokens = vec![BTreeMap::new(); wanted.iter().max().map_or(0, |&longest| longest as usize)];
        let encoding = Self { cnf: Cnf::default(), lengths: BTreeMap::new(), tokens, holes: BTreeMap::new() };
        let mut encoder = Encoder { forest, lengths, allowance, encoding, nodes: FxHashMap::default() };
        for &length in wanted {
            let spelt = encoder.node(root, 0, length)?;
            let chosen = encoder.encoding.cnf.new_variable();
            if let Some(spelt) = spelt {
                encoder.encoding.cnf.add([!chosen, spelt]);
            }
            encoder.encoding.lengths.insert(length, chosen);
        }
        let mut encoding = encoder.encoding;
        encoding.cnf.add(encoding.lengths.values().copied());
        for choices in encoding.tokens.iter().chain([&encoding.lengths]) {
            encoding.cnf.at_most_one(&choices.values().copied().collect_vec());
        }
        Ok(encoding)
    }

    /// Every string of the labels below `alphabet` that has one of the lengths.
    pub(crate) fn free(alphabet: usize, lengths: RangeInclusive<u32>) -> Self {
        let mut cnf = Cnf::default();
        let places = 0..*lengths.end();
        let lengths: Choice = lengths.clone().zip(cnf.one_of(lengths.count())).collect();
        let place = |place: u32| {
            let choice: Choice = (0..alphabet as u32).map(|label| (label, cnf.new_variable())).collect();
            cnf.add(choice.values().chain(lengths.range(..=place).map(|(_, ended)| ended)).copied());
            cnf.at_most_one(&choice.values().copied().collect_vec());
            choice
        };
        let tokens = places.map(place).collect();
        let mut encoding = Self { cnf, lengths, tokens, holes: BTreeMap::new() };
        encoding.silence_the_end();
        encoding
    }

    /// Makes every token past the chosen length false, so that the true ones are just the string's.
    pub(crate) fn silence_the_end(&mut self) {
        let mut ended = Literal::FALSE;
        for (place, choice) in (0..).zip(&self.tokens) {
            ended = self.cnf.or(self.lengths.get(&place).copied().into_iter().chain([ended]));
            for &token in choice.values() {
                self.cnf.add([!ended, !token]);
            }
        }
    }

    /// Demands that `label` occurs so many times. The end must be silent.
    pub(crate) fn bound_count(
        &mut self,
        label: Label,
        times: &RangeInclusive<usize>,
        allowance: Allowance<'_>,
    ) -> Result<(), Stop> {
        let places = self.tokens.iter().filter_map(|choice| choice.get(&label).copied()).collect_vec();
        let bounds = [*times.start(), *times.end()].into_iter().filter(|&bound| bound <= places.len());
        allowance.check(self.cnf.clause_count() + places.len() * bounds.sum::<usize>())?;
        let enough = self.cnf.at_least(&places, *times.start());
        let too_many = self.cnf.at_least(&places, times.end().saturating_add(1));
        self.cnf.add([enough]);
        self.cnf.add([!too_many]);
        Ok(())
    }

    /// Literals of which each word has just one: its lengths, or else its labels at the first place that has a choice.
    /// There are none if it has at most one word.
    pub(crate) fn cases(&self) -> Vec<Literal> {
        let shortest = self.lengths.keys().next().map_or(0, |&length| length as usize);
        let is_open = |choice: &&Choice| choice.len() > 1 && !choice.values().contains(&Literal::TRUE);
        let mut choices = std::iter::once(&self.lengths).chain(&self.tokens[..shortest]);
        choices.find(is_open).map_or(Vec::new(), |choice| choice.values().copied().collect())
    }

    /// The formula of the words in one of the [cases](Self::cases), less the `blocked` ones; `None` if it plainly has none.
    pub(crate) fn case(&self, case: Literal, blocked: &[Vec<Literal>]) -> Option<Self> {
        let clauses = self.cnf.clauses().chain(blocked.iter().map(Vec::as_slice)).collect();
        let simplified = simplify::assuming(self.cnf.variable_count(), clauses, case)?;
        let renamed = |choice: &Choice| -> Choice {
            let all = choice.iter().map(|(&value, &literal)| (value, simplified.renamed(literal)));
            all.filter(|&(_, literal)| literal != Literal::FALSE).collect()
        };
        let lengths = renamed(&self.lengths);
        let tokens = self.tokens.iter().map(renamed).collect();
        let holes = self.holes.iter().map(|(&position, choice)| (position, renamed(choice))).collect();
        Some(Self { cnf: simplified.cnf, lengths, tokens, holes })
    }

    /// The clause that rules out `word`; `None` if the formula has no such word anyway.
    pub(crate) fn blocking(&self, word: &[Label]) -> Option<Vec<Literal>> {
        let tokens = word.iter().zip(&self.tokens).map(|(label, choices)| choices.get(label));
        tokens.chain([self.lengths.get(&(word.len() as u32))]).map(|literal| literal.map(|&literal| !literal)).collect()
    }
}

impl Encoding for StringEncoding {
    fn cnf(&self) -> &Cnf {
        &self.cnf
    }

    fn read(&self, model: &Model) -> (Word, Vec<Literal>) {
        let chosen = |choices: &Choice| {
            choices.iter().find(|(_, literal)| model.holds(**literal)).map(|(&value, &literal)| (value, !literal))
        };
        let (length, other_length) = chosen(&self.lengths).expect("a clause demands a length");
        let (word, mut clause): (Word, Vec<_>) = self.tokens[..length as usize].iter().filter_map(chosen).unzip();
        clause.push(other_length);
        (word, clause)
    }
}

struct Encoder<'a> {
    forest: &'a Forest,
    lengths: &'a Lengths,
    allowance: Allowance<'a>,
    encoding: StringEncoding,
    nodes: FxHashMap<(NodeId, u32, u32), Option<Literal>>,
}

impl Encoder<'_> {
    /// What must be true for `node` to spell `length` tokens from `place`; nothing, for no tokens.
    fn node(&mut self, node: NodeId, place: u32, length: u32) -> Result<Option<Literal>, Stop> {
        if length == 0 {
            return Ok(None);
        }
        if let Some(&literal) = self.nodes.get(&(node, place, length)) {
            return Ok(literal);
        }
        self.allowance.check(self.encoding.cnf.clause_count())?;
        let mut ways: Vec<Vec<Literal>> = Vec::new();
        for alternative in self.forest.alternatives(node) {
            deeper(|| self.ways(alternative, place, length, &mut ways))?;
        }
        ways.sort_unstable();
        ways.dedup();
        let cnf = &mut self.encoding.cnf;
        let mut conjunction = |way: &Vec<Literal>| match way[..] {
            [only] => only,
            _ => {
                let taken = cnf.new_variable();
                for &part in way.iter() {
                    cnf.add([!taken, part]);
                }
                taken
            }
        };
        let choices: Vec<Literal> = ways.iter().map(&mut conjunction).collect();
        let literal = match choices[..] {
            [only] => only,
            _ => {
                let spelt = cnf.new_variable();
                cnf.add(choices.into_iter().chain([!spelt]));
                spelt
            }
        };
        self.nodes.insert((node, place, length), Some(literal));
        Ok(Some(literal))
    }

    /// Each way in which an alternative can share the stretch out, as the literals that it needs.
    fn ways(
        &mut self,
        alternative: &Alternative,
        place: u32,
        length: u32,
        ways: &mut Vec<Vec<Literal>>,
    ) -> Result<(), Stop> {
        let own = u32::from(alternative.label.is_some());
        let [left_lengths, right_lengths] = alternative.children.map(|child| self.lengths.of_child(child));
        for &left in left_lengths {
            let Some(right) = length.checked_sub(own + left).filter(|right| right_lengths.contains(right)) else {
                continue;
            };
            let mut way = Vec::new();
            if let Some(label) = alternative.label {
                let StringEncoding { cnf, tokens, .. } = &mut self.encoding;
                way.push(*tokens[place as usize].entry(label).or_insert_with(|| cnf.new_variable()));
            }
            for (child, (place, length)) in
                alternative.children().zip([(place + own, left), (place + own + left, right)])
            {
                way.extend(self.node(child, place, length)?);
            }
            ways.push(way);
        }
        Ok(())
    }
}
