//! Application, composition and substitution on categories, with features and `var`.

use crate::categorial::category::{Category, Direction, Functor, Slash};
use crate::categorial::lexicon::Features;

/// What matching has fixed in one of the two categories.
#[derive(Default)]
struct Bindings {
    variable: Option<Category>,
    /// The atom that its bare `s` atoms stand for.
    clause: Option<Category>,
}

impl Bindings {
    /// The binding that a variable or a bare `s` takes part in.
    fn slot(&mut self, leaf: &Category, features: Features) -> Option<&mut Option<Category>> {
        match leaf {
            Category::Variable => Some(&mut self.variable),
            _ if features == Features::Unify && is_bare_clause(leaf) => Some(&mut self.clause),
            _ => None,
        }
    }

    fn applied_to(&self, category: &Category) -> Category {
        if self.variable.is_none() && self.clause.is_none() {
            return category.clone();
        }
        category.map_leaves(&|leaf| {
            let bound = if *leaf == Category::Variable { &self.variable } else { &self.clause };
            bound.as_ref().filter(|_| *leaf == Category::Variable || is_bare_clause(leaf)).unwrap_or(leaf).clone()
        })
    }
}

fn is_bare_clause(category: &Category) -> bool {
    category.as_atom().is_some_and(|atom| atom.is("s") && atom.features.is_empty())
}

/// The matching of what a functor wants with what its neighbour gives.
struct Match {
    features: Features,
    wanting: Bindings,
    giving: Bindings,
}

impl Match {
    fn of(features: Features, wanted: &Category, given: &Category) -> Option<Self> {
        let mut found = Self { features, wanting: Bindings::default(), giving: Bindings::default() };
        found.unify(wanted, given).then_some(found)
    }

    fn unify(&mut self, wanted: &Category, given: &Category) -> bool {
        let features = self.features;
        let bound = |side: &mut Bindings, leaf| side.slot(leaf, features).and_then(|slot| slot.clone());
        let (wanted_as, given_as) = (bound(&mut self.wanting, wanted), bound(&mut self.giving, given));
        match (wanted_as.as_ref().unwrap_or(wanted), given_as.as_ref().unwrap_or(given)) {
            (Category::Functor(wanted), Category::Functor(given)) => {
                wanted.slash.direction == given.slash.direction
                    && self.unify(&wanted.result, &given.result)
                    && self.unify(&wanted.argument, &given.argument)
            }
            (Category::Variable, given) => {
                !given.has_variable() && self.wanting.variable.replace(given.clone()).is_none()
            }
            (wanted, Category::Variable) => {
                !wanted.has_variable() && self.giving.variable.replace(wanted.clone()).is_none()
            }
            (Category::Atom(wanted), Category::Atom(given)) if features == Features::Subset => {
                wanted.name == given.name && wanted.features.iter().all(|feature| given.features.contains(feature))
            }
            (wanted, given) => {
                let agree = wanted.as_atom().zip(given.as_atom()).is_some_and(|(a, b)| a.agrees_with(b));
                match (is_bare_clause(wanted), is_bare_clause(given)) {
                    (true, false) if agree => self.wanting.clause = Some(given.clone()),
                    (false, true) if agree => self.giving.clause = Some(wanted.clone()),
                    _ => {}
                }
                agree
            }
        }
    }
}

pub(super) fn accepts(features: Features, wanted: &Category, given: &Category) -> bool {
    Match::of(features, wanted, given).is_some()
}

/// `to`, with whatever matching `from` to `given` fixes in it.
pub(super) fn rewrite(features: Features, from: &Category, to: &Category, given: &Category) -> Option<Category> {
    Match::of(features, from, given).map(|found| found.wanting.applied_to(to))
}

/// Whether the arguments of `passed` cross the slash as they pass it. `None` if some slash forbids their passing.
fn crossing(slash: Slash, passed: &[&Functor]) -> Option<bool> {
    let crossed = passed.iter().any(|functor| functor.slash.direction != slash.direction);
    let allows = |slash: Slash| slash.composes && (slash.crosses || !crossed);
    (passed.is_empty() || (allows(slash) && passed.iter().all(|functor| allows(functor.slash)))).then_some(crossed)
}

/// `X|Y` with `Y|Z…` gives `X|Z…`, with `degree` arguments passed on; degree 0 is application.
/// Also says whether the composition is crossed.
pub(super) fn compose(
    features: Features,
    direction: Direction,
    [primary, secondary]: [&Category; 2],
    degree: u8,
) -> Option<(Category, bool)> {
    let functor = primary.as_functor().filter(|functor| functor.slash.direction == direction)?;
    let passed: Vec<&Functor> = secondary.spine().take(degree.into()).collect();
    let crossed = crossing(functor.slash, &passed).filter(|_| passed.len() == usize::from(degree))?;
    let found = Match::of(features, &functor.argument, passed.last().map_or(secondary, |last| &last.result))?;
    let pass =
        |result, passed: &&Functor| Category::functor(result, passed.slash, found.giving.applied_to(&passed.argument));
    Some((passed.iter().rev().fold(found.wanting.applied_to(&functor.result), pass), crossed))
}

/// `(X|Y)|Z` with `Y|Z` gives `X|Z`. Also says whether the substitution is crossed.
pub(super) fn substitute(
    features: Features,
    direction: Direction,
    [primary, secondary]: [&Category; 2],
) -> Option<(Category, bool)> {
    let (outer, other) = (primary.as_functor()?, secondary.as_functor()?);
    let shares_argument = outer.slash.direction == other.slash.direction
        && outer.slash.composes
        && outer.argument.as_atom().is_some()
        && accepts(features, &outer.argument, &other.argument);
    shares_argument.then(|| compose(features, direction, [&outer.result, secondary], 1))?
}
