//! Lexicons, and sentences whose words have been looked up.

use std::collections::BTreeMap;

use super::category::{Atom, Category};
use super::notation::{Notation, PUNCTUATION_MARKS};
use super::scanner::error_at;
use super::term::Term;
use super::to_units;
use crate::{Error, Result};

/// The most words in a sentence.
pub(super) const LENGTH_LIMIT: usize = 250;

/// When a functor accepts an atom with features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Features {
    /// As in CCG corpora: a bare atom agrees with any features, and the bare `s` atoms of a category share theirs.
    Unify,
    /// As in NLTK: the argument has at least the features asked for.
    Subset,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(super) category: Category,
    /// Without one, the word stands for itself.
    pub(super) meaning: Option<Term>,
    /// Positive. Its share of the word's total is the entry's probability.
    pub(super) weight: f64,
}

/// A unary rule that the lexicon adds to CCG, such as `n ⇒ np`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub(super) from: Category,
    pub(super) to: Category,
    pub(super) meaning: Option<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lexicon {
    /// That of the file which it came from.
    pub(crate) notation: Notation,
    pub(super) features: Features,
    /// The categories of a whole sentence.
    pub(crate) goals: Vec<Category>,
    pub(super) changes: Vec<Change>,
    pub(super) entries: BTreeMap<String, Vec<Entry>>,
}

/// One way to use a word.
#[derive(Clone, Debug)]
pub(crate) struct Sense {
    pub(crate) category: Category,
    pub(super) meaning: Term,
    /// The negative logarithm of its probability, given the word.
    pub(super) cost: i64,
}

/// A word of a sentence. An unknown word has no senses.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) senses: Vec<Sense>,
}

impl Word {
    pub(crate) fn tagged(text: &str, category: Category) -> Self {
        Self { text: text.to_owned(), senses: vec![Sense { category, meaning: Term::constant(text), cost: 0 }] }
    }
}

/// Reads a sentence written `word|category word|category`.
pub(crate) fn tagged_sentence(text: &str, notation: Notation) -> Result<Vec<Word>> {
    let word = |token: &str| {
        let untagged = || error_at(text, token, Error::new(format!("expected `word|category`, found `{token}`")));
        let (word, category) = token.rsplit_once('|').ok_or_else(untagged)?;
        Ok(Word::tagged(word, notation.category_in(text, category)?))
    };
    text.split_whitespace().map(word).collect()
}

pub(super) fn check_length(words: usize) -> Result<()> {
    if words > LENGTH_LIMIT { Err(Error::limit("the number of words", words, LENGTH_LIMIT)) } else { Ok(()) }
}

impl Lexicon {
    pub(crate) fn new(notation: Notation) -> Self {
        Self { notation, features: Features::Unify, goals: Vec::new(), changes: Vec::new(), entries: BTreeMap::new() }
    }

    /// Adds an entry, or its weight to the same entry.
    pub(super) fn add(&mut self, word: &str, entry: Entry) {
        let entries = self.entries.entry(word.to_owned()).or_default();
        match entries.iter_mut().find(|known| known.category == entry.category && known.meaning == entry.meaning) {
            Some(known) => known.weight += entry.weight,
            None => entries.push(entry),
        }
    }

    /// The same goals and type changes for atoms in capitals too, as CCGbank writes them.
    pub(crate) fn in_both_cases(mut self) -> Self {
        let capital = |leaf: &Category| match leaf.as_atom() {
            Some(atom) => Category::Atom(Atom { name: atom.name.to_uppercase(), ..atom.clone() }.into()),
            None => leaf.clone(),
        };
        for goal in self.goals.clone() {
            self.add_goal(goal.map_leaves(&capital));
        }
        for Change { from, to, meaning } in self.changes.clone() {
            self.changes.push(Change { from: from.map_leaves(&capital), to: to.map_leaves(&capital), meaning });
        }
        self
    }

    /// The goals that some of these words could head, or all if there are none such.
    pub(crate) fn goals_for(&self, words: &[Word]) -> Vec<&Category> {
        let name = |category: &Category| category.target().as_atom().map(|atom| atom.name.clone());
        let names: Vec<_> = words.iter().flat_map(|word| &word.senses).map(|sense| name(&sense.category)).collect();
        let near: Vec<_> = self.goals.iter().filter(|goal| names.contains(&name(goal))).collect();
        if near.is_empty() { self.goals.iter().collect() } else { near }
    }

    pub(super) fn add_goal(&mut self, goal: Category) {
        if !self.goals.contains(&goal) {
            self.goals.push(goal);
        }
    }

    pub(super) fn add_change(&mut self, change: Change) {
        if !self.changes.iter().any(|known| known.from == change.from && known.to == change.to) {
            self.changes.push(change);
        }
    }

    /// Adds all of another lexicon, which must treat features in the same way.
    pub(crate) fn merge(&mut self, other: Self) -> Result<()> {
        if self.features != other.features {
            return Err(Error::new("a lexicon with NLTK's features cannot be joined to one whose features unify"));
        }
        other.goals.into_iter().for_each(|goal| self.add_goal(goal));
        other.changes.into_iter().for_each(|change| self.add_change(change));
        for (word, entries) in other.entries {
            entries.into_iter().for_each(|entry| self.add(&word, entry));
        }
        Ok(())
    }

    pub(crate) fn word_count(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn categories(&self) -> impl Iterator<Item = &Category> {
        self.entries.values().flatten().map(|entry| &entry.category)
    }

    /// The entries of a word, or else of its lower case.
    fn find(&self, word: &str) -> Option<(&String, &Vec<Entry>)> {
        self.entries.get_key_value(word).or_else(|| self.entries.get_key_value(&word.to_lowercase()))
    }

    pub(super) fn spelling(&self, word: &str) -> Option<&str> {
        self.find(word).map(|(spelling, _)| spelling.as_str())
    }

    pub(super) fn word(&self, text: &str) -> Word {
        let senses = self.find(text).map(|(spelling, entries)| {
            let itself = Term::constant(spelling);
            let total: f64 = entries.iter().map(|entry| entry.weight).sum();
            let sense = |entry: &Entry| Sense {
                category: entry.category.clone(),
                meaning: entry.meaning.clone().unwrap_or_else(|| itself.clone()),
                cost: to_units(total.ln() - entry.weight.ln()),
            };
            entries.iter().map(sense).collect()
        });
        Word { text: text.to_owned(), senses: senses.unwrap_or_default() }
    }

    /// Splits at white space, and before a final punctuation mark unless the lexicon has the word with it.
    pub(super) fn tokens<'a>(&self, text: &'a str) -> Vec<&'a str> {
        let split = |token: &'a str| match token.strip_suffix(PUNCTUATION_MARKS) {
            Some(word) if self.spelling(token).is_none() => [word, &token[word.len()..]],
            _ => [token, ""],
        };
        text.split_whitespace().flat_map(split).filter(|token| !token.is_empty()).collect()
    }

    pub(crate) fn sentence(&self, text: &str) -> Vec<Word> {
        self.tokens(text).into_iter().map(|token| self.word(token)).collect()
    }
}
