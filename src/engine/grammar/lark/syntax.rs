//! The statements of a Lark grammar.

use std::fmt;

use itertools::Itertools;

use super::scan::{self, Placed, Word};
use crate::engine::grammar::Visibility;
use crate::{Error, Result};

const NESTING_LIMIT: usize = 100;
const REPEAT_LIMIT: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Name(String),
    Text { value: String, any_case: bool },
    Regex(String),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat { item: Box<Self>, least: usize, most: Option<usize> },
    Instance { template: String, arguments: Vec<Self> },
}

impl Expression {
    fn parts(&mut self) -> &mut [Self] {
        match self {
            Self::Name(_) | Self::Text { .. } | Self::Regex(_) => &mut [],
            Self::Sequence(parts) | Self::Choice(parts) | Self::Instance { arguments: parts, .. } => parts,
            Self::Repeat { item, .. } => std::slice::from_mut(item),
        }
    }

    pub(super) fn visit_names(&mut self, visit: &mut dyn FnMut(&mut String)) {
        if let Self::Name(name) | Self::Instance { template: name, .. } = self {
            visit(name);
        }
        for part in self.parts() {
            part.visit_names(visit);
        }
    }

    /// A template's expression, with an argument in place of each parameter.
    pub(super) fn filled(&self, parameters: &[String], arguments: &[Self]) -> Self {
        let argument = |name: &String| Some(&arguments[parameters.iter().position(|parameter| parameter == name)?]);
        let mut filled = self.clone();
        match &mut filled {
            Self::Name(name) => return argument(name).unwrap_or(self).clone(),
            Self::Instance { template, .. } => {
                if let Some(Self::Name(given)) = argument(template) {
                    template.clone_from(given);
                }
            }
            _ => {}
        }
        for part in filled.parts() {
            *part = part.filled(parameters, arguments);
        }
        filled
    }
}

/// As the name of a template's instance, without white space.
impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => out.write_str(name),
            Self::Text { value, any_case } => {
                write!(
                    out,
                    "\"{}\"{}",
                    value.escape_default().to_string().replace(' ', r"\x20"),
                    if *any_case { "i" } else { "" }
                )
            }
            Self::Regex(source) => write!(out, "/{}/", source.escape_default().to_string().replace(' ', r"\x20")),
            Self::Sequence(items) => write!(out, "({})", items.iter().format(",")),
            Self::Choice(choices) => write!(out, "({})", choices.iter().format("|")),
            Self::Repeat { item, least, most } => write!(out, "{item}~{least}..{}", most.iter().format("")),
            Self::Instance { template, arguments } => write!(out, "{template}{{{}}}", arguments.iter().format(",")),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Alternative {
    pub(super) expression: Expression,
    pub(super) alias: Option<String>,
    pub(super) line: usize,
}

/// A rule, a template or a terminal.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) is_terminal: bool,
    /// Those of a template.
    pub(super) parameters: Vec<String>,
    pub(super) visibility: Visibility,
    pub(super) priority: i32,
    pub(super) alternatives: Vec<Alternative>,
    pub(super) line: usize,
}

impl Definition {
    fn declared(name: &str, line: usize) -> Self {
        Self {
            name: name.to_owned(),
            is_terminal: true,
            parameters: Vec::new(),
            visibility: Visibility::Shown,
            priority: 0,
            alternatives: Vec::new(),
            line,
        }
    }

    pub(super) fn is_declared(&self) -> bool {
        self.alternatives.is_empty()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    Define,
    Override,
    Extend,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Module {
    /// Whether it starts with a dot, and so cannot be one of Lark's own.
    pub(super) is_relative: bool,
    pub(super) path: Vec<String>,
}

pub(super) struct Import {
    pub(super) module: Module,
    pub(super) original: String,
    pub(super) name: String,
    pub(super) line: usize,
}

#[derive(Default)]
pub(super) struct File {
    pub(super) definitions: Vec<(Intent, Definition)>,
    pub(super) imports: Vec<Import>,
    pub(super) ignored: Vec<Alternative>,
}

pub(super) fn is_terminal_name(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(|c: char| c.is_ascii_uppercase())
}

pub(super) fn parse(text: &str) -> Result<File> {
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
    file: File,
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

    /// One item or more between commas, up to and with `closer`.
    fn list<T>(&mut self, closer: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(closer)?;
        Ok(items)
    }

    fn statement(&mut self) -> Result<()> {
        let Word::Directive(directive) = *self.peek() else { return self.definition(Intent::Define) };

        self.at += 1;
        match directive {
            "ignore" => {
                let ignored = self.alternatives()?;
                self.file.ignored.extend(ignored);
            }
            "declare" => {
                while *self.peek() != Word::EndOfLine {
                    let declared = Definition::declared(self.name()?, self.line());
                    self.file.definitions.push((Intent::Define, declared));
                }
            }
            "import" => self.import()?,
            "override" => self.definition(Intent::Override)?,
            "extend" => self.definition(Intent::Extend)?,
            _ => {
                self.at -= 1;
                let cause = format!("`%{directive}` is none of %ignore, %declare, %import, %override and %extend");
                return Err(self.place(Error::new(cause)));
            }
        }
        Ok(())
    }

    fn import(&mut self) -> Result<()> {
        let line = self.line();
        let is_relative = self.eat(".");
        let mut path = vec![self.name()?];
        while self.eat(".") {
            path.push(self.name()?);
        }
        let names = if self.eat("(") {
            self.list(")", Self::name)?.into_iter().map(|name| (name, name)).collect()
        } else {
            let original =
                path.pop().filter(|_| !path.is_empty()).ok_or_else(|| self.expected("`.` and a name to import"))?;
            vec![(original, if self.eat("->") { self.name()? } else { original })]
        };
        let module = Module { is_relative, path: path.into_iter().map(str::to_owned).collect() };
        for (original, name) in names {
            self.file.imports.push(Import {
                module: module.clone(),
                original: original.into(),
                name: name.into(),
                line,
            });
        }
        Ok(())
    }

    fn definition(&mut self, intent: Intent) -> Result<()> {
        let line = self.line();
        // `!` keeps a rule's punctuation in its trees, as every rule does here.
        self.eat("!");
        let when_branching = self.eat("?");
        self.eat("!");
        let name = self.name()?;
        let parameters = if self.eat("{") { self.list("}", Self::name)? } else { Vec::new() };
        let priority = if self.eat(".") { self.number()? } else { 0 };
        self.expect(":")?;
        let visibility = match (name.starts_with('_'), when_branching) {
            (true, _) => Visibility::Inlined,
            (false, true) => Visibility::ShownWhenBranching,
            (false, false) => Visibility::Shown,
        };
        let definition = Definition {
            name: name.to_owned(),
            is_terminal: is_terminal_name(name),
            parameters: parameters.into_iter().map(str::to_owned).collect(),
            visibility,
            priority,
            alternatives: self.alternatives()?,
            line,
        };
        self.file.definitions.push((intent, definition));
        Ok(())
    }

    fn alternatives(&mut self) -> Result<Vec<Alternative>> {
        let mut alternatives = Vec::new();
        loop {
            let line = self.line();
            let mut items = Vec::new();
            while let Some(atom) = self.atom()? {
                items.push(self.repeated(atom)?);
            }
            let alias = if self.depth == 0 && self.eat("->") { Some(self.name()?.to_owned()) } else { None };
            let expression = if items.len() == 1 { items.remove(0) } else { Expression::Sequence(items) };
            alternatives.push(Alternative { expression, alias, line });
            if !self.eat("|") {
                return Ok(alternatives);
            }
        }
    }

    fn atom(&mut self) -> Result<Option<Expression>> {
        let atom = match self.peek().clone() {
            Word::Mark("(") => return self.group(")").map(Some),
            Word::Mark("[") => {
                return Ok(Some(Expression::Repeat { item: Box::new(self.group("]")?), least: 0, most: Some(1) }));
            }
            Word::Name(template) if self.words[self.at + 1].word == Word::Mark("{") => {
                self.at += 1;
                let argument = |parser: &mut Self| parser.atom()?.ok_or_else(|| parser.expected("an argument"));
                let arguments = self.nested(|parser| parser.list("}", argument))?;
                return Ok(Some(Expression::Instance { template: template.to_owned(), arguments }));
            }
            Word::Name(name) => Expression::Name(name.to_owned()),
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

    fn range(&self, first: &str) -> Result<Expression> {
        match self.peek() {
            Word::Text { value: last, .. } if first.chars().count() == 1 && last.chars().count() == 1 => {
                Ok(Expression::Regex(format!("[{}-{}]", regex_syntax::escape(first), regex_syntax::escape(last))))
            }
            _ => Err(self.expected("one character on each side of `..`")),
        }
    }

    /// Steps over an opening bracket, and reads what is inside.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return Err(self.place(Error::limit("the nesting of brackets", self.depth, NESTING_LIMIT)));
        }
        self.at += 1;
        let read = inside(self)?;
        self.depth -= 1;
        Ok(read)
    }

    fn group(&mut self, closer: &str) -> Result<Expression> {
        let choices = self.nested(Self::alternatives)?;
        self.expect(closer)?;
        Ok(Expression::Choice(choices.into_iter().map(|choice| choice.expression).collect()))
    }

    fn repeated(&mut self, atom: Expression) -> Result<Expression> {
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
