//! Between proof nets and natural deduction.

use super::frame::{Frame, Linking, UNLINKED, link};
use crate::categorial::derivation::{Derivation, Rule};
use crate::categorial::term::Term;

struct Extraction<'a> {
    frame: &'a Frame,
    linking: &'a Linking,
    /// For each negative atom in scope, the vertex that has it as its target, and that vertex's place in the proof.
    heads: Vec<Option<(usize, Rule)>>,
    hypotheses: usize,
}

impl Frame {
    /// The normal proof that a net stands for. `senses` says which sense of each word the frame was made from.
    pub(super) fn proof(&self, linking: &Linking, senses: &[usize]) -> Derivation {
        let mut heads = vec![None; self.atoms.len()];
        for (position, (&root, &sense)) in self.roots.iter().zip(senses).enumerate() {
            heads[self.vertices[root].target] = Some((root, Rule::Word { position, sense }));
        }
        Extraction { frame: self, linking, heads, hypotheses: 0 }.prove(self.goal())
    }

    /// The net of a proof term whose slot `n` is word `n`, or `None` if the term does not prove this sequent.
    pub(super) fn linking_of(&self, term: &Term) -> Option<Linking> {
        let root = |word: usize| Term::slot(self.roots.get(word).copied().unwrap_or(usize::MAX));
        let mut pending = vec![(self.goal(), term.rewrite(0, &|part, _| part.as_slot().map(root)))];
        let mut linking = vec![UNLINKED; self.atoms.len()];
        while let Some((mut needed, mut term)) = pending.pop() {
            while let Some((result, hypothesis)) = self.vertices[needed].parts {
                (needed, term) = (result, term.apply([Term::slot(hypothesis)]));
            }
            let term = term.normalised().ok()?;
            let (head, arguments) = term.spine();
            let mut given = self.vertices.get(head.as_slot()?)?;
            for argument in arguments {
                let (result, wanted) = given.parts?;
                pending.push((wanted, argument.clone()));
                given = &self.vertices[result];
            }
            let (needed, is_free) = (self.vertices[needed].target, linking[given.target] == UNLINKED);
            (given.parts.is_none() && is_free && self.can_link(needed, given.target)).then_some(())?;
            link(&mut linking, needed, given.target);
        }
        (!linking.contains(&UNLINKED)).then_some(linking)
    }
}

impl Extraction<'_> {
    fn prove(&mut self, goal: usize) -> Derivation {
        let vertices = &self.frame.vertices;
        let category = &vertices[goal].category;
        let (Some((result, hypothesis)), Some(functor)) = (vertices[goal].parts, category.as_functor()) else {
            return self.eliminate(self.linking[vertices[goal].target]);
        };
        self.hypotheses += 1;
        let (number, direction) = (self.hypotheses, functor.slash.direction);
        self.heads[vertices[hypothesis].target] = Some((hypothesis, Rule::Hypothesis(number)));
        let body = self.prove(result);
        // A hypothesis that is withdrawn as soon as it is taken as an argument is a detour.
        if let [left, right] = &*body.children
            && let [function, argument] = direction.arrange(left, right)
            && body.rule == Rule::Eliminate(direction)
            && argument.rule == Rule::Hypothesis(number)
        {
            self.hypotheses -= usize::from(self.hypotheses == number);
            return function.clone();
        }
        Derivation::new(category.clone(), Rule::Introduce(direction, number), [body])
    }

    /// The word or hypothesis whose target is `head`, applied to all of its arguments.
    fn eliminate(&mut self, head: usize) -> Derivation {
        let vertices = &self.frame.vertices;
        let (mut at, rule) = self.heads[head].take().expect("a net uses each hypothesis once, in its scope");
        let mut proof = Derivation::new(vertices[at].category.clone(), rule, []);
        while let (Some((result, argument)), Some(functor)) = (vertices[at].parts, vertices[at].category.as_functor()) {
            let direction = functor.slash.direction;
            let premises = direction.arrange(proof, self.prove(argument));
            (at, proof) = (result, Derivation::new(functor.result.clone(), Rule::Eliminate(direction), premises));
        }
        proof
    }
}
