//! The links that a search may use, and what each costs.

use super::frame::{Frame, Linking, links};

/// The cost of a link that is not allowed. Sums of a few cannot overflow.
pub(super) const BARRED: i64 = i64::MAX / 8;

pub(super) struct Matrix {
    pub(super) atoms: usize,
    costs: Vec<i64>,
    /// When links may not cross: at `[start][end]`, the least cost of linking the atoms of `start..end` to each other.
    spans: Option<Vec<Vec<i64>>>,
}

impl Matrix {
    /// `cost` is asked only about pairs that could be linked, the left atom first.
    pub(super) fn new(frame: &Frame, planar: bool, cost: impl Fn(usize, usize) -> i64) -> Self {
        let atoms = frame.atoms.len();
        let mut matrix = Self { atoms, costs: vec![BARRED; atoms * atoms], spans: None };
        let mut spans = vec![vec![0; atoms + 1]; atoms + 1];
        for left in (0..atoms).rev() {
            spans[left][left + 1..].fill(BARRED);
            for right in (left + 1..atoms).filter(|&right| frame.can_link(left, right)) {
                let inside = spans[left + 1][right];
                if planar && inside == BARRED {
                    continue;
                }
                let link = cost(left, right);
                matrix.costs[left * atoms + right] = link;
                for end in (right + 1..=atoms).step_by(2).filter(|_| planar) {
                    if spans[right + 1][end] != BARRED {
                        spans[left][end] = spans[left][end].min(link + inside + spans[right + 1][end]);
                    }
                }
            }
        }
        Self { spans: planar.then_some(spans), ..matrix }
    }

    pub(super) fn is_planar(&self) -> bool {
        self.spans.is_some()
    }

    pub(super) fn cost(&self, first: usize, second: usize) -> i64 {
        self.costs[first.min(second) * self.atoms + first.max(second)]
    }

    /// The atoms to the right of `left` that it may be linked to.
    pub(super) fn partners(&self, left: usize) -> impl Iterator<Item = usize> {
        (left + 1..self.atoms).filter(move |&right| self.cost(left, right) != BARRED)
    }

    /// The least cost of a planar linking of `start..end`. `None` if links may cross.
    pub(super) fn span(&self, start: usize, end: usize) -> Option<i64> {
        self.spans.as_ref().map(|spans| spans[start][end])
    }

    pub(super) fn total(&self, linking: &Linking) -> i64 {
        links(linking).map(|(left, right)| self.cost(left, right)).sum()
    }
}
