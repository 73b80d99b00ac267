//! Reads treebanks: s-expressions, one or more lines a tree, and the Penn Treebank's brackets.

use crate::base::lines::LineIndex;
use crate::{Error, ErrorKind, Result, Tree};

/// How deep the brackets of one tree may nest.
const MAX_NESTING: usize = 4000;

/// The Penn Treebank's label for traces, which are not part of the sentence.
const TRACE: &str = "-NONE-";

/// Old corpora end with this character.
const DOS_END_OF_FILE: char = '\u{1A}';

/// A tree of a treebank, and where it came from.
#[cfg(any(test, feature = "math"))]
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub(crate) tree: Tree,
    pub(crate) file: std::sync::Arc<str>,
    pub(crate) line: usize,
}

#[cfg(any(test, feature = "math"))]
impl Example {
    /// Places an error at this tree.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at_line(self.line).in_file(&self.file)
    }
}

/// The two uses of brackets, which differ in what they leave to the reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Brackets {
    /// Atoms may be quoted, as [`Tree`] prints them. Only a root with one child may lack its label, and is left out.
    #[cfg_attr(not(any(test, feature = "math")), expect(dead_code, reason = "only `math` reads treebanks"))]
    Treebank,
    /// A quotation mark is a character like any other, and a node without a label gets the empty one.
    #[cfg_attr(not(feature = "categorial"), allow(dead_code, reason = "only `categorial` reads bare brackets"))]
    BarePenn,
}

/// The trees of a treebank file.
#[cfg(any(test, feature = "math"))]
pub(crate) fn read_trees(text: &str, file: &str) -> Result<Vec<Example>> {
    let trees = Brackets::Treebank.read(text).map_err(|error| error.in_file(file))?;
    let file = std::sync::Arc::<str>::from(file);
    Ok(trees.into_iter().map(|(line, tree)| Example { tree, file: file.clone(), line }).collect())
}

/// A bracket that is not yet closed.
struct Open {
    offset: usize,
    label: Option<String>,
    children: Vec<Tree>,
}

impl Brackets {
    /// Each tree with the line that it starts on. Traces are left out, and so are nodes that cover no token.
    pub(crate) fn read(self, text: &str) -> Result<Vec<(usize, Tree)>> {
        let fault = |cause: &str, offset| Error::new(cause).at_offset(text, offset);
        let lines = LineIndex::new(text);
        let mut trees = Vec::new();
        let mut open: Vec<Open> = Vec::new();
        let mut at = 0;
        while let Some(next) = text[at..].chars().next() {
            let mut length = next.len_utf8();
            match next {
                '(' if open.len() == MAX_NESTING => {
                    let cause = format!("brackets nest deeper than the limit of {MAX_NESTING}");
                    return Err(fault(&cause, at).of_kind(ErrorKind::LimitExceeded));
                }
                '(' => open.push(Open { offset: at, label: None, children: Vec::new() }),
                ')' => {
                    let closed = open.pop().ok_or_else(|| fault("this `)` closes nothing", at))?;
                    let offset = closed.offset;
                    let tree = self.node(closed, open.is_empty()).map_err(|error| error.at_offset(text, offset))?;
                    match (open.last_mut(), tree) {
                        (Some(parent), tree) => parent.children.extend(tree),
                        (None, Some(tree)) => trees.push((lines.line(offset).0, tree)),
                        (None, None) => return Err(fault("this tree has no tokens", offset)),
                    }
                }
                _ if next.is_whitespace() || (next == DOS_END_OF_FILE && open.is_empty()) => {}
                _ => {
                    let Some(parent) = open.last_mut() else {
                        return Err(fault("expected a tree, such as (S (NP it) (VP works))", at));
                    };
                    let Some((word, written)) = self.atom(&text[at..]) else {
                        return Err(fault("this quotation mark is not closed on its line", at));
                    };
                    length = written;
                    if parent.label.is_none() && parent.children.is_empty() {
                        parent.label = Some(word);
                    } else {
                        parent.children.push(Tree::token(word));
                    }
                }
            }
            at += length;
        }
        match open.first() {
            Some(unclosed) => Err(fault("this `(` is never closed", unclosed.offset)),
            None => Ok(trees),
        }
    }

    /// What a pair of brackets stands for, if anything.
    fn node(self, Open { label, mut children, .. }: Open, is_root: bool) -> Result<Option<Tree>> {
        let is_wrapper = is_root && matches!(&children[..], [only] if !only.is_token());
        let label = match label {
            Some(label) => label,
            None if is_wrapper => return Ok(children.pop()),
            None if self == Self::BarePenn => String::new(),
            None => return Err(Error::new("this `(` has no label after it")),
        };
        Ok((!children.is_empty() && label != TRACE).then(|| Tree::node(label, children)))
    }

    /// The atom that `text` starts with, and its length there.
    fn atom(self, text: &str) -> Option<(String, usize)> {
        let ends_atom = |next: char| next.is_whitespace() || next == '(' || next == ')';
        // A treebank in Penn brackets has quotation marks as words too, as in `(PUNCT ")`.
        let is_word =
            |rest: &str| rest.starts_with(')') && rest.trim_start_matches(')').chars().next().is_none_or(ends_atom);
        let Some(quoted) = text.strip_prefix('"').filter(|rest| self != Self::BarePenn && !is_word(rest)) else {
            let length = text.find(ends_atom).unwrap_or(text.len());
            return Some((text[..length].to_owned(), length));
        };
        let mut word = String::new();
        let mut characters = quoted.chars();
        loop {
            match characters.next()? {
                '\n' | '\r' => return None,
                '"' => return Some((word, text.len() - characters.as_str().len())),
                '\\' => word.push(characters.next()?),
                plain => word.push(plain),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(usize, String)>> {
        Ok(read_trees(text, "f")?.iter().map(|example| (example.line, example.tree.to_string())).collect())
    }

    #[test]
    fn penn_brackets_lose_their_wrapper_and_traces() {
        let text = "( (S\r\n  (NP-SBJ (-NONE- *))\r\n  (VP go) (. !)) )\r\n(X (Q \") (N 1\\/2) (Q \"))";
        let leaves: Vec<String> =
            read_trees(text, "f").unwrap()[1].tree.tokens().into_iter().map(String::from).collect();
        assert_eq!(read(text).unwrap()[0], (1, "(S (VP go) (. !))".to_owned()));
        assert_eq!((read(text).unwrap()[1].0, leaves.join(" ").as_str()), (4, "\" 1\\/2 \""));
    }

    #[test]
    fn quoted_atoms_are_read_as_they_are_printed() {
        let text = r#"("(Type bool)" "/\\" "(" ")" "\"" x)"#;
        assert_eq!(read(text).unwrap()[0].1, text);
    }

    #[test]
    fn faults_are_placed() {
        for (text, place) in [
            ("(A b)\n(A (B c)", "f:2:1: this `(` is never closed"),
            ("(A b))", "f:1:6: this `)` closes nothing"),
            ("(A \"b)\n", "f:1:4: this quotation"),
            ("(A ((B c)))", "f:1:4: this `(` has no label"),
            ("words", "f:1:1: expected a tree"),
            ("(A)", "f:1:1: this tree has no tokens"),
            (&"(A ".repeat(100_000), "f:1:12001: brackets nest"),
        ] {
            assert!(read(text).unwrap_err().to_string().starts_with(place), "{place}");
        }
    }
}
