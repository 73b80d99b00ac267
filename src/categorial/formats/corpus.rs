//! Supertagged sentences and derivations, and the lexicons that they imply.

use super::Format;
use super::prolog::{Part, facts};
use crate::base::lines;
use crate::categorial::category::Category;
use crate::categorial::lexicon::{Change, Entry, Lexicon, Word};
use crate::categorial::notation::Notation;
use crate::categorial::scanner::error_at;
use crate::categorial::term::Term;
use crate::{Error, Result};

/// The column of a CoNLL line that holds the category.
const CATEGORY_COLUMN: usize = 4;

type Tagged = Vec<(String, Category)>;

pub(crate) struct Corpus {
    /// Each word has the one sense that the corpus gives it there.
    pub(crate) sentences: Vec<Vec<Word>>,
    /// Its weights are counts.
    pub(crate) lexicon: Lexicon,
    /// The number of sentences left out because a formula has a product.
    pub(crate) with_products: usize,
}

/// A proof of Grail's. Slot `n` of its term is word `n`.
pub(in crate::categorial) struct Proof {
    pub(in crate::categorial) words: Tagged,
    pub(in crate::categorial) goal: Category,
    pub(in crate::categorial) term: Term,
}

impl Corpus {
    pub(crate) fn read(text: &str) -> Result<Self> {
        let format = Format::of(text)?;
        let lexicon = match format {
            Format::Entries | Format::LinearOne => return Err(Error::new("this is a lexicon, not a corpus")),
            Format::Conll => Lexicon::english_rules(),
            Format::Boxer => Lexicon::new(Notation::ResultFirst),
            Format::GrailSupertags | Format::GrailProofs => {
                Lexicon { goals: ["txt", "s"].map(Category::atom).into(), ..Lexicon::new(Notation::ArgumentFirst) }
            }
        };
        let mut corpus = Self { sentences: Vec::new(), lexicon, with_products: 0 };
        match format {
            Format::Conll => corpus.read_conll(text)?,
            Format::Boxer => corpus.read_boxer(text)?,
            Format::GrailSupertags => corpus.read_supertags(text)?,
            _ => read_proofs(text)?.into_iter().for_each(|proof| corpus.add(proof.map(|proof| proof.words))),
        }
        Ok(corpus)
    }

    /// `None` stands for a sentence with a product.
    fn add(&mut self, sentence: Option<Tagged>) {
        self.with_products += usize::from(sentence.is_none());
        let Some(sentence) = sentence.filter(|sentence| !sentence.is_empty()) else { return };
        for (word, category) in &sentence {
            self.lexicon.add(word, Entry { category: category.clone(), meaning: None, weight: 1.0 });
        }
        self.sentences.push(sentence.into_iter().map(|(word, category)| Word::tagged(&word, category)).collect());
    }

    fn read_conll(&mut self, text: &str) -> Result<()> {
        let mut sentence = Vec::new();
        // A token may start with `#` too, but it has no space in it and a tab after it.
        let is_token =
            |line: &str| line.split_once('\t').is_some_and(|(first, _)| !first.contains(char::is_whitespace));
        for (_, line) in lines::numbered(text).filter(|(_, line)| !line.starts_with('#') || is_token(line)) {
            if line.trim().is_empty() {
                self.add(Some(std::mem::take(&mut sentence)));
                continue;
            }
            let columns: Vec<&str> = line.split('\t').collect();
            let too_few = || error_at(text, line, Error::new("expected a category in the fifth tab-separated column"));
            let category =
                Notation::ResultFirst.category_in(text, columns.get(CATEGORY_COLUMN).ok_or_else(too_few)?)?;
            sentence.push((columns[0].trim().to_owned(), category));
        }
        self.add(Some(sentence));
        Ok(())
    }

    fn read_supertags(&mut self, text: &str) -> Result<()> {
        for (_, line) in lines::numbered(text) {
            let mut sentence = Vec::new();
            for token in line.split_whitespace() {
                let &[word, _, formula, ..] = token.split('|').collect::<Vec<_>>().as_slice() else {
                    return Err(error_at(text, token, Error::new("expected `word|tag|formula`")));
                };
                // `let` marks punctuation that takes no part in the proof.
                if formula != "let" {
                    sentence.push(Part::field(text, formula)?.grail_formula()?.map(|found| (word.to_owned(), found)));
                }
            }
            self.add(sentence.into_iter().collect());
        }
        Ok(())
    }

    fn read_boxer(&mut self, text: &str) -> Result<()> {
        for (clause, arguments) in facts(text, "ccg")? {
            let &[_, tree] = arguments.as_slice() else { return Err(clause.fault("expected `ccg(Number, Tree)`")) };
            let mut sentence = Vec::new();
            let goal = self.boxer_step(tree, &mut sentence)?;
            self.lexicon.add_goal(goal);
            self.add(Some(sentence));
        }
        Ok(())
    }

    /// Notes the words and type changes under a step, and returns its category.
    fn boxer_step(&mut self, step: Part, sentence: &mut Tagged) -> Result<Category> {
        let (rule, arguments) = step.compound();
        let [category, second, ..] = arguments[..] else { return Err(step.fault("expected `rule(Category, ...)`")) };
        let category = category.category(Notation::ResultFirst)?;
        if rule == "t" {
            sentence.push((second.name(), category.clone()));
            return Ok(category);
        }
        // Some rules name a second category, or a degree, before their children.
        let is_step = |part: &&Part| part.compound().1.len() > 1;
        let children = arguments[1..].iter().filter(is_step).map(|child| self.boxer_step(*child, sentence));
        match children.collect::<Result<Vec<_>>>()?.as_slice() {
            [] => return Err(step.fault(format!("this `{rule}` step has no children"))),
            [from] if rule != "tr" => {
                self.lexicon.add_change(Change { from: from.clone(), to: category.clone(), meaning: None });
            }
            _ => {}
        }
        Ok(category)
    }
}

/// Reads `proof(Number, rule(Name, Words, Formula-Term, Premises)).` clauses. `None` stands for one with a product.
pub(in crate::categorial) fn read_proofs(text: &str) -> Result<Vec<Option<Proof>>> {
    let read = |(clause, arguments): (Part, Vec<Part>)| {
        let &[_, root] = arguments.as_slice() else { return Err(clause.fault("expected `proof(Number, Rule)`")) };
        let mut axioms = Vec::new();
        let (goal, term) = grail_step(root, &mut axioms)?;
        axioms.sort_by_key(|(number, _)| *number);
        // The numbers skip the punctuation that was left out.
        let renumbered = term.meaning(&mut Vec::new())?.rewrite(0, &|part, _| {
            let position = |number| axioms.iter().position(|(other, _)| *other == number);
            part.as_slot().map(|number| position(number).map_or_else(|| Term::constant("?"), Term::slot))
        });
        let words = axioms.into_iter().map(|(_, word)| word).collect::<Option<Tagged>>();
        Ok(words.zip(goal.grail_formula()?).map(|(words, goal)| Proof { words, goal, term: renumbered }))
    };
    facts(text, "proof")?.into_iter().map(read).collect()
}

/// Notes the words under a step with their numbers, and returns its formula and term.
fn grail_step<'a>(
    step: Part<'a>,
    axioms: &mut Vec<(usize, Option<(String, Category)>)>,
) -> Result<(Part<'a>, Part<'a>)> {
    let malformed = || step.fault("expected `rule(Name, Words, Formula-Term, Premises)`");
    let [rule, words, conclusion, premises] = step.compound().1[..] else { return Err(malformed()) };
    let [formula, term] = conclusion.split('-')[..] else { return Err(malformed()) };
    if rule.source == "axiom" {
        let number = term.meaning(&mut Vec::new())?.as_slot().ok_or_else(|| term.fault("expected `word(Number)`"))?;
        axioms.push((number, formula.grail_formula()?.map(|category| (words.name(), category))));
    }
    for premise in premises.compound().1 {
        grail_step(premise, axioms)?;
    }
    Ok((formula, term))
}
