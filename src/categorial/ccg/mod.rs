//! Combinatory categorial grammar, with the incremental parsing and grammar extraction of Masaya Taniguchi's thesis.

mod chart;
pub(crate) mod constituency;
pub(crate) mod extract;
pub(crate) mod language;
pub(crate) mod left_branching;
mod matching;
mod readings;
mod rules;
#[cfg(test)]
mod tests;

use std::ops::Range;

use chart::{CategoryChart, Stop};
use itertools::Itertools;
use readings::Ranker;
pub(crate) use readings::Reading;
use rules::Combiner;
pub(crate) use rules::{Family, Rules};

use super::Found;
use super::category::{Category, Direction};
use super::lexicon::{Lexicon, Word, check_length};
use crate::base::deadline::Deadline;
use crate::{Error, Result};

/// A stretch of words and what it can be, likeliest first. An unknown word can be nothing.
pub(crate) struct Fragment {
    pub(crate) span: Range<usize>,
    pub(crate) categories: Vec<Category>,
}

/// The words up to some point.
pub(crate) struct Prefix {
    /// Their readings as one phrase of any category.
    pub(crate) readings: Vec<Reading>,
    /// If there are none, the fewest phrases that cover them.
    pub(crate) fragments: Vec<Fragment>,
}

pub(crate) struct Parse {
    pub(crate) found: Found<Reading>,
    /// If there is no reading, the fewest phrases that cover the words.
    pub(crate) fragments: Vec<Fragment>,
    /// Empty unless they were asked for.
    pub(crate) prefixes: Vec<Prefix>,
}

pub(crate) struct Parser<'a> {
    lexicon: &'a Lexicon,
    combiner: Combiner,
    /// The most categories that a span keeps.
    pub(crate) beam: usize,
    /// If each prefix is to be reported too: all the lexicon's categories. The partners of T, D and Q then come from
    /// these, since the sentence's own would tell of words not yet read.
    foreseen: Option<Vec<&'a Category>>,
}

/// The most atoms in a derived category: enough to raise the largest lexical one.
fn size_limit<'a>(lexical: impl Iterator<Item = &'a Category>) -> usize {
    2 * lexical.map(Category::size).fold(5, usize::max) + 2
}

impl<'a> Parser<'a> {
    pub(crate) fn new(lexicon: &'a Lexicon, rules: Rules) -> Self {
        Self { lexicon, combiner: Combiner::new(lexicon, rules), beam: usize::MAX, foreseen: None }
    }

    /// Makes the parser report each prefix of a sentence too.
    pub(crate) fn report_prefixes(&mut self) {
        self.foreseen = Some(self.lexicon.categories().unique().collect());
    }

    /// The best `limit` readings of the words as any of the lexicon's goals.
    pub(crate) fn parse(&mut self, words: &[Word], limit: usize, deadline: &Deadline) -> Result<Parse> {
        check_length(words.len())?;
        let senses = words.iter().flat_map(|word| &word.senses).map(|sense| &sense.category);
        let lexical = self.foreseen.iter().flatten().copied().chain(senses).chain(&self.lexicon.goals).collect_vec();
        self.combiner.set_partners(lexical.iter().copied());
        let mut chart = CategoryChart::new(words, size_limit(lexical.into_iter()), self.beam);
        let stop = words.iter().try_for_each(|_| chart.advance(&mut self.combiner, deadline)).err();
        if stop == Some(Stop::Size) {
            return Err(Error::new("the chart is over the limit of ten million edges: use a beam, or fewer rules"));
        }
        let mut ranker = Ranker::new(&chart, &self.combiner, deadline);
        let whole = if stop.is_none() { chart.cell(0..words.len()) } else { 0..0 };
        let goals = whole.filter(|&item| self.combiner.is_goal(chart.item(item).sign, &self.lexicon.goals));
        let readings = ranker.best(goals, limit.saturating_add(1), |reading| reading.identity.clone())?;
        let mut prefixes = Vec::new();
        for end in (1..=chart.length()).filter(|_| self.foreseen.is_some()) {
            let key = |reading: &Reading| (reading.derivation.category.clone(), reading.identity.clone());
            // Nothing comes before a prefix, so a category that looks left comes last, and is never made by lifting.
            let sign = |item| self.combiner.sign(chart.item(item).sign);
            let looks_left =
                |&item: &_| sign(item).category.as_functor().is_some_and(|f| f.slash.direction == Direction::Backward);
            let (backward, others): (Vec<_>, Vec<_>) = chart.cell(0..end).partition(looks_left);
            let mut readings = ranker.best(others.into_iter(), limit, key)?;
            let backward = backward.into_iter().filter(|&item| !sign(item).is_lifted());
            readings.extend(ranker.best(backward, limit - readings.len(), key)?);
            let fragments = if readings.is_empty() { self.fragments(&chart, end, limit) } else { Vec::new() };
            prefixes.push(Prefix { readings, fragments });
        }
        let fragments = if readings.is_empty() { self.fragments(&chart, chart.length(), limit) } else { Vec::new() };
        let found = Found::first(limit, readings, !chart.pruned, stop.is_some() || ranker.timed_out);
        Ok(Parse { found, fragments, prefixes })
    }

    /// The fewest phrases that cover the first `length` words, the likeliest of those, with `limit` categories each.
    fn fragments(&self, chart: &CategoryChart, length: usize, limit: usize) -> Vec<Fragment> {
        let phrases = |span: Range<usize>| {
            chart.cell(span).map(|id| chart.item(id)).filter(|item| !self.combiner.sign(item.sign).is_lifted())
        };
        // For each end: the number of phrases, their cost, and where the last one starts.
        let mut covers = vec![(0, chart::Cost::default(), 0)];
        for end in 1..=length {
            let ending_with = |start: usize| {
                let (count, cost, _) = covers[start];
                let best = phrases(start..end).map(|item| item.best).min();
                best.or((start + 1 == end).then(Default::default)).map(|own| (count + 1, cost + own, start))
            };
            covers.extend((0..end).filter_map(ending_with).min());
        }
        let ends = std::iter::successors(Some(length), |&end| (end > 0).then_some(covers[end].2)).collect_vec();
        let fragment = |(start, end)| {
            let categories = phrases(start..end).sorted_by_key(|item| item.best);
            let categories = categories.map(|item| self.combiner.sign(item.sign).category.clone());
            Fragment { span: start..end, categories: categories.unique().take(limit).collect() }
        };
        ends.into_iter().rev().tuple_windows().map(fragment).collect()
    }
}
