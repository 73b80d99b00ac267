//! Lark's terminal definitions as patterns.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::syntax::{self, Definition, Expression, File};
use crate::engine::grammar::lexicon::Pattern;
use crate::{Error, Result};

const COMMON: &str = include_str!("common.lark");
const NESTING_LIMIT: usize = 50;
const PATTERN_LIMIT: usize = 100_000;

/// The terminals that a file defines or imports.
pub(super) struct Terminals<'a>(FxHashMap<&'a str, Definition<'a>>);

impl<'a> Terminals<'a> {
    pub(super) fn of(file: &File<'a>) -> Result<Self> {
        let common = if file.imports.is_empty() { Vec::new() } else { syntax::parse(COMMON)?.terminals };
        let mut definitions = file.terminals.clone();
        for import in file.imports.iter().unique_by(|import| (import.original, import.name)) {
            let unknown = || Error::new(format!("`common` has no terminal `{}`", import.original)).at_line(import.line);
            let original = common.iter().find(|terminal| terminal.name == import.original).ok_or_else(unknown)?;
            definitions.push(Definition { name: import.name, line: import.line, ..original.clone() });
        }
        let mut by_name = FxHashMap::default();
        for definition in definitions {
            let name = definition.name;
            let line = definition.line;
            if by_name.insert(name, definition).is_some() {
                return Err(Error::new(format!("the terminal `{name}` is defined twice")).at_line(line));
            }
        }
        Ok(Self(by_name))
    }

    pub(super) fn get(&self, name: &str) -> Option<&Definition<'a>> {
        self.0.get(name)
    }

    /// The first terminal that is defined as exactly this string or regular expression.
    pub(super) fn defined_as(&self, literal: &Expression<'_>) -> Option<&Definition<'a>> {
        let same = |definition: &&Definition<'a>| matches!(&definition.alternatives[..], [only] if only.expression == *literal);
        self.0.values().filter(same).min_by_key(|definition| (definition.line, definition.name))
    }

    /// The pattern of a terminal's name, of a literal, or of any expression over them.
    pub(super) fn pattern(&self, expression: &Expression<'_>) -> Result<Pattern> {
        let definition = if let Expression::Name(name) = expression { self.get(name) } else { None };
        let literal = match definition.map(|definition| &definition.alternatives[..]) {
            Some([only]) => &only.expression,
            _ => expression,
        };
        let pattern = match literal {
            Expression::Text { value, any_case } if !any_case || value.is_ascii() => {
                Ok(Pattern::Fixed { text: value.clone(), any_case: *any_case })
            }
            _ => self.regex(expression, 0).and_then(|source| Pattern::regex(&source)),
        };
        pattern.map_err(|error| match definition {
            Some(definition) => error.at_line(definition.line),
            None => error,
        })
    }

    fn regex(&self, expression: &Expression<'_>, depth: usize) -> Result<String> {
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
    fn choice<'e>(&self, choices: impl Iterator<Item = &'e Expression<'e>>, depth: usize) -> Result<String> {
        let mut sources = choices.map(|choice| self.regex(choice, depth)).collect::<Result<Vec<_>>>()?;
        if sources.len() == 1 {
            return Ok(sources.remove(0));
        }
        sources.sort_by_cached_key(|source| {
            let longest = regex_syntax::parse(source).ok().and_then(|syntax| syntax.properties().maximum_len());
            std::cmp::Reverse(longest.unwrap_or(usize::MAX))
        });
        Ok(format!("(?:{})", sources.join("|")))
    }
}
