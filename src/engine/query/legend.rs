//! The comments of an exported formula, which say what its models mean, and the reading of a model by them alone.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use itertools::Itertools;

use super::trees::{NODE_LIMIT, Node, rooted};
use crate::base::stack::deeper;
use crate::engine::sat::{Cnf, Literal, Model, StringEncoding};
use crate::{Error, Result, Tree};

const HEADER: &str = "gramend-cnf";
const VERSION: &str = "1";

/// The answer that a model stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The tokens, joined by single spaces; or a grammar in `.tidy` form.
    pub text: String,
    /// The tree, if the formula is that of a parse.
    pub tree: Option<Tree>,
}

#[derive(Clone, Debug)]
struct Token {
    literal: Literal,
    place: usize,
    text: String,
}

/// One way to expand a node of the parse forest.
#[derive(Clone, Debug)]
struct Step {
    literal: Literal,
    /// `token`, `shown`, `branching` or `inlined`.
    kind: String,
    children: Vec<usize>,
    label: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Legend {
    lengths: Vec<(Literal, usize)>,
    tokens: Vec<Token>,
    /// By node. Children come before their parents.
    steps: BTreeMap<usize, Vec<Step>>,
    /// The name of the start symbol, if there is a tree.
    pub(super) start: Option<String>,
}

impl Legend {
    pub(super) fn of_strings(encoding: &StringEncoding, text: impl Fn(u32) -> String) -> Self {
        let lengths = encoding.lengths.iter().map(|(&length, &literal)| (literal, length as usize)).collect();
        let mut legend = Self { lengths, ..Self::default() };
        for (place, choice) in encoding.tokens.iter().enumerate() {
            for (&label, &literal) in choice.iter() {
                legend.token(literal, place, text(label));
            }
        }
        legend
    }

    /// Says that `text` stands at `place` if `literal` is true.
    pub(crate) fn token(&mut self, literal: Literal, place: usize, text: String) {
        if literal != Literal::FALSE {
            self.tokens.push(Token { literal, place, text });
        }
    }

    /// `shape` is `None` for the step that takes the next token.
    pub(super) fn step(&mut self, node: usize, literal: Literal, shape: Option<Node<'_>>, children: &[usize]) {
        let (kind, label) = match shape {
            None => ("token", ""),
            Some(Node::Shown(label)) => ("shown", label),
            Some(Node::ShownWhenBranching(label)) => ("branching", label),
            Some(Node::Inlined) => ("inlined", ""),
        };
        let step = Step { literal, kind: kind.to_owned(), children: children.to_vec(), label: label.to_owned() };
        self.steps.entry(node).or_default().push(step);
    }

    /// Comments that are not ours are skipped.
    pub(super) fn read(comments: &[(usize, &str)], cnf: &Cnf) -> Result<Self> {
        let version = comments.iter().find_map(|(_, comment)| comment.strip_prefix(HEADER)).map(str::trim);
        match version {
            Some(VERSION) => {}
            Some(other) => {
                return Err(Error::new(format!("the formula has version {other:.20}; this reads {VERSION}")));
            }
            None => return Err(Error::new(format!("no `c {HEADER}` line: this formula was not written by encode"))),
        }
        let mut legend = Self::default();
        for &(line, comment) in comments {
            let unreadable = || Error::new("this comment is not as encode writes it").at_line(line);
            legend.read_comment(comment, cnf).ok_or_else(unreadable)?;
        }
        legend.tokens.sort_by_key(|token| token.place);
        Ok(legend)
    }

    fn read_comment(&mut self, comment: &str, cnf: &Cnf) -> Option<()> {
        let (words, quoted) = comment.split_at(comment.find('"').unwrap_or(comment.len()));
        let text = || serde_json::from_str::<String>(quoted).ok();
        let literal = |word| if word == "true" { Some(Literal::TRUE) } else { cnf.read_literal(word).ok()? };
        match words.split_whitespace().collect_vec()[..] {
            ["length", holds, length] => self.lengths.push((literal(holds)?, length.parse().ok()?)),
            ["token", holds, place] => self.token(literal(holds)?, place.parse().ok()?, text()?),
            ["start"] => self.start = Some(text()?),
            ["step", holds, node, kind @ ("token" | "shown" | "branching" | "inlined"), ref children @ ..] => {
                let node = node.parse().ok()?;
                let children = children.iter().map(|child| child.parse().ok().filter(|&child| child < node));
                let children = children.collect::<Option<_>>()?;
                let kind = kind.to_owned();
                let step = Step { literal: literal(holds)?, kind, children, label: text()? };
                self.steps.entry(node).or_default().push(step);
            }
            ["length" | "token" | "step", ..] => return None,
            _ => {}
        }
        Some(())
    }

    pub(crate) fn decode(&self, model: &Model) -> Result<Decoded> {
        let tokens = self.tokens.iter().filter(|token| model.holds(token.literal)).map(|token| token.text.as_str());
        let mut tree = None;
        if let (Some(start), Some(&root)) = (&self.start, self.steps.keys().next_back()) {
            let mut trees = Vec::new();
            let mut room = NODE_LIMIT;
            self.grow(root, model, &mut tokens.clone(), &mut trees, &mut room)
                .ok_or_else(|| Error::new("the formula's comments give no tree for this model"))?;
            tree = Some(rooted(start, trees));
        }
        // A grammar's line ends are tokens with no space beside them.
        let lines = tokens.collect_vec();
        let is_grammar = self.lengths.is_empty() && self.start.is_none();
        let text = lines.split(|&token| is_grammar && token == "\n").map(|line| line.join(" ")).join("\n");
        Ok(Decoded { text, tree })
    }

    fn grow<'a>(
        &self,
        node: usize,
        model: &Model,
        tokens: &mut impl Iterator<Item = &'a str>,
        siblings: &mut Vec<Tree>,
        room: &mut usize,
    ) -> Option<()> {
        *room = room.checked_sub(1)?;
        let step = self.steps.get(&node)?.iter().find(|step| model.holds(step.literal))?;
        let first_child = siblings.len();
        step.children.iter().try_for_each(|&child| deeper(|| self.grow(child, model, tokens, siblings, room)))?;
        match step.kind.as_str() {
            "token" => siblings.push(Tree::token(tokens.next()?)),
            "shown" => Node::Shown(&step.label).gather(siblings, first_child),
            "branching" => Node::ShownWhenBranching(&step.label).gather(siblings, first_child),
            _ => {}
        }
        Some(())
    }
}

impl Display for Legend {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            |literal: Literal| if literal == Literal::TRUE { "true".into() } else { literal.dimacs().to_string() };
        let quoted = |text: &str| serde_json::Value::from(text);
        writeln!(out, "c {HEADER} {VERSION}")?;
        for &(literal, length) in &self.lengths {
            writeln!(out, "c length {} {length}", name(literal))?;
        }
        for Token { literal, place, text } in &self.tokens {
            writeln!(out, "c token {} {place} {}", name(*literal), quoted(text))?;
        }
        if let Some(start) = &self.start {
            writeln!(out, "c start {}", quoted(start))?;
        }
        for (node, steps) in &self.steps {
            for Step { literal, kind, children, label } in steps {
                let children = children.iter().format_with("", |child, write| write(&format_args!(" {child}")));
                writeln!(out, "c step {} {node} {kind}{children} {}", name(*literal), quoted(label))?;
            }
        }
        Ok(())
    }
}
