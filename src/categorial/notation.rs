//! The two ways to write a category. They agree on `a/b` and read `a\b` in opposite ways.

use std::rc::Rc;

use itertools::Itertools;

use super::category::{Atom, Category, Direction, Functor, Slash};
use super::scanner::{Scanner, is_name_character};
use crate::{Error, Result};

/// The most atoms in one category.
pub(super) const SIZE_LIMIT: usize = 256;

/// Marks that are atoms by themselves in CCG corpora.
pub(super) const PUNCTUATION_MARKS: [char; 6] = ['.', ',', ';', ':', '!', '?'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Notation {
    /// Lambek's: a verb phrase is np\s
    #[cfg_attr(feature = "cli", value(alias = "lambek"))]
    ArgumentFirst,
    /// Steedman's, as in CCG corpora: a verb phrase is s\np
    #[cfg_attr(feature = "cli", value(alias = "steedman"))]
    ResultFirst,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sequent {
    pub(crate) antecedent: Vec<Category>,
    pub(crate) goal: Category,
}

/// Says what an atom stands for, so that a lexicon can have families and refuse undeclared names.
pub(super) type Resolve<'a> = &'a dyn Fn(Atom) -> Result<Category>;

pub(super) fn plain_atom(atom: Atom) -> Result<Category> {
    Ok(if atom.name == "var" && atom.features.is_empty() { Category::Variable } else { Category::Atom(Rc::new(atom)) })
}

impl Notation {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::ArgumentFirst { "argument-first" } else { "result-first" }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::ArgumentFirst { Self::ResultFirst } else { Self::ArgumentFirst }
    }

    pub(crate) fn category(self, text: &str) -> Result<Category> {
        self.category_in(text, text)
    }

    /// Reads `part`, a slice of `text`.
    pub(super) fn category_in(self, text: &str, part: &str) -> Result<Category> {
        let mut scanner = Scanner::new(text, part);
        let category = self.read(&mut scanner, &plain_atom)?;
        scanner.finish().map(|()| category)
    }

    /// Reads `a, b => c`.
    pub(crate) fn sequent(self, text: &str) -> Result<Sequent> {
        let mut scanner = Scanner::new(text, text);
        let mut antecedent = Vec::new();
        while !scanner.eat_any(&["=>", "|-", "⊢", "⇒"]) {
            if !antecedent.is_empty() && !scanner.eat(",") {
                return Err(scanner.expected("`,` or `=>` (quote the sequent, or the shell takes each `\\`)"));
            }
            antecedent.push(self.read(&mut scanner, &plain_atom)?);
        }
        let goal = self.read(&mut scanner, &plain_atom)?;
        scanner.finish().map(|()| Sequent { antecedent, goal })
    }

    pub(super) fn read(self, scanner: &mut Scanner, resolve: Resolve) -> Result<Category> {
        let mut category = self.operand(scanner, resolve)?;
        let mut size = category.size();
        // In Lambek's notation `a\b\c` is `a\(b\c)`: the arguments wait here for their result.
        let mut waiting = Vec::new();
        let mut after_forward = false;
        while let Some(slash) = read_slash(scanner) {
            let argument_first = self == Self::ArgumentFirst && slash.direction == Direction::Backward;
            if argument_first && after_forward {
                return Err(scanner.fault("`a/b\\c` can be read in two ways: add brackets"));
            }
            after_forward = slash.direction == Direction::Forward;
            let operand = self.operand(scanner, resolve)?;
            size += operand.size();
            if size > SIZE_LIMIT {
                return Err(scanner.place(Error::limit("the number of atoms in a category", size, SIZE_LIMIT)));
            }
            if argument_first {
                waiting.push((slash, std::mem::replace(&mut category, operand)));
            } else {
                category = Category::functor(with_arguments(category, &mut waiting), slash, operand);
            }
        }
        if scanner.rest.starts_with(['*', '•', '⊗']) {
            return Err(scanner.fault("products are not supported: categories are built with `/` and `\\`"));
        }
        Ok(with_arguments(category, &mut waiting))
    }

    fn operand(self, scanner: &mut Scanner, resolve: Resolve) -> Result<Category> {
        if scanner.eat("(") {
            let category = scanner.nested(|scanner| self.read(scanner, resolve))?;
            return scanner.expect(")").map(|()| category);
        }
        let start = scanner.rest;
        let atom = read_atom(scanner)?;
        resolve(atom).map_err(|error| {
            scanner.rest = start;
            scanner.place(error)
        })
    }

    pub(crate) fn show(self, category: &Category) -> String {
        let mut text = String::new();
        self.write(category, false, &mut text);
        text
    }

    fn write(self, category: &Category, bracketed: bool, text: &mut String) {
        match category {
            Category::Variable => text.push_str("var"),
            Category::Atom(atom) => {
                text.push_str(&atom.name);
                match atom.features.as_slice() {
                    [] => {}
                    [feature] if atom.name.starts_with(char::is_lowercase) => text.extend([":", feature]),
                    features => text.extend(["[", &features.join(","), "]"]),
                }
            }
            Category::Functor(functor) => {
                let Functor { result, slash, argument } = &**functor;
                let order = if self == Self::ArgumentFirst { slash.direction } else { Direction::Forward };
                let [left, right] = order.arrange(result, argument);
                text.extend(bracketed.then_some('('));
                self.write(left, true, text);
                text.push(slash.direction.pick('/', '\\'));
                text.extend((!slash.crosses).then_some('.').into_iter().chain((!slash.composes).then_some(',')));
                self.write(right, true, text);
                text.extend(bracketed.then_some(')'));
            }
        }
    }
}

fn with_arguments(result: Category, waiting: &mut Vec<(Slash, Category)>) -> Category {
    waiting.drain(..).rev().fold(result, |result, (slash, argument)| Category::functor(result, slash, argument))
}

fn read_slash(scanner: &mut Scanner) -> Option<Slash> {
    let direction = Direction::BOTH.into_iter().find(|direction| scanner.eat(direction.pick("/", "\\")))?;
    // The marks restrict the slash only if an operand follows them: in `s/.` the stop is the operand.
    let operand = scanner.rest.trim_start_matches(['.', ',', '_']);
    let restricts = operand.starts_with(|c: char| c == '(' || c.is_alphabetic());
    let marks = scanner.take(if restricts { scanner.rest.len() - operand.len() } else { 0 });
    Some(Slash { direction, composes: !marks.contains(','), crosses: !marks.contains('.') })
}

fn read_atom(scanner: &mut Scanner) -> Result<Atom> {
    if scanner.rest.starts_with(PUNCTUATION_MARKS) {
        return Ok(Atom { name: scanner.take(1).to_owned(), features: Vec::new() });
    }
    let name = |scanner: &mut Scanner, what| match scanner.take_while(is_name_character) {
        "" => Err(scanner.expected(what)),
        name => Ok(name.to_owned()),
    };
    let atom_name = name(scanner, "a category")?;
    let mut features = Vec::new();
    if scanner.rest.starts_with(':') {
        scanner.take(1);
        features.push(name(scanner, "a feature")?);
    } else if scanner.eat("[") {
        while features.is_empty() || scanner.eat(",") {
            scanner.skip_space();
            features.push(name(scanner, "a feature")?);
        }
        scanner.expect("]")?;
    }
    // Corpora write an open feature as a Prolog variable.
    features.retain(|feature| feature != "X" && !feature.starts_with('_'));
    Ok(Atom { name: atom_name, features: features.into_iter().sorted().dedup().collect() })
}

#[cfg(test)]
mod tests {
    use super::Notation::{ArgumentFirst, ResultFirst};
    use super::*;

    #[test]
    fn the_notations_differ_only_in_the_backward_slash() {
        assert_eq!(ArgumentFirst.category(r"np\s/np"), ResultFirst.category(r"s\np/np"));
        assert_eq!(ArgumentFirst.category(r"a\b\c"), ResultFirst.category(r"(c\b)\a"));
        assert_ne!(ArgumentFirst.category(r"np\s"), ResultFirst.category(r"np\s"));
    }

    #[test]
    fn what_is_shown_reads_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in (1..10).cycle().take(500) {
            let category = Category::random(&mut random, size, &["a", "b", "."]);
            for notation in [ArgumentFirst, ResultFirst] {
                assert_eq!(notation.category(&notation.show(&category)), Ok(category.clone()));
            }
        }
        for text in [r"(var\.,var)/.,var", r"S[dcl]\NP[pl,third]", r"(s:dcl\np)/np:nb"] {
            assert_eq!(ResultFirst.show(&ResultFirst.category(text).unwrap()), text);
        }
    }

    #[test]
    fn faults_are_placed() {
        let fault = |text: &str| ArgumentFirst.sequent(text).unwrap_err().to_string();
        assert_eq!(fault("a, (b/c => d"), "line 1, column 9: expected `)`, found `=`");
        assert!(fault(r"a/b\c => d").contains("add brackets"));
        assert!(fault("a*b => d").contains("products"));
        assert!(fault(&"(".repeat(100_000)).contains("over the limit of 200"));
        assert!(fault(&"a/".repeat(100_000)).contains("over the limit of 256"));
    }
}
