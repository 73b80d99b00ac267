//! What a rule or a symbol means: Content MathML with places for the meanings of the rule's parts.

use super::builders::{self, Builder};
use crate::math::mathml::xml::Element;

#[derive(Debug)]
pub(super) enum Template {
    /// `$1`.
    Part(usize),
    /// `(plus a b)` is an `apply`; also `bvar[x]`, `pi`, `2`, `'name'` for a `csymbol`, and `_` for a hole.
    Node(Element, Vec<Template>),
    /// `!name[a b]`.
    Built(Builder, Vec<Template>),
    Sequence(Vec<Template>),
}

/// An element without children, as in `interval:closure=open`.
fn shell(word: &str) -> Element {
    let (name, attribute) = word.split_once(':').unwrap_or((word, ""));
    let element = match name {
        "_" => Element::leaf(builders::HOLE, ""),
        _ if name.starts_with('\'') => Element::leaf("csymbol", name.trim_matches('\'')),
        _ if name.starts_with(|first: char| first.is_ascii_digit()) => Element::leaf("cn", name),
        _ => Element::leaf(name, ""),
    };
    match attribute.split_once('=') {
        Some((name, value)) => element.with(name, value),
        None => element,
    }
}

impl Template {
    /// `place` says where each symbol of the written rule is in this one, from 0, if it is there.
    pub(super) fn read(text: &str, place: &dyn Fn(usize) -> Option<usize>) -> Self {
        let spaced = text.replace('(', " apply[").replace('[', "[ ").replace([')', ']'], " ] ");
        Self::Sequence(Self::read_list(&mut spaced.split_whitespace(), place))
    }

    fn read_list(words: &mut std::str::SplitWhitespace, place: &dyn Fn(usize) -> Option<usize>) -> Vec<Self> {
        let mut list = Vec::new();
        while let Some(word) = words.next().filter(|&word| word != "]") {
            if let Some(number) = word.strip_prefix('$') {
                list.extend(place(number.parse::<usize>().expect("a part has a number") - 1).map(Self::Part));
            } else if let Some(name) = word.strip_suffix('[') {
                let inside = Self::read_list(words, place);
                list.push(match name.strip_prefix('!') {
                    Some(name) => Self::Built(builders::named(name), inside),
                    None => Self::Node(shell(name), inside),
                });
            } else {
                list.push(Self::Node(shell(word), Vec::new()));
            }
        }
        list
    }

    /// A part's meaning is a list of elements. It is taken at its last use, so that a long chain is not copied.
    pub(super) fn fill(&self, parts: &mut [Vec<Element>]) -> Vec<Element> {
        let mut uses = vec![0; parts.len()];
        self.count_uses(&mut uses);
        self.fill_counting(parts, &mut uses)
    }

    fn count_uses(&self, uses: &mut [usize]) {
        match self {
            Self::Part(part) => uses[*part] += 1,
            Self::Node(_, inside) | Self::Built(_, inside) | Self::Sequence(inside) => {
                inside.iter().for_each(|template| template.count_uses(uses));
            }
        }
    }

    fn fill_counting(&self, parts: &mut [Vec<Element>], uses: &mut [usize]) -> Vec<Element> {
        let mut all = |inside: &[Self]| inside.iter().flat_map(|it| it.fill_counting(parts, uses)).collect();
        match self {
            Self::Node(shell, inside) => vec![Element { children: all(inside), ..shell.clone() }],
            Self::Built(builder, inside) => builder(all(inside)),
            Self::Sequence(inside) => all(inside),
            Self::Part(part) => {
                uses[*part] -= 1;
                if uses[*part] == 0 { std::mem::take(&mut parts[*part]) } else { parts[*part].clone() }
            }
        }
    }
}
