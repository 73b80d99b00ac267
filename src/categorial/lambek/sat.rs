//! Proof nets from a SAT solver.
//!
//! The formula says that each atom has one link and that no two links cross. Whether a model is a net is tested
//! outside the solver, and each failure adds a clause against the few links that cause it.

use super::frame::{Frame, Linking, UNLINKED, is_planar, link};
use super::matrix::Matrix;
use crate::SolverKind;
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::allowance::Stop;
use crate::engine::sat::{Cnf, Literal};

/// For each atom, its possible links to the right: the other atom, and the variable.
type Choices = Vec<Vec<(usize, Literal)>>;

/// Gives each net to `visit` until that returns false. True if no net is left.
pub(super) fn search(
    frame: &Frame,
    matrix: &Matrix,
    solver: SolverKind,
    deadline: &Deadline,
    visit: &mut dyn FnMut(Linking) -> bool,
) -> Result<bool, Stop> {
    let (cnf, choices) = encode(matrix, deadline)?;
    let mut solver = solver.load(&cnf, deadline);
    while let Some(model) = solver.solve()? {
        let mut linking = vec![UNLINKED; matrix.atoms];
        let mut variables = vec![None; matrix.atoms];
        for (left, choices) in choices.iter().enumerate() {
            for &(right, variable) in choices.iter().filter(|(_, variable)| model.holds(*variable)) {
                link(&mut linking, left, right);
                (variables[left], variables[right]) = (Some(variable), Some(variable));
            }
        }
        debug_assert!(!matrix.is_planar() || is_planar(&linking));
        let is_net = frame.is_net(&linking);
        let culprits = if is_net { None } else { frame.fault(&linking) };
        let culprits = culprits.unwrap_or_else(|| (0..matrix.atoms).filter(|&atom| atom < linking[atom]).collect());
        if is_net && !visit(linking) {
            return Ok(false);
        }
        solver.add_clause(&culprits.iter().filter_map(|&atom| Some(!variables[atom]?)).collect::<Vec<_>>());
    }
    Ok(true)
}

fn encode(matrix: &Matrix, deadline: &Deadline) -> Result<(Cnf, Choices), OutOfTime> {
    let mut cnf = Cnf::default();
    let choices: Choices = (0..matrix.atoms)
        .map(|left| matrix.partners(left).map(|right| (right, cnf.new_variable())).collect())
        .collect();
    let mut touching = vec![Vec::new(); matrix.atoms];
    for (left, choices) in choices.iter().enumerate() {
        for &(right, variable) in choices {
            [left, right].into_iter().for_each(|atom| touching[atom].push(variable));
        }
    }
    for variables in touching {
        cnf.at_most_one(&variables);
        cnf.add(variables);
    }
    if matrix.is_planar() {
        forbid_crossings(&mut cnf, &choices, deadline)?;
    }
    Ok((cnf, choices))
}

/// A clause for each link and each atom under it, not for each pair of links.
fn forbid_crossings(cnf: &mut Cnf, choices: &Choices, deadline: &Deadline) -> Result<(), OutOfTime> {
    for (inner, inner_choices) in choices.iter().enumerate() {
        deadline.check()?;
        // Rung `n` holds if this atom takes its choice `n` or a farther one.
        let ladder: Vec<Literal> = inner_choices.iter().map(|_| cnf.new_variable()).collect();
        ladder.iter().zip(inner_choices).for_each(|(&rung, &(_, variable))| cnf.add([!variable, rung]));
        ladder.windows(2).for_each(|rungs| cnf.add([!rungs[1], rungs[0]]));
        for &(right, outer) in choices[..inner].iter().flatten().filter(|(right, _)| *right > inner) {
            if let Some(&beyond) = ladder.get(inner_choices.partition_point(|(other, _)| *other <= right)) {
                cnf.add([!outer, !beyond]);
            }
        }
    }
    Ok(())
}
