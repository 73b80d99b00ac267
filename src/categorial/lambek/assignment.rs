//! The polynomial approximation: the k cheapest linkings, whether they are nets or not, of which the nets are kept.
//!
//! Murty's partition over the Hungarian method. A subproblem differs from its parent by one barred link and keeps the
//! parent's potentials, so it costs one augmenting path.

use std::collections::BTreeMap;

use super::frame::{Frame, Linking, UNLINKED, is_planar, link};
use super::matrix::{BARRED, Matrix};
use crate::base::deadline::{Deadline, OutOfTime};

/// The cheapest assignment of rows (positive atoms) to columns (negative atoms) under some constraints.
#[derive(Clone)]
struct Assignment {
    row_of: Vec<Option<usize>>,
    row_potentials: Vec<i64>,
    column_potentials: Vec<i64>,
    /// The rows before this one keep their columns.
    first_free_row: usize,
    /// Columns that the first free row may not take.
    barred: Vec<usize>,
}

impl Assignment {
    /// Gives `start` a column along the cheapest augmenting path. `None` if there is no path.
    fn augment(mut self, start: usize, cost: &impl Fn(usize, usize) -> i64) -> Option<Self> {
        let is_free = |column: &usize| self.row_of[*column].is_none_or(|row| row >= self.first_free_row);
        let mut open: Vec<usize> = (0..self.row_of.len()).filter(is_free).collect();
        let (mut slack, mut came_from) = (vec![BARRED; self.row_of.len()], vec![None; self.row_of.len()]);
        let (mut row, mut reached) = (start, Vec::<usize>::new());
        loop {
            for &column in &open {
                let link = cost(row, column);
                let is_barred = link == BARRED || (row == self.first_free_row && self.barred.contains(&column));
                let reduced = link - self.row_potentials[row] - self.column_potentials[column];
                if !is_barred && reduced < slack[column] {
                    (slack[column], came_from[column]) = (reduced, reached.last().copied());
                }
            }
            let nearest = (0..open.len()).filter(|&at| slack[open[at]] != BARRED).min_by_key(|&at| slack[open[at]])?;
            let column = open.remove(nearest);
            let step = slack[column];
            self.row_potentials[start] += step;
            for &column in &reached {
                self.row_potentials[self.row_of[column]?] += step;
                self.column_potentials[column] -= step;
            }
            open.iter().for_each(|&column| slack[column] -= if slack[column] == BARRED { 0 } else { step });
            reached.push(column);
            let Some(next) = self.row_of[column] else { break };
            row = next;
        }
        for column in std::iter::successors(reached.last().copied(), |&column| came_from[column]) {
            self.row_of[column] = came_from[column].map_or(Some(start), |previous| self.row_of[previous]);
        }
        Some(self)
    }

    /// The cheapest assignment that agrees with this one before `row` and differs at it.
    fn differing_at(&self, row: usize, cost: &impl Fn(usize, usize) -> i64) -> Option<Self> {
        let column = self.row_of.iter().position(|&other| other == Some(row))?;
        let mut barred = if row == self.first_free_row { self.barred.clone() } else { Vec::new() };
        barred.push(column);
        let mut next = Self { first_free_row: row, barred, ..self.clone() };
        next.row_of[column] = None;
        next.augment(row, cost)
    }
}

/// Gives `visit` the nets among the `candidates` cheapest linkings, until it returns false. True if no net is left.
/// The frame must have passed the count check.
pub(super) fn search(
    frame: &Frame,
    matrix: &Matrix,
    candidates: usize,
    deadline: &Deadline,
    visit: &mut dyn FnMut(Linking) -> bool,
) -> Result<bool, OutOfTime> {
    let (rows, columns): (Vec<usize>, Vec<usize>) = (0..matrix.atoms).partition(|&atom| frame.atoms[atom].positive);
    let cost = |row: usize, column: usize| matrix.cost(rows[row], columns[column]);
    let linking_of = |assignment: &Assignment| {
        let mut linking = vec![UNLINKED; matrix.atoms];
        for (&column, row) in columns.iter().zip(assignment.row_of.iter().flatten()) {
            link(&mut linking, rows[*row], column);
        }
        linking
    };
    let ranked = |assignment: Assignment| {
        let linking = linking_of(&assignment);
        ((matrix.total(&linking), linking), assignment)
    };
    let size = rows.len();
    let empty = Assignment {
        row_of: vec![None; size],
        row_potentials: vec![0; size],
        column_potentials: vec![0; size],
        first_free_row: 0,
        barred: Vec::new(),
    };
    let best = (0..size).try_fold(empty, |assignment, row| assignment.augment(row, &cost));
    let mut queue: BTreeMap<_, _> = best.into_iter().map(ranked).collect();
    for remaining in (1..=candidates).rev() {
        let Some(((_, linking), assignment)) = queue.pop_first() else { break };
        if (!matrix.is_planar() || is_planar(&linking)) && frame.is_net(&linking) && !visit(linking) {
            return Ok(false);
        }
        for row in assignment.first_free_row..size {
            deadline.check()?;
            queue.extend(assignment.differing_at(row, &cost).map(ranked));
        }
        // One more than will be tried is kept, to tell whether any was left.
        while queue.len() > remaining {
            queue.pop_last();
        }
    }
    Ok(queue.is_empty())
}
