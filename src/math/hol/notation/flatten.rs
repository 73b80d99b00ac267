//! A typed statement's nesting as a sentence and its structure.

use itertools::Itertools;

use super::syntax::{ELEMENT, Node};
use super::words::{Word, is_in_name};
use super::{Statement, Structure, precedence};
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::Span;
use crate::math::hol::grammar::TypedGrammar;
use crate::math::hol::signature::Fixity;

/// HOL Light writes negation so, and people write it as they do subtraction.
const MINUS: &str = "-";
const NEGATION: &str = "--";

struct Flattener<'a> {
    grammar: &'a TypedGrammar,
    tokens: Vec<String>,
    structure: Structure,
    /// The variables in scope, innermost last, each with the place of its binding.
    bound: Vec<(&'a str, usize)>,
    /// A name that the statement does not use.
    element: String,
}

pub(super) fn statement(grammar: &TypedGrammar, row: &[Node<'_>], words: &[Word<'_>]) -> Statement {
    let is_unused = |name: &String| grammar.terminals.id(name).is_none() && words.iter().all(|word| word.text != name);
    let element = (0..).map(|number| format!("v{number}")).find(is_unused).unwrap_or_default();
    let structure = Structure { has_every_scope: true, ..Structure::default() };
    let mut flattener = Flattener { grammar, tokens: Vec::new(), structure, bound: Vec::new(), element };
    flattener.row(row);
    let Flattener { tokens, mut structure, .. } = flattener;
    // A lambda that is a constant's one argument is no phrase of its own, and its scope says as much.
    structure.terms =
        structure.terms.iter().copied().filter(|term| !structure.scopes.contains(term)).unique().collect();
    Statement { tokens, structure }
}

impl<'a> Flattener<'a> {
    fn since(&self, start: usize) -> Span {
        Span { start, end: self.tokens.len() }
    }

    fn binding_of(&self, word: &str) -> Option<usize> {
        self.bound.iter().rfind(|(name, _)| *name == word).map(|&(_, place)| place)
    }

    /// The word of a node, unless it is a bound variable.
    fn free_word(&self, node: &Node<'a>) -> Option<&'a str> {
        if let Node::Word(word) = *node { Some(word).filter(|word| self.binding_of(word).is_none()) } else { None }
    }

    fn is_infix(&self, node: &Node<'a>) -> bool {
        self.free_word(node).is_some_and(|word| self.grammar.has_fixity(word, Fixity::Infix))
    }

    fn word(&mut self, word: &str) {
        let (token, identity) = match (self.binding_of(word), self.grammar.named(word)) {
            (Some(place), _) => (if word == ELEMENT { &self.element } else { word }, format!("bound at {place}")),
            (None, Some(constant)) => {
                let start = self.tokens.len();
                self.structure.constants.push((Span { start, end: start + 1 }, constant.name.clone()));
                (constant.symbol.as_str(), constant.symbol.clone())
            }
            (None, None) => (word, word.to_owned()),
        };
        self.tokens.push(token.to_owned());
        self.structure.identities.push(identity);
    }

    fn row(&mut self, row: &[Node<'a>]) {
        let start = self.tokens.len();
        let mut infixes = Vec::new();
        let mut rest = row;
        let mut starts_operand = true;
        while let [node, later @ ..] = rest {
            rest = later;
            let word = self.free_word(node);
            let argument = later.first().filter(|next| !self.is_infix(next));
            let is_symbol = word.is_some_and(|word| !word.starts_with(is_in_name));
            // In `IMAGE lift s` the cast is an argument, and keeps its token.
            let cast =
                word.filter(|word| (starts_operand || is_symbol) && self.grammar.constants(word).any(|it| it.cast));
            if let Some((cast, argument)) = cast.zip(argument) {
                let span = self.term(argument);
                // A type on the argument is not the cast's.
                self.structure.types.retain(|(own, _)| *own != span);
                self.structure.casts.push((span, cast.to_owned()));
                rest = &later[1..];
                starts_operand = false;
                continue;
            }
            if starts_operand
                && let [left, right, after @ ..] = later
                && let Some(operator) = self.prefixed_infix(node, [left, right])
            {
                let span = self.term(&Node::Row(vec![left.clone(), Node::Word(operator), right.clone()]));
                self.structure
                    .constants
                    .extend(self.grammar.named(operator).map(|constant| (span, constant.name.clone())));
                rest = after;
                starts_operand = false;
                continue;
            }
            let is_negation = starts_operand && word == Some(MINUS) && argument.is_some();
            match node {
                _ if is_negation && self.grammar.terminals.id(NEGATION).is_some() => self.word(NEGATION),
                Node::Word(word) => {
                    if self.is_infix(node) && self.tokens.len() > start && !later.is_empty() {
                        infixes.push(self.tokens.len());
                    }
                    self.structure.has_every_scope &=
                        !(is_symbol && self.grammar.has_fixity(word, Fixity::Binder) && argument.is_some());
                    self.word(word);
                }
                // `(f x) y` is `f x y`, which has no phrase `f x`.
                Node::Row(head) if starts_operand && argument.is_some() && self.is_application(head) => {
                    deeper(|| self.row(head))
                }
                _ => _ = self.term(node),
            }
            starts_operand = is_symbol || self.is_infix(node);
        }
        self.structure.infixes.extend(&infixes);
        // The scope of a binder without a dot is not known, and precedences would cut it short.
        if self.structure.has_every_scope {
            let infixes = infixes.into_iter().map(|place| (place, self.tokens[place].as_str())).collect_vec();
            self.structure.likely_terms.extend(precedence::terms(self.since(start), &infixes));
        }
    }

    /// The `+` of `(+) x y`, or the `real_add` of `real_add x y`. A sentence has it between its arguments.
    fn prefixed_infix(&self, head: &Node<'a>, arguments: [&Node<'a>; 2]) -> Option<&'a str> {
        let operator = match head {
            Node::Row(row) => row.iter().exactly_one().ok()?,
            _ => self.grammar.named(self.free_word(head)?).map(|_| head)?,
        };
        self.free_word(operator)
            .filter(|_| self.is_infix(operator) && !arguments.iter().any(|node| self.is_infix(node)))
    }

    /// Whether a row is a function and any arguments, where the function is a name and no cast.
    fn is_application(&self, row: &[Node<'a>]) -> bool {
        let is_cast = |word: &str| self.grammar.constants(word).any(|constant| constant.cast);
        let has_head = match &row[0] {
            Node::Word(word) => !is_cast(word),
            Node::Row(head) => deeper(|| self.is_application(head)),
            Node::Binding { .. } | Node::Typed(..) => false,
        };
        has_head && (row.len() == 1 || !row.iter().any(|node| self.is_infix(node)))
    }

    /// Writes a node that is one term.
    fn term(&mut self, node: &Node<'a>) -> Span {
        let start = self.tokens.len();
        match node {
            Node::Word(word) => self.word(word),
            Node::Row(row) => deeper(|| self.row(row)),
            Node::Typed(inner, ty) => {
                let span = deeper(|| self.term(inner));
                if span.end == span.start + 1 && self.structure.casts_on(span).next().is_none() {
                    self.structure.variable_types.push((span.start, ty.clone()));
                }
                self.structure.types.push((span, ty.clone()));
            }
            Node::Binding { binder, variable, ty, body } => {
                binder.inspect(|binder| self.word(binder));
                let place = self.tokens.len();
                self.bound.push((variable, place));
                self.word(variable);
                self.structure.variable_types.extend(ty.clone().map(|ty| (place, ty)));
                deeper(|| self.row(body));
                self.bound.pop();
                self.structure.scopes.push(self.since(place));
            }
        }
        self.structure.terms.push(self.since(start));
        self.since(start)
    }
}
