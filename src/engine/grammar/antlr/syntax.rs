//! The statements of an ANTLR grammar. Labels, arguments and code are read and dropped.

use regex_syntax::hir::ClassUnicode;

use super::characters;
use super::cursor::Cursor;
use crate::{Error, Result};

const NESTING_LIMIT: usize = 100;
const BRACES: [char; 2] = ['{', '}'];
const SQUARE_BRACKETS: [char; 2] = ['[', ']'];
pub(super) const DEFAULT_MODE: &str = "DEFAULT_MODE";
pub(super) const END_OF_FILE: &str = "EOF";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expression {
    Name(String),
    /// Its code points.
    Literal(Vec<u32>),
    Set(ClassUnicode),
    /// `.`
    Any,
    Not(Box<Self>),
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat {
        item: Box<Self>,
        may_be_absent: bool,
        may_recur: bool,
        is_greedy: bool,
    },
}

impl Expression {
    /// Visits the names and the literals.
    pub(super) fn visit_leaves<'e>(&'e self, visit: &mut dyn FnMut(&'e Self)) {
        match self {
            Self::Name(_) | Self::Literal(_) => visit(self),
            Self::Set(_) | Self::Any => {}
            Self::Not(item) | Self::Repeat { item, .. } => item.visit_leaves(visit),
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().for_each(|part| part.visit_leaves(visit)),
        }
    }
}

/// What follows `->` in a lexer rule.
#[derive(Clone, Debug)]
pub(super) struct Command {
    /// In lower case.
    pub(super) name: String,
    pub(super) argument: String,
}

#[derive(Clone, Debug)]
pub(super) struct Alternative {
    pub(super) expression: Expression,
    pub(super) commands: Vec<Command>,
    pub(super) associates_right: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) name: String,
    pub(super) alternatives: Vec<Alternative>,
    pub(super) is_fragment: bool,
    pub(super) mode: String,
    /// `None` if it is as its grammar says.
    pub(super) any_case: Option<bool>,
    pub(super) line: usize,
    /// `None` for the main one.
    pub(super) file: Option<String>,
}

impl Rule {
    pub(super) fn is_lexical(&self) -> bool {
        is_token_name(&self.name)
    }

    pub(super) fn place(&self, error: Error) -> Error {
        let error = error.or_at_line(self.line);
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }
}

pub(super) fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Sort {
    #[default]
    Combined,
    Lexer,
    Parser,
}

#[derive(Default)]
pub(super) struct File {
    pub(super) sort: Sort,
    pub(super) name: String,
    /// The lexer grammar, and the line that names it.
    pub(super) vocabulary: Option<(String, usize)>,
    pub(super) any_case: Option<bool>,
    pub(super) imports: Vec<(String, usize)>,
    /// The names in `tokens { ... }`.
    pub(super) declared: Vec<String>,
    pub(super) rules: Vec<Rule>,
    /// The line of the first action or predicate in a rule.
    pub(super) first_code: Option<usize>,
}

pub(super) fn header<'a>(cursor: &mut Cursor<'a>) -> Result<(Sort, &'a str)> {
    let sorts = [("lexer", Sort::Lexer), ("parser", Sort::Parser)];
    let sort =
        sorts.into_iter().find(|(keyword, _)| cursor.eat_keyword(keyword)).map_or(Sort::Combined, |(_, sort)| sort);
    if !cursor.eat_keyword("grammar") {
        return Err(cursor.expected("`grammar`"));
    }
    let name = cursor.name()?;
    cursor.expect(";")?;
    Ok((sort, name))
}

/// `path` is that of an imported file.
pub(super) fn parse(text: &str, path: Option<String>) -> Result<File> {
    let mut cursor = Cursor::new(text);
    let (sort, name) = header(&mut cursor)?;
    let file = File { sort, name: name.to_owned(), ..File::default() };
    let mut parser = Parser { cursor, file, path, mode: DEFAULT_MODE, is_lexical: false, depth: 0 };
    while !parser.cursor.rest().is_empty() {
        parser.statement()?;
    }
    Ok(parser.file)
}

#[derive(Default)]
struct Options {
    vocabulary: Option<(String, usize)>,
    any_case: Option<bool>,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    file: File,
    path: Option<String>,
    mode: &'a str,
    /// Whether the rule that is being read is the lexer's.
    is_lexical: bool,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn statement(&mut self) -> Result<()> {
        if self.cursor.eat_block_opening("options") {
            let Options { vocabulary, any_case } = self.options()?;
            self.file.vocabulary = vocabulary.or(self.file.vocabulary.take());
            self.file.any_case = any_case.or(self.file.any_case);
        } else if self.cursor.eat_block_opening("tokens") {
            let names = self.names_in_braces()?;
            self.file.declared.extend(names);
        } else if self.cursor.eat_block_opening("channels") {
            self.names_in_braces()?;
        } else if self.cursor.eat_keyword("import") {
            self.imports()?;
        } else if self.cursor.eat_keyword("mode") {
            self.mode = self.cursor.name()?;
            self.cursor.expect(";")?;
        } else if self.cursor.is_at("@") {
            self.named_action()?;
        } else {
            self.rule()?;
        }
        Ok(())
    }

    fn options(&mut self) -> Result<Options> {
        let mut options = Options::default();
        while !self.cursor.eat("}") {
            let line = self.cursor.line();
            let name = self.cursor.name()?;
            self.cursor.expect("=")?;
            let value = self.option_value()?;
            self.cursor.expect(";")?;
            match name {
                "tokenVocab" => options.vocabulary = Some((value.to_owned(), line)),
                "caseInsensitive" => options.any_case = Some(value == "true"),
                _ => {}
            }
        }
        Ok(options)
    }

    fn option_value(&mut self) -> Result<&'a str> {
        if self.cursor.is_at("'") {
            return self.cursor.delimited('\'');
        }
        if self.cursor.is_at("{") {
            return self.cursor.skip_code(BRACES).map(|()| "");
        }
        let mut value = self.cursor.name()?;
        while self.cursor.eat(".") {
            value = self.cursor.name()?;
        }
        Ok(value)
    }

    fn names_in_braces(&mut self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        while !self.cursor.eat("}") {
            names.push(self.cursor.name()?.to_owned());
            self.cursor.eat(",");
        }
        Ok(names)
    }

    fn imports(&mut self) -> Result<()> {
        loop {
            let line = self.cursor.line();
            let mut name = self.cursor.name()?;
            if self.cursor.eat("=") {
                name = self.cursor.name()?;
            }
            self.file.imports.push((name.to_owned(), line));
            if !self.cursor.eat(",") {
                return self.cursor.expect(";");
            }
        }
    }

    fn named_action(&mut self) -> Result<()> {
        self.cursor.expect("@")?;
        self.cursor.name()?;
        if self.cursor.eat("::") {
            self.cursor.name()?;
        }
        self.code(BRACES)
    }

    fn code(&mut self, brackets: [char; 2]) -> Result<()> {
        let opener = brackets[0].to_string();
        if self.cursor.is_at(&opener) { self.cursor.skip_code(brackets) } else { self.cursor.expect(&opener) }
    }

    fn rule(&mut self) -> Result<()> {
        let line = self.cursor.line();
        let is_fragment = self.cursor.eat_keyword("fragment");
        let name = self.cursor.name()?;
        self.is_lexical = is_token_name(name);
        let any_case = self.preamble()?;
        self.cursor.expect(":")?;
        let alternatives = self.alternatives()?;
        self.cursor.expect(";")?;
        while self.cursor.eat_keyword("catch") {
            self.code(SQUARE_BRACKETS)?;
            self.code(BRACES)?;
        }
        if self.cursor.eat_keyword("finally") {
            self.code(BRACES)?;
        }
        let mode = self.mode.to_owned();
        let file = self.path.clone();
        self.file.rules.push(Rule { name: name.to_owned(), alternatives, is_fragment, mode, any_case, line, file });
        Ok(())
    }

    /// What comes before the colon of a rule or a group. Gives its `caseInsensitive`.
    fn preamble(&mut self) -> Result<Option<bool>> {
        let mut any_case = None;
        loop {
            if self.cursor.eat_block_opening("options") {
                any_case = self.options()?.any_case;
            } else if self.cursor.is_at("@") {
                self.named_action()?;
            } else if self.cursor.eat_keyword("throws") || self.cursor.eat(",") {
                self.option_value()?;
            } else if self.cursor.eat_keyword("returns") || self.cursor.eat_keyword("locals") || self.cursor.is_at("[")
            {
                self.code(SQUARE_BRACKETS)?;
            } else {
                return Ok(any_case);
            }
        }
    }

    fn alternatives(&mut self) -> Result<Vec<Alternative>> {
        let mut alternatives = Vec::new();
        loop {
            let associates_right = self.element_options()?;
            let mut items = Vec::new();
            while let Some(atom) = self.atom()? {
                self.element_options()?;
                items.push(self.repeated(atom));
            }
            let commands = if self.cursor.eat("->") { self.commands()? } else { Vec::new() };
            if self.cursor.eat("#") {
                self.cursor.name()?;
            }
            let expression = if items.len() == 1 { items.remove(0) } else { Expression::Sequence(items) };
            alternatives.push(Alternative { expression, commands, associates_right });
            if !self.cursor.eat("|") {
                return Ok(alternatives);
            }
        }
    }

    /// Reads any `<name=value, ...>`, and says whether it has `assoc=right`.
    fn element_options(&mut self) -> Result<bool> {
        let mut associates_right = false;
        if self.cursor.eat("<") {
            while !self.cursor.eat(">") {
                let name = self.option_value()?;
                associates_right |= self.cursor.eat("=") && self.option_value()? == "right" && name == "assoc";
                self.cursor.eat(",");
            }
        }
        Ok(associates_right)
    }

    fn commands(&mut self) -> Result<Vec<Command>> {
        let mut commands = Vec::new();
        loop {
            let name = self.cursor.name()?.to_lowercase();
            let mut argument = String::new();
            if self.cursor.eat("(") {
                argument.push_str(self.cursor.name()?);
                self.cursor.expect(")")?;
            }
            commands.push(Command { name, argument });
            if !self.cursor.eat(",") {
                return Ok(commands);
            }
        }
    }

    fn atom(&mut self) -> Result<Option<Expression>> {
        while self.cursor.is_at("{") {
            let line = self.cursor.line();
            self.file.first_code.get_or_insert(line);
            self.code(BRACES)?;
            self.cursor.eat("?");
            self.element_options()?;
        }
        let line = self.cursor.line();
        let atom = if self.cursor.is_at("'") {
            self.literal_or_range()
        } else if self.is_lexical && self.cursor.is_at("[") {
            characters::set(self.cursor.delimited(']')?).map(Expression::Set)
        } else if self.cursor.eat(".") {
            Ok(Expression::Any)
        } else if self.cursor.eat("~") {
            self.nested(Self::required_atom).map(|inner| Expression::Not(Box::new(inner)))
        } else if self.cursor.eat("(") {
            self.nested(Self::group)
        } else if self.cursor.next_name().is_some() {
            self.name_or_labelled()
        } else {
            return Ok(None);
        };
        atom.map(Some).map_err(|error| error.or_at_line(line))
    }

    fn required_atom(&mut self) -> Result<Expression> {
        self.atom()?.ok_or_else(|| self.cursor.expected("a name, a literal or a group"))
    }

    fn nested(&mut self, inside: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            return Err(self.cursor.place(Error::limit("the nesting of brackets", self.depth, NESTING_LIMIT)));
        }
        let expression = inside(self)?;
        self.depth -= 1;
        Ok(expression)
    }

    fn name_or_labelled(&mut self) -> Result<Expression> {
        let name = self.cursor.name()?;
        if self.cursor.eat("=") || self.cursor.eat("+=") {
            return self.nested(Self::required_atom);
        }
        if !self.is_lexical && self.cursor.is_at("[") {
            self.code(SQUARE_BRACKETS)?;
        }
        Ok(Expression::Name(name.to_owned()))
    }

    fn literal_or_range(&mut self) -> Result<Expression> {
        let first = characters::literal(self.cursor.delimited('\'')?)?;
        if !self.cursor.eat("..") {
            return Ok(Expression::Literal(first));
        }
        let last = if self.cursor.is_at("'") { characters::literal(self.cursor.delimited('\'')?)? } else { Vec::new() };
        match (&first[..], &last[..]) {
            (&[first], &[last]) => Ok(Expression::Set(characters::range(first, last))),
            _ => Err(Error::new("expected one character on each side of `..`")),
        }
    }

    fn group(&mut self) -> Result<Expression> {
        if self.cursor.eat_block_opening("options") {
            self.options()?;
            self.preamble()?;
        }
        self.cursor.eat(":");
        let choices = self.alternatives()?;
        self.cursor.expect(")")?;
        Ok(Expression::Choice(choices.into_iter().map(|choice| choice.expression).collect()))
    }

    fn repeated(&mut self, atom: Expression) -> Expression {
        let Some(mark) = ["?", "*", "+"].into_iter().find(|mark| self.cursor.eat(mark)) else { return atom };
        let is_greedy = !self.cursor.eat("?");
        Expression::Repeat { item: Box::new(atom), may_be_absent: mark != "+", may_recur: mark != "?", is_greedy }
    }
}
