//! Choices of a sense for each word that may pass the count check, likeliest first.
//!
//! Each atom has a pseudo-random number, and a category the sum of its atoms' numbers, signed by polarity. The count
//! check then asks that the words sum to the goal. A table of the cheapest way to reach each sum with each suffix of
//! the sentence steers an A* search, which so never tries a prefix that cannot be completed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::base::deadline::{Deadline, OutOfTime};
use crate::categorial::category::Category;
use crate::categorial::lexicon::Word;

/// A suffix with more sums than this is not tabled, and the search there is guided by cost alone.
const TABLE_LIMIT: usize = 1 << 18;

fn signature(category: &Category) -> u64 {
    if let Some(functor) = category.as_functor() {
        return signature(&functor.result).wrapping_sub(signature(&functor.argument));
    }
    let mut hasher = DefaultHasher::new();
    category.as_atom().map(|atom| &atom.name).hash(&mut hasher);
    hasher.finish()
}

pub(super) struct Choice {
    pub(super) cost: i64,
    pub(super) goal: usize,
    pub(super) senses: Vec<usize>,
}

/// A choice for a prefix of the sentence, in the order in which they are taken up.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Prefix {
    estimate: i64,
    words_left: usize,
    goal: usize,
    senses: Vec<usize>,
    cost: i64,
    /// What the remaining words must sum to.
    missing: u64,
}

pub(super) struct Choices {
    /// The signature and cost of each sense of each word.
    words: Vec<Vec<(u64, i64)>>,
    /// By the number of words left: the least cost of each sum.
    tables: Vec<FxHashMap<u64, i64>>,
    /// By the number of words left: the least cost of any sum.
    least: Vec<i64>,
    frontier: BinaryHeap<Reverse<Prefix>>,
}

impl Choices {
    pub(super) fn new(words: &[Word], goals: &[Category]) -> Self {
        let senses = |word: &Word| word.senses.iter().map(|sense| (signature(&sense.category), sense.cost)).collect();
        let words: Vec<Vec<(u64, i64)>> = words.iter().map(senses).collect();
        let (mut tables, mut least) = (vec![FxHashMap::from_iter([(0u64, 0)])], vec![0]);
        for (after, senses) in words.iter().rev().enumerate() {
            least.push(least[after] + senses.iter().map(|(_, cost)| *cost).min().unwrap_or(0));
            let Some(shorter) = tables.get(after).filter(|table| table.len() * senses.len() <= TABLE_LIMIT) else {
                continue;
            };
            let mut table = FxHashMap::default();
            for ((sum, rest), (own, cost)) in itertools::iproduct!(shorter, senses) {
                let best = table.entry(sum.wrapping_add(*own)).or_insert(i64::MAX);
                *best = (cost + rest).min(*best);
            }
            tables.push(table);
        }
        let mut choices = Self { words, tables, least, frontier: BinaryHeap::new() };
        goals.iter().enumerate().for_each(|(at, goal)| choices.offer(at, Vec::new(), 0, signature(goal)));
        choices
    }

    fn offer(&mut self, goal: usize, senses: Vec<usize>, cost: i64, missing: u64) {
        let words_left = self.words.len() - senses.len();
        if let Some(rest) = self.tables.get(words_left).map_or(self.least.get(words_left), |table| table.get(&missing))
        {
            self.frontier.push(Reverse(Prefix { estimate: cost + rest, words_left, goal, senses, cost, missing }));
        }
    }

    /// The next choice, unless it would cost more than `bound`.
    pub(super) fn next(&mut self, bound: i64, deadline: &Deadline) -> Result<Option<Choice>, OutOfTime> {
        while self.frontier.peek().is_some_and(|Reverse(prefix)| prefix.estimate <= bound)
            && let Some(Reverse(Prefix { words_left, goal, senses, cost, missing, .. })) = self.frontier.pop()
        {
            deadline.check()?;
            if words_left == 0 {
                return Ok(Some(Choice { cost, goal, senses }));
            }
            for sense in 0..self.words[senses.len()].len() {
                let (own, own_cost) = self.words[senses.len()][sense];
                self.offer(goal, [&senses[..], &[sense]].concat(), cost + own_cost, missing.wrapping_sub(own));
            }
        }
        Ok(None)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.frontier.is_empty()
    }
}
