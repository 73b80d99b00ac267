//! A reading for people and programs: as text that SymPy reads, and as a tree.
//!
//! In the text every operand that has an operator of its own is in brackets, so no precedence need be known.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::builders::{self, SET_OPERATORS};
use super::symbols;
use crate::Tree;
use crate::base::stack::deeper;
use crate::math::mathml::content::operation;
use crate::math::mathml::xml::Element;

static PATTERNS: LazyLock<FxHashMap<&str, &str>> =
    LazyLock::new(|| symbols::rows(include_str!("../../../encodings/formula/sympy.tsv")).map(<(_, _)>::from).collect());

/// The letters and Greek names that mean something else to SymPy or to Python.
const TAKEN: [&str; 11] = ["E", "I", "N", "O", "Q", "S", "beta", "gamma", "zeta", "lambda", "Lambda"];
const QUALIFIERS: [&str; 7] = ["bvar", "lowlimit", "uplimit", "condition", "domainofapplication", "degree", "logbase"];

/// The content with a copy of the operand that each `share` stands for.
fn unshared(content: &Element) -> Element {
    let mut content = content.clone();
    let mut pending = vec![&mut content];
    while let Some(element) = pending.pop() {
        for at in 1..element.children.len() {
            let (before, after) = element.children.split_at_mut(at);
            let share = after[0].children.get_mut(1).filter(|operand| operand.name == "share");
            if let (Some(share), Some(shared)) = (share, before[at - 1].children.last()) {
                share.clone_from(shared);
            }
        }
        pending.extend(&mut element.children);
    }
    content
}

/// What a leaf or a container is called.
fn name_of(element: &Element) -> &str {
    element.attribute("closure").unwrap_or(if element.text.is_empty() { &element.name } else { &element.text })
}

/// Each operator is a node over its operands.
pub(crate) fn tree(content: &Element) -> Tree {
    fn grow(element: &Element) -> Tree {
        let label =
            |head: &Element| match head.attribute("closure").or(head.attribute("type").filter(|_| head.name != "cn")) {
                Some(kind) => format!("{}-{kind}", head.name),
                None => name_of(head).to_owned(),
            };
        let all = |children: &[Element]| deeper(|| children.iter().map(grow).collect());
        match &element.children[..] {
            [] => Tree::token(label(element)),
            [head, operands @ ..] if element.name == "apply" && head.children.is_empty() => {
                Tree::node(label(head), all(operands))
            }
            children => Tree::node(label(element), all(children)),
        }
    }
    grow(&unshared(content))
}

pub(crate) fn text(content: &Element) -> String {
    let content = unshared(content);
    let bound: BTreeSet<_> =
        content.descendants().filter(|element| element.name == "bvar").map(|bvar| &bvar.children[0].text).collect();
    let is_label = |index: &Element| index.name == "cn" || index.name == "ci" && !bound.contains(&index.text);
    let sequences = content.descendants().filter_map(operation).filter_map(|(name, operands)| match operands {
        [base, indices @ ..] if name == "selector" && !indices.iter().all(is_label) => Some(base.text.as_str()),
        _ => None,
    });
    Printer { sequences: sequences.collect() }.whole(&content)
}

fn quoted(text: &str) -> String {
    let quote = if text.contains('\'') { '"' } else { '\'' };
    format!("{quote}{}{quote}", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// A variable's name, with Greek letters spelt out.
fn spelt(name: &str) -> &str {
    let greek = symbols::find(name).filter(|entry| entry.has("LETTER")).and_then(|entry| entry.spellings.first());
    greek.map_or(name, |spelling| spelling.trim_start_matches('\\'))
}

/// A `Symbol` or a `Function`, by its bare name where SymPy would make one of that.
fn declared(class: &str, name: &str) -> String {
    let (stem, index) = name.split_once('_').unwrap_or((name, ""));
    let is_letter =
        stem.len() == 1 || symbols::find(stem).is_some_and(|entry| entry.has("LETTER") && entry.symbol != stem);
    let is_identifier = stem.starts_with(|first: char| first.is_ascii_alphabetic())
        && index.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_letter && is_identifier && !TAKEN.contains(&name) {
        name.to_owned()
    } else {
        format!("{class}({})", quoted(name))
    }
}

struct Printer<'a> {
    /// The letters whose subscripts vary, as in `a_(n+1)`. In other cases a subscript is part of a name.
    sequences: BTreeSet<&'a str>,
}

/// An operator's arguments, with the qualifiers set apart.
struct Arguments<'a> {
    qualifiers: Vec<&'a Element>,
    operands: Vec<&'a Element>,
}

impl Printer<'_> {
    fn list<'e>(&self, elements: impl IntoIterator<Item = &'e Element>) -> String {
        elements.into_iter().map(|element| self.whole(element)).join(", ")
    }

    fn operand(&self, element: &Element) -> String {
        let is_infix =
            operation(element).is_some_and(|(name, _)| PATTERNS.get(name).is_some_and(|pattern| is_sign(pattern)));
        if is_infix { format!("({})", self.whole(element)) } else { self.whole(element) }
    }

    /// The name of a variable or a function, subscripts and all.
    fn name(&self, element: &Element) -> Option<String> {
        match operation(element) {
            Some(("selector", parts)) if !self.sequences.contains(parts[0].text.as_str()) => {
                let parts: Option<Vec<_>> = parts
                    .iter()
                    .map(|part| if part.name == "cn" { Some(part.text.clone()) } else { self.name(part) })
                    .collect();
                Some(parts?.join("_"))
            }
            Some(("diff", [base])) => Some(format!("{}'", self.name(base)?)),
            Some(("inverse", [base])) => Some(format!("{}^-1", self.name(base)?)),
            Some(("csymbol", operands)) => match (element.children[0].text.as_str(), operands) {
                ("derivative", [base, order]) => Some(format!("{}^({})", self.name(base)?, self.whole(order))),
                ("differential", [base]) => Some(format!("d{}", self.name(base)?)),
                ("mean", [base]) => Some(format!("{}_bar", self.name(base)?)),
                (accent @ ("hat" | "tilde" | "vector"), [base]) => Some(format!("{}_{accent}", self.name(base)?)),
                _ => None,
            },
            _ => (element.name == "ci").then(|| spelt(&element.text).to_owned()),
        }
    }

    fn whole(&self, element: &Element) -> String {
        if let Some(name) = self.name(element) {
            return declared("Symbol", &name);
        }
        deeper(|| match &element.children[..] {
            // Python has no integers with a leading zero.
            [] if element.name == "cn" && element.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                let last = element.text.len() - 1;
                format!("{}{}", element.text[..last].trim_start_matches('0'), &element.text[last..])
            }
            [] if element.name == "cn" => element.text.clone(),
            [] => PATTERNS
                .get(name_of(element))
                .map_or_else(|| declared("Symbol", name_of(element)), |name| (*name).to_owned()),
            [head, arguments @ ..] if element.name == "apply" => self.application(head, arguments),
            children => self.operator(name_of(element), children),
        })
    }

    fn application(&self, head: &Element, arguments: &[Element]) -> String {
        let is_derivative = matches!((operation(head), arguments), (Some(("diff", _)), [_]));
        if let Some(name) = (head.text != "Γ" && !is_derivative).then(|| self.name(head)).flatten() {
            return format!("{}({})", declared("Function", &name), self.list(arguments));
        }
        match (operation(head), arguments) {
            (None, _) if head.name == "csymbol" && head.text == "vector" => {
                format!("Function('vector')({})", self.list(arguments))
            }
            (None, _) if head.children.is_empty() => self.operator(name_of(head), arguments),
            (Some(("diff", [function])), [argument]) if argument.name == "ci" => {
                format!("Derivative({}, {})", self.application(function, arguments), self.whole(argument))
            }
            (Some(("diff", [function])), [argument]) => {
                let body = self.application(function, &[Element::leaf("ci", "t_")]);
                format!("Subs(Derivative({body}, t_), t_, {})", self.whole(argument))
            }
            (Some(("selector", [base, indices @ ..])), _) if base.name == "ci" => {
                let name = format!("{}_({})", spelt(&base.text), self.list(indices));
                format!("Function({})({})", quoted(&name), self.list(arguments))
            }
            (Some(("compose", functions)), _) => {
                let call = |inner: Vec<Element>, function: &Element| {
                    vec![Element::node("apply", [vec![function.clone()], inner].concat())]
                };
                self.list(&functions.iter().rev().fold(arguments.to_vec(), call))
            }
            _ => format!("Function({})({})", quoted(&self.whole(head)), self.list(arguments)),
        }
    }

    fn operator(&self, name: &str, arguments: &[Element]) -> String {
        let (qualifiers, operands) =
            arguments.iter().partition(|argument| QUALIFIERS.contains(&argument.name.as_str()));
        let parted = Arguments { qualifiers, operands };
        let known = match PATTERNS.get(name) {
            Some(pattern) if parted.qualifiers.is_empty() && suits_sympy(name, arguments) => {
                Some(self.pattern(pattern, name, &parted.operands))
            }
            _ => self.qualified(name, &parted),
        };
        let name = if name == "diff" && arguments.len() == 1 { "prime" } else { name };
        known.unwrap_or_else(|| format!("Function({})({})", quoted(name), self.list(arguments)))
    }

    fn pattern(&self, pattern: &str, name: &str, operands: &[&Element]) -> String {
        let is_chain = operands.len() > 2 && ["eq", "lt", "leq", "gt", "geq"].contains(&name);
        match operands {
            [only] if is_sign(pattern) => format!("{pattern}{}", self.operand(only)),
            _ if is_sign(pattern) => {
                let sign = if ["+", "-"].contains(&pattern) { format!(" {pattern} ") } else { pattern.to_owned() };
                operands.iter().map(|operand| self.operand(operand)).join(&sign)
            }
            _ if is_chain => {
                format!("And({})", operands.windows(2).map(|pair| self.pattern(pattern, name, pair)).join(", "))
            }
            _ => {
                let mut pieces = pattern.split('$');
                let mut text = pieces.next().unwrap_or_default().to_owned();
                for (key, rest) in pieces.map(|piece| piece.split_at(1)) {
                    let is_factor = rest.starts_with(['*', ' ']) || text.ends_with("- ");
                    text += &match key.parse::<usize>().ok().and_then(|number| operands.get(number - 1)) {
                        Some(operand) if is_factor => self.operand(operand),
                        Some(operand) => self.whole(operand),
                        None => self.list(operands.iter().copied()),
                    };
                    text += rest;
                }
                text
            }
        }
    }

    /// The operators that take qualifiers, in the forms that SymPy has.
    fn qualified(&self, name: &str, Arguments { qualifiers, operands }: &Arguments) -> Option<String> {
        if name == "selector" {
            let base = self.name(operands[0])?;
            return Some(format!("Indexed({}, {})", quoted(&base), self.list(operands[1..].iter().copied())));
        }
        let [body] = operands[..] else { return None };
        let kinds = qualifiers.iter().map(|qualifier| qualifier.name.as_str()).collect_vec();
        let values = || self.list(qualifiers.iter().map(|qualifier| &qualifier.children[0]));
        let has_only_bvars = !kinds.is_empty() && kinds.iter().all(|kind| *kind == "bvar");
        let (function, rest) = match (name, &kinds[..]) {
            ("root", []) => return Some(format!("sqrt({})", self.whole(body))),
            ("root", ["degree"]) | ("log", ["logbase"]) => (name, values()),
            ("log", []) => (name, "10".to_owned()),
            ("lambda", ["bvar"]) => return Some(format!("Lambda({}, {})", values(), self.whole(body))),
            ("int", _) if has_only_bvars => ("Integral", values()),
            ("int", ["bvar", "lowlimit", "uplimit"]) => ("Integral", format!("({})", values())),
            ("sum", ["bvar", "lowlimit", "uplimit"]) => ("Sum", format!("({})", values())),
            ("product", ["bvar", "lowlimit", "uplimit"]) => ("Product", format!("({})", values())),
            ("limit", ["bvar", "lowlimit"]) => ("Limit", format!("{}, '+-'", values())),
            ("limit", ["bvar", "condition"]) => {
                let (approach, ends) = qualifiers[1].children[0].children.split_first()?;
                (
                    "Limit",
                    format!(
                        "{}, '{}'",
                        self.list(ends),
                        if approach.attribute("type") == Some("above") { '+' } else { '-' }
                    ),
                )
            }
            ("diff" | "partialdiff", _) if has_only_bvars => {
                let variable = |bvar: &&Element| match &bvar.children[..] {
                    [variable, degree] => format!("({}, {})", self.whole(variable), self.list(&degree.children)),
                    variables => self.list(variables),
                };
                ("Derivative", qualifiers.iter().map(variable).join(", "))
            }
            _ => return None,
        };
        Some(format!("{function}({}, {rest})", self.whole(body)))
    }
}

/// SymPy refuses a plain symbol where it wants a set or a matrix.
fn suits_sympy(operator: &str, operands: &[Element]) -> bool {
    let is_set = |operand: &Element| match operation(operand) {
        Some((name, inner)) => SET_OPERATORS.contains(&name) && deeper(|| suits_sympy(name, inner)),
        None => builders::is_set(operand) && !operand.children.iter().any(|child| child.name == "condition"),
    };
    match operator {
        "determinant" | "transpose" | "tr" => operands[0].name == "matrix",
        "in" | "notin" => is_set(&operands[1]),
        _ => !SET_OPERATORS.contains(&operator) || operands.iter().all(is_set),
    }
}

fn is_sign(pattern: &str) -> bool {
    pattern.starts_with(['+', '-', '*', '/'])
}
