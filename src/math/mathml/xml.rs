//! MathML as XML: finding the formulas of a document, and writing one.
//!
//! No DTD or other external entity is ever loaded. The named entities of MathML are known without one.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::spelling;
use crate::base::markup::escape;
use crate::base::stack::deeper;
use crate::{Error, Result};

const NAMESPACE: &str = "http://www.w3.org/1998/Math/MathML";

/// How deep elements may nest.
const MAX_NESTING: usize = 1000;
/// How many bytes a document's own entities may expand to.
const MAX_EXPANSION: usize = 16 << 20;
/// The most references that the XML parser follows from within one reference.
const REFERENCES_WITHIN: usize = 256;

/// An element, without its namespace. It has text or children; in mixed content, text is a child without a name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Element {
    pub(crate) name: String,
    /// Sorted by name.
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) text: String,
    pub(crate) children: Vec<Element>,
}

impl Element {
    pub(in crate::math) fn leaf(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), ..Self::default() }
    }

    pub(crate) fn node(name: &str, children: Vec<Self>) -> Self {
        Self { name: name.to_owned(), children, ..Self::default() }
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }

    pub(in crate::math) fn with(mut self, name: &str, value: &str) -> Self {
        self.attributes.push((name.to_owned(), value.to_owned()));
        self.attributes.sort();
        self
    }

    /// A copy without the children.
    pub(super) fn shell(&self) -> Self {
        Self {
            name: self.name.clone(),
            attributes: self.attributes.clone(),
            text: self.text.clone(),
            children: Vec::new(),
        }
    }

    /// This element and all below it, in preorder.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|element| pending.extend(element.children.iter().rev())))
    }

    /// A whole document, on one line.
    pub(crate) fn to_document(&self) -> String {
        match self.name.as_str() {
            "math" => format!("<math xmlns=\"{NAMESPACE}\">{}</math>", self.children.iter().join("")),
            _ => format!("<math xmlns=\"{NAMESPACE}\">{self}</math>"),
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.name.is_empty() {
            return write_text(out, &self.text);
        }
        write!(out, "<{}", self.name)?;
        for (name, value) in &self.attributes {
            write!(out, " {name}=\"")?;
            write_text(out, value)?;
            out.write_char('"')?;
        }
        if self.text.is_empty() && self.children.is_empty() {
            return out.write_str("/>");
        }
        out.write_char('>')?;
        write_text(out, &self.text)?;
        self.children.iter().try_for_each(|child| deeper(|| child.fmt(out)))?;
        write!(out, "</{}>", self.name)
    }
}

/// Characters that cannot be seen, or that could drive a terminal, are written as references.
fn write_text(out: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    escape(text).chars().try_for_each(|next| match next {
        '\0'..='\x1F' | '\x7F'..='\u{9F}' | '\u{202A}'..='\u{202E}' | '\u{2061}'..='\u{2069}' => {
            write!(out, "&#x{:X};", u32::from(next))
        }
        _ => out.write_char(next),
    })
}

/// The encoding that a document's XML declaration names.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    std::str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// The `math` elements of a document, each with its line. There is at least one.
pub(crate) fn read_formulas(text: &str) -> Result<Vec<(usize, Element)>> {
    // The parser takes only line feeds for line ends, and nothing before the declaration.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let body = text.trim_start().trim_end_matches('\u{1A}');
    let skipped = text[..text.len() - text.trim_start().len()].matches('\n').count();
    let place =
        |error: Error| error.line().map_or(error.clone(), |line| Error::new(error.cause()).at_line(line + skipped));
    let (body, root) = prepare(body).map_err(place)?;
    // A snippet may hold several formulas side by side, or use a prefix that its document declared.
    let prefixes = ["m", "mml", "math", "mathml"].map(|prefix| format!(" xmlns:{prefix}=\"{NAMESPACE}\"")).concat();
    let wrapped = || parse(&format!("{}<snippet{prefixes}>{}</snippet>", &body[..root], &body[root..]));
    let formulas = parse(&body).or_else(|first| {
        wrapped().map_err(|second| {
            if second.cause().contains("snippet") || second.line() <= first.line() { first } else { second }
        })
    });
    let formulas = formulas.map_err(place)?;
    if formulas.is_empty() {
        return Err(Error::new("this XML has no <math> element"));
    }
    Ok(formulas.into_iter().map(|(line, formula)| (line + skipped, formula)).collect())
}

fn parse(text: &str) -> Result<Vec<(usize, Element)>> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    // The parser recurses, and entities can nest elements ten times as deep as `prepare` sees.
    let document = stacker::maybe_grow(6 << 20, 64 << 20, || roxmltree::Document::parse_with_options(text, options));
    let document = document.map_err(|fault| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream, UnknownEntityReference};
        let cause = match &fault {
            UnknownEntityReference(name, _) => format!("the entity &{name}; is unknown, or external and so not loaded"),
            _ => fault.to_string().replace(&format!(" at {}", fault.pos()), ""),
        };
        let is_at_end = matches!(fault, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream);
        let line = if is_at_end { text.trim_end().lines().count().max(1) } else { fault.pos().row as usize };
        Error::new(format!("bad XML: {cause}")).at_line(line)
    })?;
    let (mut formulas, mut pending) = (Vec::new(), vec![document.root_element()]);
    let (mut line, mut counted) = (1, 0);
    while let Some(node) = pending.pop() {
        let name = node.tag_name().name();
        let is_bare = node == document.root_element() && super::layout::is_presentation(name);
        if name == "math" || is_bare {
            let start = node.range().start.max(counted);
            (line, counted) = (line + text[counted..start].matches('\n').count(), start);
            let element = convert(node, 1).map_err(|error| error.at_line(line))?;
            formulas.push((line, if is_bare { Element::node("math", vec![element]) } else { element }));
        } else {
            pending.extend(node.children().rev().filter(roxmltree::Node::is_element));
        }
    }
    Ok(formulas)
}

fn too_deep() -> Error {
    Error::new(format!("elements nest deeper than the limit of {MAX_NESTING}"))
}

fn convert(node: roxmltree::Node, depth: usize) -> Result<Element> {
    if depth > MAX_NESTING {
        return Err(too_deep());
    }
    let tidy = |text: &str| text.split_whitespace().join(" ");
    let attributes = node.attributes().map(|attribute| (attribute.name().to_owned(), attribute.value().to_owned()));
    let attributes = attributes.sorted().dedup_by(|a, b| a.0 == b.0).collect();
    let mut element = Element { attributes, ..Element::leaf(node.tag_name().name(), "") };
    let parts = node.children().filter(|child| child.is_element() || child.is_text());
    for (is_text, mut run) in &parts.chunk_by(roxmltree::Node::is_text) {
        if is_text {
            let text = tidy(&run.filter_map(|piece| piece.text()).join(""));
            element.children.extend((!text.is_empty()).then(|| Element::leaf("", &text)));
        } else {
            run.try_for_each(|child| deeper(|| convert(child, depth + 1)).map(|child| element.children.push(child)))?;
        }
    }
    if matches!(&element.children[..], [only] if only.name.is_empty()) {
        element.text = element.children.remove(0).text;
    }
    Ok(element)
}

/// Replaces the named entities that the document does not declare, and checks the limits before the parser can meet
/// them. Lines stay where they are. Also gives the offset of the first element.
fn prepare(text: &str) -> Result<(String, usize)> {
    let declarations = text.split("<!ENTITY").skip(1).filter_map(|rest| {
        let (name, rest) = rest.trim_start().split_once(char::is_whitespace)?;
        let quote = rest.trim_start().chars().next().filter(|quote| "\"'".contains(*quote));
        Some((name, quote.and_then(|quote| rest.split(quote).nth(1)).unwrap_or_default()))
    });
    let declared = declarations.into_grouping_map().max_by_key(|_, value| value.len());
    let longest = declared.values().map(|value| value.len()).max().unwrap_or(0);
    let (mut prepared, mut root) = (String::with_capacity(text.len()), None);
    let (mut at, mut depth, mut expansion, mut tag_end) = (0, 0usize, 0usize, 0);
    while let Some(found) = text[at..].find(['<', '&']) {
        prepared.push_str(&text[at..at + found]);
        at += found;
        let rest = &text[at..];
        let through = |end: &str| rest.find(end).map_or(rest.len(), |found| found + end.len());
        let mut length = 1;
        if let Some(reference) = rest.strip_prefix('&') {
            let name =
                reference.split(|next: char| !next.is_alphanumeric() && !"_-.:".contains(next)).next().unwrap_or("");
            if let Some(value) = declared.get(name) {
                let is_nested = value.split('&').skip(1).any(|rest| !rest.starts_with('#'));
                expansion += if is_nested { longest * REFERENCES_WITHIN } else { value.len() };
            } else if let Some(codes) = spelling::entity(name).filter(|_| reference[name.len()..].starts_with(';')) {
                prepared.extend(codes.map(|code| format!("&#x{code};")));
                at += name.len() + 2;
                continue;
            }
        } else if rest.starts_with("<!--") {
            length = through("-->");
        } else if rest.starts_with("<![CDATA[") {
            length = through("]]>");
        } else if rest.starts_with("<?") {
            length = through("?>");
        } else if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if rest.starts_with("<!ENTITY") {
            tag_end = tag_end.max(at + tag_length(rest));
        } else if !rest.starts_with("<!") {
            root = root.or((at >= tag_end).then_some(prepared.len()));
            depth += usize::from(!rest[..tag_length(rest)].ends_with("/>"));
        }
        if depth > MAX_NESTING {
            return Err(too_deep().at_offset(text, at));
        }
        if expansion > MAX_EXPANSION {
            return Err(
                Error::new(format!("entities may expand past the limit of {MAX_EXPANSION} bytes")).at_offset(text, at)
            );
        }
        prepared.push_str(&rest[..length]);
        at += length;
    }
    prepared.push_str(&text[at..]);
    Ok((prepared, root.unwrap_or(0)))
}

/// The length of the tag that `text` starts with. Its quoted values may hold a `>`.
fn tag_length(text: &str) -> usize {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match (quote, byte) {
            (None, b'>') => return at + 1,
            (None, b'<') => return at,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(usize, String)>> {
        Ok(read_formulas(text)?.into_iter().map(|(line, math)| (line, math.children.iter().join(""))).collect())
    }

    #[test]
    fn formulas_are_found_under_any_prefix_and_with_any_entity() {
        let book = "\r\n<?xml version='1.0'?>\r\n<!DOCTYPE b SYSTEM 'b.dtd' [<!ENTITY pi '<q:mi>tau</q:mi>'>]>\r\n\
                    <b xmlns:q='q'>&nbsp;<q:math>&pi;</q:math>\r<math><mo> &le;<!-- &x; --> </mo><ms><![CDATA[&le;]]></ms></math></b>";
        let found = read(book).unwrap();
        assert_eq!(found, [(4, "<mi>tau</mi>".to_owned()), (5, "<mo>≤</mo><ms>&amp;le;</ms>".to_owned())]);
        assert_eq!(read("<mml:math><mml:mn>1</mml:mn></mml:math>\n<math><mn>2</mn></math>").unwrap().len(), 2);
        assert_eq!(read("<mrow><mi>x</mi></mrow>").unwrap()[0].1, "<mrow><mi>x</mi></mrow>");
    }

    #[test]
    fn faults_and_bombs_are_refused_with_their_line() {
        let laughs = (1..10).map(|n| format!("<!ENTITY a{n} '{}'>", format!("&a{};", n - 1).repeat(10))).join("");
        let wide = format!("<!DOCTYPE m [<!ENTITY a '{}'>]><math>{}</math>", "x".repeat(50_000), "&a;".repeat(50_000));
        for (text, expected) in [
            ("<math>\n<mi>x</mo></math>", "line 2: bad XML: expected 'mi' tag, not 'mo'"),
            ("<math>\n<mi>x</mi>\n", "line 2: bad XML: the root node was opened but never closed"),
            ("<math>\n\n&nosuch;</math>", "line 3: bad XML: the entity &nosuch; is unknown"),
            ("<!DOCTYPE m [<!ENTITY x SYSTEM 'x.txt'>]><math>&x;</math>", "line 1: bad XML: the entity &x; is unknown"),
            (
                &format!("<!DOCTYPE m [<!ENTITY a0 'ha'>{laughs}]><math>&a9;</math>"),
                "line 1: bad XML: a possible entity",
            ),
            (&wide, "line 1: entities may expand past"),
            (&"<mrow a='/>'>".repeat(100_000), "line 1: elements nest deeper"),
            ("<html/>", "this XML has no <math>"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
