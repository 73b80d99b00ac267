//! Proof nets in order of cost, by A* over partial linkings.
//!
//! Each step links the leftmost free atom. When links may not cross, the estimate is the exact cost of the cheapest
//! planar completion, so work is wasted only on linkings that turn out not to be nets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::frame::{Frame, Linking, UNLINKED, link};
use super::matrix::{BARRED, Matrix};
use crate::base::deadline::{Deadline, OutOfTime};

/// The search gives up after this many partial linkings, which take about 400 MB.
const STEP_LIMIT: usize = 10_000_000;

/// A link, and the step before it. Step 0 is the empty linking.
struct Step {
    previous: u32,
    left: u16,
    right: u16,
}

/// Gives each net to `visit`, cheapest first, until that returns false. True if no net is left.
pub(super) fn search(
    frame: &Frame,
    matrix: &Matrix,
    deadline: &Deadline,
    visit: &mut dyn FnMut(Linking) -> bool,
) -> Result<bool, OutOfTime> {
    // When links may cross, each positive atom is charged its cheapest link in advance.
    let cheapest = |atom: usize| (0..matrix.atoms).map(|other| matrix.cost(atom, other)).min().unwrap_or(BARRED);
    let advance: Vec<i64> =
        (0..matrix.atoms).map(|atom| cheapest(atom) * i64::from(frame.atoms[atom].positive)).collect();
    if advance.contains(&BARRED) {
        return Ok(true);
    }
    let mut steps = vec![Step { previous: 0, left: 0, right: 0 }];
    // Among equals the newest comes first, which goes deep and finds a net soon.
    let mut frontier = BinaryHeap::from([(Reverse(0), 0)]);
    while let Some((Reverse(estimate), step)) = frontier.pop() {
        deadline.check()?;
        let linking = replay(&steps, step, matrix.atoms);
        let Some(left) = linking.iter().position(|&other| other == UNLINKED) else {
            if frame.is_net(&linking) && !visit(linking) {
                return Ok(false);
            }
            continue;
        };
        if frame.fault(&linking).is_some() {
            continue;
        }
        // A planar link must end before the link that is open around it.
        let end = (left..matrix.atoms).find(|&atom| linking[atom] != UNLINKED).unwrap_or(matrix.atoms);
        for right in (left + 1..matrix.atoms).rev().filter(|&right| linking[right] == UNLINKED) {
            let rest = match matrix.span(left, end) {
                _ if matrix.cost(left, right) == BARRED => continue,
                None => -advance[left] - advance[right],
                Some(_) if right > end || matrix.span(right + 1, end) == Some(BARRED) => continue,
                Some(whole) => {
                    matrix.span(left + 1, right).into_iter().chain(matrix.span(right + 1, end)).sum::<i64>() - whole
                }
            };
            frontier.push((Reverse(estimate + matrix.cost(left, right) + rest), steps.len()));
            steps.push(Step { previous: step as u32, left: left as u16, right: right as u16 });
        }
        if steps.len() > STEP_LIMIT {
            return Ok(false);
        }
    }
    Ok(true)
}

fn replay(steps: &[Step], mut step: usize, atoms: usize) -> Linking {
    let mut linking = vec![UNLINKED; atoms];
    while step != 0 {
        let Step { previous, left, right } = steps[step];
        link(&mut linking, left.into(), right.into());
        step = previous as usize;
    }
    linking
}
