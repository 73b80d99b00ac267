//! The steps of a meaning that a template cannot spell out, because they look at what they are given.

use itertools::Itertools;

use crate::math::mathml::content::operation;
use crate::math::mathml::xml::Element;

/// The place in an operator's meaning where its operand will go.
pub(super) const HOLE: &str = "hole";
/// Holds what was in brackets until the meaning is whole, so that `(a + b) + c` does not become one sum.
const GROUP: &str = "group";

pub(super) const SET_OPERATORS: [&str; 4] = ["union", "intersect", "setdiff", "cartesianproduct"];

/// The grammar gives each the number of elements that it needs.
pub(super) type Builder = fn(Vec<Element>) -> Vec<Element>;

pub(super) fn named(name: &str) -> Builder {
    match name {
        "absolute" => |parts| vec![absolute(parts)],
        "append" => |parts| vec![append(parts)],
        "arc" => |parts| vec![Element::leaf(&format!("arc{}", parts[0].name), "")],
        "as-set" => |parts| parts.into_iter().map(as_set).collect(),
        "chain" => |parts| vec![chain(parts)],
        "each" => |parts| vec![each(parts)],
        "fill" => |parts| vec![fill(parts)],
        "group" => |parts| vec![Element::node(GROUP, parts)],
        "infix" => |parts| vec![infix(parts)],
        "join" => |parts| vec![Element::leaf("ci", &parts.iter().map(|part| &part.text).join(""))],
        "product" => |parts| if parts.len() == 1 { parts } else { vec![apply(Element::leaf("times", ""), parts)] },
        "range" => range,
        "tuple" => |parts| vec![tuple(parts)],
        _ => unreachable!("the grammar names no builder `{name}`"),
    }
}

/// Takes out the marks of brackets.
pub(super) fn finish(mut content: Element) -> Element {
    let mut pending = vec![&mut content];
    while let Some(element) = pending.pop() {
        while element.name == GROUP {
            *element = element.children.remove(0);
        }
        pending.extend(&mut element.children);
    }
    content
}

fn apply(operator: Element, operands: impl IntoIterator<Item = Element>) -> Element {
    Element::node("apply", std::iter::once(operator).chain(operands).collect())
}

fn exactly<const N: usize>(parts: Vec<Element>) -> [Element; N] {
    parts.try_into().expect("a rule gives its builder the right number of parts")
}

fn ungrouped(element: &Element) -> &Element {
    std::iter::successors(Some(element), |outer| outer.children.first().filter(|_| outer.name == GROUP))
        .last()
        .unwrap_or(element)
}

/// Puts the second part into the hole of the first.
fn fill(parts: Vec<Element>) -> Element {
    let [mut whole, operand] = exactly(parts);
    let mut pending = vec![&mut whole];
    while let Some(element) = pending.pop() {
        if element.name == HOLE {
            *element = operand;
            break;
        }
        pending.extend(&mut element.children);
    }
    whole
}

fn append(parts: Vec<Element>) -> Element {
    let [mut whole, last] = exactly(parts);
    whole.children.push(last);
    whole
}

fn absolute(parts: Vec<Element>) -> Element {
    let operator = if ungrouped(&parts[0]).name == "matrix" { "determinant" } else { "abs" };
    apply(Element::leaf(operator, ""), parts)
}

pub(super) fn is_bold(name: &str) -> bool {
    name.starts_with(|letter| matches!(letter, '𝐀'..='𝐳' | '𝑨'..='𝒛'))
}

fn is_vector(element: &Element) -> bool {
    let element = ungrouped(element);
    match operation(element) {
        Some(("csymbol", _)) => element.children[0].text == "vector",
        Some(("vectorproduct" | "grad" | "curl", _)) => true,
        Some(("selector" | "plus" | "minus" | "times", operands)) => operands.iter().take(2).any(is_vector),
        _ => element.name == "vector" || element.name == "ci" && is_bold(&element.text),
    }
}

pub(super) fn is_set(element: &Element) -> bool {
    let element = ungrouped(element);
    match operation(element) {
        Some(("power", [base, _])) => is_set(base),
        Some((name, _)) => SET_OPERATORS.contains(&name),
        None => matches!(
            &*element.name,
            "set" | "emptyset" | "interval" | "reals" | "naturalnumbers" | "integers" | "rationals" | "complexes"
        ),
    }
}

/// What stands where only a set can: a pair is an open interval there, and a product is Cartesian.
fn as_set(mut element: Element) -> Element {
    match operation(&element) {
        None if element.name == "vector" && element.children.len() == 2 => open_interval(element.children),
        Some(("times", operands)) if operands.iter().all(|operand| operand.name != "cn") => {
            let operands = element.children.split_off(1).into_iter().map(as_set);
            apply(Element::leaf("cartesianproduct", ""), operands)
        }
        _ => element,
    }
}

fn open_interval(ends: Vec<Element>) -> Element {
    Element::node("interval", ends).with("closure", "open")
}

fn tuple(items: Vec<Element>) -> Element {
    let is_infinite = |item: &Element| item.descendants().take(3).any(|part| part.name == "infinity");
    if items.len() == 2 && items.iter().any(is_infinite) {
        open_interval(items)
    } else {
        Element::node("vector", items)
    }
}

/// An operator and its two operands. A chain of one associative operator becomes one application.
fn infix(parts: Vec<Element>) -> Element {
    let [mut operator, mut left, mut right] = exactly(parts);
    if operator.name == "csymbol" && ["dot", "cross"].contains(&operator.text.as_str()) {
        let name = match (operator.text.as_str(), is_vector(&left) && is_vector(&right)) {
            ("dot", true) => "scalarproduct",
            ("cross", true) => "vectorproduct",
            ("cross", false) if is_set(&left) || is_set(&right) => "cartesianproduct",
            _ => "times",
        };
        operator = Element::leaf(name, "");
    }
    if SET_OPERATORS.contains(&operator.name.as_str()) {
        (left, right) = (as_set(left), as_set(right));
    }
    let is_associative = matches!(
        &*operator.name,
        "plus" | "times" | "and" | "or" | "union" | "intersect" | "compose" | "cartesianproduct"
    );
    if is_associative && operation(&left).is_some_and(|(name, operands)| name == operator.name && operands.len() > 1) {
        left.children.push(right);
        return left;
    }
    apply(operator, [left, right])
}

fn relate(mut relation: Element, mut left: Element, mut right: Element) -> Element {
    if relation.name == "reversed" {
        return relate(relation.children.remove(0), right, left);
    }
    if relation.name.ends_with("subset") {
        left = as_set(left);
    }
    if relation.name.ends_with("subset") || matches!(&*relation.name, "in" | "notin") {
        right = as_set(right);
    }
    apply(relation, [left, right])
}

/// Operands with relations between them. Unlike relations make an `and`, whose later links `share` an operand.
fn chain(parts: Vec<Element>) -> Element {
    if parts.len() == 3 {
        let [left, relation, right] = exactly(parts);
        return relate(relation, left, right);
    }
    let is_transitive = matches!(&*parts[1].name, "eq" | "lt" | "leq" | "gt" | "geq" | "equivalent" | "approx");
    if is_transitive && parts.iter().skip(1).step_by(2).all_equal() {
        return apply(parts[1].clone(), parts.into_iter().step_by(2));
    }
    // A `share` names the last operand of the link before it, and comes first in its own.
    let can_share = parts.iter().all(|part| part.name != "reversed");
    let link = |at: usize| {
        let left = if at > 1 && can_share { Element::leaf("share", "") } else { parts[at - 1].clone() };
        relate(parts[at].clone(), left, parts[at + 1].clone())
    };
    apply(Element::leaf("and", ""), (1..parts.len()).step_by(2).map(link))
}

/// A relation, its right side, and several left sides, as in `x, y > 0`.
fn each(mut parts: Vec<Element>) -> Element {
    let lefts = parts.split_off(2);
    let lefts = lefts.into_iter().filter(|left| left.text != "…");
    let bare = |mut left: Element| if left.name == "bvar" { left.children.remove(0) } else { left };
    apply(Element::leaf("and", ""), lefts.map(bare).map(|left| relate(parts[0].clone(), left, parts[1].clone())))
}

/// What stands under a large operator, as qualifiers.
fn range(parts: Vec<Element>) -> Vec<Element> {
    let wrap = |name, inside: &Element| Element::node(name, vec![inside.clone()]);
    let is_variable =
        |element: &Element| element.name == "ci" || operation(element).is_some_and(|(name, _)| name == "selector");
    let qualifiers = |part: &Element| match operation(part) {
        _ if is_variable(part) => vec![wrap("bvar", part)],
        Some(("eq" | "geq", [index, low]))
            if is_variable(index) && (part.children[0].name == "eq" || low.name == "cn") =>
        {
            vec![wrap("bvar", index), wrap("lowlimit", low)]
        }
        Some(("in", [index, domain])) if is_variable(index) => {
            vec![wrap("bvar", index), wrap("domainofapplication", domain)]
        }
        Some(("leq", [low, index, high])) if is_variable(index) => {
            vec![wrap("bvar", index), wrap("lowlimit", low), wrap("uplimit", high)]
        }
        None if part.name == "cn" => vec![wrap("lowlimit", part)],
        _ => vec![wrap("condition", part)],
    };
    parts.iter().flat_map(qualifiers).collect()
}
