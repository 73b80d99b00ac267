//! Grammars in ANTLR 4's syntax, without the code of any target language.

mod characters;
mod cursor;
mod end_of_file;
mod lexer_rules;
mod parser_rules;
mod spellings;
mod syntax;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use super::formats::Files;
use super::{Grammar, Warning};
use crate::{Error, Result};
use syntax::{File, Sort};

/// Whether a text starts as such a grammar does.
pub(super) fn has_header(text: &str) -> bool {
    syntax::header(&mut cursor::Cursor::new(text)).is_ok()
}

pub(super) fn read(text: &str, files: &mut Files<'_>) -> Result<Grammar> {
    let mut file = with_imports(text, files)?;
    if file.sort == Sort::Lexer {
        return Err(Error::new(format!("`{}` is a lexer grammar; give the parser grammar that uses it", file.name)));
    }
    if let Some((vocabulary, line)) = file.vocabulary.take() {
        let lexer = files.with(&format!("{vocabulary}.g4"), with_imports).map_err(|error| error.or_at_line(line))?;
        file.take_in(lexer, line);
    } else if file.sort == Sort::Parser {
        return Err(Error::new("a parser grammar needs `options { tokenVocab = ...; }` to name its lexer").at_line(1));
    }
    let mut grammar = parser_rules::compile(&file)?;
    grammar.remarks.extend(file.first_code.map(|line| Warning {
        line,
        message: "actions and predicates are skipped, so the language may differ from ANTLR's".to_owned(),
    }));
    Ok(grammar)
}

fn with_imports(text: &str, files: &mut Files<'_>) -> Result<File> {
    let mut file = syntax::parse(text, files.imported())?;
    for (name, line) in std::mem::take(&mut file.imports) {
        let imported = files.with(&format!("{name}.g4"), with_imports).map_err(|error| error.or_at_line(line))?;
        file.take_in(imported, line);
    }
    Ok(file)
}

impl File {
    /// Adds the rules that only `other` has. It is named on `line`.
    fn take_in(&mut self, other: Self, line: usize) {
        let own: FxHashSet<String> = self.rules.iter().map(|rule| rule.name.clone()).collect();
        for mut rule in other.rules.into_iter().filter(|rule| !own.contains(&rule.name)) {
            rule.any_case = rule.any_case.or(other.any_case);
            self.rules.push(rule);
        }
        self.declared.extend(other.declared);
        self.first_code = self.first_code.or(other.first_code.map(|_| line));
    }
}
