//! The grammar of a typed treebank, with its rules generalised over types.
//!
//! The paper makes each type a nonterminal, so `A = B` must be seen at every type before it parses there, and the
//! chart fills with copies of one reading at hundreds of types. Here a term is only a formula or not. Each rule
//! carries a type scheme from the signature instead, and types are found by unification.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::guess::TypeGuesser;
use super::sentence::{CLASSES, LONE_VARIABLE, NEW_VARIABLE, OLD_VARIABLE, RARE_NUMERAL, Sentence};
use super::signature::{Fixity, Signature};
use super::term::{Form, Term};
use super::types::{self, BOOL, FUNCTION, NUM, Part, Type, Unifier};
use crate::Result;
use crate::base::stack::deeper;
use crate::engine::pcfg::rules::{Derivation, Label, Rule, RuleBook, Symbol, Terminal};
use crate::engine::pcfg::table::Table;
use crate::engine::pcfg::{Combine, Pcfg};
use crate::engine::tree::brackets::Example;

/// The names of the labels.
pub(in crate::math) const LABELS: [&str; 3] = ["statement", "formula", "term"];
const STATEMENT: Label = 0;
const FORMULA: Label = 1;
/// Any term whose type is not `bool`.
pub(in crate::math) const TERM: Label = 2;

/// A numeral that occurs less often than this is one of a class.
const COMMON_NUMERAL: usize = 10;

/// How many occurrences an unseen rule counts for.
const UNSEEN: f32 = 0.2;
/// The fraction of that for a constant that lacks some arguments, or that binds a variable.
const RARER: f32 = 0.1;

/// What a rule builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Statement,
    Variable,
    Numeral,
    Abstraction,
    Application,
    /// A row of the signature, applied to the rule's slots.
    Constant(u32),
    /// A row of the signature, applied to one abstraction.
    Binder(u32),
}

impl Meaning {
    const PLAIN: [Self; 5] = [Self::Statement, Self::Variable, Self::Numeral, Self::Abstraction, Self::Application];

    pub(super) fn of(rule: &Rule) -> Self {
        match rule.meaning.checked_sub(Self::PLAIN.len() as u32) {
            None => Self::PLAIN[rule.meaning as usize],
            Some(code) if code % 2 == 0 => Self::Constant(code / 2),
            Some(code) => Self::Binder(code / 2),
        }
    }

    fn rule(self, label: Label, body: Vec<Symbol>) -> Rule {
        let plain = Self::PLAIN.iter().take_while(|plain| **plain != self).count() as u32;
        let meaning = match self {
            Self::Constant(row) => plain + 2 * row,
            Self::Binder(row) => plain + 2 * row + 1,
            _ => plain,
        };
        Rule { label, body, meaning }
    }

    /// Which token of its span is the variable that the rule uses or binds.
    pub(super) fn variable_place(self) -> Option<usize> {
        match self {
            Self::Variable | Self::Abstraction => Some(0),
            Self::Binder(_) => Some(1),
            _ => None,
        }
    }
}

/// What a typed treebank teaches, besides the PCFG.
#[derive(Debug, Serialize, Deserialize)]
pub(in crate::math) struct TypedGrammar {
    pub(in crate::math) signature: Signature,
    pub(in crate::math) terminals: Table<String>,
    pub(super) binders: Vec<Terminal>,
    /// For each rule: the types of its result, of its variable, and of each slot.
    pub(super) schemes: Vec<Type>,
    pub(super) guesser: TypeGuesser,
}

impl TypedGrammar {
    pub(in crate::math) fn train(
        examples: &[Example],
        mut signature: Signature,
        depth: u8,
        combine: Combine,
    ) -> Result<(Self, Pcfg)> {
        let mut terminals: Table<String> = CLASSES.map(String::from).into_iter().collect();
        let symbols: Vec<_> = signature.constants.iter().map(|constant| terminals.add(&constant.symbol)).collect();
        let is_binder = |row: &usize| signature.constants[*row].fixity == Fixity::Binder;
        let binders: Vec<_> = (0..symbols.len()).filter(is_binder).map(|row| symbols[row]).collect();
        let numerals = examples.iter().flat_map(|example| example.tree.tokens()).filter(|leaf| super::is_numeral(leaf));
        for (numeral, _) in numerals.counts().into_iter().filter(|entry| entry.1 >= COMMON_NUMERAL).sorted() {
            terminals.add(numeral);
        }
        let (mut book, mut derivations, mut typings) = (RuleBook::default(), Vec::new(), Vec::new());
        for example in examples {
            let term = Term::from_tree(&example.tree, &mut signature).map_err(|error| example.blame(error))?;
            // The signature decides what is written, whatever the tree did.
            let written = term.to_tree(&signature);
            let sentence = Sentence::new(&written.tokens(), &terminals, &binders);
            let types = vec![Type::new(); sentence.places.len()];
            let mut deriver = Deriver { signature: &signature, sentence: &sentence, book: &mut book, types, at: 0 };
            let (top, types) = (deriver.derive(&term), deriver.types);
            derivations.push(book.derive(&Meaning::Statement.rule(STATEMENT, vec![slot(&term)]), vec![top]));
            typings.push((sentence, types));
        }
        allow_unseen(&mut book, &signature, &symbols);
        let schemes: Vec<_> = (book.rules().iter())
            .map(|rule| scheme(rule, &signature).expect("every rule comes from a well-typed term or a constant's type"))
            .collect();
        let mut classes = Table::default();
        let mut class_of = |(ty, label): (&[Part], Label)| classes.add(&(types::normalised(ty), label));
        let slot_classes = (schemes.iter().zip(book.rules()))
            .map(|(scheme, rule)| types::each(scheme).skip(2).zip(rule.slots()).map(&mut class_of).collect())
            .collect();
        let pcfg = Pcfg::train(book, slot_classes, &derivations, depth, combine);
        Ok((Self { signature, terminals, binders, schemes, guesser: TypeGuesser::train(&typings) }, pcfg))
    }

    /// The terminals that a token can be, were it put anywhere in a sentence.
    pub(in crate::math) fn terminals_of(&self, token: &str) -> Vec<Terminal> {
        match Sentence::new(&[token], &self.terminals, &[]).terminals[0] {
            LONE_VARIABLE if is_name(token) => vec![NEW_VARIABLE, LONE_VARIABLE, OLD_VARIABLE],
            LONE_VARIABLE => Vec::new(),
            terminal => vec![terminal],
        }
    }

    pub(in crate::math) fn spell(&self, tokens: &[&str]) -> Vec<Terminal> {
        Sentence::new(tokens, &self.terminals, &self.binders).terminals
    }
}

/// Whether a variable can be called this.
pub(super) fn is_name(token: &str) -> bool {
    token != "_"
        && token.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && token.chars().all(|next| next.is_alphanumeric() || "_'".contains(next))
}

fn label_of(ty: &[Part]) -> Label {
    if ty == [BOOL] { FORMULA } else { TERM }
}

fn slot(term: &Term) -> Symbol {
    Symbol::Label(label_of(&term.ty))
}

/// Turns a term into a derivation, while it reads along the term's sentence.
struct Deriver<'a> {
    signature: &'a Signature,
    sentence: &'a Sentence,
    book: &'a mut RuleBook,
    /// Of each variable.
    types: Vec<Type>,
    at: usize,
}

impl Deriver<'_> {
    fn token(&mut self, term: &Term) -> Symbol {
        if let Some(variable) = self.sentence.variable_at[self.at] {
            self.types[variable as usize] = types::normalised(&term.ty);
        }
        let terminal = self.sentence.terminals[self.at];
        self.at += 1;
        // A variable that is named like a constant must not teach that the constant is a variable.
        Symbol::Terminal(if matches!(term.form, Form::Variable(_)) { terminal.min(OLD_VARIABLE) } else { terminal })
    }

    fn derive(&mut self, term: &Term) -> Derivation {
        // Each piece is written either as one token or by a rule of its own.
        let slots = |term| <&Vec<Term>>::into_iter(term).map(|part| (part, false)).collect_vec();
        let binding = |abstraction| <&Vec<Term>>::into_iter(abstraction).zip([true, false]);
        let (meaning, pieces) = match (&term.form, term.parts.as_slice()) {
            (Form::Variable(_), _) => (Meaning::Variable, vec![(term, true)]),
            (Form::Numeral(_), _) => (Meaning::Numeral, vec![(term, true)]),
            (Form::Abstraction, _) => (Meaning::Abstraction, binding(&term.parts).collect()),
            (Form::Application, _) => (Meaning::Application, slots(&term.parts)),
            (&Form::Constant(row), arguments) => match (self.signature.constant(row).place(arguments.len()), arguments)
            {
                (Some(_), [only]) if only.form == Form::Abstraction => {
                    (Meaning::Binder(row), [(term, true)].into_iter().chain(binding(&only.parts)).collect())
                }
                (place, _) => {
                    let mut pieces = slots(&term.parts);
                    place.inspect(|&place| pieces.insert(place, (term, true)));
                    (Meaning::Constant(row), pieces)
                }
            },
        };
        let (mut body, mut children) = (Vec::new(), Vec::new());
        for (piece, is_token) in pieces {
            body.push(if is_token { self.token(piece) } else { slot(piece) });
            children.extend((!is_token).then(|| deeper(|| self.derive(piece))));
        }
        self.book.derive(&meaning.rule(label_of(&term.ty), body), children)
    }
}

/// Admits every constant with every number of arguments that its type allows, and the basic forms of terms.
fn allow_unseen(book: &mut RuleBook, signature: &Signature, symbols: &[Terminal]) {
    let (term, formula) = (Symbol::Label(TERM), Symbol::Label(FORMULA));
    book.allow(&Meaning::Numeral.rule(TERM, vec![Symbol::Terminal(RARE_NUMERAL)]), UNSEEN);
    for label in [FORMULA, TERM] {
        for variable in [NEW_VARIABLE, LONE_VARIABLE, OLD_VARIABLE].map(Symbol::Terminal) {
            book.allow(&Meaning::Variable.rule(label, vec![variable]), UNSEEN);
        }
        book.allow(&Meaning::Application.rule(label, vec![term, term]), UNSEEN);
    }
    for (row, (constant, &symbol)) in (0..).zip(signature.constants.iter().zip(symbols)) {
        let (mut slots, mut result) = (Vec::new(), constant.ty.as_slice());
        loop {
            let count = if result[0] == FUNCTION { UNSEEN * RARER } else { UNSEEN };
            let mut body = slots.clone();
            constant.place(slots.len()).inspect(|&place| body.insert(place, Symbol::Terminal(symbol)));
            if !constant.cast || slots.len() < 2 {
                book.allow(&Meaning::Constant(row).rule(label_of(result), body), count);
            }
            if result[0] != FUNCTION || (constant.fixity == Fixity::Infix && slots.len() == 2) {
                break;
            }
            let argument;
            (argument, result) = types::split_first(&result[1..]);
            if slots.is_empty() && argument[0] == FUNCTION && !constant.cast {
                let inner = if types::split_first(&argument[1..]).1 == [BOOL] { formula } else { term };
                for variable in [NEW_VARIABLE, LONE_VARIABLE].map(Symbol::Terminal) {
                    let body = vec![Symbol::Terminal(symbol), variable, inner];
                    book.allow(&Meaning::Binder(row).rule(label_of(result), body), UNSEEN * RARER);
                }
            }
            slots.push(Symbol::Label(label_of(argument)));
        }
    }
}

/// The most general types of a rule's result, its variable and its slots.
fn scheme(rule: &Rule, signature: &Signature) -> Option<Type> {
    let labels = [rule.label, TERM].into_iter().chain(rule.slots()).collect_vec();
    let open = (0..labels.len() as u32).map(Part::Variable).collect_vec();
    let (result, variable, slots) = (&open[..1], &open[1..2], &open[2..]);
    let abstraction = types::function([variable], slots);
    // Two types that must be equal. A constant's has variables of its own.
    let general = |row| {
        let shift =
            |part: &Part| if let Part::Variable(own) = part { Part::Variable(own + open.len() as u32) } else { *part };
        signature.constant(row).ty.iter().map(shift).collect_vec()
    };
    let (left, right) = match Meaning::of(rule) {
        Meaning::Statement => (result.to_vec(), slots.to_vec()),
        Meaning::Variable => (result.to_vec(), variable.to_vec()),
        Meaning::Numeral => (result.to_vec(), vec![NUM]),
        Meaning::Abstraction => (result.to_vec(), abstraction),
        Meaning::Application => (slots[..1].to_vec(), types::function(slots[1..].chunks(1), result)),
        Meaning::Constant(row) => (general(row), types::function(slots.chunks(1), result)),
        Meaning::Binder(row) => (general(row), types::function([abstraction.as_slice()], result)),
    };
    let mut unifier = Unifier::default();
    let first = unifier.load(&[&[BOOL], &left[..], &right, &open].concat());
    unifier.unify(first + 1, first + 2)?;
    let cells = (first + 3..).zip(&labels);
    cells.clone().filter(|(_, label)| **label == FORMULA).try_for_each(|(cell, _)| unifier.unify(cell, first))?;
    unifier.read_row(cells.map(|(cell, _)| cell), &mut Vec::new())
}
