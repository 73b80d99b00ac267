//! Derivations of both calculi, and what each rule does to meanings.

use std::ops::Range;
use std::rc::Rc;

use super::category::{Category, Direction};
use super::lexicon::Word;
use super::term::Term;
use crate::Result;

/// A rule of CCG that joins two neighbours. Its direction is the one in which the primary functor looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Apply(Direction),
    Compose {
        direction: Direction,
        crossed: bool,
        degree: u8,
    },
    Substitute {
        direction: Direction,
        crossed: bool,
    },
    /// `conj X ⇒ X\X`. The conjuncts share their first `arity` arguments.
    Conjoin {
        arity: u8,
    },
    /// A punctuation mark joins its neighbour and changes nothing.
    Absorb(Direction),
}

impl Binary {
    pub(super) fn direction(self) -> Direction {
        match self {
            Self::Apply(direction) | Self::Absorb(direction) => direction,
            Self::Compose { direction, .. } | Self::Substitute { direction, .. } => direction,
            Self::Conjoin { .. } => Direction::Forward,
        }
    }

    /// The meaning of the whole, from those of the left and right parts.
    fn meaning(self, left: Term, right: Term) -> Term {
        let [primary, secondary] = self.direction().arrange(left, right);
        let variables = |count: usize| (0..count).rev().map(Term::variable);
        match self {
            Self::Apply(_) => primary.apply([secondary]),
            Self::Absorb(_) => secondary,
            Self::Compose { degree, .. } => {
                let count = usize::from(degree);
                Term::lambdas(count, primary.shifted(count).apply([secondary.shifted(count).apply(variables(count))]))
            }
            Self::Substitute { .. } => {
                let argument = secondary.shifted(1).apply(variables(1));
                Term::lambdas(1, primary.shifted(1).apply([Term::variable(0), argument]))
            }
            Self::Conjoin { arity } => {
                let shared = usize::from(arity);
                let conjuncts = [Term::variable(shared), secondary.shifted(shared + 1)];
                let conjuncts = conjuncts.map(|conjunct| conjunct.apply(variables(shared)));
                Term::lambdas(shared + 1, primary.shifted(shared + 1).apply(conjuncts))
            }
        }
    }

    fn label(self, arrow: Direction, composition: &str) -> String {
        let arrow = arrow.pick('>', '<');
        let cross = |crossed| if crossed { "x" } else { "" };
        match self {
            Self::Apply(_) => arrow.to_string(),
            Self::Compose { crossed, degree: 1, .. } => format!("{arrow}{composition}{}", cross(crossed)),
            Self::Compose { crossed, degree, .. } => format!("{arrow}{composition}{}{degree}", cross(crossed)),
            Self::Substitute { crossed, .. } => format!("{arrow}S{}", cross(crossed)),
            Self::Conjoin { .. } => "conj".to_owned(),
            Self::Absorb(_) => "punct".to_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// A word of the sentence, in one of its senses.
    Word {
        position: usize,
        sense: usize,
    },
    Hypothesis(usize),
    Eliminate(Direction),
    /// Withdraws the hypothesis of that number.
    Introduce(Direction, usize),
    Binary(Binary),
    /// Makes one side of a binary rule a functor that takes the other side. For an argument of application that is
    /// type-raising; for the primary functor of composition, D; for the secondary, Q.
    Curry {
        rule: Binary,
        awaits: Direction,
    },
    /// The continuation-passing rule of Taniguchi's definition 13. `U/V… ⇒ (X/V…)/(X\U)` keeps `passed` arguments for
    /// later, and awaits the continuation on their side.
    Cps {
        passed: u8,
        awaits: Direction,
    },
    /// A type change of the lexicon, with its term if it has one.
    Change(Option<Term>),
    /// `X/B ⇒ X/A`, where the unary rule turns `A` into `B`.
    InArgument(Rc<Rule>),
}

impl Rule {
    pub(super) fn label(&self) -> String {
        let slash = |direction: &Direction| direction.pick('/', '\\');
        match self {
            Self::Word { .. } => "word".to_owned(),
            Self::Hypothesis(_) => "hypothesis".to_owned(),
            Self::Eliminate(direction) => format!("{}E", slash(direction)),
            Self::Introduce(direction, number) => format!("{}I{number}", slash(direction)),
            Self::Binary(rule) => rule.label(rule.direction(), "B"),
            Self::Curry { rule: rule @ Binary::Apply(_), awaits } => rule.label(*awaits, "") + "T",
            Self::Curry { rule, awaits } => rule.label(*awaits, if *awaits == rule.direction() { "D" } else { "Q" }),
            Self::Cps { passed, awaits } => format!("{}CPS{passed}", awaits.pick('>', '<')),
            Self::Change(_) => "lex".to_owned(),
            Self::InArgument(rule) => format!("arg({})", rule.label()),
        }
    }

    /// The meaning of a step, not yet normal, from those of its parts. `word` gives that of a word in a sense.
    pub(super) fn meaning(&self, parts: &[Term], word: &impl Fn(usize, usize) -> Term) -> Term {
        let part = |at: usize| parts[at].clone();
        match self {
            Self::Word { position, sense } => word(*position, *sense),
            Self::Hypothesis(number) => Term::slot(*number),
            Self::Eliminate(direction) => Binary::Apply(*direction).meaning(part(0), part(1)),
            Self::Introduce(_, number) => parts[0].binding(*number),
            Self::Binary(rule) => rule.meaning(part(0), part(1)),
            Self::Curry { rule, awaits } => {
                let [left, right] = awaits.arrange(parts[0].shifted(1), Term::variable(0));
                Term::lambdas(1, rule.meaning(left, right))
            }
            &Self::Cps { passed, awaits } => {
                let rule = Binary::Compose { direction: awaits.opposite(), crossed: passed > 0, degree: passed };
                Self::Curry { rule, awaits }.meaning(parts, word)
            }
            Self::Change(None) => part(0),
            Self::Change(Some(term)) => term.clone().apply([part(0)]),
            Self::InArgument(rule) => {
                Term::lambdas(1, parts[0].shifted(1).apply([rule.meaning(&[Term::variable(0)], word)]))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Derivation {
    pub(crate) category: Category,
    pub(super) rule: Rule,
    /// From left to right.
    pub(super) children: Rc<[Derivation]>,
}

impl Derivation {
    pub(super) fn new(category: Category, rule: Rule, children: impl Into<Rc<[Self]>>) -> Self {
        Self { category, rule, children: children.into() }
    }

    /// The meaning of this step, in normal form, from those of its children.
    pub(super) fn meaning_from(&self, parts: &[Term], words: &[Word]) -> Result<Term> {
        self.rule.meaning(parts, &|position, sense| words[position].senses[sense].meaning.clone()).normalised()
    }

    pub(crate) fn meaning(&self, words: &[Word]) -> Result<Term> {
        let parts = self.children.iter().map(|child| child.meaning(words)).collect::<Result<Vec<_>>>()?;
        self.meaning_from(&parts, words)
    }

    /// The positions of the words of a CCG derivation.
    pub(super) fn span(&self) -> Range<usize> {
        let edge =
            |child: fn(&[Self]) -> Option<&Self>| match std::iter::successors(Some(self), |step| child(&step.children))
                .last()
                .map(|leaf| &leaf.rule)
            {
                Some(Rule::Word { position, .. }) => *position,
                _ => unreachable!("only Lambek proofs have hypotheses"),
            };
        edge(<[Self]>::first)..edge(<[Self]>::last) + 1
    }
}
