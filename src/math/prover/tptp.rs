//! Higher-order statements as first-order TPTP, in the manner of HOL(y)Hammer.
//!
//! Every term is tagged with its type, as `s(type, term)`, which keeps polymorphism sound. A constant takes directly
//! as many arguments as it always has in the problem, and any others through `i(function, argument)`. `p(term)` makes
//! a formula of a term. An abstraction, or a formula used as a term, becomes a new function with a definition.

use std::fmt::Write;

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::base::stack::deeper;
use crate::engine::pcfg::table::Table;
use crate::math::hol::types::{self, Part};
use crate::math::hol::{Form, Signature, Term};

const AXIOMS: &str = "\
fof(extensionality, axiom, ![A,B,F,G]: ((![X]: s(B,i(s(t_fun(A,B),F),s(A,X))) = s(B,i(s(t_fun(A,B),G),s(A,X)))) \
=> s(t_fun(A,B),F) = s(t_fun(A,B),G))).
";

/// The constants of which HOL Light builds numerals.
const DIGITS: [&str; 3] = ["BIT0", "BIT1", "NUMERAL"];

/// A goal and its premises.
pub(crate) struct Problem {
    axioms: String,
    goal: String,
}

impl Problem {
    /// All the statements are formulas. Their free variables and type variables are read as universal.
    pub(crate) fn new(goal: &Term, premises: &[&Term], signature: &Signature) -> Self {
        let mut arities: FxHashMap<&str, usize> = DIGITS.map(|name| (name, 1)).into_iter().collect();
        for term in premises.iter().chain([&goal]).flat_map(|statement| statement.subterms()) {
            if let Some(name) = term.constant_name(signature) {
                arities
                    .entry(name)
                    .and_modify(|least| *least = term.parts.len().min(*least))
                    .or_insert(term.parts.len());
            }
        }
        let mut encoder = Encoder { signature, arities, lifted: Table::default() };
        let (goal, mut axioms) = (encoder.statement(goal), AXIOMS.to_owned());
        for (number, premise) in premises.iter().enumerate() {
            let _ = writeln!(axioms, "fof(premise_{number}, axiom, {}).", encoder.statement(premise));
        }
        for (number, (before, after)) in encoder.lifted.values().iter().enumerate() {
            let _ = writeln!(axioms, "fof(lifted_{number}, axiom, {before}l{number}{after}).");
        }
        Self { axioms, goal }
    }

    /// The text that asks for a proof of the goal.
    pub(crate) fn proof(&self) -> String {
        format!("{}fof(goal, conjecture, {}).\n", self.axioms, self.goal)
    }

    /// The text that asks for a proof of its negation.
    pub(crate) fn disproof(&self) -> String {
        format!("{}fof(goal, conjecture, ~({})).\n", self.axioms, self.goal)
    }
}

/// A TPTP name, different for each prefix and name.
fn mangle(prefix: &str, name: &str) -> String {
    let is_plain = |byte: u8| (byte.is_ascii_alphanumeric() && byte != b'Z') || byte == b'_';
    let spell = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("Z{byte:02x}") };
    format!("{prefix}_{}", name.bytes().map(spell).join(""))
}

fn call(name: String, arguments: &[String]) -> String {
    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(",")) }
}

/// The variables of a formula that is being written. Each is named by its place here.
#[derive(Default)]
struct Scope<'a> {
    types: Table<u32>,
    variables: Vec<&'a Term>,
}

impl<'a> Scope<'a> {
    /// The scope of all that is free in `term`.
    fn of(term: &'a Term) -> Self {
        let parts = term.subterms().flat_map(|term| &term.ty);
        let types = parts.filter_map(|part| if let Part::Variable(name) = part { Some(*name) } else { None }).collect();
        let mut scope = Self { types, variables: Vec::new() };
        scope.add_free(term, &mut Vec::new());
        scope
    }

    fn add_free(&mut self, term: &'a Term, bound: &mut Vec<&'a Term>) {
        if matches!(term.form, Form::Variable(_)) && !bound.contains(&term) && !self.variables.contains(&term) {
            self.variables.push(term);
        }
        let outer = bound.len();
        bound.extend(term.parts.first().filter(|_| term.form == Form::Abstraction));
        deeper(|| term.parts.iter().for_each(|part| self.add_free(part, bound)));
        bound.truncate(outer);
    }

    fn type_name(&self, variable: u32) -> String {
        format!("T{}", self.types.id(&variable).expect("a scope holds the type variables of all its subterms"))
    }

    /// The quantifier over the whole scope.
    fn closure(&self) -> String {
        let types = (0..self.types.values().len()).map(|at| format!("T{at}"));
        let names = types.chain((0..self.variables.len()).map(|at| format!("X{at}"))).join(",");
        if names.is_empty() { names } else { format!("![{names}]: ") }
    }
}

struct Encoder<'a> {
    signature: &'a Signature,
    arities: FxHashMap<&'a str, usize>,
    /// The text of each definition, before and after the name of its new function. Equal terms share one.
    lifted: Table<(String, String)>,
}

impl<'a> Encoder<'a> {
    fn statement(&mut self, term: &'a Term) -> String {
        let mut scope = Scope::of(term);
        format!("{}({})", scope.closure(), self.formula(term, &mut scope))
    }

    fn ty(&self, ty: &[Part], scope: &Scope) -> String {
        match ty[0] {
            Part::Variable(variable) => scope.type_name(variable),
            Part::Constructor { name, .. } => {
                let arguments = types::each(&ty[1..]).map(|argument| deeper(|| self.ty(argument, scope)));
                call(mangle("t", self.signature.names.name(name)), &arguments.collect_vec())
            }
        }
    }

    fn tag(&self, ty: &[Part], term: &str, scope: &Scope) -> String {
        format!("s({},{term})", self.ty(ty, scope))
    }

    fn formula(&mut self, term: &'a Term, scope: &mut Scope<'a>) -> String {
        deeper(|| self.connective(term, scope).unwrap_or_else(|| format!("p({})", self.term(term, scope))))
    }

    /// The name of the constant of logic that heads a term, if first-order logic has it too.
    fn logical(&self, term: &Term) -> Option<&'a str> {
        let name = term.constant_name(self.signature).filter(|_| term.is_formula())?;
        let is_native = match (name, term.parts.as_slice()) {
            ("T" | "F", []) | ("=", [_, _]) => true,
            ("~", [_]) | ("/\\" | "\\/" | "==>", [_, _]) => term.parts.iter().all(Term::is_formula),
            ("!" | "?" | "?!", [scope]) => scope.form == Form::Abstraction && scope.parts[1].is_formula(),
            _ => false,
        };
        is_native.then_some(name)
    }

    fn connective(&mut self, term: &'a Term, scope: &mut Scope<'a>) -> Option<String> {
        Some(match (self.logical(term)?, term.parts.as_slice()) {
            ("T", _) => "$true".to_owned(),
            ("~", [inner]) => format!("~({})", self.formula(inner, scope)),
            ("=", [left, right]) if !left.is_formula() => {
                format!("{} = {}", self.term(left, scope), self.term(right, scope))
            }
            (name, [left, right]) => {
                let operator = match name {
                    "/\\" => "&",
                    "\\/" => "|",
                    "==>" => "=>",
                    _ => "<=>",
                };
                format!("(({}) {operator} ({}))", self.formula(left, scope), self.formula(right, scope))
            }
            (quantifier, [abstraction]) => {
                let (variable, name) = (&abstraction.parts[0], format!("X{}", scope.variables.len()));
                scope.variables.push(variable);
                let body = self.formula(&abstraction.parts[1], scope);
                scope.variables.pop();
                if quantifier == "?!" {
                    let [this, only] = [&name, &format!("U{name}")].map(|name| self.tag(&variable.ty, name, scope));
                    format!("?[U{name}]: ![{name}]: (({body}) <=> {this} = {only})")
                } else {
                    format!("{quantifier}[{name}]: ({body})")
                }
            }
            _ => "$false".to_owned(),
        })
    }

    fn term(&mut self, term: &'a Term, scope: &mut Scope<'a>) -> String {
        match &term.form {
            Form::Variable(_) => {
                let place =
                    scope.variables.iter().rposition(|known| *known == term).expect("a scope holds all that is free");
                self.tag(&term.ty, &format!("X{place}"), scope)
            }
            Form::Numeral(digits) => {
                let value: BigUint = digits.parse().expect("a numeral is digits");
                let steps = (0..value.bits()).rev().map(|bit| DIGITS[usize::from(value.bit(bit))]).chain([DIGITS[2]]);
                let zero = self.tag(&term.ty, &mangle("c", "_0"), scope);
                steps.fold(zero, |inner, name| self.constant(name, &[(&term.ty, inner)], &term.ty, scope))
            }
            Form::Abstraction => self.lift(term, scope),
            Form::Constant(_) if self.logical(term).is_some() => self.lift(term, scope),
            Form::Constant(_) | Form::Application => {
                let parts =
                    term.parts.iter().map(|part| (part.ty.as_slice(), deeper(|| self.term(part, scope)))).collect_vec();
                match term.constant_name(self.signature) {
                    Some(name) => self.constant(name, &parts, &term.ty, scope),
                    None => self.apply(parts[0].1.clone(), &parts[1..], &term.ty, scope),
                }
            }
        }
    }

    fn constant(&self, name: &str, arguments: &[(&[Part], String)], result: &[Part], scope: &Scope) -> String {
        let (direct, others) = arguments.split_at(self.arities[name]);
        let head = call(mangle("c", name), &direct.iter().map(|argument| argument.1.clone()).collect_vec());
        let ty = types::function(others.iter().map(|argument| argument.0), result);
        self.apply(self.tag(&ty, &head, scope), others, result, scope)
    }

    fn apply(&self, function: String, arguments: &[(&[Part], String)], result: &[Part], scope: &Scope) -> String {
        arguments.iter().enumerate().fold(function, |function, (at, (_, argument))| {
            let ty = types::function(arguments[at + 1..].iter().map(|argument| argument.0), result);
            self.tag(&ty, &format!("i({function},{argument})"), scope)
        })
    }

    /// Defines a new function of all that is free in `term`, and applies it.
    fn lift(&mut self, term: &'a Term, outer: &mut Scope<'a>) -> String {
        let mut inner = Scope::of(term);
        let (types, free) = (inner.types.values().to_vec(), inner.variables.clone());
        let mut arguments = |scope: &mut Scope<'a>| {
            let types = types.iter().map(|&variable| scope.type_name(variable)).collect_vec();
            call(String::new(), &[types, free.iter().map(|variable| self.term(variable, scope)).collect()].concat())
        };
        let (actual, formal) = (arguments(outer), arguments(&mut inner));
        // No name holds a space, so one marks where the new function's name goes.
        let (mut left, mut body) = (self.tag(&term.ty, &format!(" {formal}"), &inner), term);
        while let (Form::Abstraction, [variable, rest]) = (&body.form, body.parts.as_slice()) {
            inner.variables.push(variable);
            let argument = self.term(variable, &mut inner);
            (left, body) = (self.apply(left, &[(&variable.ty, argument)], &rest.ty, &inner), rest);
        }
        let (before, after) = left.split_once(' ').expect("the mark was put there above");
        let definition = if body.is_formula() {
            (format!("{}(p({before}", inner.closure()), format!("{after}) <=> ({}))", self.formula(body, &mut inner)))
        } else {
            (format!("{}({before}", inner.closure()), format!("{after} = {})", deeper(|| self.term(body, &mut inner))))
        };
        let number = self.lifted.add(&definition);
        self.tag(&term.ty, &format!("l{number}{actual}"), outer)
    }
}
