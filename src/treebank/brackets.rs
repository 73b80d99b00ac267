//! Reads treebanks: s-expressions, one or more lines a tree, and the Penn Treebank's brackets.

use std::sync::Arc;

use crate::{Error, Result, Tree};

/// How deep the brackets of one tree may nest.
const MAX_NESTING: usize = 4000;

/// The Penn Treebank's label for traces, which are not part of the sentence.
const TRACE: &str = "-NONE-";

/// A tree of a treebank, and where it came from.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub(crate) tree: Tree,
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
}

impl Example {
    /// Places an error at this tree.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at_line(self.line).in_file(&self.file)
    }
}

/// A bracket that is not yet closed.
struct Open {
    offset: usize,
    label: Option<String>,
    children: Vec<Tree>,
}

/// The trees of a file. Nodes that cover no token are left out, and so is the Penn Treebank's unlabelled root.
pub(crate) fn read_trees(text: &str, file: &str) -> Result<Vec<Example>> {
    let fault = |cause: &str, offset| Error::new(cause).at_offset(text, offset).in_file(file);
    let (mut examples, mut open, file) = (Vec::new(), Vec::<Open>::new(), Arc::<str>::from(file));
    let (mut at, mut line, mut first_line) = (0, 1, 1);
    while let Some(next) = text[at..].chars().next() {
        let mut length = next.len_utf8();
        match next {
            '(' if open.len() == MAX_NESTING => {
                return Err(fault(&format!("brackets nest deeper than the limit of {MAX_NESTING}"), at));
            }
            '(' => {
                first_line = if open.is_empty() { line } else { first_line };
                open.push(Open { offset: at, label: None, children: Vec::new() });
            }
            ')' => {
                let Open { offset, label, mut children } =
                    open.pop().ok_or_else(|| fault("this `)` closes nothing", at))?;
                let tree = match label {
                    Some(label) if children.is_empty() || label == TRACE => None,
                    Some(label) => Some(Tree::node(label, children)),
                    None if open.is_empty() && children.len() == 1 && !children[0].is_token() => children.pop(),
                    None => return Err(fault("this `(` has no label after it", offset)),
                };
                match open.last_mut() {
                    Some(parent) => parent.children.extend(tree),
                    None => {
                        let tree = tree.ok_or_else(|| fault("this tree has no tokens", offset))?;
                        examples.push(Example { tree, file: file.clone(), line: first_line });
                    }
                }
            }
            '\n' => line += 1,
            '\r' => line += usize::from(!text[at + 1..].starts_with('\n')),
            _ if next.is_whitespace() || (next == '\u{1A}' && open.is_empty()) => {}
            _ => {
                let parent =
                    open.last_mut().ok_or_else(|| fault("expected a tree, such as (S (NP it) (VP works))", at))?;
                let word;
                (word, length) =
                    atom(&text[at..]).ok_or_else(|| fault("this quotation mark is not closed on its line", at))?;
                if parent.label.is_none() && parent.children.is_empty() {
                    parent.label = Some(word);
                } else {
                    parent.children.push(Tree::token(word));
                }
            }
        }
        at += length;
    }
    open.first().map_or(Ok(examples), |unclosed| Err(fault("this `(` is never closed", unclosed.offset)))
}

/// The atom that `text` starts with, and its length there.
fn atom(text: &str) -> Option<(String, usize)> {
    let ends_atom = |next: char| next.is_whitespace() || next == '(' || next == ')';
    // In Penn brackets a quotation mark is a word like any other, as in `(PUNCT ")`.
    let is_word =
        |rest: &str| rest.starts_with(')') && rest.trim_start_matches(')').chars().next().is_none_or(ends_atom);
    let Some(quoted) = text.strip_prefix('"').filter(|rest| !is_word(rest)) else {
        let length = text.find(ends_atom).unwrap_or(text.len());
        return Some((text[..length].to_owned(), length));
    };
    let (mut word, mut characters) = (String::new(), quoted.char_indices());
    loop {
        match characters.next()? {
            (_, '\n' | '\r') => return None,
            (at, '"') => return Some((word, at + 2)),
            (_, '\\') => word.push(characters.next()?.1),
            (_, plain) => word.push(plain),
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
