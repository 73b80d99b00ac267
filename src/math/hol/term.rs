//! Typed terms, and the grammar trees that spell them with ambiguous symbols.

use super::signature::{Fixity, Signature};
use super::types::{self, BOOL, NUM, Type};
use crate::base::stack::deeper;
use crate::{Error, Result, Tree};

/// The label of the node above a variable's name.
pub(in crate::math) const VARIABLE_LABEL: &str = "Var";
const ABSTRACTION_LABEL: &str = "Abs";
/// What the label of a node that names a constant starts with.
const CONSTANT_MARK: &str = "$#";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::math) enum Form {
    Variable(String),
    Numeral(String),
    /// Its parts are a variable and a body.
    Abstraction,
    /// A row of the signature. Its parts are the arguments.
    Constant(u32),
    /// Its parts are a function and the arguments.
    Application,
}

/// A term of higher-order logic, in which every subterm has its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(in crate::math) ty: Type,
    pub(in crate::math) form: Form,
    pub(in crate::math) parts: Vec<Term>,
}

/// How a node of a grammar tree is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape<'a> {
    Variable(&'a str),
    Numeral(&'a str),
    Abstraction,
    Constant { name: &'a str, symbol: &'a str, wrapped: bool, infix: bool },
    Cast(&'a str),
    Application,
}

/// One `(Type ...)` node of a grammar tree, taken apart.
pub(super) struct Written<'a> {
    pub(super) ty: &'a str,
    pub(super) shape: Shape<'a>,
    pub(super) parts: Vec<&'a Tree>,
}

/// The type that a label such as `(Type real)` names.
pub(in crate::math) fn type_in(label: &str) -> Option<&str> {
    label.strip_prefix("(Type ")?.strip_suffix(')')
}

pub(in crate::math) fn is_numeral(token: &str) -> bool {
    !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Written<'a> {
    pub(super) fn of(tree: &'a Tree) -> Result<Self> {
        let ty = type_in(tree.label()).filter(|_| !tree.is_token());
        let ty = ty.ok_or_else(|| Error::new(format!("expected a \"(Type ...)\" node, found `{}`", tree.label())))?;
        let operator = |node: &'a Tree, infix| match (node.label().strip_prefix(CONSTANT_MARK), node.children()) {
            (_, []) => Some(Shape::Constant { name: node.label(), symbol: node.label(), wrapped: false, infix }),
            (Some(name), [symbol]) if symbol.is_token() => {
                Some(Shape::Constant { name, symbol: symbol.label(), wrapped: true, infix })
            }
            _ => None,
        };
        let children = tree.children();
        let (first, rest) = (&children[0], &children[1..]);
        let (shape, parts) = match (first.label(), first.children(), rest) {
            (digits, [], []) if is_numeral(digits) => (Shape::Numeral(digits), Vec::new()),
            (VARIABLE_LABEL, [name], []) if name.is_token() => (Shape::Variable(name.label()), Vec::new()),
            (ABSTRACTION_LABEL, [variable, body], []) => (Shape::Abstraction, vec![variable, body]),
            (label, [argument], []) if label.starts_with(CONSTANT_MARK) && !argument.is_token() => {
                (Shape::Cast(&label[CONSTANT_MARK.len()..]), vec![argument])
            }
            _ => match (operator(first, false), rest.first().and_then(|second| operator(second, true)), rest) {
                (Some(prefix), ..) => (prefix, rest.iter().collect()),
                (None, Some(infix), [_, right]) => (infix, vec![first, right]),
                _ => (Shape::Application, children.iter().collect()),
            },
        };
        Ok(Self { ty, shape, parts })
    }
}

impl Term {
    /// The term that a grammar tree stands for, if it is well typed. New type names are added to the signature.
    pub(crate) fn from_tree(tree: &Tree, signature: &mut Signature) -> Result<Self> {
        let term = Self::read(tree, signature)?;
        term.check(signature)?;
        Ok(term)
    }

    fn read(tree: &Tree, signature: &mut Signature) -> Result<Self> {
        let Written { ty, shape, parts } = Written::of(tree)?;
        let parts = deeper(|| parts.into_iter().map(|part| Self::read(part, signature)).collect::<Result<_>>())?;
        let mut term = Self { ty: signature.names.read(ty)?, form: Form::Application, parts };
        term.form = match shape {
            Shape::Variable(name) => Form::Variable(name.to_owned()),
            Shape::Numeral(digits) => Form::Numeral(digits.to_owned()),
            Shape::Abstraction => Form::Abstraction,
            Shape::Application => Form::Application,
            Shape::Cast(name) => Form::Constant(find_row(signature, name, None, &term.head_type())?),
            Shape::Constant { name, symbol, .. } => {
                Form::Constant(find_row(signature, name, Some(symbol), &term.head_type())?)
            }
        };
        Ok(term)
    }

    /// The type of the constant that heads this term.
    pub(in crate::math) fn head_type(&self) -> Type {
        types::function(self.parts.iter().map(|part| part.ty.as_slice()), &self.ty)
    }

    /// The name of the constant that heads this term, if one does.
    pub(in crate::math) fn constant_name<'a>(&self, signature: &'a Signature) -> Option<&'a str> {
        if let Form::Constant(row) = self.form { Some(&signature.constant(row).name) } else { None }
    }

    pub(crate) fn is_formula(&self) -> bool {
        self.ty == [BOOL]
    }

    /// The types of constants were checked when their rows were found; this checks the rest.
    pub(super) fn check(&self, signature: &Signature) -> Result<()> {
        self.check_in(signature, &mut Vec::new(), &mut Vec::new())
    }

    fn check_in<'a>(
        &'a self,
        signature: &Signature,
        bound: &mut Vec<&'a Term>,
        free: &mut Vec<&'a Term>,
    ) -> Result<()> {
        let (what, expected) = match (&self.form, self.parts.as_slice()) {
            (Form::Variable(name), _) => {
                let known = bound.iter().rev().chain(free.iter()).copied().find(|known| known.form == self.form);
                free.extend(known.is_none().then_some(self));
                (name.as_str(), known.unwrap_or(self).ty.clone())
            }
            (Form::Numeral(digits), _) => (digits.as_str(), vec![NUM]),
            (Form::Abstraction, [variable @ Term { form: Form::Variable(_), .. }, body]) => {
                bound.push(variable);
                ("an abstraction", types::function([variable.ty.as_slice()], &body.ty))
            }
            (Form::Application, [function, arguments @ ..]) if !arguments.is_empty() => {
                let needed = types::function(arguments.iter().map(|argument| argument.ty.as_slice()), &self.ty);
                if function.ty != needed {
                    return Err(mismatch(signature, "a function", &function.ty, &needed));
                }
                ("", self.ty.clone())
            }
            (Form::Constant(_), _) => ("", self.ty.clone()),
            _ => return Err(Error::new("an abstraction needs a variable and a body, and an application an argument")),
        };
        if self.ty != expected {
            return Err(mismatch(signature, what, &self.ty, &expected));
        }
        deeper(|| self.parts.iter().try_for_each(|part| part.check_in(signature, bound, free)))?;
        bound.truncate(bound.len() - usize::from(self.form == Form::Abstraction));
        Ok(())
    }

    /// Every subterm, in preorder.
    pub(in crate::math) fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|term| pending.extend(term.parts.iter().rev())))
    }

    /// Numbers the type variables in order of first occurrence, where a function comes before its arguments.
    pub(super) fn name_type_variables(&mut self) {
        let mut seen = Vec::new();
        for term in self.subterms() {
            match term.form {
                Form::Constant(_) => types::renumber(&mut term.head_type(), &mut seen),
                Form::Variable(_) => types::renumber(&mut term.ty.clone(), &mut seen),
                _ => {}
            }
        }
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            types::renumber(&mut term.ty, &mut seen);
            pending.extend(&mut term.parts);
        }
    }

    /// The informalizer: the grammar tree of this term, whose leaves are its ambiguous sentence.
    pub(crate) fn to_tree(&self, signature: &Signature) -> Tree {
        let mut children: Vec<_> = deeper(|| self.parts.iter().map(|part| part.to_tree(signature)).collect());
        match &self.form {
            Form::Variable(name) => children.push(Tree::node(VARIABLE_LABEL, vec![Tree::token(name)])),
            Form::Numeral(digits) => children.push(Tree::token(digits)),
            Form::Abstraction => children = vec![Tree::node(ABSTRACTION_LABEL, children)],
            Form::Application => {}
            Form::Constant(row) => {
                let constant = signature.constant(*row);
                let named = |children| Tree::node(format!("{CONSTANT_MARK}{}", constant.name), children);
                let symbol = Tree::token(&constant.symbol);
                let operator = if constant.wrapped { named(vec![symbol]) } else { symbol };
                match constant.place(children.len()) {
                    Some(place) => children.insert(place, operator),
                    None => children = vec![named(children)],
                }
            }
        }
        Tree::node(format!("(Type {})", signature.names.show(&self.ty)), children)
    }

    /// The term in HOL Light's syntax, fully bracketed. Each variable has its type where it first occurs, and so has
    /// each constant whose type its arguments leave open.
    pub(crate) fn to_hol_light(&self, signature: &Signature) -> String {
        let text = self.hol_light(signature, &mut Vec::new());
        let is_bracketed = !self.parts.is_empty() && !self.needs_annotation(signature);
        if is_bracketed { text[1..text.len() - 1].to_owned() } else { text }
    }

    fn needs_annotation(&self, signature: &Signature) -> bool {
        let Form::Constant(row) = self.form else { return false };
        let general = signature.constant(row).ty.as_slice();
        let result =
            self.parts.iter().fold(general, |ty, _| if ty.len() > 1 { types::split_first(&ty[1..]).1 } else { ty });
        let arguments = &general[..general.len() - result.len()];
        result.iter().any(|part| part.is_variable() && !arguments.contains(part))
    }

    fn hol_light<'a>(&'a self, signature: &Signature, typed: &mut Vec<&'a Term>) -> String {
        let annotated = |text: &str| format!("({text}:{})", signature.names.show_hol_light(&self.ty));
        if self.form == Form::Abstraction {
            typed.retain(|known| known.form != self.parts[0].form);
        }
        let mut parts: Vec<_> = deeper(|| self.parts.iter().map(|part| part.hol_light(signature, typed)).collect());
        let constant = match &self.form {
            Form::Variable(name) if typed.contains(&self) => return name.clone(),
            Form::Variable(name) => {
                typed.push(self);
                return annotated(name);
            }
            Form::Numeral(digits) => return digits.clone(),
            Form::Abstraction => return format!("(\\{}. {})", parts[0], parts[1]),
            Form::Application => return format!("({})", parts.join(" ")),
            Form::Constant(row) => signature.constant(*row),
        };
        // HOL Light overloads the names of the operators on `num`, and only their arguments' types tell them apart.
        let name = match constant.name.as_str() {
            "=" if self.parts.first().is_some_and(Term::is_formula) => "<=>",
            name => name,
        };
        let is_spelt_infix = constant.fixity == Fixity::Infix && (constant.symbol == name || !constant.wrapped);
        let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let text = match self.parts.as_slice() {
            [_, _] if is_spelt_infix => format!("({} {name} {})", parts[0], parts[1]),
            [Term { form: Form::Abstraction, .. }] if constant.fixity == Fixity::Binder && !is_word => {
                format!("({name}{}", &parts[0]["(\\".len()..])
            }
            arguments => {
                let is_plain =
                    !is_spelt_infix && constant.fixity != Fixity::Binder && (is_word || !arguments.is_empty());
                parts.insert(0, if is_plain { name.to_owned() } else { format!("( {name} )") });
                if arguments.is_empty() { parts.remove(0) } else { format!("({})", parts.join(" ")) }
            }
        };
        if self.needs_annotation(signature) { annotated(&text) } else { text }
    }
}

impl super::signature::Constant {
    /// How many of its arguments come before its symbol, unless it is not written at all.
    pub(super) fn place(&self, arguments: usize) -> Option<usize> {
        (!self.cast || arguments != 1).then_some(usize::from(self.fixity == Fixity::Infix && arguments == 2))
    }
}

/// The row by which a constant is written at this type, with this symbol if one is given.
pub(super) fn find_row(signature: &Signature, name: &str, symbol: Option<&str>, ty: &Type) -> Result<u32> {
    let is_spelt = |row: &u32| symbol.is_none_or(|symbol| symbol == name || signature.constant(*row).symbol == symbol);
    let covers = |row: &u32| types::is_instance(ty, &signature.constant(*row).ty);
    let found = signature.rows_at(name, ty).chain(signature.rows(name).filter(covers)).find(is_spelt);
    found.ok_or_else(|| match (signature.rows(name).find(is_spelt), symbol) {
        (Some(row), _) => mismatch(signature, name, ty, &signature.constant(row).ty),
        (None, Some(symbol)) if symbol != name => {
            Error::new(format!("the signature has no constant `{name}` with the symbol `{symbol}`"))
        }
        (None, _) => Error::new(format!("the signature has no constant `{name}`")),
    })
}

fn mismatch(signature: &Signature, what: &str, found: &Type, expected: &Type) -> Error {
    let mut seen = Vec::new();
    let [found, expected] = [found, expected].map(|ty| {
        let mut ty = ty.clone();
        types::renumber(&mut ty, &mut seen);
        signature.names.show(&ty)
    });
    Error::new(format!("the type of {what} is {found}, but must be {expected}"))
}
