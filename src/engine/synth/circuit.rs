//! The CYK chart of known strings under an unknown grammar, as a circuit.
//!
//! Every gate is an equivalence, so an example is accepted by demanding its gate true and rejected by demanding it
//! false. That is exact only if no gate can support itself, as it would through `A -> B`, `B -> A`. So a derivation
//! is cut in two: a nonterminal covers a rule, and that rule derives the string *properly*, with no nonterminal
//! child across all of it. Proper derivations rest on shorter strings; the rest is in [`cycles`].
//!
//! A cell belongs to a substring, not to a span, so examples share the cells that they have in common.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cycles::{self, Covering};
use super::sketch::{GrammarSketch, SymbolId};
use super::space::{OpenRule, Slot};
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::sat::{Cnf, Literal};

/// What derives one substring.
#[derive(Default)]
struct Cell {
    nonterminals: Vec<Literal>,
    /// For each slot of each body in turn: the slot, and its body up to but without it.
    slots: Vec<Literal>,
    prefixes: Vec<Literal>,
}

pub(super) struct ExampleCircuit<'a> {
    sketch: &'a GrammarSketch,
    covering: Covering,
    /// The first is that of the empty string.
    cells: Vec<Cell>,
    /// The cell of a substring, by that of all but its last token, and that token.
    longer: FxHashMap<(usize, SymbolId), usize>,
}

/// Whether a slot holds one of the nonterminals that `derives` marks.
fn holds_any(cnf: &mut Cnf, slot: &Slot, derives: &[Literal]) -> Literal {
    cnf.any_pair(slot.below(derives.len()).iter().map(|&(symbol, is)| [is, derives[symbol]]))
}

impl<'a> ExampleCircuit<'a> {
    pub(super) fn new(
        sketch: &'a GrammarSketch,
        rules: &[OpenRule],
        cnf: &mut Cnf,
        allowance: Allowance<'_>,
    ) -> Result<Self, Stop> {
        let mut empty =
            Cell { nonterminals: cycles::nullable(rules, sketch.nonterminals, cnf, allowance)?, ..Cell::default() };
        for rule in rules {
            let mut prefix = Literal::TRUE;
            for slot in &rule.body {
                let phrase = holds_any(cnf, slot, &empty.nonterminals);
                let is_empty = cnf.or([slot.nothing, phrase]);
                empty.slots.push(is_empty);
                empty.prefixes.push(prefix);
                prefix = cnf.and([prefix, is_empty]);
            }
        }
        let covering = Covering::new(rules, sketch.nonterminals, &empty.slots, cnf, allowance)?;
        Ok(Self { sketch, covering, cells: vec![empty], longer: FxHashMap::default() })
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
        let bodies = rules.iter().scan(0, |end, rule| {
            let start = *end;
            *end += rule.body.len();
            Some(start..*end)
        });
        let proper = |body: std::ops::Range<usize>| {
            body.fold(Literal::FALSE, |prefix, at| extended(cnf, prefix, at, terminals[at]))
        };
        let proper = bodies.clone().map(proper).collect_vec();
        let mut cell = Cell { nonterminals: self.covering.close(proper.into_iter(), cnf), ..Cell::default() };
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
