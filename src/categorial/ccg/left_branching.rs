//! The left-branching transformation (Taniguchi, theorem 11): a derivation that takes one word at a time.
//!
//! The words read so far are always one phrase. When it must wait for a whole phrase, T, D or Q makes it a functor over
//! that phrase, and D then takes the phrase apart from the left. Each step only curries a rule of the original, so the
//! meaning stays.
//!
//! The thesis treats application alone, and excludes backward long references. Here every rule passes in the same way,
//! by one addition: a unary rule over a phrase that is still to come is applied inside the waiting functor's argument.
//! A derivation by application that has no long reference never needs it.

use std::ops::Range;
use std::rc::Rc;

use super::rules::composition;
use crate::categorial::category::{Category, Direction, Direction::Forward};
use crate::categorial::derivation::{Binary, Derivation, Rule};

/// A phrase on a right branch whose functor comes last. The theorem excludes it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct LongReference {
    /// The thesis's number: 7 if the words before the phrase take it as an argument, 8 if it takes them.
    pub(crate) pattern: u8,
    pub(crate) functor: Range<usize>,
    /// The argument that it looks back to.
    pub(crate) argument: Range<usize>,
}

pub(crate) fn long_references(derivation: &Derivation) -> Vec<LongReference> {
    let mut references = Vec::new();
    find_references(derivation, None, &mut references);
    references
}

/// `pattern` is `None` on the left edge of the tree, where a functor may come last.
fn find_references(step: &Derivation, pattern: Option<u8>, found: &mut Vec<LongReference>) {
    match (&step.rule, &*step.children) {
        (Rule::Binary(rule), [left, right]) => {
            let looks_back = rule.direction() != Forward;
            find_references(left, pattern, found);
            if let Some(pattern) = pattern.filter(|_| looks_back && !matches!(rule, Binary::Absorb(_))) {
                found.push(LongReference { pattern, functor: right.span(), argument: left.span() });
            }
            find_references(right, Some(if looks_back { 8 } else { 7 }), found);
        }
        (_, children) => children.iter().for_each(|child| find_references(child, pattern, found)),
    }
}

fn is_word(step: &Derivation) -> bool {
    step.span().len() == 1
}

/// `own` as a functor that takes `other` and gives what `rule` makes of the two.
pub(super) fn curried(
    own: Derivation,
    rule: Binary,
    awaits: Direction,
    other: &Category,
    result: &Category,
) -> Derivation {
    if rule == Binary::Apply(awaits) {
        return own;
    }
    Derivation::new(Category::functor(result.clone(), awaits, other.clone()), Rule::Curry { rule, awaits }, [own])
}

/// The equivalent derivation in which the right child of every step is one word.
pub(crate) fn transform(step: &Derivation) -> Derivation {
    match (&step.rule, &*step.children) {
        (Rule::Binary(rule), [left, right]) if !is_word(right) => {
            attach(curried(transform(left), *rule, Forward, &right.category, &step.category), right, &step.category)
        }
        (_, children) => Derivation { children: children.iter().map(transform).collect(), ..step.clone() },
    }
}

/// Gives `waiting`, a functor from the phrase's category to `result`, the words of the phrase one by one.
fn attach(waiting: Derivation, phrase: &Derivation, result: &Category) -> Derivation {
    let awaiting = |next: &Derivation| Category::functor(result.clone(), Forward, next.category.clone());
    let join =
        |category, rule, left, right: &Derivation| Derivation::new(category, Rule::Binary(rule), [left, right.clone()]);
    match (&phrase.rule, &*phrase.children) {
        _ if is_word(phrase) => join(result.clone(), Binary::Apply(Forward), waiting, phrase),
        (Rule::Binary(rule @ Binary::Absorb(Direction::Backward)), [left, mark]) if is_word(mark) => {
            join(result.clone(), *rule, attach(waiting, left, result), mark)
        }
        (Rule::Binary(rule), [left, right]) => {
            let functor = curried(left.clone(), *rule, Forward, &right.category, &phrase.category);
            let compose = composition(Forward, false, 1);
            let waiting = if is_word(left) {
                join(awaiting(right), compose, waiting, &functor)
            } else {
                attach(
                    curried(waiting, compose, Forward, &functor.category, &awaiting(right)),
                    &functor,
                    &awaiting(right),
                )
            };
            attach(waiting, right, result)
        }
        (rule, children) => {
            let inner = &children[0];
            attach(Derivation::new(awaiting(inner), Rule::InArgument(Rc::new(rule.clone())), [waiting]), inner, result)
        }
    }
}
