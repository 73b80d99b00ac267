//! The CYK chart of a sketch, to be looked at.

use itertools::Itertools;

use super::Sketch;
use super::sketch::fillers;
use crate::Grammar;
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::grammar::Visibility;
use crate::engine::lattice::Cost;
use crate::engine::tensor::Tensor;

/// Spans that are further than this from every phrase are left blank.
const RADIUS: Cost = 2;

/// The nonterminals that are nearest to a span, innermost first, and by how many edits.
#[derive(serde::Serialize)]
pub(crate) struct Cell<'g> {
    cost: Cost,
    symbols: Vec<&'g str>,
}

impl Sketch<'_> {
    /// For each start, a cell for each length from 1.
    pub(crate) fn chart<'g>(
        &self,
        grammar: &'g Grammar,
        deadline: &Deadline,
    ) -> Result<Vec<Vec<Option<Cell<'g>>>>, OutOfTime> {
        let terminals = fillers(grammar, false);
        let len = self.slots.len();
        let mut lattice = self.lattice(grammar, &terminals);
        lattice.allow_unit_edits(terminals.into_iter());
        let tensor = Tensor::fill(grammar.normal_form(), &lattice, RADIUS, deadline)?;
        let named = grammar.normal_form().bottom_up().iter().copied().filter(|&symbol| {
            (grammar.terminal_count()..grammar.symbol_count()).contains(&symbol.index())
                && grammar.visibility(symbol) != Visibility::Generated
        });
        let cell = |start, len| {
            let nearest = named.clone().min_set_by_key(|&symbol| tensor.cost(symbol, start, len));
            let cost = Some(tensor.cost(*nearest.first()?, start, len)).filter(|&cost| cost <= RADIUS)?;
            Some(Cell { cost, symbols: nearest.into_iter().map(|symbol| grammar.name(symbol)).collect() })
        };
        Ok((0..len).map(|start| (1..=len - start).map(|len| cell(start, len)).collect()).collect())
    }
}
