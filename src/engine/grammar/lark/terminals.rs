//! Lark's terminal definitions as patterns.

use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use super::syntax::{Definition, Expression};
use crate::engine::grammar::lexicon::pattern::{Pattern, match_lengths};
use crate::{Error, Result};

const NESTING_LIMIT: usize = 50;
const PATTERN_LIMIT: usize = 100_000;

/// The terminals that a file defines or imports.
pub(super) struct Terminals<'a> {
    definitions: &'a Definitions,
    by_literal: FxHashMap<&'a Expression, &'a Definition>,
}

impl<'a> Terminals<'a> {
    pub(super) fn of(definitions: &'a Definitions) -> Self {
        let mut by_literal = FxHashMap::default();
        for definition in definitions.all.iter().filter(|definition| definition.is_terminal) {
            if let [only] = &definition.alternatives[..] {
                by_literal.entry(&only.expression).or_insert(definition);
            }
        }
        Self { definitions, by_literal }
    }

    fn get(&self, name: &str) -> Option<&'a Definition> {
        self.definitions.get(name).filter(|definition| definition.is_terminal && !definition.is_declared())
    }

    /// The first terminal that is defined as exactly this string or regular expression.
    pub(super) fn defined_as(&self, literal: &Expression) -> Option<&'a Definition> {
        self.by_literal.get(literal).copied()
    }

    /// The pattern of a terminal's name, of a literal, or of any expression over them.
    pub(super) fn pattern(&self, expression: &Expression) -> Result<Pattern> {
        let definition = if let Expression::Name(name) = expression { self.get(name) } else { None };
        let literal = match definition.map(|definition| &definition.alternatives[..]) {
            Some([only]) => &only.expression,
            _ => expression,
        };
        let pattern = match literal {
            Expression::Text { value, any_case } if !any_case || value.is_ascii() => {
                Ok(Pattern::fixed(value, *any_case))
            }
            _ => self.regex(expression, 0).and_then(|source| Pattern::regex(&source)),
        };
        pattern.map_err(|error| match definition {
            Some(definition) => error.at_line(definition.line),
            None => error,
        })
    }

    fn regex(&self, expression: &Expression, depth: usize) -> Result<String> {
        let source = match expression {
            Expression::Text { value, any_case: true } => format!("(?i:{})", regex_syntax::escape(value)),
            Expression::Text { value, .. } => regex_syntax::escape(value),
            Expression::Regex(source) => source.clone(),
            Expression::Sequence(items) => items.iter().map(|item| self.regex(item, depth)).collect::<Result<_>>()?,
            Expression::Choice(choices) => self.choice(choices.iter(), depth)?,
            Expression::Repeat { item, least, most } => {
                let most = most.map_or(String::new(), |most| most.to_string());
                format!("(?:{}){{{least},{most}}}", self.regex(item, depth)?)
            }
            Expression::Instance { template, .. } => {
                return Err(Error::new(format!("the template `{template}` is used in a terminal")));
            }
            Expression::Name(name) if depth > NESTING_LIMIT => {
                return Err(Error::new(format!("the terminal `{name}` is recursive, which only a rule may be")));
            }
            Expression::Name(name) => {
                let definition =
                    self.get(name).ok_or_else(|| Error::new(format!("`{name}` is not a defined terminal")))?;
                let choices = definition.alternatives.iter().map(|choice| &choice.expression);
                crate::base::stack::deeper(|| self.choice(choices, depth + 1))?
            }
        };
        if source.len() > PATTERN_LIMIT {
            return Err(Error::limit("the length of a terminal's pattern", source.len(), PATTERN_LIMIT));
        }
        Ok(source)
    }

    /// The first choice that matches wins, so, as in Lark, those that can be longest go first.
    fn choice<'e>(&self, choices: impl Iterator<Item = &'e Expression>, depth: usize) -> Result<String> {
        let mut sources = choices.map(|choice| self.regex(choice, depth)).collect::<Result<Vec<_>>>()?;
        if sources.len() == 1 {
            return Ok(sources.remove(0));
        }
        sources.sort_by_cached_key(|source| std::cmp::Reverse(match_lengths(source)));
        Ok(format!("(?:{})", sources.join("|")))
    }
}
