//! The lexicons that a constituency tree allows (Taniguchi, sections 3.2 and 3.4).
//!
//! The root is an atom and every other node an unknown category. Each branch is one of four rules, application or
//! composition in either direction, which unify the categories of its three nodes. A choice of rules whose unifier is
//! finite gives one lexicon: the most general one.

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::constituency::{Part, Tree};
use super::left_branching::curried;
use super::rules::composition;
use crate::base::deadline::Deadline;
use crate::categorial::Found;
use crate::categorial::category::{Category, Direction};
use crate::categorial::derivation::{Binary, Derivation, Rule};
use crate::categorial::lexicon::Word;
use crate::categorial::scanner::is_name_character;
use crate::{Error, Result};

/// Shared categories can double in size at each branch.
const SIZE_LIMIT: usize = 10_000;

/// Which words must have the same category.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Sharing {
    /// Those with the same part of speech
    Tags,
    /// Those with the same spelling
    Words,
    /// No two
    None,
}

/// A lexicon, as the tree's words with their categories, and the derivation that it gives the tree.
pub(crate) struct Extracted {
    pub(crate) words: Vec<Word>,
    pub(crate) derivation: Derivation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Unknown,
    Root,
    Functor { result: usize, direction: Direction, argument: usize },
    Same(usize),
}

/// Categories as a graph with an undo log. Cell `n` is the category of node `n`.
struct Search<'a> {
    tree: &'a Tree,
    cells: Vec<Cell>,
    undo: Vec<(usize, Cell)>,
    /// The rule chosen at each branch.
    rules: Vec<Option<Binary>>,
    deadline: &'a Deadline,
}

impl<'a> Search<'a> {
    fn find(&self, mut cell: usize) -> usize {
        while let Cell::Same(other) = self.cells[cell] {
            cell = other;
        }
        cell
    }

    fn push(&mut self, cell: Cell) -> usize {
        self.cells.push(cell);
        self.cells.len() - 1
    }

    /// Without an occurs check. Cells are merged before their parts are, so it ends even on a cycle.
    fn unify(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        let (from, to) = if self.cells[second] == Cell::Unknown { (second, first) } else { (first, second) };
        if from == to {
            return true;
        }
        let old = std::mem::replace(&mut self.cells[from], Cell::Same(to));
        self.undo.push((from, old));
        match (old, self.cells[to]) {
            (Cell::Functor { result, direction, argument }, Cell::Functor { result: r, direction: d, argument: a }) => {
                direction == d && self.unify(result, r) && self.unify(argument, a)
            }
            _ => old == Cell::Unknown,
        }
    }

    /// `state` holds, for each cell that was entered, whether it was also left.
    fn is_finite(&self, cell: usize, state: &mut [Option<bool>]) -> bool {
        let cell = self.find(cell);
        if let (None, Cell::Functor { result, argument, .. }) = (state[cell], self.cells[cell]) {
            state[cell] = Some(false);
            state[cell] = Some(self.is_finite(result, state) && self.is_finite(argument, state));
        }
        state[cell] != Some(false)
    }

    /// Makes a branch an application or a composition, if its categories allow that.
    fn choose(&mut self, branch: usize, [left, right]: [usize; 2], direction: Direction, degree: u8) -> bool {
        self.rules[branch] = Some(composition(direction, false, degree));
        let [primary, secondary] = direction.arrange(left, right);
        let equations = if degree == 0 {
            vec![(primary, branch, secondary)]
        } else {
            let [x, y, z] = [Cell::Unknown; 3].map(|cell| self.push(cell));
            vec![(branch, x, z), (primary, x, y), (secondary, y, z)]
        };
        let unifies = equations.into_iter().all(|(cell, result, argument)| {
            let functor = self.push(Cell::Functor { result, direction, argument });
            self.unify(cell, functor)
        });
        let state = &mut vec![None; self.cells.len()];
        unifies && [branch, left, right].into_iter().all(|cell| self.is_finite(cell, state))
    }

    /// Calls `visit` for each choice of rules at the branches, until it returns false or the deadline passes.
    /// True if every choice was visited.
    fn explore(&mut self, branches: &[(usize, [usize; 2])], visit: &mut impl FnMut(&Self) -> bool) -> bool {
        let Some((&(branch, children), rest)) = branches.split_first() else { return visit(self) };
        let (cells, undo) = (self.cells.len(), self.undo.len());
        let head = if let Part::Branch(_, head) = self.tree.nodes[branch].part { head } else { Direction::Forward };
        // The first lexicon is the one in which every head is the functor.
        [0, 1].into_iter().cartesian_product([head, head.opposite()]).all(|(degree, direction)| {
            let goes_on = !self.choose(branch, children, direction, degree) || self.explore(rest, visit);
            self.undo.drain(undo..).rev().for_each(|(cell, old)| self.cells[cell] = old);
            self.cells.truncate(cells);
            goes_on && !self.deadline.passed()
        })
    }

    /// The number of choices under some branches whose words share nothing. Such a branch depends on the rest only
    /// through the outermost slash of its category, which composition fixes.
    fn completions(&self, tops: &[usize], counts: &[Counts]) -> BigUint {
        let classes = tops.iter().map(|&top| (self.find(top), &counts[top])).into_group_map();
        let count = |(cell, members): (usize, Vec<&Counts>)| {
            let product =
                |of: &dyn Fn(&Counts) -> BigUint| members.iter().map(|counts| of(counts)).product::<BigUint>();
            let (applying, facing) = (product(&|c| c.applying.clone()), |way| product(&|c| c.facing(way)));
            match self.cells[cell] {
                Cell::Functor { direction, .. } => facing(direction),
                Cell::Unknown => facing(Direction::Forward) + facing(Direction::Backward) - applying,
                _ => applying,
            }
        };
        classes.into_iter().map(count).product()
    }

    /// Each unknown becomes an atom, named after the highest node that has it as its category.
    fn extracted(&self, keep_heads: bool) -> Result<Extracted> {
        let mut names = Names::default();
        for (node, labelled) in self.tree.nodes.iter().enumerate().rev() {
            let label = if node + 1 == self.tree.nodes.len() { &self.tree.label } else { &labelled.label };
            if !matches!(self.cells[self.find(node)], Cell::Functor { .. }) {
                names.atom(self.find(node), label);
            }
        }
        let (mut steps, mut words) = (Vec::<Derivation>::new(), Vec::new());
        for (node, rule) in self.rules.iter().enumerate() {
            let (category, _) = self.category(node, &mut names)?;
            steps.push(match (&self.tree.nodes[node].part, *rule) {
                (&Part::Branch([left, right], head), Some(rule)) if keep_heads => {
                    let [own, other] = head.arrange(left, right).map(|child| steps[child].clone());
                    let children = head.arrange(curried(own, rule, head, &other.category, &category), other);
                    Derivation::new(category, Rule::Binary(Binary::Apply(head)), children)
                }
                (&Part::Branch(children, _), Some(rule)) => {
                    Derivation::new(category, Rule::Binary(rule), children.map(|child| steps[child].clone()))
                }
                _ => {
                    words.push(Word::tagged(&self.tree.words[words.len()], category.clone()));
                    Derivation::new(category, Rule::Word { position: words.len() - 1, sense: 0 }, [])
                }
            });
        }
        Ok(Extracted { words, derivation: steps.pop().expect("a tree has a word") })
    }

    /// The category of a cell, and its size.
    fn category(&self, cell: usize, names: &mut Names) -> Result<(Category, usize)> {
        let Cell::Functor { result, direction, argument } = self.cells[self.find(cell)] else {
            return Ok((names.atom(self.find(cell), "x"), 1));
        };
        let ((result, first), (argument, second)) = (self.category(result, names)?, self.category(argument, names)?);
        if first + second > SIZE_LIMIT {
            return Err(Error::limit("the number of atoms in a category", first + second, SIZE_LIMIT));
        }
        Ok((Category::functor(result, direction, argument), first + second))
    }
}

#[derive(Default)]
struct Names {
    atoms: FxHashMap<usize, Category>,
    uses: FxHashMap<String, usize>,
}

impl Names {
    fn atom(&mut self, cell: usize, label: &str) -> Category {
        let name = || {
            let stem: String =
                label.to_lowercase().chars().filter(|&c| is_name_character(c) && !c.is_numeric()).collect();
            let stem = if stem.is_empty() || stem == "var" { "x".to_owned() } else { stem };
            let uses = self.uses.entry(stem.clone()).and_modify(|uses| *uses += 1).or_insert(1);
            Category::atom(if *uses == 1 { stem } else { format!("{stem}{uses}") })
        };
        self.atoms.entry(cell).or_insert_with(name).clone()
    }
}

/// The number of choices of rules under a node, with no sharing, by the rule at the node itself.
struct Counts {
    applying: BigUint,
    /// By direction.
    composing: [BigUint; 2],
}

impl Counts {
    /// When the node's category is a functor of that direction.
    fn facing(&self, direction: Direction) -> BigUint {
        &self.applying + &self.composing[direction as usize]
    }

    fn of_branch(left: &Self, right: &Self) -> Self {
        let unconstrained = |counts: &Self| &counts.applying + &counts.composing[0] + &counts.composing[1];
        Self {
            applying: left.facing(Direction::Forward) * unconstrained(right)
                + unconstrained(left) * right.facing(Direction::Backward),
            composing: Direction::BOTH.map(|direction| left.facing(direction) * right.facing(direction)),
        }
    }
}

pub(crate) struct Extraction {
    pub(crate) found: Found<Extracted>,
    /// How many lexicons there are. If the search timed out, there are at least this many.
    pub(crate) count: BigUint,
}

/// Counts a tree's lexicons and gives the first `limit`. With `keep_heads`, T, D or Q makes each head in their
/// derivations the functor.
pub(crate) fn extract(
    tree: &Tree,
    sharing: Sharing,
    keep_heads: bool,
    limit: usize,
    deadline: &Deadline,
) -> Result<Extraction> {
    tree.check_size()?;
    let size = tree.nodes.len();
    let mut search =
        Search { tree, cells: vec![Cell::Unknown; size], undo: Vec::new(), rules: vec![None; size], deadline };
    search.cells[size - 1] = Cell::Root;
    // Whether a node has under it a word that shares its category.
    let (mut shares, mut first_with) = (vec![false; size], FxHashMap::default());
    let (mut branches, mut counts) = (Vec::new(), Vec::new());
    for (at, node) in tree.nodes.iter().enumerate() {
        match node.part {
            Part::Word(position) => {
                let key = if sharing == Sharing::Tags { &node.label } else { &tree.words[position] };
                let first = *first_with.entry(key).or_insert(at);
                if first != at && sharing != Sharing::None {
                    (shares[first], shares[at], search.cells[at]) = (true, true, Cell::Same(first));
                }
                counts.push(Counts { applying: BigUint::one(), composing: [BigUint::zero(), BigUint::zero()] });
            }
            Part::Branch([left, right], _) => {
                branches.push((at, [left, right]));
                counts.push(Counts::of_branch(&counts[left], &counts[right]));
            }
        }
    }
    branches.iter().for_each(|&(branch, [left, right])| shares[branch] = shares[left] || shares[right]);
    let (sharing, free): (Vec<_>, Vec<_>) = branches.into_iter().partition(|(branch, _)| shares[*branch]);
    let tops =
        sharing.iter().flat_map(|(_, children)| *children).chain([size - 1]).filter(|&n| !shares[n]).collect_vec();
    // Conflicts between shared words show soonest from the bottom. The free branches can always be completed.
    let order = sharing.iter().chain(&free).copied().collect_vec();
    let mut listed = Vec::new();
    search.explore(&order, &mut |search| {
        listed.push(search.extracted(keep_heads));
        listed.len() < limit && listed.last().is_some_and(Result::is_ok)
    });
    let (answers, mut count) = (listed.into_iter().collect::<Result<Vec<_>>>()?, BigUint::zero());
    let counted = search.explore(&sharing, &mut |search| {
        count += search.completions(&tops, &counts);
        true
    });
    let count = count.max(answers.len().into());
    let (complete, was_cut) = (count == answers.len().into(), answers.len() < limit && count > answers.len().into());
    Ok(Extraction { found: Found::first(limit, answers, complete, !counted || was_cut), count })
}
