//! The statements of a Lark grammar.

use super::scan::{self, Placed, Word};
use crate::engine::grammar::Visibility;
use crate::{Error, Result};

const NESTING_LIMIT: usize = 100;
const REPEAT_LIMIT: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression<'a> {
    Name(&'a str),
    Text { value: String, any_case: bool },
    Regex(String),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat { item: Box<Self>, least: usize, most: Option<usize> },
}

#[derive(Clone, Debug)]
pub(super) struct Alternative<'a> {
    pub(super) expression: Expression<'a>,
    pub(super) alias: Option<&'a str>,
    pub(super) line: usize,
}

/// A rule or a terminal.
#[derive(Clone, Debug)]
pub(super) struct Definition<'a> {
    pub(super) name: &'a str,
    pub(super) visibility: Visibility,
    pub(super) priority: i32,
    pub(super) alternatives: Vec<Alternative<'a>>,
    pub(super) line: usize,
}

pub(super) struct Import<'a> {
    pub(super) original: &'a str,
    pub(super) name: &'a str,
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) rules: Vec<Definition<'a>>,
    pub(super) terminals: Vec<Definition<'a>>,
    pub(super) imports: Vec<Import<'a>>,
    pub(super) declared: Vec<&'a str>,
    pub(super) ignored: Vec<Alternative<'a>>,
}

pub(super) fn is_terminal_name(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(|c: char| c.is_ascii_uppercase())
}

pub(super) fn parse(text: &str) -> Result<File<'_>> {
    let mut parser = Parser { text, words: scan::words(text)?, at: 0, depth: 0, file: File::default() };
    while parser.at < parser.words.len() {
        if *parser.peek() != Word::EndOfLine {
            parser.statement()?;
        }
        if *parser.peek() != Word::EndOfLine {
            return Err(parser.expected("the end of the line"));
        }
        parser.at += 1;
    }
    Ok(parser.file)
}

struct Parser<'a> {
    text: &'a str,
    /// Ends with [`Word::EndOfLine`], which only [`parse`] steps over.
    words: Vec<Placed<'a>>,
    at: usize,
    depth: usize,
    file: File<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Word<'a> {
        &self.words[self.at].word
    }

    fn line(&self) -> usize {
        self.words[self.at].line
    }

    fn place(&self, error: Error) -> Error {
        error.at_offset(self.text, self.words[self.at].offset)
    }

    fn expected(&self, what: &str) -> Error {
        self.place(Error::new(match self.peek() {
            Word::Mark("{") => "templates (`name{...}`) are not supported; write each instance as a rule".to_owned(),
            Word::Name(found) | Word::Mark(found) => format!("expected {what}, found `{found}`"),
            _ => format!("expected {what}"),
        }))
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = *self.peek() == Word::Mark(mark);
        if found {
            self.at += 1;
        }
        found
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn name(&mut self) -> Result<&'a str> {
        let Word::Name(name) = *self.peek() else { return Err(self.expected("a name")) };
        self.at += 1;
        Ok(name)
    }

    fn number(&mut self) -> Result<i32> {
        let Word::Number(number) = *self.peek() else { return Err(self.expected("a number")) };
        self.at += 1;
        Ok(number)
    }

    fn statement(&mut self) -> Result<()> {
        let Word::Directive(directive) = *self.peek() else { return self.definition() };
        if !["ignore", "declare", "import"].contains(&directive) {
            let cause = format!("`%{directive}` is not supported; the directives are %ignore, %declare and %import");
            return Err(self.place(Error::new(cause)));
        }
        self.at += 1;
        match directive {
            "ignore" => {
                let ignored = self.alternatives()?;
                self.file.ignored.extend(ignored);
            }
            "declare" => {
                while *self.peek() != Word::EndOfLine {
                    let name = self.name()?;
                    self.file.declared.push(name);
                }
            }
            _ => self.import()?,
        }
        Ok(())
    }

    fn import(&mut self) -> Result<()> {
        if *self.peek() != Word::Name("common") {
            return Err(self.place(Error::new("only `%import common` is supported; copy the other definitions in")));
        }
        let line = self.line();
        self.at += 1;
        if self.eat(".") {
            let original = self.name()?;
            let name = if self.eat("->") { self.name()? } else { original };
            self.file.imports.push(Import { original, name, line });
            return Ok(());
        }
        self.expect("(")?;
        loop {
            let name = self.name()?;
            self.file.imports.push(Import { original: name, name, line });
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    fn definition(&mut self) -> Result<()> {
        let line = self.line();
        // `!` keeps a rule's punctuation in its trees, as every rule does here.
        self.eat("!");
        let when_branching = self.eat("?");
        self.eat("!");
        let name = self.name()?;
        let priority = if self.eat(".") { self.number()? } else { 0 };
        self.expect(":")?;
        let visibility = match (name.starts_with('_'), when_branching) {
            (true, _) => Visibility::Inlined,
            (false, true) => Visibility::ShownWhenBranching,
            (false, false) => Visibility::Shown,
        };
        let definition = Definition { name, visibility, priority, alternatives: self.alternatives()?, line };
        if is_terminal_name(name) {
            self.file.terminals.push(definition);
        } else {
            self.file.rules.push(definition);
        }
        Ok(())
    }

    fn alternatives(&mut self) -> Result<Vec<Alternative<'a>>> {
        let mut alternatives = Vec::new();
        loop {
            let line = self.line();
            let mut items = Vec::new();
            while let Some(atom) = self.atom()? {
                items.push(self.repeated(atom)?);
            }
            let alias = if self.depth == 0 && self.eat("->") { Some(self.name()?) } else { None };
            let expression = if items.len() == 1 { items.remove(0) } else { Expression::Sequence(items) };
            alternatives.push(Alternative { expression, alias, line });
            if !self.eat("|") {
                return Ok(alternatives);
            }
        }
    }

    fn atom(&mut self) -> Result<Option<Expression<'a>>> {
        let atom = match self.peek().clone() {
            Word::Mark("(") => return self.group(")").map(Some),
            Word::Mark("[") => {
                return Ok(Some(Expression::Repeat { item: Box::new(self.group("]")?), least: 0, most: Some(1) }));
            }
            Word::Name(name) => Expression::Name(name),
            Word::Regex(source) => Expression::Regex(source),
            Word::Text { value, .. } if self.words[self.at + 1].word == Word::Mark("..") => {
                self.at += 2;
                self.range(&value)?
            }
            Word::Text { value, any_case } => Expression::Text { value, any_case },
            _ => return Ok(None),
        };
        self.at += 1;
        Ok(Some(atom))
    }

    fn range(&self, first: &str) -> Result<Expression<'a>> {
        match self.peek() {
            Word::Text { value: last, .. } if first.chars().count() == 1 && last.chars().count() == 1 => {
                Ok(Expression::Regex(format!("[{}-{}]", regex_syntax::escape(first), regex_syntax::escape(last))))
            }
            _ => Err(self.expected("one character on each side of `..`")),
        }
    }

    fn group(&mut self, closer: &str) -> Result<Expression<'a>> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return Err(self.place(Error::limit("the nesting of brackets", self.depth, NESTING_LIMIT)));
        }
        self.at += 1;
        let choices = self.alternatives()?;
        self.expect(closer)?;
        self.depth -= 1;
        Ok(Expression::Choice(choices.into_iter().map(|choice| choice.expression).collect()))
    }

    fn repeated(&mut self, atom: Expression<'a>) -> Result<Expression<'a>> {
        let (least, most) = if self.eat("?") {
            (0, Some(1))
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if self.eat("~") {
            let least = self.number()?;
            let most = if self.eat("..") { self.number()? } else { least };
            if least < 0 || most < least {
                return Err(self.place(Error::new(format!("`~ {least}..{most}` is not a range of counts"))));
            }
            if most as usize > REPEAT_LIMIT {
                return Err(self.place(Error::limit("the count after `~`", most as usize, REPEAT_LIMIT)));
            }
            (least as usize, Some(most as usize))
        } else {
            return Ok(atom);
        };
        Ok(Expression::Repeat { item: Box::new(atom), least, most })
    }
}
