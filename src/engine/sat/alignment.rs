//! Which token of the output a position of the lattice reads.
//!
//! Optional holes and edits shift the output against the input, and the forest's variables do not say by how much.
//! So the lattice is also encoded as an automaton, with a gate for each position, place and budget that is left.
//! A step that reads a watched position ties that position's value to the token at its place.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Choice, Literal, StringEncoding};
use crate::base::stack::deeper;
use crate::engine::allowance::{Allowance, Stop};
use crate::engine::grammar::Symbol;
use crate::engine::lattice::{Cost, FORBIDDEN, Lattice};

impl StringEncoding {
    /// Demands a path of the lattice within `budget` that spells the string, and gives the label that it reads at
    /// each of the `watched` positions. Those can only be read, and at no cost.
    pub(crate) fn align(
        &mut self,
        lattice: &Lattice,
        budget: Cost,
        watched: impl Iterator<Item = usize>,
        allowance: Allowance<'_>,
    ) -> Result<BTreeMap<usize, Choice>, Stop> {
        let value = |position| {
            let labels = (0..lattice.alphabet() as u32).filter(|&label| lattice.reads(Symbol(label))[position] == 0);
            (position, labels.clone().zip(self.cnf.one_of(labels.count())).collect())
        };
        let values = watched.map(value).collect();
        let mut paths = Paths { encoding: self, lattice, allowance, values, finishes: FxHashMap::default() };
        let whole = paths.finishes(0, 0, budget)?;
        paths.encoding.cnf.add([whole]);
        Ok(paths.values)
    }
}

/// One edge of the lattice's automaton: its cost, the tokens that it can spell, and where it leads.
struct Move {
    cost: Cost,
    tokens: Vec<(u32, Literal)>,
    next_position: usize,
    next_place: usize,
}

struct Paths<'a> {
    encoding: &'a mut StringEncoding,
    lattice: &'a Lattice,
    allowance: Allowance<'a>,
    values: BTreeMap<usize, Choice>,
    finishes: FxHashMap<(usize, usize, Cost), Literal>,
}

impl Paths<'_> {
    /// Whether the lattice from `position` on spells the string from `place` on, within `budget`.
    fn finishes(&mut self, position: usize, place: usize, budget: Cost) -> Result<Literal, Stop> {
        if let Some(&known) = self.finishes.get(&(position, place, budget)) {
            return Ok(known);
        }
        self.allowance.check(self.encoding.cnf.clause_count() + self.finishes.len())?;
        let lattice = self.lattice;
        let mut ways = Vec::new();
        let mut moves = Vec::new();
        for (cost, tokens) in self.tokens_by_cost(place, |symbol| lattice.inserts(symbol)[position]) {
            moves.push(Move { cost, tokens, next_position: position, next_place: place + 1 });
        }
        if position < lattice.len() {
            for (cost, tokens) in self.tokens_by_cost(place, |symbol| lattice.reads(symbol)[position]) {
                moves.push(Move { cost, tokens, next_position: position + 1, next_place: place + 1 });
            }
            let cost = lattice.deletion(position..position + 1);
            moves.push(Move { cost, tokens: Vec::new(), next_position: position + 1, next_place: place });
        } else if let Some(&ends_here) = self.encoding.lengths.get(&(place as u32)) {
            ways.push([ends_here, Literal::TRUE]);
        }
        for Move { cost, tokens, next_position, next_place } in moves {
            let Some(left) = budget.checked_sub(cost) else { continue };
            let rest = deeper(|| self.finishes(next_position, next_place, left))?;
            if rest == Literal::FALSE {
                continue;
            }
            let cnf = &mut self.encoding.cnf;
            let step = match self.values.get(&position).filter(|_| next_position > position) {
                _ if next_place == place => Literal::TRUE,
                Some(value) => cnf.any_pair(tokens.iter().map(|(label, token)| [*token, value[label]])),
                None => cnf.or(tokens.iter().map(|&(_, token)| token)),
            };
            ways.push([step, rest]);
        }
        let finishes = self.encoding.cnf.any_pair(ways);
        self.finishes.insert((position, place, budget), finishes);
        Ok(finishes)
    }

    /// The labels that can stand at `place`, with their variables, for each cost that a step has for them.
    fn tokens_by_cost(&self, place: usize, cost: impl Fn(Symbol) -> Cost) -> Vec<(Cost, Vec<(u32, Literal)>)> {
        let tokens = self.encoding.tokens.get(place).into_iter().flatten();
        let priced = tokens.map(|(&label, &token)| (cost(Symbol(label)), (label, token)));
        let groups = priced.filter(|(cost, _)| *cost != FORBIDDEN).into_group_map();
        groups.into_iter().sorted_by_key(|(cost, _)| *cost).collect()
    }
}
