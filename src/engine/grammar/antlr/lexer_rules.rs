//! ANTLR's lexer rules as terminals and an automaton.

use itertools::Itertools;
use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::characters;
use super::syntax::{Alternative, DEFAULT_MODE, END_OF_FILE, Expression, Rule};
use crate::base::stack::deeper;
use crate::engine::grammar::lexicon::automaton::{ModeChange, Node, NodeId, Outcome, Product, TokenAutomaton};
use crate::engine::grammar::lexicon::{Finder, Lexicon, Spelling};
use crate::engine::grammar::{GrammarBuilder, Symbol};
use crate::{Error, Result};

/// The names of the channel that the parser reads.
const DEFAULT_CHANNEL: [&str; 2] = ["DEFAULT_TOKEN_CHANNEL", "0"];
/// A set is followed through so many rules.
const SET_DEPTH_LIMIT: usize = 4;

pub(super) struct LexerRules<'a> {
    /// In the order in which they win a tie.
    rules: Vec<&'a Rule>,
    places: FxHashMap<&'a str, usize>,
    any_case: bool,
}

/// The type of token that an alternative gives the parser.
fn token_type<'r>(rule: &'r Rule, alternative: &'r Alternative) -> Option<&'r str> {
    let mut name = Some(rule.name.as_str()).filter(|_| !rule.is_fragment);
    for command in &alternative.commands {
        match command.name.as_str() {
            "skip" | "more" => return None,
            "channel" if !DEFAULT_CHANNEL.contains(&command.argument.as_str()) => return None,
            "type" => name = name.and(Some(&command.argument)),
            _ => {}
        }
    }
    name
}

fn has_more(alternative: &Alternative) -> bool {
    alternative.commands.iter().any(|command| command.name == "more")
}

impl<'a> LexerRules<'a> {
    pub(super) fn new(rules: Vec<&'a Rule>, any_case: bool) -> Self {
        Self { places: rules.iter().map(|rule| rule.name.as_str()).zip(0..).collect(), rules, any_case }
    }

    pub(super) fn get(&self, name: &str) -> Option<&'a Rule> {
        self.places.get(name).map(|&place| self.rules[place])
    }

    pub(super) fn cased(&self, rule: &Rule, class: ClassUnicode) -> ClassUnicode {
        if rule.any_case.unwrap_or(self.any_case) { characters::in_any_case(class) } else { class }
    }

    /// The characters of an expression that matches exactly one.
    pub(super) fn class(&self, rule: &Rule, expression: &Expression, depth: usize) -> Result<ClassUnicode> {
        let no_set = || Error::new("`~` takes only single characters and sets of them");
        match expression {
            Expression::Literal(units) if units.len() == 1 => {
                Ok(self.cased(rule, characters::range(units[0], units[0])))
            }
            Expression::Set(class) => Ok(self.cased(rule, class.clone())),
            Expression::Any => Ok(characters::every_character()),
            Expression::Not(inner) => {
                let mut class = self.class(rule, inner, depth)?;
                class.negate();
                Ok(class)
            }
            Expression::Choice(choices) => self.union(rule, choices.iter(), depth),
            Expression::Name(name) if depth < SET_DEPTH_LIMIT => {
                let called = self.get(name).ok_or_else(no_set)?;
                self.union(called, called.alternatives.iter().map(|alternative| &alternative.expression), depth + 1)
            }
            _ => Err(no_set()),
        }
    }

    pub(super) fn union<'e>(
        &self,
        rule: &Rule,
        choices: impl Iterator<Item = &'e Expression>,
        depth: usize,
    ) -> Result<ClassUnicode> {
        let mut ranges = Vec::new();
        for choice in choices {
            ranges.extend_from_slice(self.class(rule, choice, depth)?.ranges());
        }
        Ok(ClassUnicode::new(ranges))
    }

    /// Adds a terminal for each type of token that the parser can be given. Gives them by the types' names.
    pub(super) fn compile(&self, builder: &mut GrammarBuilder) -> Result<(Lexicon, FxHashMap<&'a str, Symbol>)> {
        let types = self.token_types();
        let mut symbols = FxHashMap::default();
        let mut spellings = Vec::new();
        for (name, spelling) in &types {
            // A terminal with one spelling is named by it, where that is a word of its own.
            let names_another =
                |text: &str| text != *name && (builder.has_terminal(text) || self.places.contains_key(text));
            let shown = match spelling {
                Some(Spelling::Fixed { text, .. }) if !text.contains(char::is_whitespace) && !names_another(text) => {
                    text
                }
                _ => *name,
            };
            let symbol = builder.terminal_symbol(shown);
            symbols.insert(*name, symbol);
            spellings.resize(spellings.len().max(symbol.index() + 1), None);
            spellings[symbol.index()].clone_from(spelling);
        }
        let automaton = Wiring::new(self, &symbols).finish()?;
        Ok((Lexicon { spellings, finder: Finder::Automaton(Box::new(automaton)) }, symbols))
    }

    fn token_types(&self) -> Vec<(&'a str, Option<Spelling>)> {
        let continuing = self.rules.iter().filter(|rule| rule.alternatives.iter().any(has_more));
        let modes_with_more = continuing.map(|rule| &rule.mode).filter(|mode| *mode != DEFAULT_MODE).collect_vec();
        let mut types: Vec<(&str, Option<Spelling>)> = Vec::new();
        let mut places = FxHashMap::default();
        for &rule in &self.rules {
            for alternative in &rule.alternatives {
                let Some(name) = token_type(rule, alternative) else { continue };
                let spelling = self.spelling(rule, &alternative.expression);
                let place = *places.entry(name).or_insert(types.len());
                if place == types.len() {
                    types.push((name, spelling.clone()));
                }
                let known = &mut types[place].1;
                if *known != spelling || modes_with_more.contains(&&rule.mode) {
                    *known = known.take().or(spelling).map(
                        |(Spelling::Fixed { text: example, .. } | Spelling::Varied { example })| Spelling::Varied {
                            example,
                        },
                    );
                }
            }
        }
        types
    }
}

/// Builds the automaton's nodes. The first node of each rule has the rule's own number.
struct Wiring<'w, 'a> {
    lexer: &'w LexerRules<'a>,
    symbols: &'w FxHashMap<&'a str, Symbol>,
    modes: Vec<&'a str>,
    nodes: Vec<Node>,
    outcomes: Vec<Outcome>,
}

fn choice(choices: Vec<NodeId>) -> Node {
    Node::Choose { choices, is_reluctant: false }
}

impl<'w, 'a> Wiring<'w, 'a> {
    fn new(lexer: &'w LexerRules<'a>, symbols: &'w FxHashMap<&'a str, Symbol>) -> Self {
        let modes =
            [DEFAULT_MODE].into_iter().chain(lexer.rules.iter().map(|rule| rule.mode.as_str())).unique().collect();
        let nodes = lexer.rules.iter().map(|_| choice(Vec::new())).collect();
        Self { lexer, symbols, modes, nodes, outcomes: Vec::new() }
    }

    fn finish(mut self) -> Result<TokenAutomaton> {
        let rules = &self.lexer.rules;
        for (place, rule) in rules.iter().enumerate() {
            let starts = rule.alternatives.iter().map(|alternative| self.alternative(rule, alternative));
            self.nodes[place] = choice(starts.collect::<Result<_>>().map_err(|error| rule.place(error))?);
        }
        let mut passage = vec![Passage::Unknown; self.nodes.len()];
        for (place, rule) in (0..).zip(rules) {
            let left_recursion =
                || Error::new(format!("the lexer rule `{}` comes to itself before it reads anything", rule.name));
            self.may_read_nothing(NodeId(place), &mut passage).ok_or_else(|| rule.place(left_recursion()))?;
        }
        let starts_in = |mode: &&str| {
            (0..)
                .zip(rules)
                .filter(|(_, rule)| !rule.is_fragment && rule.mode == *mode)
                .map(|(place, _)| NodeId(place))
                .collect()
        };
        let modes = self.modes.iter().map(starts_in).collect();
        Ok(TokenAutomaton::new(self.nodes, self.outcomes, modes))
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn alternative(&mut self, rule: &Rule, alternative: &Alternative) -> Result<NodeId> {
        let mut mode_changes = Vec::new();
        for command in &alternative.commands {
            let mode = self.modes.iter().position(|mode| *mode == command.argument).or(command.argument.parse().ok());
            let mode = mode.filter(|&mode| mode < self.modes.len());
            let mode = mode.ok_or_else(|| Error::new(format!("there is no mode `{}`", command.argument)));
            match command.name.as_str() {
                "mode" => mode_changes.push(ModeChange::Set(mode?)),
                "pushmode" => mode_changes.push(ModeChange::Push(mode?)),
                "popmode" => mode_changes.push(ModeChange::Pop),
                "skip" | "more" | "channel" | "type" => {}
                other => return Err(Error::new(format!("`{other}` is not a lexer command"))),
            }
        }
        let product = match token_type(rule, alternative) {
            Some(name) => Product::Token(self.symbols[name]),
            None if has_more(alternative) => Product::More,
            None => Product::Ignored,
        };
        self.outcomes.push(Outcome { product, mode_changes });
        let end = self.add(Node::Return { outcome: self.outcomes.len() - 1 });
        self.before(rule, &alternative.expression, end)
    }

    /// The node from which `expression` leads to `next`.
    fn before(&mut self, rule: &Rule, expression: &Expression, next: NodeId) -> Result<NodeId> {
        let node = match expression {
            Expression::Literal(units) => {
                let read = |next, &unit| {
                    self.add(Node::Read { class: self.lexer.cased(rule, characters::range(unit, unit)), next })
                };
                return Ok(units.iter().rev().fold(next, read));
            }
            Expression::Sequence(items) => {
                return items.iter().rev().try_fold(next, |next, item| self.before(rule, item, next));
            }
            Expression::Set(_) | Expression::Any | Expression::Not(_) => {
                Node::Read { class: self.lexer.class(rule, expression, 0)?, next }
            }
            Expression::Name(name) if name == END_OF_FILE => Node::ReadEnd { next },
            Expression::Name(name) => {
                let undefined = || Error::new(format!("the lexer rule `{name}` is used but not defined"));
                Node::Call { rule: NodeId(*self.lexer.places.get(name.as_str()).ok_or_else(undefined)? as u32), next }
            }
            Expression::Choice(choices) => {
                choice(choices.iter().map(|one| self.before(rule, one, next)).try_collect()?)
            }
            &Expression::Repeat { ref item, may_be_absent, may_recur, is_greedy } => {
                let decision = self.add(choice(Vec::new()));
                let once = self.before(rule, item, if may_recur { decision } else { next })?;
                let choices = if is_greedy { vec![once, next] } else { vec![next, once] };
                self.nodes[decision.0 as usize] = Node::Choose { choices, is_reluctant: !is_greedy };
                return Ok(if may_be_absent { decision } else { once });
            }
        };
        Ok(self.add(node))
    }

    /// Whether a node can reach the end of its rule without reading; `None` if it calls a rule that is still open.
    fn may_read_nothing(&self, node: NodeId, passage: &mut [Passage]) -> Option<bool> {
        let at = node.0 as usize;
        match passage[at] {
            Passage::Open if at < self.lexer.rules.len() => return None,
            Passage::Open => return Some(false),
            Passage::Known(is_free) => return Some(is_free),
            Passage::Unknown => passage[at] = Passage::Open,
        }
        let mut follow = |next: NodeId| deeper(|| self.may_read_nothing(next, passage));
        let is_free = match &self.nodes[at] {
            Node::Read { .. } | Node::ReadEnd { .. } => false,
            Node::Return { .. } => true,
            Node::Call { rule, next } => follow(*rule)? && follow(*next)?,
            Node::Choose { choices, .. } => choices.iter().try_fold(false, |any, &one| Some(follow(one)? || any))?,
        };
        passage[at] = Passage::Known(is_free);
        Some(is_free)
    }
}

/// What is known of the ways on from a node that read nothing.
#[derive(Clone, Copy)]
enum Passage {
    Unknown,
    Open,
    Known(bool),
}
