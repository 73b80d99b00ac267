//! ANTLR's parser rules as a grammar.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::end_of_file;
use super::lexer_rules::LexerRules;
use super::syntax::{Alternative, DEFAULT_MODE, END_OF_FILE, Expression, File, Rule, Sort, is_token_name};
use crate::engine::grammar::builder::{Details, Draft};
use crate::engine::grammar::ebnf::{Bodies, Expander};
use crate::engine::grammar::{Grammar, Precedence, Symbol, Visibility, precedence};
use crate::{Error, Result};

pub(super) fn compile(file: &File) -> Result<Grammar> {
    if let Some(twice) = file.rules.iter().duplicates_by(|rule| &rule.name).next() {
        return Err(twice.place(Error::new(format!("the rule `{}` is defined twice", twice.name))));
    }
    let (lexical, rules): (Vec<&Rule>, Vec<&Rule>) = file.rules.iter().partition(|rule| rule.is_lexical());
    let start = start_rule(&rules)
        .ok_or_else(|| Error::new("the grammar has no parser rules; their names start in lower case"))?;
    let implicit = if file.sort == Sort::Combined { implicit_rules(&rules, &lexical) } else { Vec::new() };
    let lexical = implicit.iter().chain(lexical).collect_vec();
    let by_literal = lexical.iter().rev().filter_map(|&rule| Some((sole_literal(rule)?, rule.name.as_str()))).collect();

    let mut expander = Expander::default();
    let (lexicon, tokens) = LexerRules::new(lexical, file.any_case == Some(true)).compile(&mut expander.builder)?;
    let heads = rules.iter().map(|rule| (rule.name.as_str(), expander.builder.nonterminal(&rule.name))).collect();
    let end = expander.builder.nonterminal_with("EOF#", Visibility::Generated);
    let mut compiler = Compiler { expander, heads, tokens, by_literal, end };
    for rule in &rules {
        compiler.add_rules(rule).map_err(|error| rule.place(error))?;
    }

    let builder = compiler.expander.builder;
    let [start, end] = [compiler.heads[start], end].map(|draft| builder.number(draft));
    let mut set = builder.into_rule_set();
    end_of_file::eliminate(&mut set, end);
    let as_written = set.clone();
    let without_precedence = precedence::apply(&mut set)?.then(|| Arc::new(as_written));
    Ok(Grammar { without_precedence, ..set.finish(start, Some(Arc::new(lexicon))) })
}

fn leaves<'r>(rules: &[&'r Rule]) -> Vec<(&'r Rule, &'r Expression)> {
    let mut leaves = Vec::new();
    for &rule in rules {
        for alternative in &rule.alternatives {
            alternative.expression.visit_leaves(&mut |leaf| leaves.push((rule, leaf)));
        }
    }
    leaves
}

/// The first rule that reads `EOF` and that no other rule uses, or else the first rule.
fn start_rule<'r>(rules: &[&'r Rule]) -> Option<&'r str> {
    let name_of = |(rule, leaf): (&'r Rule, &'r Expression)| match leaf {
        Expression::Name(name) if *name != rule.name => Some((rule.name.as_str(), name.as_str())),
        _ => None,
    };
    let uses = leaves(rules).into_iter().filter_map(name_of).collect_vec();
    let used: FxHashSet<&str> = uses.iter().map(|&(_, name)| name).collect();
    let whole_file = uses.iter().find(|&&(user, name)| name == END_OF_FILE && !used.contains(user));
    whole_file.map(|&(user, _)| user).or(rules.first().map(|rule| rule.name.as_str()))
}

/// The literal that a parser rule can write in place of a lexer rule's name.
fn sole_literal(rule: &Rule) -> Option<&[u32]> {
    match &rule.alternatives[..] {
        [Alternative { expression: Expression::Literal(units), .. }] if !rule.is_fragment => Some(units),
        _ => None,
    }
}

fn written(literal: &[u32]) -> String {
    let text: String = literal.iter().filter_map(|&unit| char::from_u32(unit)).collect();
    format!("'{}'", text.escape_debug()).replace(' ', r"\x20")
}

/// A lexer rule for each literal of the parser rules that has none.
fn implicit_rules(rules: &[&Rule], lexical: &[&Rule]) -> Vec<Rule> {
    let mut known: FxHashSet<&[u32]> = lexical.iter().filter_map(|rule| sole_literal(rule)).collect();
    let mut implicit = Vec::new();
    for (user, leaf) in leaves(rules) {
        if let Expression::Literal(units) = leaf
            && known.insert(units)
        {
            implicit.push(Rule {
                name: written(units),
                alternatives: vec![Alternative {
                    expression: leaf.clone(),
                    commands: Vec::new(),
                    associates_right: false,
                }],
                is_fragment: false,
                mode: DEFAULT_MODE.to_owned(),
                any_case: None,
                line: user.line,
                file: user.file.clone(),
            });
        }
    }
    implicit
}

struct Compiler<'a> {
    expander: Expander,
    heads: FxHashMap<&'a str, Draft>,
    /// By the name of its type, each token that the lexer can give.
    tokens: FxHashMap<&'a str, Symbol>,
    by_literal: FxHashMap<&'a [u32], &'a str>,
    /// Stands for `EOF`, and has no rules.
    end: Draft,
}

impl Compiler<'_> {
    fn add_rules(&mut self, rule: &Rule) -> Result<()> {
        self.expander.line = rule.line;
        for (level, alternative) in rule.alternatives.iter().enumerate() {
            let precedence = Some(Precedence { level, is_right: alternative.associates_right });
            for body in self.expand(&alternative.expression)? {
                let details = Details { line: rule.line, precedence, ..Details::default() };
                self.expander.builder.detailed_rule(self.heads[rule.name.as_str()], body, details);
            }
        }
        Ok(())
    }

    fn expand(&mut self, expression: &Expression) -> Result<Bodies> {
        Ok(match expression {
            Expression::Choice(choices) => {
                choices.iter().map(|choice| self.expand(choice)).flatten_ok().try_collect()?
            }
            Expression::Sequence(items) => {
                let parts = items.iter().map(|item| self.expand(item)).try_collect()?;
                self.expander.concatenate(parts)
            }
            Expression::Repeat { item, may_be_absent, may_recur, .. } => {
                let item = self.expand(item)?;
                self.expander.repeat(item, usize::from(!may_be_absent), (!may_recur).then_some(1))
            }
            Expression::Any => vec![vec![self.any_token_but(&[])]],
            Expression::Not(inner) => {
                let mut leaves = Vec::new();
                inner.visit_leaves(&mut |leaf| leaves.push(leaf));
                let excluded: Vec<Draft> = leaves.into_iter().map(|leaf| self.symbol(leaf)).try_collect()?;
                vec![vec![self.any_token_but(&excluded)]]
            }
            leaf => vec![vec![self.symbol(leaf)?]],
        })
    }

    fn any_token_but(&mut self, excluded: &[Draft]) -> Draft {
        let tokens = self.tokens.values().copied().sorted().map(Draft::Terminal);
        self.expander
            .generate(tokens.filter(|token| !excluded.contains(token)).map(|token| vec![token]).collect(), false)
    }

    fn symbol(&mut self, leaf: &Expression) -> Result<Draft> {
        let token = match leaf {
            Expression::Name(name) if name == END_OF_FILE => return Ok(self.end),
            Expression::Name(name) if !is_token_name(name) => {
                let undefined = || Error::new(format!("the rule `{name}` is used but not defined"));
                return self.heads.get(name.as_str()).copied().ok_or_else(undefined);
            }
            Expression::Name(name) => name.as_str(),
            Expression::Literal(units) => {
                let undefined = || Error::new(format!("no lexer rule is just {}", written(units)));
                self.by_literal.get(&units[..]).ok_or_else(undefined)?
            }
            _ => return Err(Error::new("a range of characters belongs in a lexer rule")),
        };
        // As in ANTLR, a rule may name a token that the lexer never gives.
        let builder = &mut self.expander.builder;
        Ok(self
            .tokens
            .get(token)
            .map_or_else(|| builder.terminal(&format!("{token}#unlexed")), |&symbol| Draft::Terminal(symbol)))
    }
}
