//! The nesting of a typed statement. HOL Light's notation for conditionals, sets and lists becomes the constants that
//! it stands for.

use itertools::Itertools;

use super::words::{Word, is_in_name};
use crate::base::lines::{line_and_column, quoted};
use crate::base::stack::deeper;
use crate::engine::pcfg::table::Table;
use crate::math::hol::grammar::{TypedGrammar, is_name};
use crate::math::hol::signature::Fixity;
use crate::math::hol::types::Type;
use crate::{Error, Result};

/// The most words in a statement, brackets and types included. It bounds their nesting too.
const WORD_LIMIT: usize = 4000;
const LAMBDA: &str = "\\";
/// The words that end a row, whatever it is in.
const ENDINGS: [&str; 7] = [")", "]", "}", ";", "|", "then", "else"];
/// The variable that a set's comprehension binds. No user's variable is spelt so.
pub(super) const ELEMENT: &str = "an element";

#[derive(Clone)]
pub(super) enum Node<'a> {
    Word(&'a str),
    /// One term.
    Row(Vec<Node<'a>>),
    /// Without a binder, a lambda.
    Binding {
        binder: Option<&'a str>,
        variable: &'a str,
        ty: Option<Type>,
        body: Vec<Node<'a>>,
    },
    Typed(Box<Node<'a>>, Type),
}

impl<'a> Node<'a> {
    /// The words that no binding within it binds.
    fn free_words(&self) -> Vec<&'a str> {
        let all = |row: &[Self]| deeper(|| row.iter().flat_map(Self::free_words).collect_vec());
        match self {
            Self::Word(word) => vec![word],
            Self::Row(row) => all(row),
            Self::Binding { variable, body, .. } => all(body).into_iter().filter(|word| word != variable).collect(),
            Self::Typed(node, _) => deeper(|| node.free_words()),
        }
    }
}

pub(super) fn has_conditional(words: &[Word<'_>]) -> bool {
    ["if", "then", "else"].iter().all(|keyword| words.iter().any(|word| word.text == *keyword))
}

pub(super) fn read<'a>(grammar: &TypedGrammar, text: &'a str, words: &[Word<'a>]) -> Result<Vec<Node<'a>>> {
    if words.len() > WORD_LIMIT {
        return Err(Error::limit("the number of words", words.len(), WORD_LIMIT));
    }
    let mut reader = Reader { grammar, text, words, type_variables: Table::default() };
    let row = reader.row(None)?;
    if reader.words.is_empty() { Ok(row) } else { Err(reader.expected("the end")) }
}

pub(super) struct Reader<'r, 'a> {
    pub(super) grammar: &'r TypedGrammar,
    text: &'a str,
    /// Those not yet read.
    words: &'r [Word<'a>],
    pub(super) type_variables: Table<String>,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn peek(&self) -> Option<&'a str> {
        self.words.first().map(|word| word.text)
    }

    pub(super) fn take_if(&mut self, is_wanted: impl FnOnce(&str) -> bool) -> Option<&'a str> {
        let word = self.peek().filter(|word| is_wanted(word))?;
        self.words = &self.words[1..];
        Some(word)
    }

    pub(super) fn skip(&mut self, wanted: &str) -> bool {
        self.take_if(|word| word == wanted).is_some()
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.skip(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let found = self.peek().map_or("the end".to_owned(), quoted);
        let (line, column) = line_and_column(self.text, self.words.first().map_or(self.text.len(), |word| word.offset));
        Error::new(format!("at {line}:{column} of the statement, expected {what} but found {found}"))
    }

    /// Reads up to one of the endings, or up to `separator`.
    fn row(&mut self, separator: Option<&str>) -> Result<Vec<Node<'a>>> {
        let mut row = Vec::new();
        while self.peek().is_some_and(|word| !ENDINGS.contains(&word) && Some(word) != separator) {
            if !row.is_empty() && self.skip(":") {
                // A type belongs to the whole application before it.
                let is_infix =
                    |node: &Node<'_>| matches!(node, Node::Word(word) if self.grammar.has_fixity(word, Fixity::Infix));
                let operand =
                    row.split_off(row[..row.len() - 1].iter().rposition(is_infix).map_or(0, |infix| infix + 1));
                row.push(Node::Typed(Node::Row(operand).into(), self.whole_type()?));
            } else {
                row.push(deeper(|| self.node(separator))?);
            }
        }
        if row.is_empty() { Err(self.expected("a term")) } else { Ok(row) }
    }

    fn row_until(&mut self, ending: &str) -> Result<Node<'a>> {
        let row = self.row(None)?;
        self.expect(ending)?;
        Ok(Node::Row(row))
    }

    fn node(&mut self, separator: Option<&str>) -> Result<Node<'a>> {
        if self.skip("(") {
            if !self.skip(":") {
                return self.row_until(")");
            }
            let universe = Node::Typed(Node::Word("UNIV").into(), self.set_type()?);
            return self.expect(")").map(|()| universe);
        }
        if self.skip("{") {
            return self.set();
        }
        if self.skip("[") {
            let items = self.items(";", "]")?;
            return Ok(chain(items, "CONS", "NIL"));
        }
        if self.skip("if") {
            let parts = [self.row_until("then")?, self.row_until("else")?, Node::Row(self.row(separator)?)];
            return Ok(Node::Row([Node::Word("COND")].into_iter().chain(parts).collect()));
        }
        if self.skip(LAMBDA) {
            return self.binding(None, separator);
        }
        let grammar = self.grammar;
        let is_known = |word: &str| !grammar.terminals_of(word).is_empty() && !matches!(word, "let" | "match");
        let word = self.take_if(is_known).ok_or_else(|| self.expected("a name, a numeral or a symbol of the model"))?;
        if grammar.has_fixity(word, Fixity::Binder) && self.has_dot_ahead() {
            return self.binding(Some(word), separator);
        }
        Ok(Node::Word(word))
    }

    /// Whether only variables and their types come before the next dot. Otherwise a binder is as in a plain sentence.
    fn has_dot_ahead(&self) -> bool {
        let may_precede_dot =
            |word: &&Word<'_>| word.text.starts_with(is_in_name) || "( ) : -> ^ # + ,".split(' ').contains(&word.text);
        self.words.iter().find(|word| !may_precede_dot(word)).is_some_and(|word| word.text == ".")
    }

    /// The variables after a binder, its dot and its body, which goes on as far as it can.
    fn binding(&mut self, binder: Option<&'a str>, separator: Option<&str>) -> Result<Node<'a>> {
        let is_bracketed = self.skip("(");
        let variable = self.take_if(is_name).ok_or_else(|| self.expected("a variable"))?;
        let ty = if self.skip(":") { Some(self.whole_type()?) } else { None };
        if is_bracketed {
            self.expect(")")?;
        }
        let body =
            if self.skip(".") { self.row(separator)? } else { vec![deeper(|| self.binding(binder, separator))?] };
        Ok(Node::Binding { binder, variable, ty, body })
    }

    fn items(&mut self, separator: &str, closer: &str) -> Result<Vec<Node<'a>>> {
        let mut items = Vec::new();
        while !self.skip(closer) {
            if !items.is_empty() && !self.skip(separator) {
                return Err(self.expected(&format!("`{separator}` or `{closer}`")));
            }
            items.push(Node::Row(self.row(Some(separator))?));
        }
        Ok(items)
    }

    /// `{a, b}`, or `{t | p}`, which is the set of each `v` such that, for some values of `t`'s variables, `p` holds and
    /// `v` is `t`. If `t` has several variables, only those that `p` has too are meant; `{t | x, y | p}` lists them.
    fn set(&mut self) -> Result<Node<'a>> {
        let mut depth = 0;
        let mut is_own_end = |word: &&Word<'_>| {
            depth += i32::from(word.text == "{") - i32::from(word.text == "}");
            depth < 0 || (depth == 0 && word.text == "|")
        };
        if self.words.iter().find(|word| is_own_end(word)).is_none_or(|word| word.text != "|") {
            return Ok(chain(self.items(",", "}")?, "INSERT", "EMPTY"));
        }
        let value = self.row_until("|")?;
        let mut condition = Node::Row(self.row(None)?);
        let listed = self.skip("|").then(|| condition.free_words());
        if listed.is_some() {
            condition = Node::Row(self.row(None)?);
        }
        self.expect("}")?;
        let is_variable = |word: &&str| is_name(word) && self.grammar.constants(word).next().is_none();
        let mut variables = value.free_words().into_iter().filter(is_variable).unique().collect_vec();
        if let Some(listed) = listed {
            variables = listed.into_iter().filter(is_variable).collect();
        } else if variables.len() > 1 {
            let in_condition = condition.free_words();
            variables.retain(|variable| in_condition.contains(variable));
        }
        let bind = |binder, variable, body| Node::Binding { binder, variable, ty: None, body: vec![body] };
        let member = Node::Row(vec![Node::Word("SETSPEC"), Node::Word(ELEMENT), condition, value]);
        let exists = variables.into_iter().rev().fold(member, |body, variable| bind(Some("?"), variable, body));
        Ok(Node::Row(vec![Node::Word("GSPEC"), bind(None, ELEMENT, exists)]))
    }
}

/// `a link (b link end)`
fn chain<'a>(items: Vec<Node<'a>>, link: &'a str, end: &'a str) -> Node<'a> {
    items.into_iter().rev().fold(Node::Word(end), |rest, item| Node::Row(vec![item, Node::Word(link), rest]))
}
