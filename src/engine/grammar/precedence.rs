//! Operator rules with ANTLR's precedence, as unambiguous rules for the same language.
//!
//! An earlier alternative binds tighter. The right operand of an operator takes in every later operator that binds
//! tighter, or as tightly if it is a prefix or associates to the right. So an operand is limited in three ways: in
//! the infix operators at its top, in the suffixes at its right end, and in the prefixes that are still open there.
//! Each set of limits that can arise gets a nonterminal.

use rustc_hash::FxHashMap;

use super::rule_set::RuleSet;
use super::{Precedence, Rule, Symbol};
use crate::{Error, Result};

/// Operators have a rule for each level that they can stand in, so many of them make very many rules.
const RULE_LIMIT: usize = 500_000;

/// How many operators of each sort a phrase may have at its top, counted from the tightest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Limits {
    infixes: usize,
    suffixes: usize,
    prefixes: usize,
}

/// The rules of one nonterminal, each sort in the order of its levels.
#[derive(Default)]
struct Operators {
    infixes: Vec<Rule>,
    suffixes: Vec<Rule>,
    prefixes: Vec<Rule>,
    operands: Vec<Rule>,
}

fn precedence(rule: &Rule) -> Precedence {
    rule.precedence.unwrap_or_default()
}

impl Operators {
    fn of(rules: &[Rule]) -> Self {
        let mut operators = Self::default();
        for rule in rules {
            let is_own = |end: Option<&Symbol>| rule.body.len() > 1 && end == Some(&rule.head);
            let sort = match (is_own(rule.body.first()), is_own(rule.body.last())) {
                (true, true) => &mut operators.infixes,
                (true, false) => &mut operators.suffixes,
                (false, true) => &mut operators.prefixes,
                (false, false) => &mut operators.operands,
            };
            sort.push(rule.clone());
        }
        operators
    }

    fn are_ambiguous(&self) -> bool {
        !self.infixes.is_empty() || (!self.suffixes.is_empty() && !self.prefixes.is_empty())
    }

    /// The limits of what stands before an operator: nothing whose right operand would have taken the operator in.
    fn left_operand(&self, level: usize, outer: Limits) -> Limits {
        let lets_go = |rule: &Rule| {
            let own = precedence(rule);
            own.level < level || (own.level == level && !own.is_right)
        };
        Limits {
            infixes: self.infixes.partition_point(lets_go),
            prefixes: self.prefixes.partition_point(|rule| precedence(rule).level < level),
            ..outer
        }
    }

    /// The limits of an operand that takes in the operators below level `bound`.
    fn right_operand(&self, bound: usize, outer: Limits) -> Limits {
        let within = |rules: &[Rule]| rules.partition_point(|rule| precedence(rule).level < bound);
        Limits { infixes: within(&self.infixes), suffixes: within(&self.suffixes), ..outer }
    }
}

/// Rewrites every nonterminal whose operators leave a choice. Says whether there was any.
pub(super) fn apply(set: &mut RuleSet) -> Result<bool> {
    let mut is_changed = false;
    for rules in set.take_by_head() {
        let operators = Operators::of(&rules);
        if operators.are_ambiguous() && rules.iter().all(|rule| rule.precedence.is_some()) {
            add_levels(set, rules[0].head, &operators).map_err(|error| error.at_line(rules[0].line))?;
            is_changed = true;
        } else {
            set.rules.extend(rules);
        }
    }
    Ok(is_changed)
}

fn add_levels(set: &mut RuleSet, head: Symbol, operators: &Operators) -> Result<()> {
    let Operators { infixes, suffixes, prefixes, operands } = operators;
    let operand = set.add_variant(head);
    for rule in operands {
        set.rules.push(set.restated(rule, operand, rule.body.clone()));
    }
    let whole = Limits { infixes: infixes.len(), suffixes: suffixes.len(), prefixes: prefixes.len() };
    // The head's own rules would add a node above the one that each rule below restates.
    let mut symbols = FxHashMap::from_iter([(whole, head)]);
    let mut agenda = vec![(whole, head)];
    while let Some((limits, level_head)) = agenda.pop() {
        if level_head == head {
            set.rules.extend_from_slice(operands);
        } else {
            set.rules.push(Rule::plain(level_head, vec![operand]));
        }
        let allowed = [&infixes[..limits.infixes], &suffixes[..limits.suffixes], &prefixes[..limits.prefixes]];
        for rule in allowed.into_iter().flatten() {
            let mut symbol_for = |inner: Limits| {
                *symbols.entry(inner).or_insert_with(|| {
                    let variant = set.add_variant(head);
                    agenda.push((inner, variant));
                    variant
                })
            };
            let Precedence { level, is_right } = precedence(rule);
            let mut body = rule.body.clone();
            let last = body.len() - 1;
            let is_prefix = body[0] != head;
            if body[last] == head {
                body[last] = symbol_for(operators.right_operand(level + usize::from(is_right || is_prefix), limits));
            }
            if !is_prefix {
                body[0] = symbol_for(operators.left_operand(level, limits));
            }
            set.rules.push(set.restated(rule, level_head, body));
        }
        if set.rules.len() > RULE_LIMIT {
            return Err(Error::limit("the number of rules for the operators' precedence", set.rules.len(), RULE_LIMIT));
        }
    }
    Ok(())
}
