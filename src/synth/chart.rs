//! The CYK chart of known strings under an unknown grammar, as a circuit.
//!
//! Every gate is an equivalence, so an example is accepted by demanding its gate true and rejected by demanding it
//! false. That is exact only if no gate can support itself, as it would through `A -> B`, `B -> A`. So a derivation
//! is cut in two: `A` *covers* `B` by unit rules and empty phrases, and `B` derives the string *properly*, with no
//! nonterminal child across all of it. Proper derivations rest on shorter strings. Covering does not depend on the
//! string, and is a transitive closure; being empty is a least fixpoint, reached in a round for each nonterminal.
//!
//! A cell belongs to a substring, not to a span, so examples share the cells that they have in common.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sketch::{GrammarSketch, SymbolId};
use super::space::{OpenRule, Slot};
use crate::forest::{Allowance, Stop};
use crate::sat::{Cnf, Literal};

/// What derives one substring.
#[derive(Default)]
struct Cell {
    nonterminals: Vec<Literal>,
    /// For each slot of each body in turn: the slot, and its body up to but without it.
    slots: Vec<Literal>,
    prefixes: Vec<Literal>,
}

pub(super) struct Chart<'a> {
    sketch: &'a GrammarSketch,
    /// `[A][B]`
    covers: Vec<Vec<Literal>>,
    /// The first is that of the empty string.
    cells: Vec<Cell>,
    /// The cell of a substring, by that of all but its last token, and that token.
    longer: FxHashMap<(usize, SymbolId), usize>,
}

/// Whether a slot holds one of the nonterminals that `derives` marks.
fn holds_any(cnf: &mut Cnf, slot: &Slot, derives: &[Literal]) -> Literal {
    cnf.any_pair(slot.symbols.iter().filter_map(|&(symbol, is)| Some([is, *derives.get(symbol)?])))
}

/// For each nonterminal, whether it heads one of the rules that `marks` marks.
fn heads(cnf: &mut Cnf, rules: &[OpenRule], marks: &[Literal], nonterminals: usize) -> Vec<Literal> {
    let mut ways = vec![Vec::new(); nonterminals];
    for (rule, &mark) in rules.iter().zip(marks) {
        rule.head.symbols.iter().for_each(|&(head, is)| ways[head].push([is, mark]));
    }
    ways.into_iter().map(|ways| cnf.any_pair(ways)).collect()
}

fn empty_cell(cnf: &mut Cnf, rules: &[OpenRule], nonterminals: usize, allowance: Allowance<'_>) -> Result<Cell, Stop> {
    let mut nullable = vec![Literal::FALSE; nonterminals];
    for round in 0.. {
        allowance.check(cnf.clause_count())?;
        let (mut slots, mut prefixes, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        for rule in rules {
            let mut prefix = Literal::TRUE;
            for slot in &rule.body {
                let phrase = holds_any(cnf, slot, &nullable);
                let is_empty = cnf.or([slot.nothing, phrase]);
                slots.push(is_empty);
                prefixes.push(prefix);
                prefix = cnf.and([prefix, is_empty]);
            }
            bodies.push(prefix);
        }
        let next = if round < nonterminals { heads(cnf, rules, &bodies, nonterminals) } else { nullable.clone() };
        if next == nullable {
            return Ok(Cell { nonterminals: nullable, slots, prefixes });
        }
        nullable = next;
    }
    unreachable!("the last round changes nothing")
}

impl<'a> Chart<'a> {
    pub(super) fn new(
        sketch: &'a GrammarSketch,
        rules: &[OpenRule],
        cnf: &mut Cnf,
        allowance: Allowance<'_>,
    ) -> Result<Self, Stop> {
        let count = sketch.nonterminals;
        allowance.check(count.saturating_mul(count))?;
        let empty = empty_cell(cnf, rules, count, allowance)?;
        let mut covers = (0..count).map(|a| (0..count).map(|b| Literal::constant(a == b)).collect_vec()).collect_vec();
        let mut first = 0;
        for rule in rules {
            allowance.check(cnf.clause_count())?;
            let mut rest = Literal::TRUE;
            for (at, slot) in (first..first + rule.body.len()).zip(&rule.body).rev() {
                let children = slot.symbols.iter().filter(|(child, _)| *child < count);
                for (&(head, is_head), &(child, is_child)) in rule.head.symbols.iter().cartesian_product(children) {
                    let alone = cnf.and([is_head, is_child, empty.prefixes[at], rest]);
                    covers[head][child] = cnf.or([covers[head][child], alone]);
                }
                rest = cnf.and([rest, empty.slots[at]]);
            }
            first += rule.body.len();
        }
        // Warshall's algorithm.
        for (via, from) in (0..count).cartesian_product(0..count).filter(|(via, from)| via != from) {
            allowance.check(cnf.clause_count())?;
            for to in (0..count).filter(|&to| to != via && to != from) {
                covers[from][to] =
                    cnf.any_pair([[covers[from][to], Literal::TRUE], [covers[from][via], covers[via][to]]]);
            }
        }
        Ok(Self { sketch, covers, cells: vec![empty], longer: FxHashMap::default() })
    }

    /// Whether the grammar accepts `tokens`.
    pub(super) fn accepts(
        &mut self,
        tokens: &[SymbolId],
        rules: &[OpenRule],
        cnf: &mut Cnf,
        allowance: Allowance<'_>,
    ) -> Result<Literal, Stop> {
        // `spans[len][start]` is a cell.
        let mut spans = vec![vec![0; tokens.len() + 1]];
        for len in 1..=tokens.len() {
            let mut row = Vec::new();
            for (start, span) in tokens.windows(len).enumerate() {
                let key = (spans[len - 1][start], span[len - 1]);
                if !self.longer.contains_key(&key) {
                    allowance.check(cnf.clause_count() + self.cells.len() * self.cells[0].slots.len())?;
                    let splits = (1..len).map(|left| (spans[left][start], spans[len - left][start + left]));
                    let cell = self.cell(span, &splits.collect_vec(), rules, cnf);
                    self.longer.insert(key, self.cells.len());
                    self.cells.push(cell);
                }
                row.push(self.longer[&key]);
            }
            spans.push(row);
        }
        let whole = &self.cells[spans[tokens.len()][0]].nonterminals;
        Ok(self.sketch.start.map_or_else(|| cnf.or(whole.iter().copied()), |start| whole[start]))
    }

    /// `splits` are the cells of each way to cut `tokens` into two shorter strings.
    fn cell(&self, tokens: &[SymbolId], splits: &[(usize, usize)], rules: &[OpenRule], cnf: &mut Cnf) -> Cell {
        let empty = &self.cells[0];
        let slots = rules.iter().flat_map(|rule| &rule.body);
        let terminals = slots.clone().map(|slot| if let [only] = tokens { slot.is(*only) } else { Literal::FALSE });
        let terminals = terminals.collect_vec();
        let shared = (0..terminals.len()).map(|at| {
            cnf.any_pair(
                splits.iter().map(|&(left, right)| [self.cells[left].prefixes[at], self.cells[right].slots[at]]),
            )
        });
        let shared = shared.collect_vec();
        // The string is shared between a slot and the prefix before it, or one of them has it all.
        let extended = |cnf: &mut Cnf, prefix: Literal, at: usize, slot: Literal| {
            cnf.any_pair([[shared[at], Literal::TRUE], [prefix, empty.slots[at]], [empty.prefixes[at], slot]])
        };
        let bodies = rules.iter().scan(0, |end, rule| Some(std::mem::replace(end, *end + rule.body.len())..*end));
        let proper = |body: std::ops::Range<usize>| {
            body.fold(Literal::FALSE, |prefix, at| extended(cnf, prefix, at, terminals[at]))
        };
        let proper = bodies.clone().map(proper).collect_vec();
        let proper = heads(cnf, rules, &proper, self.sketch.nonterminals);
        let derives = |covered: &Vec<Literal>| cnf.any_pair(covered.iter().zip(&proper).map(|(&a, &b)| [a, b]));
        let mut cell = Cell { nonterminals: self.covers.iter().map(derives).collect(), ..Cell::default() };
        for (slot, &terminal) in slots.zip(&terminals) {
            let phrase = holds_any(cnf, slot, &cell.nonterminals);
            cell.slots.push(cnf.or([terminal, phrase]));
        }
        for body in bodies.filter(|body| !body.is_empty()) {
            cell.prefixes.push(Literal::FALSE);
            for at in body.start..body.end - 1 {
                cell.prefixes.push(extended(cnf, cell.prefixes[at], at, cell.slots[at]));
            }
        }
        cell
    }
}
