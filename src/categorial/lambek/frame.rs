//! Proof frames: the formulas of a sequent unfolded into a row of atoms, waiting for axiom links.
//!
//! The atoms are in the order in which a linking must be planar, with those of the goal last.

use std::collections::BTreeMap;

use crate::categorial::category::{Atom, Category};
use crate::categorial::notation::Sequent;
use crate::{Error, Result};

/// The most atoms in a sequent.
const ATOM_LIMIT: usize = 600;

/// For each atom, the atom linked to it, or [`UNLINKED`].
pub(super) type Linking = Vec<usize>;
pub(super) const UNLINKED: usize = usize::MAX;

/// An occurrence of a formula.
pub(in crate::categorial) struct Vertex {
    pub(in crate::categorial) category: Category,
    /// A positive formula is to be proved; a negative one is given.
    pub(in crate::categorial) positive: bool,
    /// The vertices of its result and argument.
    pub(in crate::categorial) parts: Option<(usize, usize)>,
    /// The atom of its final result.
    pub(in crate::categorial) target: usize,
}

/// An occurrence of an atom.
pub(in crate::categorial) struct Leaf {
    pub(in crate::categorial) vertex: usize,
    pub(in crate::categorial) positive: bool,
    /// Which formula of the sequent it is in.
    pub(in crate::categorial) position: usize,
    /// The target of the formula whose argument has this atom as its target. For a positive atom that is the functor
    /// that asks for it; for a negative one, the conclusion at which this hypothesis is withdrawn.
    pub(super) owner: Option<usize>,
    /// The atoms that this one owns.
    pub(super) owned: Vec<usize>,
}

pub(crate) struct Frame {
    pub(in crate::categorial) vertices: Vec<Vertex>,
    pub(in crate::categorial) atoms: Vec<Leaf>,
    /// The vertex of each formula of the antecedent, then that of the goal.
    pub(in crate::categorial) roots: Vec<usize>,
}

impl Frame {
    pub(super) fn unfold(Sequent { antecedent, goal }: &Sequent) -> Result<Self> {
        let formulas = || antecedent.iter().chain([goal]);
        let size = formulas().map(Category::size).sum();
        if size > ATOM_LIMIT {
            return Err(Error::limit("the number of atoms in the sequent", size, ATOM_LIMIT));
        }
        if formulas().any(Category::has_variable) {
            return Err(Error::new("the Lambek calculus has no `var` categories: write out each instance"));
        }
        let mut frame = Self { vertices: Vec::new(), atoms: Vec::new(), roots: Vec::new() };
        for (position, formula) in formulas().enumerate() {
            let root = frame.add(formula, position == antecedent.len(), position);
            frame.roots.push(root);
        }
        Ok(frame)
    }

    fn add(&mut self, category: &Category, positive: bool, position: usize) -> usize {
        let parts = category.as_functor().map(|functor| {
            // A positive formula unfolds in the mirror image of a negative one.
            let order = if positive { functor.slash.direction.opposite() } else { functor.slash.direction };
            let sides = order.arrange((&functor.result, positive), (&functor.argument, !positive));
            let [left, right] = sides.map(|(part, positive)| self.add(part, positive, position));
            order.arrange(left, right).into()
        });
        let target = if let Some((result, argument)) = parts {
            let [owner, owned] = [result, argument].map(|part: usize| self.vertices[part].target);
            self.atoms[owned].owner = Some(owner);
            self.atoms[owner].owned.push(owned);
            owner
        } else {
            self.atoms.push(Leaf { vertex: self.vertices.len(), positive, position, owner: None, owned: Vec::new() });
            self.atoms.len() - 1
        };
        self.vertices.push(Vertex { category: category.clone(), positive, parts, target });
        self.vertices.len() - 1
    }

    pub(super) fn atom(&self, atom: usize) -> &Atom {
        self.vertices[self.atoms[atom].vertex].category.as_atom().expect("a frame has no variables")
    }

    pub(super) fn goal(&self) -> usize {
        self.roots[self.roots.len() - 1]
    }

    /// The count check: the first atom that is not given as often as it is needed, with those two counts.
    pub(super) fn imbalance(&self) -> Option<(&str, [usize; 2])> {
        let mut counts = BTreeMap::<&str, [usize; 2]>::new();
        for (atom, leaf) in self.atoms.iter().enumerate() {
            counts.entry(&self.atom(atom).name).or_default()[usize::from(leaf.positive)] += 1;
        }
        counts.into_iter().find(|(_, [given, needed])| given != needed)
    }

    /// Whether two atoms could be linked. A functor cannot be its own argument.
    pub(super) fn can_link(&self, first: usize, second: usize) -> bool {
        let (positive, negative) = if self.atoms[first].positive { (first, second) } else { (second, first) };
        self.atoms[first].positive != self.atoms[second].positive
            && self.atom(first).agrees_with(self.atom(second))
            && self.atoms[positive].owner != Some(negative)
    }

    /// The number of links that are open after each word.
    pub(super) fn profile(&self, linking: &Linking) -> Vec<usize> {
        let mut open = vec![0; self.roots.len() - 1];
        for (left, right) in links(linking) {
            open[self.atoms[left].position..self.atoms[right].position].iter_mut().for_each(|count| *count += 1);
        }
        open
    }
}

/// The links of a linking, each from left to right.
pub(in crate::categorial) fn links(linking: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    linking.iter().copied().enumerate().filter(|&(left, right)| left < right && right != UNLINKED)
}

pub(super) fn link(linking: &mut Linking, first: usize, second: usize) {
    (linking[first], linking[second]) = (second, first);
}

pub(super) fn is_planar(linking: &Linking) -> bool {
    links(linking).all(|(left, right)| linking[left + 1..right].iter().all(|other| (left..right).contains(other)))
}
