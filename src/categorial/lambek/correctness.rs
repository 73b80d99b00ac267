//! Which linkings are proof nets.
//!
//! Danos's contractions decide. They do not say what to change in a linking that fails, so a second test reads the
//! links as a term, in which each positive atom is filled by the functor linked to it, and names a few links that no
//! net can have together. That test also works on part of a linking. On whole ones the two agree.

use super::frame::{Frame, Linking, UNLINKED, links};

/// The vertices that contraction has merged.
struct Classes(Vec<usize>);

impl Classes {
    fn find(&mut self, mut vertex: usize) -> usize {
        while self.0[vertex] != vertex {
            self.0[vertex] = self.0[self.0[vertex]];
            vertex = self.0[vertex];
        }
        vertex
    }

    /// Contracts a solid edge. False if it is a loop, which never contracts.
    fn contract(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        self.0[first] = second;
        first != second
    }
}

impl Frame {
    /// Whether a whole linking, planar or not, is a proof with no empty antecedent.
    pub(super) fn is_net(&self, linking: &Linking) -> bool {
        self.contracts(linking) && self.empty_antecedent(linking).is_none()
    }

    /// Whether the structure contracts to one vertex.
    fn contracts(&self, linking: &Linking) -> bool {
        let mut solid: Vec<_> = links(linking).map(|(a, b)| (self.atoms[a].vertex, self.atoms[b].vertex)).collect();
        let mut dotted = Vec::new();
        for (at, vertex) in self.vertices.iter().enumerate() {
            match vertex.parts {
                Some(parts) if vertex.positive => dotted.push((at, parts)),
                Some((result, argument)) => solid.extend([(at, result), (at, argument)]),
                None => {}
            }
        }
        let mut classes = Classes((0..self.vertices.len()).collect());
        let mut remaining = self.vertices.len();
        while !solid.is_empty() {
            remaining = remaining.saturating_sub(solid.len());
            if !solid.drain(..).all(|(first, second)| classes.contract(first, second)) {
                return false;
            }
            // A pair of dotted edges becomes one solid edge when their far ends have met.
            let met = dotted.extract_if(.., |(_, (result, argument))| classes.find(*result) == classes.find(*argument));
            solid.extend(met.map(|(at, (result, _))| (at, result)));
        }
        dotted.is_empty() && remaining == 1
    }

    /// Some atoms whose links cannot all be in a net, if any can be found yet.
    pub(super) fn fault(&self, linking: &Linking) -> Option<Vec<usize>> {
        self.cycle(linking).or_else(|| self.escape(linking)).or_else(|| self.empty_antecedent(linking))
    }

    /// A negative atom, then the functor whose argument it fills, and so on towards the goal.
    fn ancestors(&self, linking: &Linking, head: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(head), |&head| self.atoms.get(linking[head])?.owner)
    }

    fn negative_atoms(&self) -> impl Iterator<Item = usize> {
        (0..self.atoms.len()).filter(|&atom| !self.atoms[atom].positive)
    }

    /// A functor that is inside its own argument.
    fn cycle(&self, linking: &Linking) -> Option<Vec<usize>> {
        let mut reached_from = vec![None; self.atoms.len()];
        self.negative_atoms().find_map(|start| {
            let is_known = |&head: &usize| reached_from[head].is_some() || reached_from[head].replace(start).is_some();
            let again = self.ancestors(linking, start).find(is_known)?;
            let others = self.ancestors(linking, again).skip(1).take_while(|&head| head != again);
            (reached_from[again] == Some(start)).then(|| others.chain([again]).collect())
        })
    }

    /// A hypothesis that is used outside the proof that withdraws it. There must be no cycle.
    fn escape(&self, linking: &Linking) -> Option<Vec<usize>> {
        self.negative_atoms().filter(|&head| linking[head] != UNLINKED).find_map(|hypothesis| {
            let binder = self.atoms[hypothesis].owner?;
            if self.ancestors(linking, hypothesis).any(|head| linking[head] == binder) {
                return None;
            }
            let above_binder = self.atoms[binder].owner.into_iter().flat_map(|head| self.ancestors(linking, head));
            let (mut outside, mut path): (Vec<usize>, _) = (above_binder.collect(), Vec::new());
            for head in self.ancestors(linking, hypothesis) {
                if let Some(meeting) = outside.iter().position(|&other| other == head) {
                    outside.truncate(meeting);
                    return Some([path, outside].concat());
                }
                path.push(head);
            }
            // Only the goal is linked and has no owner.
            (linking[*path.last()?] != UNLINKED).then_some(path)
        })
    }

    /// A subproof that withdraws every hypothesis that it uses, and uses no word. There must be no cycle.
    fn empty_antecedent(&self, linking: &Linking) -> Option<Vec<usize>> {
        let withdraws = |&atom: &usize| self.atoms[atom].positive && !self.atoms[atom].owned.is_empty();
        (0..self.atoms.len()).filter(withdraws).find_map(|conclusion| {
            let (mut inside, mut next) = (vec![conclusion], 0);
            while let Some(&atom) = inside.get(next) {
                let head = self.atoms.get(linking[atom])?;
                inside.contains(&head.owner?).then(|| inside.extend(&head.owned))?;
                next += 1;
            }
            Some(inside)
        })
    }
}
