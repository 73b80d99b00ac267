//! Continuation-passing transformations of categories and terms (Taniguchi, definitions 7, 9, 15 and 17).

use crate::categorial::category::{Category, Direction};
use crate::categorial::term::{Shape, Term};
use crate::{Error, Result};

/// The deepest term that is transformed. Each level becomes about six.
const TERM_DEPTH_LIMIT: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Transform {
    /// Raise the whole category once
    Barker,
    /// Raise the category and, inside it, every result
    Plotkin,
    /// Plotkin's, for categories whose arguments are atoms
    Restricted,
}

impl Transform {
    /// Each raising can face either way, so a category has many transforms. These are all, made as they are needed.
    pub(crate) fn categories(self, category: &Category, answer: &Category) -> Result<impl Iterator<Item = Category>> {
        if self == Self::Restricted && category.spine().any(|functor| functor.argument.as_functor().is_some()) {
            return Err(Error::new("the type-restricted transformation needs every argument to be an atom"));
        }
        let raisings = if self == Self::Barker { 1 } else { category.size() };
        Ok((0..1u64 << raisings.min(63)).map(move |mut facings| self.computation(category, answer, &mut facings)))
    }

    /// `⟨⟨category⟩⟩`. Each raising takes its direction from the next bit of `facings`.
    fn computation(self, category: &Category, answer: &Category, facings: &mut u64) -> Category {
        let direction = Direction::BOTH[(*facings & 1) as usize];
        *facings >>= 1;
        let continuation =
            Category::functor(answer.clone(), direction.opposite(), self.value(category, answer, facings));
        Category::functor(answer.clone(), direction, continuation)
    }

    /// `⟨category⟩`.
    fn value(self, category: &Category, answer: &Category, facings: &mut u64) -> Category {
        let Some(functor) = category.as_functor().filter(|_| self != Self::Barker) else { return category.clone() };
        let result = self.computation(&functor.result, answer, facings);
        Category::functor(result, functor.slash, self.value(&functor.argument, answer, facings))
    }

    /// The transform of a term, as the definition writes it, unreduced. The restriction is on types only.
    pub(crate) fn term(self, term: &Term) -> Result<Term> {
        if term.depth() > TERM_DEPTH_LIMIT {
            return Err(Error::limit("the depth of the term", term.depth(), TERM_DEPTH_LIMIT));
        }
        let returning = |value: Term| Term::lambdas(1, Term::variable(0).apply([value.shifted(1)]));
        match term.shape() {
            Shape::Lambda(_) if self == Self::Barker => {
                Err(Error::new("Barker's transformation is not defined on abstractions"))
            }
            Shape::Lambda(body) => Ok(returning(Term::lambdas(1, self.term(body)?))),
            Shape::Apply(function, argument) => {
                let [n, m, k] = [0, 1, 2].map(Term::variable);
                let call = if self == Self::Barker { k.apply([m.apply([n])]) } else { m.apply([n, k]) };
                let after_function = Term::lambdas(1, self.term(argument)?.shifted(2).apply([Term::lambdas(1, call)]));
                Ok(Term::lambdas(1, self.term(function)?.shifted(1).apply([after_function])))
            }
            _ => Ok(returning(term.clone())),
        }
    }
}
