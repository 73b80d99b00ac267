//! The paper's rules and its greedy decoder (its sections 4.3 and 4.4).
//!
//! A *translation rule* maps a whole Presentation tree to a Content tree. A *segmentation rule* maps one node, with
//! its operators and the kinds of its other children, to one Content node over the children's translations.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::content;
use super::layout::Layout;
use super::links::Linked;
use super::template::{Filler, Template};
use super::tokens::{Class, Token};
use super::words::Words;
use super::xml::Element;
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::Span;
use crate::engine::pcfg::table::Table;

/// The most tokens in a translation rule that was seen only once. Larger ones hardly ever apply, and fill the model.
const LARGEST_SINGLETON: usize = 12;

/// A Presentation tree after the paper's preprocessing.
struct Node<'a> {
    layout: &'a Layout,
    span: Span,
    children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// `start` is the place of the layout's first token in its formula.
    fn new(layout: &'a Layout, start: usize) -> Self {
        let (parts, margin) = match layout {
            Layout::Token(_) => return Self { layout, span: Span { start, end: start + 1 }, children: Vec::new() },
            Layout::Row(items) => (items, 0),
            Layout::Schema(_, arguments) => (arguments, 1),
        };
        let (mut children, mut end) = (Vec::<Self>::new(), start + margin);
        for part in parts {
            let child = deeper(|| Self::new(part, end));
            end = child.span.end.max(end + margin) + margin;
            // The arguments of a function are the children of its application.
            if children.last().is_some_and(|before| before.word() == Some("\u{2061}")) && child.is_bracketed() {
                children.extend(child.children);
            } else {
                children.push(child);
            }
        }
        let mut node = Self { layout, span: Span { start, end: end.max(start + 3 * margin) }, children };
        // Brackets around one child say no more than the tree does.
        if node.is_bracketed() && node.children.len() == 3 { node.children.swap_remove(1) } else { node }
    }

    fn word(&self) -> Option<&'a str> {
        self.layout.word()
    }

    fn token(&self) -> Option<&'a Token> {
        if let Layout::Token(token) = self.layout { Some(token) } else { None }
    }

    fn is_bracketed(&self) -> bool {
        let ends = [self.children.first(), self.children.last()].map(|end| end.and_then(Self::word));
        matches!(self.layout, Layout::Row(_)) && ends == [Some("("), Some(")")]
    }

    fn is_operator(&self) -> bool {
        self.token().is_some_and(|token| token.element == "mo" || token.class == Class::Fence)
    }

    fn name(&self) -> &'a str {
        match self.layout {
            Layout::Token(token) => &token.element,
            Layout::Row(_) => "mrow",
            Layout::Schema(name, _) => name,
        }
    }

    /// The left side of a translation rule.
    fn whole(&self) -> String {
        match self.token() {
            Some(token) => format!("{}{}({})", token.element, if token.is_upright { "!" } else { "" }, token.word),
            None => format!("{}{{{}}}", self.name(), deeper(|| self.children.iter().map(Self::whole).join(" "))),
        }
    }

    /// The left side of a segmentation rule.
    fn pattern(&self) -> String {
        let child = |child: &Self| if child.is_operator() { child.whole() } else { child.name().to_owned() };
        format!("{}{{{}}}", self.name(), self.children.iter().map(child).join(" "))
    }
}

/// For each left side, only the likeliest right side is kept: the decoder would never take another.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct GreedyRules {
    translations: BTreeMap<String, Template>,
    segmentations: BTreeMap<String, Template>,
}

#[derive(Default)]
struct Counts {
    rules: Table<(String, Template)>,
    counts: Vec<f32>,
}

impl Counts {
    fn add(&mut self, left: String, right: Template, count: f32) {
        let rule = self.rules.add(&(left, right)) as usize;
        self.counts.resize(self.rules.values().len(), 0.0);
        self.counts[rule] += count;
    }

    /// The most probable rule for each left side, among those with a count of at least one.
    fn best(&self) -> BTreeMap<String, Template> {
        let kept = self.rules.values().iter().zip(&self.counts).filter(|rule| *rule.1 >= 1.0);
        kept.rev().sorted_by(|a, b| a.1.total_cmp(b.1)).map(|(rule, _)| rule.clone()).collect()
    }
}

impl GreedyRules {
    /// The paper's Algorithm 1. Each pair's formula holds every token of its layout.
    pub(super) fn train<'a>(pairs: impl Iterator<Item = (&'a Layout, &'a Linked<'a>)>) -> Self {
        let (mut translations, mut segmentations) = (Counts::default(), Counts::default());
        for (layout, pair) in pairs {
            let root = Node::new(layout, 0);
            let mut pending = vec![(&root, 0)];
            while let Some((node, content)) = pending.pop() {
                let count = if node.span.end - node.span.start <= LARGEST_SINGLETON { 1.0 } else { 0.5 };
                translations.add(node.whole(), Template::literal(pair.nodes[content].element), count);
                if let Some((template, parts)) = segment(node, pair, content) {
                    segmentations.add(node.pattern(), template, 1.0);
                    pending.extend(parts);
                }
            }
        }
        Self { translations: translations.best(), segmentations: segmentations.best() }
    }

    /// The paper's Algorithm 2.
    pub(super) fn translate(&self, layout: &Layout, words: &Words) -> Element {
        Decoding { rules: self, words, node: &Node::new(layout, 0) }.translate()
    }
}

/// Gives each child of a Content node the Presentation child that has most of its links. That is invalid if two get
/// the same one, or if one that is more than an operator is left over.
fn segment<'n, 'a>(
    node: &'n Node<'a>,
    pair: &Linked,
    content: usize,
) -> Option<(Template, Vec<(&'n Node<'a>, usize)>)> {
    let (mut templates, mut parts) = (Vec::new(), Vec::new());
    for &child in &pair.nodes[content].children {
        let held = |at: usize| pair.links_below(child).filter(|&link| node.children[at].span.holds(link)).count();
        let (element, best) =
            (pair.nodes[child].element, (0..node.children.len()).filter(|&at| held(at) > 0).max_by_key(|&at| held(at)));
        templates.push(match best.filter(|&at| !node.children[at].is_operator() || !element.children.is_empty()) {
            Some(at) if super::links::is_qualifier(element) => {
                parts.push((at, *pair.nodes[child].children.first()?));
                Template::Node(element.shell(), vec![Template::Slot(at)])
            }
            Some(at) => {
                parts.push((at, child));
                Template::Slot(at)
            }
            None => Template::literal(element),
        });
    }
    let is_used = |at: usize| node.children[at].is_operator() || parts.iter().any(|part| part.0 == at);
    let is_valid =
        !parts.is_empty() && parts.iter().map(|part| part.0).all_unique() && (0..node.children.len()).all(is_used);
    let parts = parts.iter().map(|&(at, content)| (&node.children[at], content));
    is_valid.then(|| (Template::Node(pair.nodes[content].element.shell(), templates), parts.collect()))
}

#[derive(Clone, Copy)]
struct Decoding<'a> {
    rules: &'a GreedyRules,
    words: &'a Words,
    node: &'a Node<'a>,
}

impl Decoding<'_> {
    fn translate(mut self) -> Element {
        let (rules, node) = (self.rules, self.node);
        let rule = rules.translations.get(&node.whole()).or_else(|| rules.segmentations.get(&node.pattern()));
        match (rule, node.token()) {
            (Some(template), _) => template.fill(&mut self).remove(0),
            (None, Some(token)) if token.class.is_operand() => self.words.usual(token),
            (None, Some(token)) => content::error(vec![Element::leaf("cs", &token.styled)]),
            (None, None) => {
                let name = matches!(node.layout, Layout::Schema(..))
                    .then(|| Element::leaf("cs", &format!("<{}>", node.name())));
                content::error(name.into_iter().chain((0..node.children.len()).flat_map(|at| self.slot(at))).collect())
            }
        }
    }
}

impl Filler for Decoding<'_> {
    fn slot(&mut self, slot: usize) -> Vec<Element> {
        vec![deeper(|| Decoding { node: &self.node.children[slot], ..*self }.translate())]
    }

    fn word(&mut self, token: usize) -> Element {
        self.slot(token).remove(0)
    }

    fn text(&self, token: usize) -> &str {
        self.node.children[token].word().unwrap_or_default()
    }
}
