//! HOL Light's own form of terms, made of `Comb`, `Abs`, `Const` and `Var`, as in the paper's first figure.

use num_bigint::BigUint;

use super::signature::{Fixity, Signature};
use super::term::{Form, Term, find_row};
use super::types::{self, FUNCTION, MAX_PARTS, NUM, Type};
use crate::base::stack::deeper;
use crate::{Error, Result, Tree};

impl Term {
    /// Reads a term in either form: a grammar tree, or HOL Light's own. Type variables are renamed, and in HOL Light's
    /// form so are variables: to `A0`, `A1`, ..., with a new number for each binder.
    pub(crate) fn from_either(tree: &Tree, signature: &mut Signature) -> Result<Self> {
        let mut term = if super::term::type_in(tree.label()).is_some() {
            Self::from_tree(tree, signature)?
        } else {
            let mut term = Reader { signature }.term(tree)?;
            term.rename_variables(&mut Vec::new(), &mut Vec::new(), &mut 0);
            term.check(signature)?;
            term
        };
        term.name_type_variables();
        Ok(term)
    }

    /// In HOL a variable is a name and a type together.
    fn rename_variables(&mut self, bound: &mut Vec<(Term, usize)>, free: &mut Vec<(Term, usize)>, used: &mut usize) {
        let mut number = |variable: &Term| (variable.clone(), std::mem::replace(used, *used + 1));
        match self.form {
            Form::Variable(_) => {
                let known = bound.iter().rev().chain(free.iter()).find(|known| known.0 == *self).map(|known| known.1);
                free.extend(known.is_none().then(|| number(self)));
                self.form = Form::Variable(format!("A{}", known.unwrap_or_else(|| *used - 1)));
            }
            Form::Abstraction => bound.push(number(&self.parts[0])),
            _ => {}
        }
        deeper(|| self.parts.iter_mut().for_each(|part| part.rename_variables(bound, free, used)));
        bound.truncate(bound.len() - usize::from(self.form == Form::Abstraction));
    }
}

struct Reader<'a> {
    signature: &'a mut Signature,
}

impl Reader<'_> {
    fn ty(&mut self, tree: &Tree) -> Result<Type> {
        let (mut ty, mut pending) = (Type::new(), vec![tree]);
        while let Some(tree) = pending.pop() {
            ty.push(match (tree.label(), tree.children()) {
                ("Tyvar", [name]) => self.signature.names.variable(name.label()),
                ("Tyapp", [name, arguments @ ..]) if arguments.len() + ty.len() < MAX_PARTS => {
                    pending.extend(arguments.iter().rev());
                    self.signature.names.constructor(name.label(), arguments.len())
                }
                (other, _) => {
                    return Err(Error::new(format!(
                        "expected a Tyvar or a Tyapp of up to {MAX_PARTS} parts, found `{other}`"
                    )));
                }
            });
        }
        Ok(ty)
    }

    fn variable(&mut self, name: &Tree, ty: &Tree) -> Result<Term> {
        Ok(Term { ty: self.ty(ty)?, form: Form::Variable(name.label().to_owned()), parts: Vec::new() })
    }

    fn term(&mut self, tree: &Tree) -> Result<Term> {
        if let Some(value) = argument_of("NUMERAL", tree).and_then(binary) {
            return Ok(Term { ty: vec![NUM], form: Form::Numeral(value.to_string()), parts: Vec::new() });
        }
        let (mut head, mut arguments) = (tree, Vec::new());
        while let ("Comb", [function, argument]) = (head.label(), head.children()) {
            arguments.push(deeper(|| self.term(argument))?);
            head = function;
        }
        arguments.reverse();
        let function = match (head.label(), head.children()) {
            ("Var", [name, ty]) => self.variable(name, ty)?,
            ("Abs", [name, ty, body]) => {
                let parts = vec![self.variable(name, ty)?, deeper(|| self.term(body))?];
                Term { ty: types::function([parts[0].ty.as_slice()], &parts[1].ty), form: Form::Abstraction, parts }
            }
            ("Const", [name, ty]) => {
                let ty = self.ty(ty)?;
                let row = find_row(self.signature, name.label(), None, &ty)?;
                let own = match self.signature.constant(row) {
                    constant if constant.cast => arguments.len().min(1),
                    constant if constant.fixity == Fixity::Infix => arguments.len().min(2),
                    _ => arguments.len(),
                };
                let parts: Vec<_> = arguments.drain(..own).collect();
                Term { ty: applied(&ty, &parts)?, form: Form::Constant(row), parts }
            }
            (other, _) => {
                return Err(Error::new(format!(
                    "expected a Comb, Abs, Const, Var or \"(Type ...)\" node, found `{other}`"
                )));
            }
        };
        if arguments.is_empty() {
            return Ok(function);
        }
        let ty = applied(&function.ty, &arguments)?;
        arguments.insert(0, function);
        Ok(Term { ty, form: Form::Application, parts: arguments })
    }
}

/// The type of a function's value on these arguments.
fn applied(function: &Type, arguments: &[Term]) -> Result<Type> {
    let apply = |ty, argument: &Term| <[_]>::strip_prefix(ty, &[FUNCTION])?.strip_prefix(argument.ty.as_slice());
    let result = arguments.iter().try_fold(function.as_slice(), apply);
    result.map(<[_]>::to_vec).ok_or_else(|| Error::new("a function is applied to an argument of the wrong type"))
}

fn is_constant(name: &str, tree: &Tree) -> bool {
    tree.label() == "Const" && tree.children().first().is_some_and(|found| found.label() == name)
}

fn argument_of<'a>(constant: &str, tree: &'a Tree) -> Option<&'a Tree> {
    match (tree.label(), tree.children()) {
        ("Comb", [function, argument]) if is_constant(constant, function) => Some(argument),
        _ => None,
    }
}

/// The value of a term made of `BIT0`, `BIT1` and `_0`.
fn binary(mut tree: &Tree) -> Option<BigUint> {
    let mut value = BigUint::default();
    for place in 0.. {
        if is_constant("_0", tree) {
            break;
        }
        let one = argument_of("BIT1", tree);
        value.set_bit(place, one.is_some());
        tree = one.or_else(|| argument_of("BIT0", tree))?;
    }
    Some(value)
}
