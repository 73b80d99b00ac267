//! The CKY chart, built one word at a time, so that nothing about a prefix depends on the words after it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rules::{Combiner, SignId, Stage};
use crate::base::deadline::Deadline;
use crate::categorial::derivation::{Binary, Rule};
use crate::categorial::lexicon::Word;

/// The chart stops growing at this many edges, which take about 500 MB.
const EDGE_LIMIT: usize = 10_000_000;

/// The lexical cost, and below it a measure of how unusual the rules are, which picks one of equivalent derivations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    pub(super) lexical: i64,
    oddity: u32,
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { lexical: self.lexical + other.lexical, oddity: self.oddity + other.oddity }
    }
}

pub(super) type ItemId = u32;

/// One way to make an item.
pub(super) struct Edge {
    pub(super) rule: Rule,
    children: [ItemId; 2],
}

impl Edge {
    pub(super) fn children(&self) -> &[ItemId] {
        match self.rule {
            Rule::Word { .. } => &[],
            Rule::Binary(_) => &self.children,
            _ => &self.children[..1],
        }
    }
}

/// A sign over a span.
pub(super) struct Item {
    pub(super) sign: SignId,
    pub(super) span: Range<usize>,
    pub(super) best: Cost,
    pub(super) edges: Vec<Edge>,
}

/// Why a chart was not finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Time,
    Size,
}

pub(super) struct CategoryChart<'a> {
    pub(super) words: &'a [Word],
    pub(super) items: Vec<Item>,
    /// At `[end - 1][start]`, the items of `start..end`.
    cells: Vec<Vec<Range<ItemId>>>,
    /// The most atoms in a derived category.
    size_limit: usize,
    /// The most items that a span keeps before unary rules.
    beam: usize,
    edge_count: usize,
    /// The beam dropped something.
    pub(super) pruned: bool,
    /// The items of the cell that is being built.
    open: FxHashMap<SignId, ItemId>,
}

impl<'a> CategoryChart<'a> {
    pub(super) fn new(words: &'a [Word], size_limit: usize, beam: usize) -> Self {
        let open = FxHashMap::default();
        Self { words, items: Vec::new(), cells: Vec::new(), size_limit, beam, edge_count: 0, pruned: false, open }
    }

    /// How many words have been read.
    pub(super) fn length(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn item(&self, id: ItemId) -> &Item {
        &self.items[id as usize]
    }

    pub(super) fn cell(&self, span: Range<usize>) -> Range<ItemId> {
        if span.is_empty() { 0..0 } else { self.cells[span.end - 1][span.start].clone() }
    }

    /// The cost of a rule by itself, used over a span.
    pub(super) fn own_cost(&self, rule: &Rule, span: &Range<usize>) -> Cost {
        let oddity = match rule {
            Rule::Word { position, sense } => {
                return Cost { lexical: self.words[*position].senses[*sense].cost, oddity: 0 };
            }
            Rule::Binary(Binary::Apply(_) | Binary::Conjoin { .. }) => 0,
            // Punctuation attaches as high as it can.
            Rule::Binary(Binary::Absorb(_)) => (self.words.len() - span.len()) as u32,
            Rule::Binary(Binary::Compose { crossed, degree, .. }) => 256 * (u32::from(*degree) + u32::from(*crossed)),
            _ => 256,
        };
        Cost { lexical: 0, oddity }
    }

    /// Reads the next word.
    pub(super) fn advance(&mut self, combiner: &mut Combiner, deadline: &Deadline) -> Result<(), Stop> {
        let (position, end) = (self.length(), self.length() + 1);
        let mut column = vec![0..0; end];
        for start in (0..end).rev() {
            let (first, span) = (self.items.len(), start..end);
            self.open.clear();
            for (sense, entry) in self.words[position].senses.iter().enumerate().filter(|_| start == position) {
                let sign = combiner.intern(entry.category.clone(), Stage::Plain);
                self.add(sign, &span, Edge { rule: Rule::Word { position, sense }, children: [0; 2] });
            }
            for (middle, right) in column.iter().enumerate().skip(start + 1) {
                self.join(self.cell(start..middle), right, &span, combiner, deadline)?;
            }
            self.prune(first);
            // A changed item is made after every plain one, and lifted in its turn.
            let mut next = first;
            while let Some(item) = self.items.get(next) {
                for (rule, sign) in combiner.unary(item.sign).iter() {
                    if combiner.sign(*sign).size <= self.size_limit {
                        self.add(*sign, &span, Edge { rule: rule.clone(), children: [next as ItemId, 0] });
                    }
                }
                next += 1;
            }
            column[start] = first as ItemId..self.items.len() as ItemId;
        }
        self.cells.push(column);
        Ok(())
    }

    fn join(
        &mut self,
        lefts: Range<ItemId>,
        rights: &Range<ItemId>,
        span: &Range<usize>,
        combiner: &mut Combiner,
        deadline: &Deadline,
    ) -> Result<(), Stop> {
        let right_signs: Vec<SignId> = rights.clone().map(|right| self.item(right).sign).collect();
        for left in lefts {
            if left.is_multiple_of(16) && deadline.passed() {
                return Err(Stop::Time);
            }
            let left_sign = self.item(left).sign;
            for (right, &right_sign) in rights.clone().zip(&right_signs) {
                let Some(outcomes) = combiner.binary(left_sign, right_sign) else { continue };
                for (rule, sign) in outcomes.iter() {
                    if combiner.sign(*sign).size <= self.size_limit {
                        self.add(*sign, span, Edge { rule: rule.clone(), children: [left, right] });
                    }
                }
            }
            if self.edge_count > EDGE_LIMIT {
                return Err(Stop::Size);
            }
        }
        Ok(())
    }

    fn add(&mut self, sign: SignId, span: &Range<usize>, edge: Edge) {
        let cost =
            edge.children().iter().fold(self.own_cost(&edge.rule, span), |sum, &child| sum + self.item(child).best);
        let id = *self.open.entry(sign).or_insert_with(|| {
            self.items.push(Item { sign, span: span.clone(), best: cost, edges: Vec::new() });
            self.items.len() as ItemId - 1
        });
        let item = &mut self.items[id as usize];
        item.best = item.best.min(cost);
        item.edges.push(edge);
        self.edge_count += 1;
    }

    /// Keeps the best of the items from `first` on, to which nothing refers yet.
    fn prune(&mut self, first: usize) {
        if self.items.len() - first > self.beam {
            self.items[first..].sort_by_key(|item| item.best);
            self.edge_count -= self.items.drain(first + self.beam..).map(|item| item.edges.len()).sum::<usize>();
            self.open.clear();
            self.pruned = true;
        }
    }
}
