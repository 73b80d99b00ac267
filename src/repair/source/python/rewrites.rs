//! The usual fixes for Python 2, for habits from other languages, and for text pasted from a console.

use std::ops::Range;

use itertools::Itertools;

use super::PythonLexer;
use crate::base::edit::{Edit, Mistake, put_in_order};
use crate::base::lines::{line_end, line_start, next_line};
use crate::repair::source::lexer::Token;

static PRINT: Mistake = Mistake::new("python2-print", 95, "`print` and `exec` are functions in Python 3");

static RAISE: Mistake = Mistake::new("python2-raise", 90, "Python 3 raises an exception by calling it");
static BACKTICKS: Mistake = Mistake::new("python2-backticks", 50, "backticks are Python 2; write `repr(...)`");
static OPERATOR: Mistake = Mistake::new("foreign-operator", 85, "Python spells this operator differently");
static INCREMENT: Mistake = Mistake::new("increment", 85, "Python has no `++` or `--`");
static ELSE_IF: Mistake = Mistake::new("else-if", 90, "Python spells `else if` as `elif`").respelling();
static SLASHES: Mistake = Mistake::new("slash-comment", 80, "a comment starts with `#`").respelling();
static IMPORT_ORDER: Mistake = Mistake::new("import-order", 85, "`from` comes before `import`");
static PROMPT: Mistake = Mistake::new("prompt", 90, "a pasted console prompt").spanning_lines().unwrapping();
static SESSION: Mistake = Mistake::new("session", 80, "a pasted console session").spanning_lines().unwrapping();
static NOT_CODE: Mistake = Mistake::new("not-code", 10, "this line does not look like code");
static NO_BODY: Mistake = Mistake::new("no-body", 40, "this block has no statement");

pub(super) fn all(lexer: &PythonLexer, text: &str, tokens: &[Token], error: usize) -> Vec<Vec<Edit>> {
    let source = Source { lexer, text, tokens };
    let mut habits = source.statements().flat_map(|statement| source.old_statement(statement)).collect_vec();
    habits.extend((0..tokens.len()).filter_map(|at| source.foreign_habit(at)));
    let mut rewrites = habits
        .iter()
        .map(|edit| edit.mistake)
        .unique()
        .map(|mistake| habits.iter().filter(|edit| edit.mistake == mistake).cloned().collect_vec())
        .collect_vec();
    if rewrites.len() > 1 {
        rewrites.push(habits);
    }
    rewrites.extend([
        source.backticks(),
        prompts(text, &PROMPT),
        prompts(text, &SESSION),
        source.commented_out(error),
        source.empty_block(error),
    ]);
    rewrites.retain(|edits| !edits.is_empty());
    rewrites.iter_mut().for_each(put_in_order);
    rewrites
}

struct Source<'a> {
    lexer: &'a PythonLexer,
    text: &'a str,
    tokens: &'a [Token],
}

impl Source<'_> {
    /// Empty for layout and past the end.
    fn word(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| &self.text[token.range()])
    }

    fn touches_next(&self, at: usize) -> bool {
        self.tokens.get(at + 1).is_some_and(|next| next.start() == self.tokens[at].end() && !next.is_layout())
    }

    /// From each token that may start a simple statement to that statement's end.
    fn statements(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.tokens.len()).filter(|&at| at == 0 || matches!(self.word(at - 1), "" | ";" | ":"));
        let starts = starts.filter(|&at| matches!(self.word(at), "print" | "exec" | "raise" | "import"));
        starts
            .filter_map(|start| Some(start..(start..self.tokens.len()).find(|&at| matches!(self.word(at), "" | ";"))?))
    }

    /// The tokens spelt `word` that no bracket of the statement encloses.
    fn outermost(&self, statement: Range<usize>, word: &str) -> Vec<usize> {
        let mut depth = 0;
        let is_outermost = |&at: &usize| {
            depth += i32::from(matches!(self.word(at), "(" | "[" | "{"))
                - i32::from(matches!(self.word(at), ")" | "]" | "}"));
            depth == 0 && self.word(at) == word
        };
        statement.filter(is_outermost).collect()
    }

    fn gap_after(&self, at: usize) -> Range<usize> {
        self.tokens[at].end()..self.tokens[at + 1].start()
    }

    fn old_statement(&self, statement: Range<usize>) -> Vec<Edit> {
        let first = statement.start;
        let last = statement.end - 1;
        let commas = self.outermost(statement.clone(), ",");
        let end = self.tokens[last].end();
        let through_gap = |at: usize| self.tokens[at].start()..self.tokens[at + 1].start();
        match (self.word(first), &commas[..]) {
            ("print" | "exec", _) if last > first => self.print(statement, &commas),

            ("raise", &[comma]) if comma < last => vec![RAISE.replace(through_gap(comma), "("), RAISE.insert(end, ")")],
            ("import", _) => {
                match self.outermost(statement, "from")[..] {
                    [from] if from < last => {
                        let start = self.tokens[first].start();
                        let source = &self.text[self.tokens[from].start()..end];
                        vec![IMPORT_ORDER.replace(
                            start..end,
                            format!("{source} {}", &self.text[start..self.tokens[from - 1].end()]),
                        )]
                    }
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    fn print(&self, statement: Range<usize>, commas: &[usize]) -> Vec<Edit> {
        let first = statement.start;
        let last = statement.end - 1;
        let mut opening = self.gap_after(first);
        let mut options = String::new();
        let argument = self.word(first + 1);
        let follows_group =
            argument == "(" && self.outermost(statement, ")").first().is_some_and(|&closer| closer < last);
        if let (">>", Some(&comma)) = (argument, commas.first().filter(|&&comma| comma > first + 2 && comma < last)) {
            opening.end = self.tokens[comma + 1].start();
            options = format!(", file={}", &self.text[self.tokens[first + 2].start()..self.tokens[comma].start()]);
        } else if !argument.starts_with(|c: char| c.is_alphanumeric() || "_'\"{[-~`".contains(c))
            && (!follows_group || opening.is_empty())
        {
            return Vec::new();
        }
        let mut closing = self.tokens[last].end()..self.tokens[last].end();
        if self.word(last) == "," {
            closing.start = self.tokens[last].start();
            options.push_str(", end=\" \"");
        }
        vec![PRINT.replace(opening, "("), PRINT.replace(closing, options + ")")]
    }

    fn foreign_habit(&self, at: usize) -> Option<Edit> {
        let token = self.tokens[at];
        let word = self.word(at);
        let next = self.word(at + 1);
        let pair = token.start()..self.tokens.get(at + 1).map_or(token.end(), |next| next.end());
        let spaced = |mistake: &'static Mistake, range: Range<usize>, word: &str| {
            let pad = |blank: bool| if blank { "" } else { " " };
            let before = pad(range.start == 0 || self.text[..range.start].ends_with([' ', '\t', '(', '[', '\n']));
            let after = pad(self.text[range.end..].starts_with([' ', '\r', '\n']));
            Some(mistake.replace(range, format!("{before}{word}{after}")))
        };
        match (word, next, self.touches_next(at)) {
            ("&", "&", true) => spaced(&OPERATOR, pair, "and"),
            ("|", "|", true) => spaced(&OPERATOR, pair, "or"),
            ("==" | "!=", "=", true) => Some(OPERATOR.replace(pair, word)),
            ("=", ">" | "<", true) => Some(OPERATOR.replace(pair, format!("{next}="))),
            ("!", _, true) if next.starts_with(|c: char| c.is_alphabetic() || c == '(') => {
                spaced(&OPERATOR, token.range(), "not")
            }
            ("+", "+", true) | ("-", "-", true) if matches!(self.word(at + 2), "" | ";") => {
                Some(INCREMENT.replace(pair, format!(" {word}= 1")))
            }
            ("else", "if", _) => Some(ELSE_IF.replace(pair, "elif")),
            ("//", _, _)
                if at == 0 || matches!(self.word(at - 1), "" | ";" | ":" | ",") || self.reads_as_prose(at + 1) =>
            {
                Some(SLASHES.replace(token.range(), "#"))
            }
            _ => None,
        }
    }

    /// Whether two words in a row follow on the line.
    fn reads_as_prose(&self, from: usize) -> bool {
        let line = self.tokens[from..].iter().take_while(|token| !token.is_layout()).take(8);
        line.tuple_windows().any(|(a, b)| a.kind == self.lexer.name && b.kind == self.lexer.name)
    }

    fn backticks(&self) -> Vec<Edit> {
        let ticks = self.tokens.iter().filter(|token| &self.text[token.range()] == "`").tuples();
        ticks
            .flat_map(|(open, close)| [BACKTICKS.replace(open.range(), "repr("), BACKTICKS.replace(close.range(), ")")])
            .collect()
    }

    fn commented_out(&self, error: usize) -> Vec<Edit> {
        let Some(token) = self.tokens.get(error) else { return Vec::new() };
        // A line that is only in the wrong place, or wrongly indented, is still code.
        let follows_layout = error > 0 && self.tokens[error - 1].is_layout();
        if follows_layout && (token.is_layout() || self.word(error).starts_with(char::is_alphabetic)) {
            return Vec::new();
        }
        let line = line_start(self.text, token.start())..line_end(self.text, token.start());
        let start = line.end - self.text[line].trim_start().len();
        vec![NOT_CODE.insert(start, "# ")]
    }

    /// `pass` below a header that nothing follows, or only comments.
    fn empty_block(&self, error: usize) -> Vec<Edit> {
        if error < 2 || self.word(error - 2) != ":" || self.tokens[error - 1].kind != self.lexer.newline {
            return Vec::new();
        }
        let colon = self.tokens[error - 2].end();
        let header = self.tokens[..error - 2].iter().rposition(|token| token.is_layout()).map_or(0, |at| at + 1);
        let margin = crate::base::lines::indentation(self.text, self.tokens[header].start());
        let step = if margin.starts_with('\t') { "\t" } else { "    " };
        let ending = crate::base::lines::line_ending(self.text);
        vec![NO_BODY.insert(line_end(self.text, colon), format!("{ending}{margin}{step}pass"))]
    }
}

/// The length of the prompt that a line starts with: `>>> `, `... `, `In [1]: ` or `   ...: `.
fn prompt_length(line: &str, continues: bool) -> Option<usize> {
    let rest = line.trim_start();
    let numbered = || Some(rest.strip_prefix("In [")?.split_once("]:")?.1);
    let continued = || rest.strip_prefix("...:").or(rest.strip_prefix("...")).filter(|_| continues);
    let code = rest.strip_prefix(">>>").or_else(numbered).or_else(continued)?;
    Some(line.len() - code.strip_prefix(' ').unwrap_or(code).len())
}

/// Drops prompts. For a [`SESSION`], also turns the output between them into comments.
fn prompts(text: &str, mistake: &'static Mistake) -> Vec<Edit> {
    let mut edits = Vec::new();
    let mut start = 0;
    let mut has_output = false;
    while start < text.len() {
        let line = &text[start..line_end(text, start)];
        match prompt_length(line, !edits.is_empty()) {
            Some(length) => edits.push(mistake.replace(start..start + length, "")),
            None if mistake == &SESSION
                && !edits.is_empty()
                && !line.trim().is_empty()
                && !line.trim_start().starts_with('#') =>
            {
                edits.push(mistake.insert(start, "# "));
                has_output = true;
            }
            None => {}
        }
        start = next_line(text, start);
    }
    if mistake == &SESSION && !has_output { Vec::new() } else { edits }
}
