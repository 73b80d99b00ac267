//! Cuts a linked pair into the smallest rules that agree with its links (Galley and others, 2004).
//!
//! Two kinds of rule are added so that few examples go far. Brackets that only group get a rule of their own. Operands
//! that repeat with one separator become a list, so that a sum of three terms teaches sums of any length.

use itertools::Itertools;

use super::links::{Linked, is_qualifier};
use super::template::Template;
use super::tokens::{Class, Token};
use super::xml::Element;
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::Span;

/// The label of every expression.
pub(super) const EXPRESSION: &str = "expression";

/// One use of a rule.
pub(super) struct Step<'a> {
    pub(super) label: String,
    pub(super) span: Span,
    /// Left to right. The rest of the span is the rule's own tokens.
    pub(super) parts: Vec<Step<'a>>,
    /// Its slots count the parts. Its words are still places in the formula.
    pub(super) template: Template,
    /// The place and the meaning of each of those words.
    pub(super) words: Vec<(usize, &'a Element)>,
}

impl<'a> Step<'a> {
    fn over(label: &str, parts: Vec<Self>, template: Template) -> Self {
        let span = parts[0].span.join(parts[parts.len() - 1].span);
        Self { label: label.to_owned(), span, parts, template, words: Vec::new() }
    }
}

/// The derivation of a pair, unless its links contradict each other.
pub(super) fn extract<'a>(pair: &Linked<'a>) -> Option<Step<'a>> {
    let mut cutter = Cutter { pair, hulls: vec![None; pair.nodes.len()] };
    for node in (0..pair.nodes.len()).rev() {
        cutter.hulls[node] = cutter.hull(node);
    }
    cutter.derive(0, pair.formula.whole())
}

struct Cutter<'a, 'p> {
    pair: &'p Linked<'a>,
    /// The span of each node that has a link in it.
    hulls: Vec<Option<Span>>,
}

impl<'a> Cutter<'a, '_> {
    fn tokens(&self) -> &'a [Token] {
        &self.pair.formula.tokens
    }

    /// The tokens of `span` that are in no hull of the node's children.
    fn own_tokens(&self, node: usize, span: Span) -> impl Iterator<Item = &'a Token> {
        let children = &self.pair.nodes[node].children;
        let is_own = |at: &usize| !children.iter().filter_map(|&child| self.hulls[child]).any(|hull| hull.holds(*at));
        (span.start..span.end).filter(is_own).map(|at| &self.tokens()[at])
    }

    fn hull(&self, id: usize) -> Option<Span> {
        let (node, formula) = (&self.pair.nodes[id], self.pair.formula);
        let own = node.link.map(|start| Span { start, end: start + 1 });
        if node.children.is_empty() {
            return own;
        }
        let hull =
            formula.closure(node.children.iter().filter_map(|&child| self.hulls[child]).chain(own).reduce(Span::join)?);
        // The fences around a bare list or a table are part of its notation.
        let first = &self.tokens()[hull.start];
        let is_table = ["<mtable>", "<stack>"].contains(&first.word.as_str()) && formula.extents[hull.start] == hull;
        let is_separator = |token: &Token| [",", ";"].contains(&token.word.as_str());
        let is_list = self.own_tokens(id, hull).all(is_separator) && self.own_tokens(id, hull).next().is_some();
        let is_new =
            node.children.iter().all(|&child| self.hulls[child] != Some(hull) || self.pair.nodes[child].is_operator);
        let braced = hull.start.checked_sub(1).filter(|&before| is_table && self.tokens()[before].word == "{");
        let brackets = formula.fenced(hull).filter(|outer| self.tokens()[outer.start].word != "|");
        let wider = brackets.or(braced.map(|start| formula.closure(Span { start, ..hull })));
        Some(wider.filter(|_| (is_table || is_list) && is_new).unwrap_or(hull))
    }

    fn label(&self, node: usize) -> &'a str {
        let element = self.pair.nodes[node].element;
        let next = self.pair.nodes.get(node + element.descendants().count());
        let is_link = |element: &Element| element.children.get(1).is_some_and(|operand| operand.name == "share");
        let is_first_link = self.pair.nodes[..node].iter().any(|parent| parent.children.get(1) == Some(&node))
            && next.is_some_and(|next| is_link(next.element));
        match element.name.as_str() {
            name @ ("matrixrow" | "piece" | "otherwise") => name,
            _ if is_link(element) => "link of a chain",
            _ if is_first_link => "start of a chain",
            _ => EXPRESSION,
        }
    }

    /// The span that a node is written in, if it can have a rule of its own inside `outer`, which its parent is in.
    fn span_of_its_own(&self, id: usize, parent: usize, outer: Span) -> Option<Span> {
        let (node, hull) = (&self.pair.nodes[id], self.hulls[id]?);
        let links_inside =
            self.pair.nodes.iter().filter(|other| other.link.is_some_and(|link| hull.holds(link))).count();
        let is_independent = if node.children.is_empty() {
            // A name that is applied in the plain way is an expression; any other operator is part of its notation.
            let (class, around) = (self.tokens()[hull.start].class, self.hulls[parent]?);
            let is_plain = |token: &Token| !token.class.is_operand() && !token.class.is_schema();
            let is_applied =
                || class.is_operand() && hull.start == around.start && self.own_tokens(parent, around).all(is_plain);
            class.has_meaning() && (!node.is_operator || is_applied())
        } else {
            let is_all_of_it = |&child: &usize| {
                self.hulls[child] == Some(hull) && self.pair.links_below(child).count() == links_inside
            };
            let is_wrapper = node.children.iter().any(is_all_of_it);
            !is_qualifier(node.element) && !is_wrapper && links_inside == self.pair.links_below(id).count()
        };
        let is_inside = |span: &Span| *span != outer && outer.join(*span) == outer;
        let spans = std::iter::successors(Some(hull), |&span| self.grouped(span));
        spans.take_while(is_inside).last().filter(|_| is_independent)
    }

    /// The span with the brackets around it, if they do nothing but group.
    fn grouped(&self, span: Span) -> Option<Span> {
        let outer = self.pair.formula.fenced(span)?;
        let brackets = [outer.start, outer.end - 1].map(|at| self.tokens()[at].word.as_str());
        let is_linked = self.pair.nodes.iter().any(|node| node.link == Some(outer.start));
        (matches!(brackets, ["(", ")"] | ["[", "]"] | ["{", "}"]) && !is_linked).then_some(outer)
    }

    fn derive(&self, id: usize, span: Span) -> Option<Step<'a>> {
        let hull = self.hulls[id]?;
        let (inner, unpunctuated) =
            (Span { start: span.start + 1, end: span.end - 1 }, Span { end: span.end - 1, ..span });
        let is_punctuated = [".", ",", ";"].contains(&self.tokens()[span.end - 1].word.as_str());
        let peeled = if span != hull && inner.start < inner.end && self.grouped(inner) == Some(span) {
            Some(inner)
        } else {
            is_punctuated.then_some(unpunctuated)
        };
        if let Some(peeled) = peeled.filter(|peeled| peeled.join(hull) == *peeled) {
            let part = deeper(|| self.derive(id, peeled))?;
            return Some(Step { span, ..Step::over(self.label(id), vec![part], Template::Slot(0)) });
        }
        let mut draft = Draft { tokens: self.tokens(), parts: Vec::new(), words: Vec::new() };
        let template = self.template(id, span, &mut draft)?;
        draft.finish(self.label(id), span, template)
    }

    fn template(&self, id: usize, span: Span, draft: &mut Draft<'a>) -> Option<Template> {
        let node = &self.pair.nodes[id];
        if let Some(place) =
            node.link.filter(|&place| node.children.is_empty() && self.tokens()[place].class.has_meaning())
        {
            draft.words.push((place, node.element));
            return Some(Template::Word(place));
        }
        let mut children = Vec::new();
        for &child in &node.children {
            children.push(match self.span_of_its_own(child, id, span) {
                Some(own) => draft.slot(deeper(|| self.derive(child, own))?),
                None => deeper(|| self.template(child, span, draft))?,
            });
        }
        let first_operand = node.children.iter().take_while(|&&child| self.pair.nodes[child].is_operator).count();
        draft.gather_lists(&mut children, first_operand);
        Some(Template::Node(node.element.shell(), children))
    }
}

/// A rule whose template is being built.
struct Draft<'a> {
    tokens: &'a [Token],
    /// In the template's order. A part that went into a list leaves a gap.
    parts: Vec<Option<Step<'a>>>,
    words: Vec<(usize, &'a Element)>,
}

impl<'a> Draft<'a> {
    fn slot(&mut self, part: Step<'a>) -> Template {
        self.parts.push(Some(part));
        Template::Slot(self.parts.len() - 1)
    }

    /// The part in an operand that is one slot, bare or in a `bvar`, and that `bvar`.
    fn item<'t>(&self, operand: &'t Template) -> Option<(usize, &Step<'a>, Option<&'t Element>)> {
        let (slot, wrapper) = match operand {
            Template::Node(shell, inner) if shell.name == "bvar" && inner.len() == 1 => (&inner[0], Some(shell)),
            bare => (bare, None),
        };
        let Template::Slot(slot) = *slot else { return None };
        Some((slot, self.parts[slot].as_ref()?, wrapper))
    }

    /// The label of the list in which these two operands could be neighbours.
    fn list_label(&self, left: &Template, right: &Template) -> Option<String> {
        let ((_, left, wrapper), (_, right, same)) = (self.item(left)?, self.item(right)?);
        let separator = self.tokens.get(left.span.end..right.span.start).filter(|tokens| tokens.len() <= 1)?;
        let separates =
            |token: &Token| token.class == Class::Symbol || ["<mtr|>", "<mtable|>"].contains(&token.word.as_str());
        let name = || {
            format!(
                "{} {} {}",
                wrapper.map_or("list", |shell| &shell.name),
                left.label,
                separator.first().map_or("", |token| &token.word)
            )
        };
        (wrapper == same && left.label == right.label && separator.iter().all(separates)).then(name)
    }

    /// In each run of operands, all but the last become one list. So the rule keeps one separator, which may be the
    /// token that names its operator.
    fn gather_lists(&mut self, operands: &mut Vec<Template>, mut first: usize) {
        while first + 1 < operands.len() {
            let labels = operands[first..].windows(2).map(|pair| self.list_label(&pair[0], &pair[1]));
            let Some((length, Some(label))) = labels.dedup_with_count().next() else {
                first += 1;
                continue;
            };
            let mut list: Option<Step> = None;
            for mut operand in operands.drain(first..first + length) {
                let (slot, ..) = self.item(&operand).expect("a run is made of items");
                let parts = list.into_iter().chain(self.parts[slot].take()).collect_vec();
                *operand.holes()[0] = Template::Slot(parts.len() - 1);
                let template =
                    if parts.len() == 1 { operand } else { Template::Sequence(vec![Template::Slot(0), operand]) };
                list = Some(Step::over(&label, parts, template));
            }
            operands.insert(first, self.slot(list.expect("a run is never empty")));
            first += 2;
        }
    }

    fn finish(self, label: &str, span: Span, mut template: Template) -> Option<Step<'a>> {
        let numbered = self.parts.into_iter().enumerate().filter_map(|(slot, part)| Some((slot, part?)));
        let (slots, parts): (Vec<_>, Vec<_>) = numbered.sorted_by_key(|(_, part)| part.span.start).unzip();
        // A separator that went into a list is stood for by the one after the list.
        let moved = |place: usize| parts.iter().find(|part| part.span.holds(place)).map_or(place, |list| list.span.end);
        let words = self.words.iter().map(|&(place, meaning)| (moved(place), meaning)).collect_vec();
        for hole in template.holes() {
            match hole {
                Template::Slot(slot) => *slot = slots.iter().position(|known| known == slot)?,
                Template::Word(place) => *place = moved(*place),
                _ => {}
            }
        }
        let is_own = |place: usize| span.holds(place) && !parts.iter().any(|part| part.span.holds(place));
        let is_sound = parts.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start)
            && words.iter().all(|word| is_own(word.0));
        is_sound.then(|| Step { label: label.to_owned(), span, parts, template, words })
    }
}
