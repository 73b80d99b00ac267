//! Constraints on the answers of `complete` and `repair`: as they are given, and as they bear on one sketch.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds, RangeInclusive};
use std::sync::Arc;

use itertools::Itertools;

use super::Sketch;
use super::pattern::Pattern;
use super::sketch::readings_of;
use crate::engine::grammar::Symbol;
use crate::{Error, Grammar, Result};

/// Something that every repair or completion must satisfy. It prints as a [`Conflict`](crate::Conflict) names it.
///
/// Tokens are named as terminals of the query's grammar, and holes with or without their `?`. A query fails if it
/// has no such terminal or hole.
///
/// ```
/// use gramend::{Constraint, Grammar, Options};
///
/// let grammar = Grammar::from_tidy("E -> E + E | x | y | z")?;
/// let mut options = Options::default();
/// options.constraints = vec![Constraint::differ("a", "b"), Constraint::forbid("z")];
/// let answers = grammar.complete("?a + ?b + ?a", &options)?;
/// let texts: Vec<&str> = answers.results.iter().map(|answer| answer.text.as_str()).collect();
/// assert_eq!(texts, ["x + y + x", "y + x + y"]);
///
/// options.constraints.push(Constraint::forbid("y"));
/// let conflict = grammar.complete("?a + ?b + ?a", &options)?.conflict.unwrap();
/// assert_eq!(conflict.members, ["?a and ?b differ", "`z` is forbidden", "`y` is forbidden"]);
/// # Ok::<(), gramend::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constraint {
    kind: Kind,
    description: String,
}

#[derive(Clone, Debug)]
enum Kind {
    Differ([String; 2]),
    OneOf(String, Vec<String>),
    Occurs(String, RangeInclusive<usize>),
    Matches(Pattern),
    Keep(Range<usize>),
    Language { grammar: Arc<Grammar>, inside: bool },
}

fn bare(hole: &str) -> String {
    hole.trim_start_matches('?').to_owned()
}

impl Constraint {
    /// Two named holes take different tokens.
    pub fn differ(first: &str, second: &str) -> Self {
        let holes = [first, second].map(bare);
        Self { description: format!("?{} and ?{} differ", holes[0], holes[1]), kind: Kind::Differ(holes) }
    }

    /// A named hole takes one of these tokens.
    pub fn one_of<T: Into<String>>(hole: &str, tokens: impl IntoIterator<Item = T>) -> Self {
        let hole = bare(hole);
        let tokens = tokens.into_iter().map(T::into).collect_vec();
        let description = format!("?{hole} is one of {}", tokens.iter().map(|token| format!("`{token}`")).join(", "));
        Self { kind: Kind::OneOf(hole, tokens), description }
    }

    /// The answer has this token.
    pub fn require(token: &str) -> Self {
        Self::occurs(token, 1..)
    }

    /// The answer does not have this token.
    pub fn forbid(token: &str) -> Self {
        Self::occurs(token, 0..=0)
    }

    /// The answer has this token so many times.
    pub fn occurs(token: &str, times: impl RangeBounds<usize>) -> Self {
        let least = match times.start_bound() {
            Bound::Included(&least) => least,
            Bound::Excluded(&below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let (least, most) = match times.end_bound() {
            Bound::Included(&most) => (least, most),
            Bound::Excluded(&above) => above.checked_sub(1).map_or((1, 0), |most| (least, most)),
            Bound::Unbounded => (least, usize::MAX),
        };
        let description = match (least, most) {
            (0, 0) => format!("`{token}` is forbidden"),
            (1, usize::MAX) => format!("`{token}` is required"),
            (_, usize::MAX) => format!("the count of `{token}` is at least {least}"),
            (0, _) => format!("the count of `{token}` is at most {most}"),
            _ if least == most => format!("the count of `{token}` is {most}"),
            _ => format!("the count of `{token}` is {least} to {most}"),
        };
        Self { kind: Kind::Occurs(token.to_owned(), least..=most), description }
    }

    /// The whole answer matches a regular expression whose letters are tokens, such as `x ('+' [x y])* .?`.
    pub fn matching(expression: &str) -> Result<Self> {
        let description = format!("the answer matches /{expression}/");
        Ok(Self { kind: Kind::Matches(Pattern::new(expression)?), description })
    }

    /// These tokens of the input, counted from 0, are not edited, and nothing is inserted between them.
    pub fn keep(tokens: Range<usize>) -> Self {
        let description = match tokens.len() {
            1 => format!("token {} is kept", tokens.end),
            _ => format!("tokens {} to {} are kept", tokens.start.saturating_add(1), tokens.end),
        };
        Self { kind: Kind::Keep(tokens), description }
    }

    /// The answer is also in this grammar's language. `name` is for conflicts.
    pub fn inside(name: &str, grammar: impl Into<Arc<Grammar>>) -> Self {
        let kind = Kind::Language { grammar: grammar.into(), inside: true };
        Self { kind, description: format!("the answer is in {name}") }
    }

    /// The answer is not in this grammar's language. `name` is for conflicts.
    pub fn outside(name: &str, grammar: impl Into<Arc<Grammar>>) -> Self {
        let kind = Kind::Language { grammar: grammar.into(), inside: false };
        Self { kind, description: format!("the answer is not in {name}") }
    }

    /// Whether this is a language that the input is on the wrong side of.
    #[cfg(feature = "cli")]
    pub(crate) fn excludes(&self, input: &str) -> bool {
        matches!(&self.kind, Kind::Language { grammar, inside } if grammar.accepts(input) != *inside)
    }

    /// The tokens that it names.
    pub(crate) fn tokens(&self) -> &[String] {
        match &self.kind {
            Kind::OneOf(_, tokens) | Kind::Matches(Pattern { tokens, .. }) => tokens,
            Kind::Occurs(token, _) => std::slice::from_ref(token),
            Kind::Differ(_) | Kind::Keep(_) | Kind::Language { .. } => &[],
        }
    }

    /// Whether it cannot be judged on a sketch that omits some tokens.
    pub(crate) fn needs_every_token(&self) -> bool {
        matches!(self.kind, Kind::Matches(_) | Kind::Language { .. })
    }

    fn need(&self, own: &Grammar, sketch: &Sketch<'_>) -> Result<Need> {
        let terminal = |token: &String| {
            own.terminal(token).ok_or_else(|| Error::new(format!("`{token}` is no terminal of the grammar")))
        };
        let positions = |hole: &String| {
            let positions = (0..sketch.slots.len()).filter(|&at| sketch.name(at) == Some(hole)).collect_vec();
            if positions.is_empty() { Err(Error::new(format!("the input has no hole ?{hole}"))) } else { Ok(positions) }
        };
        let language = |grammar: &Arc<Grammar>, inside, read: &dyn Fn(&str) -> Vec<Symbol>| {
            let readings = own.terminals().chain(own.nonterminals()).map(|label| read(&own.spelling(label))).collect();
            Need::Language { grammar: grammar.clone(), readings, inside }
        };
        Ok(match &self.kind {
            Kind::Differ([first, second]) => Need::Differ(positions(first)?, positions(second)?),
            Kind::OneOf(hole, tokens) => Need::OneOf(positions(hole)?, tokens.iter().map(terminal).try_collect()?),
            Kind::Occurs(token, times) => {
                let terminal = terminal(token)?;
                let omitted = sketch.omitted.iter().filter(|slot| slot.symbols().contains(&terminal)).count();
                let most = times.end().checked_sub(omitted);
                let (least, most) = most.map_or((1, 0), |most| (times.start().saturating_sub(omitted), most));
                Need::Occurs(terminal, least..=most)
            }
            Kind::Keep(tokens) => Need::Keep(sketch.positions(tokens.clone())?),
            Kind::Matches(pattern) => {
                pattern.tokens.iter().try_for_each(|token| terminal(token).map(drop))?;
                language(&pattern.grammar, true, &|token| vec![pattern.letter(token)])
            }
            Kind::Language { grammar, inside } => language(grammar, *inside, &|token| readings_of(grammar, token)),
        })
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.description)
    }
}

/// A constraint in terms of one grammar's symbols and one sketch's positions.
#[derive(Clone)]
pub(super) enum Need {
    Same(Vec<usize>),
    Differ(Vec<usize>, Vec<usize>),
    OneOf(Vec<usize>, Vec<Symbol>),
    Occurs(Symbol, RangeInclusive<usize>),
    Keep(Range<usize>),
    /// `readings` has, for each of the query's symbols, those of `grammar` that it can be.
    Language {
        grammar: Arc<Grammar>,
        readings: Vec<Vec<Symbol>>,
        inside: bool,
    },
}

impl Need {
    /// Whether the hole at `position` may take `symbol`.
    pub(super) fn allows(&self, position: usize, symbol: Symbol) -> bool {
        !matches!(self, Self::OneOf(positions, symbols) if positions.contains(&position) && !symbols.contains(&symbol))
    }

    /// Whether the positions from `first` to `last` must stay as they are, side by side.
    pub(super) fn keeps(&self, first: usize, last: usize) -> bool {
        matches!(self, Self::Keep(span) if span.contains(&first) && span.contains(&last))
    }

    /// The holes whose tokens are compared.
    pub(super) fn watched(&self) -> Vec<usize> {
        match self {
            Self::Same(positions) => positions.clone(),
            Self::Differ(first, second) => [&first[..], second].concat(),
            _ => Vec::new(),
        }
    }
}

/// One possible member of a conflict.
#[derive(Clone)]
pub(super) struct Demand {
    pub(super) need: Need,
    pub(super) description: String,
}

impl Demand {
    /// One for each name that several holes share, then one for each constraint.
    pub(super) fn all(grammar: &Grammar, sketch: &Sketch<'_>, constraints: &[Constraint]) -> Result<Vec<Self>> {
        let holes = (0..sketch.slots.len()).filter_map(|at| Some((sketch.name(at)?, at))).into_group_map();
        let shared = holes.into_iter().filter(|(_, positions)| positions.len() > 1).sorted();
        let same = shared.map(|(name, positions)| {
            Ok(Self { need: Need::Same(positions), description: format!("every ?{name} is the same token") })
        });
        let given = constraints.iter().map(|constraint| match constraint.need(grammar, sketch) {
            Ok(need) => Ok(Self { need, description: constraint.to_string() }),
            Err(error) => Err(Error::new(format!("in the constraint \"{constraint}\": {error}"))),
        });
        same.chain(given).collect()
    }
}
