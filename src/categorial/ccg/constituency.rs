//! Constituency trees in Penn brackets, made binary around their heads.

use crate::base::stack::deeper;
use crate::categorial::category::Direction;
use crate::categorial::lexicon::check_length;
use crate::engine::tree::brackets::Brackets;
use crate::{Error, Result};

const HEAD_RULES: &str = include_str!("../../../encodings/categorial/english.heads");

pub(super) enum Part {
    Word(usize),
    /// The two children, and the direction from the head to the other.
    Branch([usize; 2], Direction),
}

pub(super) struct Node {
    /// Without function tags. For a word, its part of speech.
    pub(super) label: String,
    pub(super) part: Part,
}

/// A binary tree. A child comes before its parent, so the root is last.
#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) words: Vec<String>,
    pub(super) nodes: Vec<Node>,
    /// The highest label that is not `ROOT` or `TOP`.
    pub(super) label: String,
}

/// A constituent as its parent sees it.
struct Child<'a> {
    node: usize,
    label: &'a str,
    is_marked_head: bool,
}

impl Tree {
    /// Reads every tree of a text. Empty elements are dropped, and a node with one child is that child.
    pub(crate) fn read_all(text: &str) -> Result<Vec<Self>> {
        let mut trees = Vec::new();
        for (line, written) in Brackets::BarePenn.read(text)? {
            let mut tree = Self::default();
            let root = tree.constituent(&written).map_err(|error| error.at_line(line))?;
            trees.push(Self { label: root.label.to_owned(), ..tree });
        }
        if trees.is_empty() {
            return Err(Error::new("expected a tree, such as (S (NP it) (VP works))"));
        }
        Ok(trees)
    }

    pub(super) fn check_size(&self) -> Result<()> {
        check_length(self.words.len())
    }

    fn push(&mut self, label: &str, part: Part) -> usize {
        self.nodes.push(Node { label: label.to_owned(), part });
        self.nodes.len() - 1
    }

    fn constituent<'a>(&mut self, written: &'a crate::Tree) -> Result<Child<'a>> {
        let full_label = written.label();
        let label = full_label.split(['-', '=']).next().filter(|plain| !plain.is_empty()).unwrap_or(full_label);
        let is_marked_head = full_label.split('-').skip(1).any(|tag| tag == "H" || tag == "HD");
        if let [word] = written.children()
            && word.is_token()
        {
            self.words.push(word.label().to_owned());
            return Ok(Child { node: self.push(label, Part::Word(self.words.len() - 1)), label, is_marked_head });
        }
        let mut children = Vec::new();
        for child in written.children() {
            if child.is_token() {
                return Err(Error::new(format!("`{}` needs brackets and a tag of its own", child.label())));
            }
            children.push(deeper(|| self.constituent(child))?);
        }
        let head = head_of(label, &children);
        let label = if ["", "ROOT", "TOP"].contains(&label) { children[head].label } else { label };
        // The head takes what follows it first, as a verb takes its objects before its subject.
        let after = children[head + 1..].iter().map(|child| (child.node, Direction::Forward));
        let before = children[..head].iter().rev().map(|child| (child.node, Direction::Backward));
        let node = after.chain(before).fold(children[head].node, |head, (other, direction)| {
            self.push(label, Part::Branch(direction.arrange(head, other), direction))
        });
        Ok(Child { node, label, is_marked_head })
    }
}

/// The child marked `-H`, or else the one that the head rules pick, or else the first.
fn head_of(label: &str, children: &[Child]) -> usize {
    let mut rules = HEAD_RULES.lines().filter_map(|line| line.split_once(':'));
    let rule = rules.find(|(labels, _)| labels.split_whitespace().any(|other| other == label || other == "*"));
    let by_rule = rule.into_iter().flat_map(|(_, steps)| steps.split(';')).find_map(|step| {
        let (end, wanted) = step.trim().split_once(' ')?;
        let is_wanted = |child: &Child| {
            let is_word = child.label.starts_with(char::is_alphabetic);
            wanted.split(' ').any(|start| if start == "*" { is_word } else { child.label.starts_with(start) })
        };
        if end == "first" { children.iter().position(is_wanted) } else { children.iter().rposition(is_wanted) }
    });
    children.iter().position(|child| child.is_marked_head).or(by_rule).unwrap_or(0)
}
