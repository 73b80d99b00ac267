//! The texts that a lexer rule matches: its one spelling, or a short example.

use std::cell::Cell;

use regex_syntax::hir::ClassUnicode;

use super::lexer_rules::LexerRules;
use super::syntax::{Expression, Rule};
use crate::base::stack::deeper;
use crate::engine::grammar::lexicon::{READABLE, Spelling, readable_member};

/// No keyword is longer, and no example needs to be.
const LENGTH_LIMIT: usize = 200;
/// Rules are followed into rules so many deep, which also ends those that are recursive, and so many times in all.
const DEPTH_LIMIT: usize = 12;
const CALL_LIMIT: usize = 2000;

/// How far the search for one spelling has gone.
#[derive(Clone, Copy)]
struct Progress<'p> {
    depth: usize,
    calls: &'p Cell<usize>,
}

/// The classes that a shortest match goes through.
#[derive(Default)]
struct Shortest {
    classes: Vec<ClassUnicode>,
    /// Whether every match goes through just these.
    is_only: bool,
}

impl LexerRules<'_> {
    /// The spelling of one alternative of `rule`; `None` if nothing short matches it.
    pub(super) fn spelling(&self, rule: &Rule, expression: &Expression) -> Option<Spelling> {
        let Shortest { classes, is_only } =
            self.shortest(rule, expression, Progress { depth: 0, calls: &Cell::new(0) })?;
        let letters = classes.iter().map(one_letter).collect::<Option<Vec<_>>>().filter(|_| is_only);
        let Some(letters) = letters.filter(|letters| !letters.is_empty()) else {
            let example = classes.iter().map(|class| readable_member(class, READABLE)).collect::<Option<_>>()?;
            return Some(Spelling::Varied { example });
        };
        let mut text: String = letters.iter().map(|&(letter, _)| letter).collect();
        if let Expression::Literal(written) = expression {
            text = written.iter().filter_map(|&unit| char::from_u32(unit)).collect();
        }
        Some(Spelling::Fixed { text, any_case: letters.iter().any(|&(_, has_both_cases)| has_both_cases) })
    }

    fn shortest(&self, rule: &Rule, expression: &Expression, progress: Progress<'_>) -> Option<Shortest> {
        let shortest = match expression {
            Expression::Literal(units) => {
                let class = |&unit: &u32| self.cased(rule, super::characters::range(unit, unit));
                Shortest { classes: units.iter().map(class).collect(), is_only: true }
            }
            Expression::Set(_) | Expression::Any | Expression::Not(_) => {
                Shortest { classes: vec![self.class(rule, expression, 0).ok()?], is_only: true }
            }
            Expression::Repeat { may_be_absent: true, .. } => Shortest::default(),
            Expression::Repeat { item, .. } => Shortest { is_only: false, ..self.shortest(rule, item, progress)? },
            Expression::Sequence(items) => {
                let mut whole = Shortest { classes: Vec::new(), is_only: true };
                for item in items {
                    let part = self.shortest(rule, item, progress)?;
                    whole.classes.extend(part.classes);
                    whole.is_only &= part.is_only;
                }
                whole
            }
            Expression::Choice(choices) => self.shortest_choice(rule, choices.iter(), progress)?,
            Expression::Name(name) => {
                let calls = progress.calls.replace(progress.calls.get() + 1);
                let may_go_on = progress.depth < DEPTH_LIMIT && calls < CALL_LIMIT;
                let called = self.get(name).filter(|called| may_go_on && called.name != rule.name)?;
                let choices = called.alternatives.iter().map(|alternative| &alternative.expression);
                deeper(|| self.shortest_choice(called, choices, Progress { depth: progress.depth + 1, ..progress }))?
            }
        };
        Some(shortest).filter(|shortest| shortest.classes.len() <= LENGTH_LIMIT)
    }

    /// The first choice that has a match stands for them all, so that the work stays small. A choice of single
    /// characters is one class, as in `'a' | 'A'`.
    fn shortest_choice<'e>(
        &self,
        rule: &Rule,
        choices: impl ExactSizeIterator<Item = &'e Expression> + Clone,
        progress: Progress<'_>,
    ) -> Option<Shortest> {
        let is_alone = choices.len() == 1;
        if !is_alone && let Ok(class) = self.union(rule, choices.clone(), 0) {
            return Some(Shortest { classes: vec![class], is_only: true });
        }
        let first = choices.into_iter().find_map(|choice| self.shortest(rule, choice, progress))?;
        Some(Shortest { is_only: first.is_only && is_alone, ..first })
    }
}

/// The one character of a class, or the capital of its one letter, and whether it has both cases.
fn one_letter(class: &ClassUnicode) -> Option<(char, bool)> {
    match class.ranges() {
        ranges if ranges.iter().any(|range| range.start() != range.end()) => None,
        [only] => Some((only.start(), false)),
        [upper, lower] if upper.start().eq_ignore_ascii_case(&lower.start()) => Some((upper.start(), true)),
        _ => None,
    }
}
