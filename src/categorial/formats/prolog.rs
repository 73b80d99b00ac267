//! As much Prolog as Boxer, Grail and LinearOne files need. Terms stay slices of the text until they are asked for
//! their parts, so that a category inside one can go to the reader of categories.

use std::rc::Rc;

use crate::categorial::category::{Atom, Category, Direction};
use crate::categorial::lexicon::{Entry, Lexicon};
use crate::categorial::notation::{Notation, SIZE_LIMIT};
use crate::categorial::scanner::error_at;
use crate::categorial::term::{Operator, Term};
use crate::categorial::term_syntax::named;
use crate::{Error, Result};

const NESTING_LIMIT: usize = 500;
const ARGUMENT_LIMIT: usize = 16;

/// The characters outside quotes and comments, each with its offset and the number of brackets around it.
/// A bracket counts as outside itself, and a quoted name shows as its closing quote.
fn significant(text: &str) -> impl Iterator<Item = (usize, char, isize)> {
    let (mut characters, mut depth) = (text.char_indices(), 0);
    std::iter::from_fn(move || {
        let (mut at, mut c) = characters.next()?;
        while c == '%' || (c == '/' && text[at..].starts_with("/*")) {
            let ends = |&(end, last): &(usize, char)| match c {
                '%' => last == '\n' || last == '\r',
                _ => end > at + 2 && last == '/' && text[..end].ends_with('*'),
            };
            characters.find(ends)?;
            (at, c) = characters.next()?;
        }
        if c == '\'' || c == '"' {
            let mut escaped = false;
            characters.find(|&(_, next)| {
                let closes = !escaped && next == c;
                escaped = !escaped && next == '\\';
                closes
            });
        }
        depth -= isize::from(c == ')' || c == ']');
        let around = depth;
        depth += isize::from(c == '(' || c == '[');
        Some((at, c, around))
    })
}

/// A term of a Prolog text.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    text: &'a str,
    pub(super) source: &'a str,
}

/// The clauses of a text that have the given name, each as its arguments.
pub(super) fn facts<'a>(text: &'a str, name: &str) -> Result<Vec<(Part<'a>, Vec<Part<'a>>)>> {
    let (mut facts, mut start) = (Vec::new(), None);
    let fault = |at: usize, error: Error| Err(error.at_offset(text, at));
    for (at, c, depth) in significant(text).filter(|(_, c, _)| !c.is_whitespace()) {
        let clause = Part { text, source: &text[*start.get_or_insert(at)..at] };
        if depth < 0 {
            return fault(at, Error::new("this bracket closes nothing"));
        } else if depth as usize > NESTING_LIMIT {
            return fault(at, Error::limit("the depth of nesting", depth as usize, NESTING_LIMIT));
        } else if c == '.' && depth == 0 {
            start = None;
            match clause.compound() {
                (head, arguments) if head == name => facts.push((clause, arguments)),
                (head, _) if head != clause.source.trim() || !clause.source.starts_with(name) => {}
                _ => return Err(clause.fault("this clause is not one term: is a full stop missing?")),
            }
        }
    }
    start.map_or(Ok(facts), |at| fault(at, Error::new("this clause never ends: a bracket, quote or `.` is missing")))
}

impl<'a> Part<'a> {
    pub(super) fn fault(self, cause: impl Into<String>) -> Error {
        error_at(self.text, self.source, Error::new(cause))
    }

    /// A slice of the source, without the space and comments before it.
    fn inner(self, source: &'a str) -> Self {
        let start = significant(source).find(|(_, c, _)| !c.is_whitespace()).map_or(0, |(at, ..)| at);
        Self { source: source[start..].trim_end(), ..self }
    }

    /// The pieces between the separators that no bracket holds.
    pub(super) fn split(self, separator: char) -> Vec<Self> {
        let cuts = significant(self.source).filter(|&(_, c, depth)| c == separator && depth == 0).map(|(at, ..)| at);
        let mut start = 0;
        let piece = |end: usize| self.inner(&self.source[std::mem::replace(&mut start, end + 1)..end]);
        cuts.chain([self.source.len()]).map(piece).collect()
    }

    /// The name and arguments of `name(a, b)`; a list has the empty name. Anything else is its own name.
    pub(super) fn compound(self) -> (&'a str, Vec<Self>) {
        let source = self.source.trim_end();
        let mut brackets = significant(source).filter(|&(_, c, depth)| depth == 0 && "()[]".contains(c));
        match (brackets.next(), brackets.next()) {
            (Some((open, ..)), Some((close, ..))) if close + 1 == source.len() => {
                let inside = self.inner(&source[open + 1..close]);
                (&source[..open], if inside.source.is_empty() { Vec::new() } else { inside.split(',') })
            }
            _ => (source, Vec::new()),
        }
    }

    /// The name that this is, without its quotes and escapes.
    pub(super) fn name(self) -> String {
        let Some(quoted) = self.source.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) else {
            return self.source.to_owned();
        };
        let mut characters = quoted.chars();
        std::iter::from_fn(|| {
            characters.next().and_then(|c| if "\\'".contains(c) { characters.next() } else { Some(c) })
        })
        .collect()
    }

    pub(super) fn category(self, notation: Notation) -> Result<Category> {
        notation.category_in(self.text, self.source.trim_matches('\''))
    }

    /// A whole field of a text that is not itself Prolog.
    pub(super) fn field(text: &'a str, source: &'a str) -> Result<Self> {
        let part = Self { text, source };
        match source.matches('(').count() {
            brackets if brackets > SIZE_LIMIT => Err(part.fault("this formula is over the limit of size")),
            _ => Ok(part),
        }
    }

    /// A formula of Grail as a Lambek category: without modes, unary connectives and the features inside `lit`.
    /// `None` if it has a product.
    pub(super) fn grail_formula(self) -> Result<Option<Category>> {
        let (name, arguments) = self.compound();
        let functor = |result: Self, direction: Direction, argument: Self| {
            let parts = result.grail_formula()?.zip(argument.grail_formula()?);
            Ok(parts.map(|(result, argument)| Category::functor(result, direction, argument)))
        };
        match (name, arguments.as_slice()) {
            ("dr", &[_, result, argument]) => functor(result, Direction::Forward, argument),
            ("dl", &[_, argument, result]) => functor(result, Direction::Backward, argument),
            ("dia" | "box", &[_, inner]) => inner.grail_formula(),
            ("p", [_, _, _]) => Ok(None),
            ("lit", &[atom]) => self.inner(atom.compound().0).grail_formula(),
            (_, []) => Ok(Some(self.category(Notation::ArgumentFirst)?.map_leaves(&with_suffix_as_feature))),
            _ => Err(self.fault(format!("`{name}` with {} arguments is not a formula", arguments.len()))),
        }
    }

    /// A meaning as Grail and LinearOne write it. `word(N)` becomes slot `N`.
    pub(super) fn meaning(self, bound: &mut Vec<&'a str>) -> Result<Term> {
        let (name, arguments) = self.compound();
        let mut abstraction = |variable: Self, body: Self| {
            bound.push(variable.source);
            let body = body.meaning(bound);
            bound.pop();
            Ok::<_, Error>(Term::lambdas(1, body?))
        };
        let operator =
            |part: Self| Operator::spelt(&part.name()).map_or_else(|| Term::constant(part.name()), |o| o.of([]));
        Ok(match (name, arguments.as_slice()) {
            ("lambda", &[variable, body]) => abstraction(variable, body)?,
            ("quant", &[quantifier, variable, body]) => operator(quantifier).apply([abstraction(variable, body)?]),
            ("appl", &[function, argument]) => function.meaning(bound)?.apply([argument.meaning(bound)?]),
            ("bool", &[left, infix, right]) => operator(infix).apply([left.meaning(bound)?, right.meaning(bound)?]),
            ("not", &[operand]) => Operator::Not.of([operand.meaning(bound)?]),
            ("word", &[number]) => Term::slot(number.source.parse().map_err(|_| number.fault("expected a number"))?),
            _ if bound.contains(&self.source) => named(self.source, bound),
            _ if arguments.len() > ARGUMENT_LIMIT => {
                return Err(self.fault(format!("a term has at most {ARGUMENT_LIMIT} arguments")));
            }
            _ => {
                let arguments = arguments.iter().map(|argument| argument.meaning(bound));
                Term::constant(self.inner(name).name()).apply(arguments.collect::<Result<Vec<_>>>()?)
            }
        })
    }
}

/// The TLGbank writes `pp:de` as `pp_de`.
fn with_suffix_as_feature(leaf: &Category) -> Category {
    let Some((name, feature)) = leaf.as_atom().and_then(|atom| atom.name.split_once('_')) else { return leaf.clone() };
    Category::Atom(Rc::new(Atom { name: name.to_owned(), features: vec![feature.to_owned()] }))
}

/// Reads `lex(Word, Formula, Meaning).` clauses.
pub(super) fn read_lexicon(text: &str) -> Result<Lexicon> {
    let mut lexicon = Lexicon::new(Notation::ArgumentFirst);
    lexicon.add_goal(Category::atom("s"));
    for (clause, arguments) in facts(text, "lex")? {
        let &[word, formula, meaning] = arguments.as_slice() else {
            return Err(clause.fault("expected `lex(Word, Formula, Meaning)`"));
        };
        let category = match formula.compound().0 {
            "dr" | "dl" | "lit" => formula.grail_formula()?.ok_or_else(|| formula.fault("products are not supported")),
            _ => formula.category(Notation::ArgumentFirst),
        };
        let term = meaning.meaning(&mut Vec::new())?.normalised().map_err(|error| meaning.fault(error.cause()))?;
        lexicon.add(&word.name(), Entry { category: category?, meaning: Some(term), weight: 1.0 });
    }
    Ok(lexicon)
}
