//! Content MathML: what counts in it, and the parts that translation adds.

use itertools::Itertools;

use super::xml::Element;
use crate::base::stack::deeper;

/// The attributes that bear on meaning. The others identify or style an element.
const MEANINGFUL: [&str; 8] = ["base", "cd", "closure", "definitionURL", "encoding", "name", "order", "type"];

/// The expression in a `math` element, with only what bears on its meaning.
pub(crate) fn meaning(math: &Element) -> Element {
    fn strip(element: &Element) -> Element {
        let mut bare = element.shell();
        bare.attributes.retain(|attribute| MEANINGFUL.contains(&attribute.0.as_str()));
        Element { children: deeper(|| element.children.iter().map(strip).collect()), ..bare }
    }
    strip(expression(math))
}

/// Whether two expressions are the same but for their attributes, such as `cd` and `type`.
pub(crate) fn same_but_for_attributes(left: &Element, right: &Element) -> bool {
    let plain = |tree| Element::descendants(tree).map(|node| (&node.name, &node.text, node.children.len()));
    plain(left).eq(plain(right))
}

/// The one child of a `math` element, or the element itself if it has several.
pub(super) fn expression(math: &Element) -> &Element {
    if let [only] = &math.children[..] { only } else { math }
}

/// The paper's normalisation, which gives one form to each of three pairs that mean the same: `X^(1/2)` becomes
/// `sqrt(X)`, `X + (-Y)` becomes `X - Y`, and `X^-1` becomes `1/X`. It knows the operator elements, such as `<power/>`.
pub(crate) fn normalise(element: &mut Element) {
    deeper(|| element.children.iter_mut().for_each(normalise));
    let apply = |name, operands: &[&Element]| {
        Element::node("apply", [&Element::leaf(name, "")].iter().chain(operands).map(|part| (*part).clone()).collect())
    };
    let is = |number: &Element, text: &str| number.name == "cn" && number.text == text;
    let is_half = |exponent: &Element| match (operation(exponent), &exponent.children[..]) {
        (Some(("divide", [one, two])), _) => is(one, "1") && is(two, "2"),
        (_, [one, separator, two]) => one.text == "1" && separator.name == "sep" && two.text == "2",
        _ => false,
    };
    let negated = |term: &Element| match operation(term)? {
        ("minus", [inner]) => Some(inner.clone()),
        ("times", [factor, inner]) if is(factor, "-1") => Some(inner.clone()),
        _ => None,
    };
    let normal = match operation(element) {
        Some(("power", [base, exponent])) if is_half(exponent) => Some(apply("root", &[base])),
        Some(("power", [base, exponent]))
            if is(exponent, "-1") || negated(exponent).is_some_and(|one| is(&one, "1")) =>
        {
            Some(apply("divide", &[&Element::leaf("cn", "1").with("type", "integer"), base]))
        }
        Some(("plus", [left, right])) => negated(right).map(|right| apply("minus", &[left, &right])),
        _ => None,
    };
    if let Some(normal) = normal {
        *element = normal;
    }
}

/// The name of an application's operator, and its operands.
pub(in crate::math) fn operation(element: &Element) -> Option<(&str, &[Element])> {
    let (operator, operands) = element.children.split_first().filter(|_| element.name == "apply")?;
    Some((&operator.name, operands))
}

/// What stands for a part that could not be translated. It holds the pieces: as Content MathML where they have a
/// translation, and otherwise as strings.
pub(in crate::math) fn error(pieces: Vec<Element>) -> Element {
    let flat = |piece: Element| {
        if piece.name == "cerror" { piece.children.into_iter().skip(1).collect() } else { vec![piece] }
    };
    let symbol = Element::leaf("csymbol", "unexpected").with("cd", "moreerrors");
    Element::node("cerror", [symbol].into_iter().chain(pieces.into_iter().flat_map(flat)).collect())
}

/// A short account of each part that could not be translated.
pub(crate) fn errors(content: &Element) -> Vec<String> {
    let piece = |piece: &Element| match (piece.children.is_empty(), piece.text.is_empty()) {
        (true, false) => piece.text.chars().take(30).collect(),
        (true, true) => piece.name.clone(),
        (false, _) => "…".to_owned(),
    };
    let errors = content.descendants().filter(|element| element.name == "cerror");
    errors.map(|error| error.children.iter().skip(1).take(12).map(piece).join(" ")).collect()
}

/// In a chain such as `a < b ≤ c`, each relation after the first begins with a `share` of the operand before it. This
/// gives that operand an `id` and points the `share` at it.
pub(crate) fn link_shares(content: &mut Element) {
    let (mut pending, mut count) = (vec![content], 0);
    while let Some(element) = pending.pop() {
        for at in 1..element.children.len() {
            let (before, after) = element.children.split_at_mut(at);
            let share = after[0].children.get_mut(1).filter(|operand| operand.name == "share");
            if let (Some(shared), Some(share)) = (before[at - 1].children.last_mut(), share) {
                count += 1;
                *shared = std::mem::take(shared).with("id", &format!("shared{count}"));
                *share = std::mem::take(share).with("src", &format!("#shared{count}"));
            }
        }
        pending.extend(&mut element.children);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::mathml::xml::read_formulas;

    #[test]
    fn the_papers_three_pairs_get_one_form_each() {
        let read = |text: &str| meaning(&read_formulas(&format!("<math><apply>{text}</apply></math>")).unwrap()[0].1);
        for (variant, normal) in [
            ("<power/><ci>x</ci><cn type='rational'>1<sep/>2</cn>", "<root/><ci>x</ci>"),
            ("<plus/><ci>x</ci><apply><minus/><ci id='a'>y</ci></apply>", "<minus/><ci>x</ci><ci>y</ci>"),
            ("<power/><ci>x</ci><cn>-1</cn>", "<divide/><cn type='integer'>1</cn><ci>x</ci>"),
            ("<power/><ci>x</ci><cn>2</cn>", "<power/><ci>x</ci><cn>2</cn>"),
        ] {
            let mut variant = read(variant);
            normalise(&mut variant);
            assert_eq!(variant, read(normal));
        }
    }
}
