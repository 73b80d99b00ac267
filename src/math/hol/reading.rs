//! From the chart's derivations to terms. A derivation has one principal typing, but a statement is often made at a
//! more special one, so each derivation gives several terms, ranked by the guessed types of their variables.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::grammar::{Meaning, TypedGrammar};
use super::guess::Guess;
use super::notation::Structure;
use super::sentence::Sentence;
use super::structured::Structured;
use super::term::{Form, Term};
use super::types::{self, Cell, FUNCTION, Part, Type, Unifier};
use super::typing::{GUESS_WEIGHT, Typing};
use crate::Tree;
use crate::base::stack::deeper;
use crate::engine::pcfg::Pcfg;
use crate::engine::pcfg::chart::{self, Found, Ranking, Search, Span};
use crate::engine::pcfg::rules::{Derivation, Label, Symbol};

/// How many instances of one principal typing are tried.
const INSTANCES: usize = 6;
/// How many of its likeliest types are tried for one variable.
const CLASSES: usize = 3;
/// How many type variables are tried for orphans, each half as likely as the one before.
const ADOPTERS: usize = 3;

impl TypedGrammar {
    /// The best well-typed trees whose leaves are `tokens`, that have the structure and that `accept` lets through,
    /// with their scores.
    pub(in crate::math) fn parse(
        &self,
        pcfg: &Pcfg,
        start: Label,
        tokens: &[&str],
        structure: &Structure,
        search: Search,
        mut accept: impl FnMut(&Tree) -> bool,
    ) -> Ranking<(Tree, f64)> {
        let identities = structure.identities.iter().map(String::as_str).collect_vec();
        let binders = if structure.has_every_scope { &[] } else { &self.binders[..] };
        let sentence =
            Sentence::new(if identities.is_empty() { tokens } else { &identities }, &self.terminals, binders);
        let mut terminals = sentence.terminals.iter().map(|&terminal| vec![terminal]).collect_vec();
        // In typed text a constant may go by its name at any type, as `=` does where a sentence has `<=>`.
        for (own, name) in terminals.iter_mut().zip(&identities) {
            let symbols = self.signature.rows(name).map(|row| &self.signature.constant(row).symbol);
            own.extend(symbols.filter(|symbol| symbol != name).filter_map(|symbol| self.terminals.id(symbol)));
        }
        let mut semantics = Structured::new(Typing::new(self, pcfg, &sentence, structure), structure);
        let mut has_open_types = false;
        let mut ranking = chart::parse(pcfg, start, &terminals, &mut semantics, search, |semantics, found| {
            let typing = &semantics.typing;
            let drafts = found.iter().take_while(|_| !search.deadline.passed());
            let drafts = drafts.filter_map(|found| Draft::new(typing, tokens, found)).collect_vec();
            has_open_types |= drafts
                .iter()
                .any(|draft| draft.principal.iter().any(|part| part.is_variable()) || !draft.orphans.is_empty());
            let trees = rank(typing, &drafts).into_iter().take_while(|_| !search.deadline.passed());
            let trees = trees.filter_map(|choice| Some((choice.term(typing)?, choice.score)));
            let trees =
                trees.unique_by(|(term, _)| term.clone()).map(|(term, score)| (term.to_tree(&self.signature), score));
            trees.filter(|(tree, _)| accept(tree)).take(search.limit.saturating_add(1)).collect()
        });
        ranking.exhaustive &= !has_open_types;
        ranking.timed_out |= search.deadline.passed();
        ranking
    }
}

/// One way to settle the types that a draft leaves open.
struct Choice<'a> {
    draft: &'a Draft<'a>,
    /// The types of the variables.
    row: Type,
    /// The type variable of `row` that the draft's orphans become, or else one new one that they share.
    adopter: Option<usize>,
    score: f64,
}

/// The likely choices for all the drafts, best first.
fn rank<'a>(typing: &Typing, drafts: &'a [Draft]) -> Vec<Choice<'a>> {
    let (mut instances, mut ranked) = (FxHashMap::default(), Vec::new());
    for draft in drafts {
        let rows = instances.entry(&draft.principal).or_insert_with(|| instantiate(&draft.principal, &typing.guesses));
        for (row, guessed) in rows {
            let open = row.iter().filter(|part| part.is_variable()).unique().count();
            let adopters = if draft.orphans.is_empty() { 0 } else { open.clamp(1, ADOPTERS) };
            for (place, adopter) in (0..adopters).map(Some).chain([None]).enumerate() {
                let score = draft.score + f64::from(GUESS_WEIGHT * *guessed) - place as f64 * std::f64::consts::LN_2;
                ranked.push(Choice { draft, row: row.clone(), adopter, score });
            }
        }
    }
    ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
    ranked
}

/// The likeliest instances of a row of variables' types, by a beam search that settles one variable at a time.
fn instantiate(principal: &Type, guesses: &[Guess]) -> Vec<(Type, f32)> {
    let score = |row: &Type, settled: usize| -> f32 {
        let each = types::each(row).map(types::normalised).zip(guesses).enumerate();
        each.map(|(at, (ty, guess))| if at < settled { guess.exactly(&ty) } else { guess.best(&ty) }).sum()
    };
    let mut beam = vec![principal.clone()];
    for (at, guess) in guesses.iter().enumerate() {
        let mut wider = beam.clone();
        for row in &beam {
            let own = types::each(row).nth(at).expect("the row has a type for each variable");
            if own.iter().any(|part| part.is_variable()) {
                wider.extend(guess.instances(own).take(CLASSES).filter_map(|(ty, _)| specialise(row, at, ty)));
            }
        }
        beam = wider.into_iter().unique().collect();
        if beam.len() > INSTANCES {
            let scored = beam.into_iter().map(|row| (score(&row, at + 1), row));
            beam = scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(INSTANCES).map(|entry| entry.1).collect();
        }
    }
    beam.into_iter().map(|row| (score(&row, guesses.len()), row)).map(|(score, row)| (row, score)).collect()
}

/// The row in which the type at `place` has become `ty`.
fn specialise(row: &Type, place: usize, ty: &Type) -> Option<Type> {
    let mut unifier = Unifier::default();
    let (first, special) = (unifier.load(row), unifier.load(ty));
    unifier.unify(first + place as Cell, special)?;
    unifier.read_row(first..first + types::each(row).count() as Cell, &mut Vec::new())
}

/// A derivation with its principal typing.
struct Draft<'a> {
    tokens: &'a [&'a str],
    derivation: &'a Derivation,
    score: f64,
    /// Its first cells hold the types of the variables.
    unifier: Unifier,
    /// Where the scheme of each rule was loaded, in preorder.
    schemes: Vec<Cell>,
    /// The types of the variables.
    principal: Type,
    /// The type variables that no variable's type holds, such as the `N` of `dimindex(:N)`.
    orphans: Vec<Cell>,
}

impl<'a> Draft<'a> {
    fn new(typing: &Typing, tokens: &'a [&'a str], found: &'a Found) -> Option<Self> {
        let Found { derivation, score, .. } = found;
        let (unifier, schemes, principal, orphans) = Default::default();
        let mut draft = Self { tokens, derivation, score: *score, unifier, schemes, principal, orphans };
        let variables = draft.unifier.fresh(typing.guesses.len());
        for (variable, &written) in (variables..).zip(&typing.written) {
            draft.unifier.narrow(variable, written)?;
        }
        draft.infer(typing, derivation, &mut 0)?;
        let mut seen = Vec::new();
        draft.principal = draft.unifier.read_row(variables..variables + typing.guesses.len() as Cell, &mut seen)?;
        let held = seen.len();
        draft.unifier.read_row(draft.schemes.iter().copied(), &mut seen)?;
        draft.orphans = seen.split_off(held);
        Some(draft)
    }

    /// The type of a derivation that starts at token `at`, which is moved past it.
    fn infer(&mut self, typing: &Typing, derivation: &Derivation, at: &mut usize) -> Option<Cell> {
        let result = self.unifier.load(&typing.grammar.schemes[derivation.rule as usize]);
        self.schemes.push(result);
        if let Some(variable) = typing.variable(derivation.rule, *at) {
            self.unifier.unify(variable, result + 1)?;
        }
        let start = *at;
        let mut slots = (result + 2..).zip(&derivation.children);
        for symbol in &typing.pcfg.rule(derivation.rule).body {
            if let Symbol::Label(_) = symbol {
                let (slot, child) = slots.next()?;
                let ty = deeper(|| self.infer(typing, child, at))?;
                self.unifier.unify(slot, ty)?;
            } else {
                *at += 1;
            }
        }
        let span = Span { start, end: *at };
        let is_unary = |step: &&Derivation| matches!(typing.pcfg.rule(step.rule).body[..], [Symbol::Label(_)]);
        let casts =
            || std::iter::successors(Some(derivation), |step| step.children.first()).take_while(is_unary).count();
        let written = typing.structure.type_of(span).filter(|_| casts() == typing.structure.casts_on(span).count());
        self.unifier.narrow(result, written)?;
        Some(result)
    }
}

impl Choice<'_> {
    /// The term with these types, unless it would then be written another way.
    fn term(&self, typing: &Typing) -> Option<Term> {
        let Draft { tokens, derivation, unifier, schemes, orphans, .. } = self.draft;
        let (mut unifier, variables, mut open) = (unifier.clone(), 0..typing.guesses.len() as Cell, Vec::new());
        let first = unifier.load(&self.row);
        variables.clone().try_for_each(|variable| unifier.unify(variable, first + variable))?;
        if let Some(adopter) = self.adopter {
            unifier.read_row(variables, &mut open)?;
            orphans.iter().try_for_each(|&orphan| unifier.unify(orphan, *open.get(adopter).unwrap_or(&orphans[0])))?;
        }
        let (tokens, schemes) = (tokens.iter(), schemes.iter());
        let mut term = Builder { typing, unifier, seen: Vec::new(), tokens, schemes }.build(derivation)?;
        term.name_type_variables();
        Some(term)
    }
}

struct Builder<'a> {
    typing: &'a Typing<'a>,
    unifier: Unifier,
    seen: Vec<Cell>,
    tokens: std::slice::Iter<'a, &'a str>,
    schemes: std::slice::Iter<'a, Cell>,
}

impl Builder<'_> {
    fn ty(&mut self, cell: Cell) -> Option<Type> {
        Some(self.unifier.read_row([cell], &mut self.seen)?.into_iter().map(Part::loosened).collect())
    }

    fn build(&mut self, derivation: &Derivation) -> Option<Term> {
        let (rule, result) = (self.typing.pcfg.rule(derivation.rule), *self.schemes.next()?);
        let (mut children, mut parts, mut last_token) = (derivation.children.iter(), Vec::new(), "");
        for symbol in &rule.body {
            match symbol {
                Symbol::Label(_) => parts.push(deeper(|| self.build(children.next()?))?),
                Symbol::Terminal(_) => last_token = self.tokens.next()?,
            }
        }
        let meaning = Meaning::of(rule);
        if let Meaning::Abstraction | Meaning::Binder(_) = meaning {
            parts.insert(
                0,
                Term { ty: self.ty(result + 1)?, form: Form::Variable(last_token.to_owned()), parts: Vec::new() },
            );
        }
        let form = match meaning {
            Meaning::Statement => return parts.pop(),
            Meaning::Variable => Form::Variable(last_token.to_owned()),
            Meaning::Numeral => Form::Numeral(last_token.to_owned()),
            Meaning::Abstraction => Form::Abstraction,
            Meaning::Application => Form::Application,
            Meaning::Constant(row) => Form::Constant(row),
            Meaning::Binder(row) => {
                let ty = [&[FUNCTION], &parts[0].ty[..], &parts[1].ty].concat::<Part>();
                parts = vec![Term { ty, form: Form::Abstraction, parts }];
                Form::Constant(row)
            }
        };
        let term = Term { ty: self.ty(result)?, form, parts };
        if let Form::Constant(row) = term.form {
            let signature = &self.typing.grammar.signature;
            let name = &signature.constant(row).name;
            if signature.rows(name).len() > 1 && !signature.rows_at(name, &term.head_type()).contains(&row) {
                return None;
            }
        }
        Some(term)
    }
}
