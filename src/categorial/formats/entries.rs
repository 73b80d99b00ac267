//! NLTK's lexicon format, and gramend's, which adds a header, weights, type changes and Lambek's notation.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::lines;
use crate::categorial::category::{Atom, Category};
use crate::categorial::lexicon::{Change, Entry, Features, Lexicon};
use crate::categorial::notation::{Notation, plain_atom};
use crate::categorial::scanner::{Scanner, is_name_character};
use crate::categorial::term::Term;
use crate::categorial::term_syntax;
use crate::{Error, Result};

pub(super) const HEADER: &str = "%gramend lexicon";
const VERSION: &str = "1";
const WEIGHT_LIMIT: f64 = 1e15;

struct Reader {
    lexicon: Lexicon,
    has_header: bool,
    has_notation: bool,
    /// The atoms that `:-` declares. If there are any, no others are allowed.
    primitives: Vec<String>,
    families: FxHashMap<String, Category>,
}

pub(super) fn read(text: &str) -> Result<Lexicon> {
    let mut reader = Reader {
        lexicon: Lexicon { features: Features::Subset, ..Lexicon::new(Notation::ResultFirst) },
        has_header: false,
        has_notation: false,
        primitives: Vec::new(),
        families: FxHashMap::default(),
    };
    for (number, line) in lines::numbered(text) {
        reader.line(&mut Scanner::new(line, line)).map_err(|error| error.at_line(number))?;
    }
    let Reader { mut lexicon, primitives, .. } = reader;
    if lexicon.goals.is_empty() {
        lexicon.goals.push(Category::atom(primitives.first().map_or("s", String::as_str)));
    }
    Ok(lexicon)
}

fn at_line_end(scanner: &mut Scanner) -> bool {
    scanner.at_end() || scanner.rest.starts_with('#')
}

fn token<'a>(scanner: &mut Scanner<'a>) -> &'a str {
    scanner.skip_space();
    scanner.take_while(|c| !c.is_whitespace() && c != '#')
}

/// The length of the `::` or the arrow, such as `=>` or `-->`, that `text` starts with.
fn separator_length(text: &str) -> Option<usize> {
    let after_shaft = text.trim_start_matches(['-', '=']);
    let shaft = text.len() - after_shaft.len();
    if text.starts_with("::") { Some(2) } else { (shaft > 0 && after_shaft.starts_with('>')).then_some(shaft + 1) }
}

fn meaning(scanner: &mut Scanner) -> Result<Option<Term>> {
    if !scanner.eat("{") {
        return Ok(None);
    }
    let term = term_syntax::read(scanner)?;
    scanner.expect("}").map(|()| Some(term))
}

impl Reader {
    fn line(&mut self, scanner: &mut Scanner) -> Result<()> {
        if at_line_end(scanner) {
            return Ok(());
        }
        if scanner.eat(HEADER) {
            let version = token(scanner);
            if version != VERSION {
                let cause = format!("this lexicon has version `{version}`; this gramend reads up to {VERSION}");
                return Err(Error::new(cause));
            }
            (self.has_header, self.lexicon.features) = (true, Features::Unify);
        } else if scanner.eat(":-") {
            self.has_notation |= !self.has_header;
            let names = scanner.take_while(|c| is_name_character(c) || c.is_whitespace() || c == ',');
            self.primitives.extend(names.split(',').map(|name| name.trim().to_owned()));
        } else if self.has_header && scanner.eat("%") {
            self.directive(scanner)?;
        } else {
            self.entry(scanner)?;
        }
        if at_line_end(scanner) { Ok(()) } else { Err(scanner.expected("the end of the line")) }
    }

    fn directive(&mut self, scanner: &mut Scanner) -> Result<()> {
        match token(scanner) {
            "notation" => {
                let name = token(scanner);
                let notation = [Notation::ArgumentFirst, Notation::ResultFirst].into_iter().find(|n| n.name() == name);
                self.lexicon.notation =
                    notation.ok_or_else(|| Error::new("the notation is `argument-first` or `result-first`"))?;
                self.has_notation = true;
            }
            "features" => {
                self.lexicon.features = match token(scanner) {
                    "unify" => Features::Unify,
                    "subset" => Features::Subset,
                    _ => return Err(Error::new("features are matched by `unify` or `subset`")),
                }
            }
            "goal" => {
                let goal = self.category(scanner)?;
                self.lexicon.add_goal(goal);
            }
            "change" => {
                let from = self.category(scanner)?;
                scanner.expect("=>")?;
                let change = Change { from, to: self.category(scanner)?, meaning: meaning(scanner)? };
                self.lexicon.add_change(change);
            }
            other => {
                return Err(Error::new(format!("`%{other}` is not one of %notation, %features, %goal and %change")));
            }
        }
        Ok(())
    }

    fn entry(&mut self, scanner: &mut Scanner) -> Result<()> {
        let word = self.has_header.then(|| scanner.quoted()).flatten().unwrap_or_else(|| {
            let rest = scanner.rest;
            let ends_word = |&(at, c): &(usize, char)| c.is_whitespace() || separator_length(&rest[at..]).is_some();
            scanner.take(rest.char_indices().skip(1).find(ends_word).map_or(rest.len(), |(at, _)| at)).to_owned()
        });
        scanner.skip_space();
        let separator = separator_length(scanner.rest).ok_or_else(|| scanner.expected("`=>` or `::`"))?;
        let is_family = scanner.take(separator) == "::";
        let (category, meaning) = (self.category(scanner)?, meaning(scanner)?);
        if is_family {
            self.families.insert(word, category);
            return Ok(());
        }
        let weight = if scanner.eat("@") { token(scanner).parse().ok() } else { Some(1.0) };
        let weight = weight.filter(|weight| *weight > 0.0 && *weight <= WEIGHT_LIMIT);
        let weight = weight.ok_or_else(|| scanner.fault("a weight is a number above 0 and at most 1e15"))?;
        self.lexicon.add(&word, Entry { category, meaning, weight });
        Ok(())
    }

    fn category(&self, scanner: &mut Scanner) -> Result<Category> {
        if !self.has_notation {
            return Err(Error::new(format!(
                "the notation is not declared: start the file with `{HEADER} {VERSION}` and then `%notation \
                 argument-first` (np\\s) or `%notation result-first` (s\\np), or with NLTK's `:- S, NP`"
            )));
        }
        self.lexicon.notation.read(scanner, &|atom: Atom| match self.families.get(&atom.name) {
            Some(family) => Ok(family.clone()),
            None if self.primitives.is_empty() || atom.name == "var" || self.primitives.contains(&atom.name) => {
                plain_atom(atom)
            }
            None => Err(Error::new(format!("`{}` is neither a family nor declared after `:-`", atom.name))),
        })
    }
}

impl Lexicon {
    /// This lexicon in gramend's format, each word's likeliest entries first.
    pub(crate) fn to_text(&self) -> String {
        let show = |category| self.notation.show(category);
        let braced = |meaning: &Option<Term>| meaning.as_ref().map_or_else(String::new, |term| format!(" {{{term}}}"));
        let mut text = format!("{HEADER} {VERSION}\n%notation {}\n", self.notation.name());
        text.extend((self.features == Features::Subset).then_some("%features subset\n"));
        text.extend(self.goals.iter().map(|goal| format!("%goal {}\n", show(goal))));
        for Change { from, to, meaning } in &self.changes {
            let _ = writeln!(text, "%change {} => {}{}", show(from), show(to), braced(meaning));
        }
        for (word, entries) in &self.entries {
            let is_plain = !word.is_empty() && word.chars().all(|c| is_name_character(c) || "~'.,".contains(c));
            let word = if is_plain { word.clone() } else { serde_json::Value::from(word.as_str()).to_string() };
            for Entry { category, meaning, weight } in entries.iter().sorted_by(|a, b| b.weight.total_cmp(&a.weight)) {
                let weight = if *weight == 1.0 { String::new() } else { format!(" @ {weight}") };
                let _ = writeln!(text, "{word} => {}{}{weight}", show(category), braced(meaning));
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_written_lexicon_reads_back() {
        let mut lexicon = Lexicon::english_rules();
        for (word, weight) in [("#", 1.0), ("%goal", 2.5), ("a=>b", 3.0), ("\"", 1.0), (":-", 1.0), ("l'été", 1.0)] {
            let meaning = Term::read(r#"\x.(x & "}")"#).ok();
            lexicon.add(word, Entry { category: Category::atom(","), meaning, weight });
        }
        assert_eq!(read(&lexicon.to_text()), Ok(lexicon));
    }

    #[test]
    fn nltk_families_arrows_and_comments_are_read() {
        let lexicon = read(":- S, NP # goal first\nIV::S\\NP[sg]\nwell-known-->IV/NP {\\x.f(x)} # why\n").unwrap();
        assert_eq!(lexicon.to_text().lines().last(), Some(r#""well-known" => (S\NP[sg])/NP {λx.f(x)}"#));
        assert_eq!(lexicon.goals, [Category::atom("S")]);
    }

    #[test]
    fn faults_name_their_line() {
        let fault = |text| read(text).unwrap_err().to_string();
        assert!(fault("a => s\\np").starts_with("line 1: the notation is not declared"));
        assert!(fault("%gramend lexicon 1\n:- s\na => s").starts_with("line 3: the notation is not declared"));
        assert!(fault("%gramend lexicon 2").contains("version `2`"));
        assert!(fault(":- S\n\na => S/N").starts_with("line 3, column 8: `N` is neither"));
        assert!(fault(":- S\na => S @ -1").contains("a weight"));
    }
}
