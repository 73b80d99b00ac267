//! Untyped lambda terms.
//!
//! Bound variables are de Bruijn indices, so substitution cannot capture one, and terms that differ only in the
//! names of their variables are equal. Names come back only in print.

use std::rc::Rc;

use crate::{Error, Result};

/// Lexicons are not type-checked, so a meaning may have no normal form. These limits end its reduction.
const SIZE_LIMIT: usize = 100_000;
pub(super) const DEPTH_LIMIT: usize = 2_000;
const WORK_LIMIT: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Equals,
    Not,
    /// A quantifier takes an abstraction.
    ForAll,
    Exists,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Variable(usize),
    Constant(String),
    /// A free variable, which no constant of a lexicon can be mistaken for.
    Slot(usize),
    Operator(Operator),
    Lambda(Term),
    Apply(Term, Term),
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    size: u32,
    depth: u32,
    /// One more than the greatest index that is not bound inside.
    reach: u32,
    is_normal: bool,
    shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(Rc<Node>);

impl From<Shape> for Term {
    fn from(shape: Shape) -> Self {
        let (size, depth, reach, is_normal) = match &shape {
            Shape::Variable(index) => (1, 1, *index as u32 + 1, true),
            Shape::Lambda(Term(body)) => {
                (body.size.saturating_add(1), body.depth + 1, body.reach.saturating_sub(1), body.is_normal)
            }
            Shape::Apply(Term(function), Term(argument)) => (
                function.size.saturating_add(argument.size),
                function.depth.max(argument.depth) + 1,
                function.reach.max(argument.reach),
                function.is_normal && argument.is_normal && !matches!(function.shape, Shape::Lambda(_)),
            ),
            _ => (1, 1, 0, true),
        };
        Self(Rc::new(Node { size, depth, reach, is_normal, shape }))
    }
}

impl Term {
    pub(crate) fn constant(name: impl Into<String>) -> Self {
        Shape::Constant(name.into()).into()
    }

    pub(super) fn variable(index: usize) -> Self {
        Shape::Variable(index).into()
    }

    pub(super) fn slot(number: usize) -> Self {
        Shape::Slot(number).into()
    }

    pub(super) fn lambdas(count: usize, body: Self) -> Self {
        (0..count).fold(body, |body, _| Shape::Lambda(body).into())
    }

    pub(super) fn apply(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, |function, argument| Shape::Apply(function, argument).into())
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub(super) fn as_slot(&self) -> Option<usize> {
        if let Shape::Slot(number) = self.shape() { Some(*number) } else { None }
    }

    pub(super) fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// The term at the head of a chain of applications, and the arguments in order.
    pub(super) fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Shape::Apply(function, argument) = head.shape() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// Rebuilds the term. `replace` sees each part with the number of binders above it, and returns `None` to go
    /// inside that part.
    pub(super) fn rewrite(&self, binders: usize, replace: &impl Fn(&Self, usize) -> Option<Self>) -> Self {
        replace(self, binders).unwrap_or_else(|| match self.shape() {
            Shape::Lambda(body) => Self::lambdas(1, body.rewrite(binders + 1, replace)),
            Shape::Apply(function, argument) => {
                function.rewrite(binders, replace).apply([argument.rewrite(binders, replace)])
            }
            _ => self.clone(),
        })
    }

    /// Replaces each variable that is not bound inside by `replace(index, binders above it)`.
    fn map_free(&self, replace: &impl Fn(usize, usize) -> Self) -> Self {
        self.rewrite(0, &|part, binders| match part.shape() {
            _ if part.0.reach as usize <= binders => Some(part.clone()),
            Shape::Variable(index) => Some(replace(*index, binders)),
            _ => None,
        })
    }

    /// This term as it is written under `count` more binders.
    pub(super) fn shifted(&self, count: usize) -> Self {
        if count == 0 { self.clone() } else { self.map_free(&|index, _| Self::variable(index + count)) }
    }

    /// The body of an abstraction, with `value` for its variable.
    fn instantiate(&self, value: &Self) -> Self {
        self.map_free(&|index, binders| {
            if index == binders { value.shifted(binders) } else { Self::variable(index - 1) }
        })
    }

    /// How often a variable occurs.
    fn uses(&self, index: usize) -> usize {
        match self.shape() {
            _ if self.0.reach as usize <= index => 0,
            Shape::Lambda(body) => body.uses(index + 1),
            Shape::Apply(function, argument) => function.uses(index) + argument.uses(index),
            shape => usize::from(*shape == Shape::Variable(index)),
        }
    }

    /// The abstraction of a slot from a term with no other free variables than slots.
    pub(super) fn binding(&self, slot: usize) -> Self {
        let bind = |part: &Self, binders| (*part.shape() == Shape::Slot(slot)).then(|| Self::variable(binders));
        Self::lambdas(1, self.rewrite(0, &bind))
    }

    /// The beta-normal form, by leftmost reduction, which finds one if there is one.
    pub(crate) fn normalised(&self) -> Result<Self> {
        self.reduce(0, &mut 0).ok_or_else(|| {
            Error::new(format!(
                "the meaning has no normal form within the limits ({SIZE_LIMIT} symbols, nested {DEPTH_LIMIT} deep): \
                 look for a term in the lexicon that applies a variable to itself"
            ))
        })
    }

    fn reduce(&self, depth: usize, work: &mut usize) -> Option<Self> {
        let within_limits =
            |term: Self| (term.0.size as usize <= SIZE_LIMIT && depth + term.depth() <= DEPTH_LIMIT).then_some(term);
        let (mut head, mut arguments) = (within_limits(self.clone())?, Vec::<Self>::new());
        if self.0.is_normal {
            return Some(head);
        }
        loop {
            head = match (head.shape(), arguments.last()) {
                (Shape::Apply(function, argument), _) if arguments.len() < DEPTH_LIMIT => {
                    arguments.push(argument.clone());
                    function.clone()
                }
                (Shape::Apply(..), _) => return None,
                (Shape::Lambda(body), Some(argument)) => {
                    *work += 1 + body.0.size as usize + body.uses(0) * argument.0.size as usize;
                    let reduced = (*work <= WORK_LIMIT).then(|| body.instantiate(argument))?;
                    arguments.pop();
                    within_limits(reduced)?
                }
                (Shape::Lambda(body), None) => return Some(Self::lambdas(1, body.reduce(depth + 1, work)?)),
                _ => break,
            };
        }
        let mut apply = |term: Self, argument: &Self| within_limits(term.apply([argument.reduce(depth + 1, work)?]));
        arguments.iter().rev().try_fold(head, &mut apply)
    }

    /// This term with each `λx.f(x)` written `f`. Two normal terms mean the same if they are then equal.
    pub(super) fn eta_reduced(&self) -> Self {
        self.rewrite(0, &|part, _| {
            let Shape::Lambda(body) = part.shape() else { return None };
            let body = body.eta_reduced();
            Some(match body.shape() {
                Shape::Apply(function, last) if *last.shape() == Shape::Variable(0) && function.uses(0) == 0 => {
                    function.map_free(&|index, _| Self::variable(index - 1))
                }
                _ => Self::lambdas(1, body),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normal(text: &str) -> Result<String> {
        Ok(Term::read(text)?.normalised()?.to_string())
    }

    #[test]
    fn substitution_captures_nothing() {
        assert_eq!(normal(r"(\x y.f(x, y))(y)").unwrap(), "λx.f(y, x)");
        assert_eq!(normal(r"(\x y.f(x, y))(x)").unwrap(), "λx'.f(x, x')");
        assert_eq!(normal(r"\y.(\x y.x(y))(y)").unwrap(), "λx.λy.x(y)");
        assert_eq!(normal(r"(\P.exists x.P(x))(\y.all x.r(x, y))").unwrap(), "∃x.∀y.r(y, x)");
    }

    #[test]
    fn church_numerals_multiply() {
        let numeral = |n: usize| format!(r"\f x.{}x{}", "f(".repeat(n), ")".repeat(n));
        for (m, n) in itertools::iproduct!(0..5, 0..5) {
            let product = format!(r"(\m n f.m(n(f)))({}, {})", numeral(m), numeral(n));
            assert_eq!(normal(&product), normal(&numeral(m * n)));
        }
    }

    #[test]
    fn reduction_always_ends() {
        assert_eq!(normal(r"(\x.a)((\x.x(x))(\x.x(x)))").unwrap(), "a");
        for endless in [r"\x.x(x)", r"\x.x(x, x)", r"\x.f(x(x))", r"\x y.x(x, g(y, y))"] {
            assert!(normal(&format!("({endless})({endless})")).unwrap_err().cause().contains("no normal form"));
        }
    }

    #[test]
    fn eta_reduction_keeps_variables_that_are_used() {
        let reduced = |text| Term::read(text).unwrap().eta_reduced().to_string();
        assert_eq!(reduced(r"\x y.f(x, \z.y(z))"), "f");
        assert_eq!(reduced(r"\x.f(x, x)"), "λx.f(x, x)");
    }
}
