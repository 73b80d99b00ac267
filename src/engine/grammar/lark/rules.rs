//! Lark's EBNF rules as plain rules.
//!
//! Options and groups are multiplied out while that gives few bodies, and become generated nonterminals otherwise.
//! Repetition is left-recursive, so that it adds no ambiguity and the recogniser's stack stays short.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::syntax::{Expression, File, is_terminal_name};
use super::terminals::Terminals;
use crate::engine::grammar::builder::Draft;
use crate::engine::grammar::lexicon::{Entry, Lexicon, Pattern};
use crate::engine::grammar::{Grammar, GrammarBuilder, Visibility};
use crate::{Error, Result};

/// The most bodies that one sequence is multiplied out to.
const EXPANSION_LIMIT: usize = 8;
/// The longest body that a counted repetition copies.
const COPY_LIMIT: usize = 4;

type Bodies = Vec<Vec<Draft>>;

pub(super) fn compile(file: &File<'_>) -> Result<Grammar> {
    let mut compiler = Compiler {
        file,
        terminals: Terminals::of(file)?,
        builder: GrammarBuilder::default(),
        resolved: FxHashMap::default(),
        generated: FxHashMap::default(),
        entries: Vec::new(),
        line: 0,
    };
    for rule in &file.rules {
        let head = compiler.builder.nonterminal_with(rule.name, rule.visibility);
        if compiler.resolved.insert(Expression::Name(rule.name), head).is_some() {
            return Err(Error::new(format!("the rule `{}` is defined twice", rule.name)).at_line(rule.line));
        }
    }
    let place = |error: Error, line| if error.line().is_some() { error } else { error.at_line(line) };
    for rule in &file.rules {
        let head = compiler.builder.nonterminal(rule.name);
        for alternative in &rule.alternatives {
            compiler.line = alternative.line;
            for body in compiler.expand(&alternative.expression).map_err(|error| place(error, alternative.line))? {
                compiler.builder.aliased_rule(head, body, alternative.alias.map(str::to_owned), alternative.line);
            }
        }
    }
    for name in &file.declared {
        compiler.builder.terminal(name);
    }
    for ignored in &file.ignored {
        let entry = compiler.entry(&ignored.expression).map_err(|error| place(error, ignored.line))?;
        compiler.entries.push((ignored.line, entry));
    }
    let start = file.rules.iter().find(|rule| rule.name == "start").or(file.rules.first());
    let start = start.ok_or_else(|| Error::new("the grammar has no rules; a rule is written `name: body | body`"))?;
    let start = compiler.builder.nonterminal(start.name);
    compiler.entries.sort_by_key(|(line, _)| *line);
    let lexicon = Lexicon::new(compiler.entries.into_iter().map(|(_, entry)| entry).collect());
    Ok(compiler.builder.build(start, Some(lexicon)))
}

struct Compiler<'f, 'a> {
    file: &'f File<'a>,
    terminals: Terminals<'a>,
    builder: GrammarBuilder,
    resolved: FxHashMap<Expression<'a>, Draft>,
    /// Keyed by bodies, and by whether they repeat.
    generated: FxHashMap<(Bodies, bool), Draft>,
    entries: Vec<(usize, Entry)>,
    line: usize,
}

impl<'a> Compiler<'_, 'a> {
    fn expand(&mut self, expression: &Expression<'a>) -> Result<Bodies> {
        Ok(match expression {
            Expression::Choice(choices) => {
                choices.iter().map(|choice| self.expand(choice)).flatten_ok().try_collect()?
            }
            Expression::Sequence(items) => {
                let parts = items.iter().map(|item| self.expand(item)).try_collect()?;
                self.concatenate(parts)
            }
            Expression::Repeat { item, least, most } => {
                let item = self.expand(item)?;
                self.repeat(item, *least, *most)
            }
            _ => vec![vec![self.symbol(expression)?]],
        })
    }

    fn concatenate(&mut self, parts: Vec<Bodies>) -> Bodies {
        let mut bodies = vec![Vec::new()];
        for mut part in parts {
            if bodies.len() * part.len() > EXPANSION_LIMIT {
                part = vec![vec![self.generate(part, false)]];
            }
            bodies =
                bodies.iter().cartesian_product(&part).map(|(first, second)| [&first[..], second].concat()).collect();
        }
        bodies
    }

    fn repeat(&mut self, mut item: Bodies, least: usize, most: Option<usize>) -> Bodies {
        let optional = |bodies: Bodies| std::iter::once(Vec::new()).chain(bodies).collect();
        let Some(most) = most else {
            let may_be_empty = least == 0 || item.iter().any(Vec::is_empty);
            item.retain(|body| !body.is_empty());
            let some = if item.is_empty() { item } else { vec![vec![self.generate(item, true)]] };
            return if may_be_empty { optional(some) } else { some };
        };
        if most > 1 && (item.len() > 1 || item[0].len() > COPY_LIMIT) {
            item = vec![vec![self.generate(item, false)]];
        }
        // Nesting the optional copies, as in `(x (x)?)?`, gives each count one derivation.
        let mut tail = vec![Vec::new()];
        for _ in least..most {
            tail = optional(if most == 1 { item.clone() } else { self.concatenate(vec![item.clone(), tail]) });
        }
        self.concatenate(std::iter::repeat_n(item, least).chain([tail]).collect())
    }

    /// A nonterminal for one of `bodies`, or for one or more of them.
    fn generate(&mut self, bodies: Bodies, repeats: bool) -> Draft {
        let key = (bodies, repeats);
        if let Some(&head) = self.generated.get(&key) {
            return head;
        }
        let head = self.builder.nonterminal_with(&format!("group#{}", self.generated.len()), Visibility::Generated);
        for body in &key.0 {
            self.builder.rule(head, body.clone(), self.line);
            if repeats {
                self.builder.rule(head, [&[head], &body[..]].concat(), self.line);
            }
        }
        self.generated.insert(key, head);
        head
    }

    fn symbol(&mut self, expression: &Expression<'a>) -> Result<Draft> {
        if let Some(&symbol) = self.resolved.get(expression) {
            return Ok(symbol);
        }
        let symbol = match expression {
            Expression::Name(name) if self.file.declared.contains(name) => self.builder.terminal(name),
            Expression::Name(name) => {
                let kind = if is_terminal_name(name) { "terminal" } else { "rule" };
                let undefined = || Error::new(format!("the {kind} `{name}` is used but not defined"));
                let line = self.terminals.get(name).ok_or_else(undefined)?.line;
                self.terminal(expression, name, line)?
            }
            literal => match (self.terminals.defined_as(literal), literal) {
                (Some(definition), _) => self.symbol(&Expression::Name(definition.name))?,
                (None, Expression::Text { value, .. }) => {
                    self.terminal(literal, &format!("{value:?}").replace(' ', r"\x20"), self.line)?
                }
                (None, _) => self.terminal(literal, &format!("PATTERN#{}", self.entries.len()), self.line)?,
            },
        };
        self.resolved.insert(expression.clone(), symbol);
        Ok(symbol)
    }

    /// A terminal with one spelling is named by it, where that is a word of its own; any other by `fallback`.
    fn terminal(&mut self, expression: &Expression<'a>, fallback: &str, line: usize) -> Result<Draft> {
        let entry = self.entry(expression)?;
        let names_another =
            |text: &str| text != fallback && (self.file.declared.contains(&text) || self.terminals.get(text).is_some());
        let symbol = self.builder.terminal_symbol(match &entry.pattern {
            Pattern::Fixed { text, .. } if !text.contains(char::is_whitespace) && !names_another(text) => text,
            _ => fallback,
        });
        self.entries.push((line, Entry { terminal: Some(symbol), ..entry }));
        Ok(Draft::Terminal(symbol))
    }

    fn entry(&self, expression: &Expression<'a>) -> Result<Entry> {
        let definition = if let Expression::Name(name) = expression { self.terminals.get(name) } else { None };
        let priority = definition.map_or(0, |definition| definition.priority);
        Ok(Entry { terminal: None, pattern: self.terminals.pattern(expression)?, priority })
    }
}
