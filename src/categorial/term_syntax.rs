//! Reading and printing terms, in the syntax of NLTK's logic or with the usual symbols. `f(a, b)` is `f(a)(b)`.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::scanner::{Scanner, is_name_character};
use super::term::{DEPTH_LIMIT, Operator, Shape, Term};
use crate::{Error, Result};

/// The infix operators, loosest first.
const INFIX: [Operator; 5] = [Operator::Iff, Operator::Implies, Operator::Or, Operator::And, Operator::Equals];

impl Operator {
    /// The first is the one printed.
    pub(super) fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Iff => &["↔", "<->", "<=>", "iff"],
            Self::Implies => &["→", "->", "=>", "implies"],
            Self::Or => &["∨", "|", "\\/", "or"],
            Self::And => &["∧", "&", "^", "/\\", "and"],
            Self::Equals => &["=", "=="],
            Self::Not => &["¬", "-", "!", "not"],
            Self::ForAll => &["∀", "all", "forall"],
            Self::Exists => &["∃", "exists", "exist", "some"],
        }
    }

    pub(super) fn spelt(spelling: &str) -> Option<Self> {
        let mut operators = INFIX.into_iter().chain([Self::Not, Self::ForAll, Self::Exists]);
        operators.find(|operator| operator.spellings().contains(&spelling))
    }

    pub(super) fn of(self, operands: impl IntoIterator<Item = Term>) -> Term {
        Term::from(Shape::Operator(self)).apply(operands)
    }
}

fn is_term_character(c: char) -> bool {
    (is_name_character(c) || c == '\'' || c == '~') && c != 'λ'
}

/// The variable of that name among `bound`, whose last is the innermost, or else the constant.
pub(super) fn named(name: &str, bound: &[&str]) -> Term {
    bound.iter().rev().position(|other| *other == name).map_or_else(|| Term::constant(name), Term::variable)
}

impl Term {
    pub(crate) fn read(text: &str) -> Result<Self> {
        let mut scanner = Scanner::new(text, text);
        let term = read(&mut scanner)?;
        scanner.finish().map(|()| term)
    }
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Term> {
    infix(scanner, 0, &mut Vec::new())
}

/// A word is an operator only if a space follows it, so `and(a, b)` and `some(dog)` have constants at their heads.
fn eat_operator(scanner: &mut Scanner, operator: Operator) -> bool {
    scanner.skip_space();
    let is_next = |spelling: &&&str| {
        let after = scanner.rest.strip_prefix(**spelling);
        after.is_some_and(|after| {
            !spelling.starts_with(char::is_alphabetic)
                || (after.starts_with(' ') && !after.trim_start().starts_with(['}', ')', ',']))
        })
    };
    let longest = operator.spellings().iter().filter(is_next).map(|spelling| spelling.len()).max();
    let is_arrow = operator == Operator::Equals && scanner.rest.starts_with("=>");
    longest.filter(|_| !is_arrow).map(|length| scanner.take(length)).is_some()
}

fn shallow(scanner: &Scanner, term: Term) -> Result<Term> {
    match term.depth() {
        depth if depth > DEPTH_LIMIT => Err(scanner.place(Error::limit("the depth of a term", depth, DEPTH_LIMIT))),
        _ => Ok(term),
    }
}

fn infix<'a>(scanner: &mut Scanner<'a>, level: usize, bound: &mut Vec<&'a str>) -> Result<Term> {
    let Some(&operator) = INFIX.get(level) else { return scanner.nested(|scanner| prefix(scanner, bound)) };
    let mut term = infix(scanner, level + 1, bound)?;
    loop {
        let negated = operator == Operator::Equals && scanner.eat_any(&["!=", "≠"]);
        if !negated && !eat_operator(scanner, operator) {
            return Ok(term);
        }
        term = operator.of([term, infix(scanner, level + 1, bound)?]);
        term = shallow(scanner, if negated { Operator::Not.of([term]) } else { term })?;
    }
}

fn prefix<'a>(scanner: &mut Scanner<'a>, bound: &mut Vec<&'a str>) -> Result<Term> {
    if eat_operator(scanner, Operator::Not) {
        return Ok(Operator::Not.of([infix(scanner, INFIX.len(), bound)?]));
    }
    let quantifier = [Operator::ForAll, Operator::Exists].into_iter().find(|&operator| eat_operator(scanner, operator));
    if quantifier.is_none() && !scanner.eat_any(&["\\", "λ"]) {
        return application(scanner, bound);
    }
    let outer = bound.len();
    while bound.len() == outer || !scanner.eat(".") {
        bound.push(name(scanner, "a variable, or `.` after the last")?);
    }
    // An abstraction reaches as far as it can. As in NLTK, a quantifier's scope stops at a connective.
    let body = infix(scanner, if quantifier.is_some() { INFIX.len() - 1 } else { 0 }, bound)?;
    bound.drain(outer..).try_fold(body, |body, _| {
        let abstraction = Term::lambdas(1, body);
        shallow(scanner, quantifier.into_iter().fold(abstraction, |term, quantifier| quantifier.of([term])))
    })
}

fn name<'a>(scanner: &mut Scanner<'a>, what: &str) -> Result<&'a str> {
    scanner.skip_space();
    match scanner.take_while(is_term_character) {
        "" => Err(scanner.expected(what)),
        name => Ok(name),
    }
}

fn application<'a>(scanner: &mut Scanner<'a>, bound: &mut Vec<&'a str>) -> Result<Term> {
    let mut term = if scanner.eat("(") {
        let inner = infix(scanner, 0, bound)?;
        scanner.expect(")").map(|()| inner)?
    } else if let Some(constant) = scanner.quoted() {
        Term::constant(constant)
    } else {
        named(name(scanner, "a term")?, bound)
    };
    while scanner.eat("(") {
        loop {
            let argument = infix(scanner, 0, bound)?;
            term = shallow(scanner, term.apply([argument]))?;
            if !scanner.eat(",") {
                break;
            }
        }
        scanner.expect(")")?;
    }
    Ok(term)
}

struct Printer<'a> {
    /// No variable may take one of these names.
    constants: FxHashSet<&'a str>,
    bound: Vec<String>,
}

impl<'a> Printer<'a> {
    fn note_constants(&mut self, term: &'a Term) {
        match term.shape() {
            Shape::Constant(name) => drop(self.constants.insert(name)),
            Shape::Lambda(body) => self.note_constants(body),
            Shape::Apply(function, argument) => [function, argument].into_iter().for_each(|t| self.note_constants(t)),
            _ => {}
        }
    }

    fn binder(&mut self, symbol: &str, body: &Term, out: &mut fmt::Formatter) -> fmt::Result {
        let (letter, round) = (['x', 'y', 'z'][self.bound.len() % 3], self.bound.len() / 3);
        let mut name = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
        while self.constants.contains(name.as_str()) {
            name.push('\'');
        }
        write!(out, "{symbol}{name}.")?;
        self.bound.push(name);
        self.term(body, out)?;
        self.bound.pop();
        Ok(())
    }

    /// A term that something follows, which a binder must not swallow.
    fn operand(&mut self, term: &Term, out: &mut fmt::Formatter) -> fmt::Result {
        let is_open = matches!(term.shape(), Shape::Lambda(_))
            || matches!(term.spine().0.shape(), Shape::Operator(operator) if !INFIX.contains(operator));
        if is_open { self.bracketed(term, out) } else { self.term(term, out) }
    }

    fn bracketed(&mut self, term: &Term, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_char('(')?;
        self.term(term, out)?;
        out.write_char(')')
    }

    fn term(&mut self, term: &Term, out: &mut fmt::Formatter) -> fmt::Result {
        let (head, arguments) = term.spine();
        let mut arguments = arguments.as_slice();
        match (head.shape(), arguments) {
            (Shape::Operator(operator), [left, right, rest @ ..]) if INFIX.contains(operator) => {
                out.write_char('(')?;
                let swallows = *operator == Operator::Equals || matches!(left.shape(), Shape::Lambda(_));
                if swallows { self.operand(left, out) } else { self.term(left, out) }?;
                write!(out, " {} ", operator.spellings()[0])?;
                self.term(right, out)?;
                out.write_char(')')?;
                arguments = rest;
            }
            (Shape::Operator(Operator::Not), [operand]) => return out.write_char('¬').and(self.term(operand, out)),
            (Shape::Operator(operator), [scope]) if !INFIX.contains(operator) => {
                let body = match scope.shape() {
                    Shape::Lambda(body) => body.clone(),
                    _ => scope.shifted(1).apply([Term::variable(0)]),
                };
                return self.binder(operator.spellings()[0], &body, out);
            }
            (Shape::Operator(operator), [first, rest @ ..]) if !INFIX.contains(operator) => {
                self.bracketed(&operator.of([(*first).clone()]), out)?;
                arguments = rest;
            }
            (Shape::Operator(operator), _) => out.write_str(operator.spellings()[0])?,
            (Shape::Lambda(body), []) => return self.binder("λ", body, out),
            (Shape::Lambda(_) | Shape::Apply(..), _) => self.bracketed(head, out)?,
            (Shape::Variable(index), _) => out.write_str(&self.bound[self.bound.len() - 1 - index])?,
            (Shape::Slot(number), _) => write!(out, "h{number}")?,
            (Shape::Constant(name), _) if !name.is_empty() && name.chars().all(is_term_character) => {
                out.write_str(name)?;
            }
            (Shape::Constant(name), _) => write!(out, "{}", serde_json::Value::from(name.as_str()))?,
        }
        for (at, argument) in arguments.iter().enumerate() {
            out.write_str(if at == 0 { "(" } else { ", " })?;
            self.term(argument, out)?;
        }
        if arguments.is_empty() { Ok(()) } else { out.write_char(')') }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer { constants: FxHashSet::default(), bound: Vec::new() };
        printer.note_constants(self);
        printer.term(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nltk_syntax_prints_with_symbols_and_reads_back() {
        for (text, printed) in [
            (r"\P Q.all x.(P(x) -> -Q(x))", "λx.λy.∀z.(x(z) → ¬y(z))"),
            ("a & b | c <-> d != e", "(((a ∧ b) ∨ c) ↔ ¬(d = e))"),
            (r#"and(some(dog), "a b")"#, r#"and(some(dog), "a b")"#),
            (r"(\x.p(x)) & \x.p(x) | q(x)", "((λx.p(x)) ∧ λx.(p(x) ∨ q(x)))"),
            (r"exists x y.x = y and p", "(∃x.∃y.(x = y) ∧ p)"),
            (r"(\y.y) = (\y.x)(a)", "((λx'.x') = (λx'.x)(a))"),
        ] {
            let term = Term::read(text).unwrap();
            assert_eq!(term.to_string(), printed);
            assert_eq!(Term::read(printed), Ok(term));
        }
    }

    #[test]
    fn deep_terms_are_refused() {
        for text in ["(".repeat(9999), "a & ".repeat(9999), format!("f{}", "(a)".repeat(9999)), "-".repeat(9999)] {
            assert!(Term::read(&text).unwrap_err().cause().contains("over the limit"));
        }
    }
}
