//! Preprocessing: Presentation MathML without what only affects its looks, and with one form for each notation.

use std::borrow::Cow;

use super::spelling;
use super::tokens::{Class, Token};
use super::xml::Element;
use crate::base::stack::deeper;

#[derive(Clone, Debug)]
pub(super) enum Layout {
    Token(Token),
    /// Never of one item.
    Row(Vec<Layout>),
    /// A fraction, a script, a table and so on, with its arguments.
    Schema(String, Vec<Layout>),
}

/// Whether an element of this name can be a formula by itself.
pub(super) fn is_presentation(name: &str) -> bool {
    "mrow mi mn mfrac msqrt mroot msub msup msubsup mtable mfenced mstyle".split(' ').any(|known| known == name)
}

impl Layout {
    pub(super) fn of(math: &Element) -> Self {
        convert(math, None)
    }

    pub(super) fn word(&self) -> Option<&str> {
        if let Self::Token(token) = self { Some(&token.word) } else { None }
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Row(items) if items.is_empty())
    }

    /// An empty identifier holds a place, and shows nothing.
    fn is_blank(&self) -> bool {
        self.is_empty() || self.word() == Some("")
    }
}

fn convert(element: &Element, variant: Option<&str>) -> Layout {
    let variant = variant_of(element).or(variant);
    let children = || deeper(|| element.children.iter().map(|child| convert(child, variant)).collect::<Vec<_>>());
    let schema = |name: &str, arguments| Layout::Schema(name.to_owned(), arguments);
    match element.name.as_str() {
        "mi" | "mn" | "mo" | "mtext" | "ms" | "" => token(element, variant),
        "math" | "mrow" | "mstyle" | "mpadded" | "mtd" if element.text.is_empty() => row(children()),
        name if is_unseen(name) => row(Vec::new()),
        "semantics" | "maction" => {
            row(shown_child(element).map(|shown| deeper(|| convert(shown, variant))).into_iter().collect())
        }
        "mfenced" => row(deeper(|| fenced_items(element).iter().map(|item| convert(item, variant)).collect())),
        "msqrt" | "menclose" => schema(&element.name, vec![row(children())]),
        "mfrac" if is_stack(element) => schema("stack", children()),
        "msub" | "munder" => scripts("msub", children()),
        "msubsup" | "munderover" => scripts("msubsup", children()),
        "msup" => scripts("msup", children()),
        "mlabeledtr" => schema("mtr", children().into_iter().skip(1).collect()),
        name if element.text.is_empty() => schema(name, children()),
        name => schema(name, vec![Layout::Token(Token::new("mtext", &element.text, None, None))]),
    }
}

pub(in crate::math) fn variant_of(element: &Element) -> Option<&str> {
    element.attribute("mathvariant").or((element.attribute("fontweight") == Some("bold")).then_some("bold"))
}

pub(in crate::math) fn is_unseen(name: &str) -> bool {
    matches!(name, "mspace" | "mphantom" | "none" | "maligngroup" | "malignmark" | "annotation" | "annotation-xml")
}

/// What an `maction` shows, or a `semantics`: its first child, unless an annotation holds the presentation.
pub(in crate::math) fn shown_child(element: &Element) -> Option<&Element> {
    if element.name == "maction" {
        let selected = element.attribute("selection").and_then(|number| number.parse().ok()).unwrap_or(1usize);
        return element.children.get(selected.saturating_sub(1));
    }
    let is_shown =
        |child: &&Element| child.attribute("encoding").is_some_and(|name| name.to_lowercase().contains("presentation"));
    element.children.iter().find(is_shown).unwrap_or(element).children.first()
}

/// Whether an `mfrac` has no line.
pub(in crate::math) fn is_stack(fraction: &Element) -> bool {
    let is_zero = |length: &str| length.trim().trim_end_matches(char::is_alphabetic).parse() == Ok(0.0);
    fraction.attribute("linethickness").is_some_and(is_zero)
}

/// Office suites write a differential as one name, such as `dx`.
pub(in crate::math) fn differential_variable(name: &str) -> Option<&str> {
    name.strip_prefix('d').filter(|rest| rest.chars().count() == 1 && "xyztrsθAV".contains(rest))
}

fn token(element: &Element, variant: Option<&str>) -> Layout {
    let pieces = element.descendants().map(|part| part.attribute("alt").unwrap_or(&part.text));
    let text = pieces.collect::<String>().replace(['\u{200B}', '\u{2060}', '\u{FEFF}'], "");
    if text.trim().is_empty() && element.name != "mi" {
        return row(Vec::new());
    }
    let text = spelling::upright(text.trim());
    let made = |text: &str| Layout::Token(Token::new(&element.name, text, variant, element.attribute("id")));
    differential_variable(&text).map_or_else(|| made(&text), |variable| Layout::Row(vec![made("d"), made(variable)]))
}

/// The row that an `mfenced` is short for. Its last separator repeats.
pub(in crate::math) fn fenced_items(element: &Element) -> Vec<Cow<'_, Element>> {
    let operator = |text: &str| Cow::Owned(Element::leaf("mo", text.trim()));
    let separators: Vec<char> =
        element.attribute("separators").unwrap_or(",").split_whitespace().flat_map(str::chars).collect();
    let mut parts = vec![operator(element.attribute("open").unwrap_or("("))];
    for (at, item) in element.children.iter().enumerate() {
        let separator = at.checked_sub(1).and_then(|before| separators.get(before).or(separators.last()));
        parts.extend(separator.map(|separator| operator(&separator.to_string())));
        parts.push(Cow::Borrowed(item));
    }
    parts.push(operator(element.attribute("close").unwrap_or(")")));
    parts
}

/// Editors leave empty scripts behind.
fn scripts(name: &str, mut parts: Vec<Layout>) -> Layout {
    // Text in a subscript is a label, not prose.
    if let Some(Layout::Token(label @ Token { class: Class::Text, .. })) = parts.get_mut(1) {
        label.class = Class::Word;
    }
    match (name, &parts[..]) {
        ("msubsup", [_, _, upper]) if upper.is_blank() => scripts("msub", parts.drain(..2).collect()),
        ("msubsup", [_, lower, _]) if lower.is_blank() => scripts("msup", vec![parts.remove(0), parts.remove(1)]),
        (_, [_, script]) if script.is_blank() => parts.remove(0),
        _ => Layout::Schema(name.to_owned(), parts),
    }
}

fn row(parts: Vec<Layout>) -> Layout {
    let mut items: Vec<Layout> = Vec::new();
    for mut part in parts.into_iter().filter(|part| !part.is_empty()) {
        match &mut part {
            Layout::Token(token) => join_pieces(&mut items, token),
            Layout::Schema(name, arguments) if name.starts_with("msu") && !arguments.is_empty() => {
                widen_base(&mut items, &mut arguments[0]);
            }
            _ => {}
        }
        items.push(part);
    }
    if items.len() == 1 { items.remove(0) } else { Layout::Row(items) }
}

/// Some editors write a number digit by digit, and primes one by one. This takes the earlier pieces into `last`.
fn join_pieces(before: &mut Vec<Layout>, last: &mut Token) {
    let is_number = |token: &Token| token.element == "mn" && matches!(token.class, Class::Integer | Class::Decimal);
    let is_primes = |token: &Token| ["′", "″"].contains(&token.word.as_str());
    let (count, text) = match &before[..] {
        [.., Layout::Token(whole), point]
            if whole.class == Class::Integer && point.word() == Some(".") && last.class == Class::Integer =>
        {
            (2, format!("{}.{}", whole.text, last.text))
        }
        [.., Layout::Token(first)] if is_number(first) && is_number(last) && last.text.len() == 1 => {
            (1, format!("{}{}", first.text, last.text))
        }
        [.., Layout::Token(first)] if is_primes(first) && last.word == "′" => {
            (1, if first.word == "′" { "″" } else { "‴" }.to_owned())
        }
        _ => return,
    };
    before.truncate(before.len() - count);
    *last = Token::new(&last.element, &text, None, None);
}

/// Converters from TeX put the script of `(a+b)^2` on the closing bracket, and that of `a{}_1` on nothing. This takes
/// what the script belongs to into its base.
fn widen_base(before: &mut Vec<Layout>, base: &mut Layout) {
    let start = match base.word() {
        _ if base.is_blank() => before
            .len()
            .checked_sub(1)
            .filter(|&last| before[last].word().is_none_or(|word| word.contains(char::is_alphanumeric))),
        Some(bar @ ("|" | "‖")) => {
            let mut bars = before.iter().enumerate().filter(|(_, item)| item.word() == Some(bar)).map(|(at, _)| at);
            bars.next_back().filter(|_| bars.count() % 2 == 0)
        }
        Some(closer) if Token::closes(closer) => {
            let mut depth = 1;
            before.iter().rposition(|item| {
                depth += item.word().map_or(0, |word| i32::from(Token::closes(word)) - i32::from(Token::opens(word)));
                depth == 0
            })
        }
        _ => None,
    };
    if let Some(start) = start {
        let mut items = before.split_off(start);
        items.extend((!base.is_blank()).then(|| base.clone()));
        *base = if items.len() == 1 { items.remove(0) } else { Layout::Row(items) };
    }
}
