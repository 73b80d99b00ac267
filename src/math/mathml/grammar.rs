//! The default decoder: a synchronous grammar, parsed by the treebank chart. Each rule has tokens and slots on one side
//! and a template on the other. The subtrees of the PCFG learn precedence, and tell `f(x)` from `a(x + 1)`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::extract::{EXPRESSION, Step};
use super::layout::Layout;
use super::model::Reading;
use super::template::{Filler, Template};
use super::tokens::{Class, Formula, Token};
use super::words::{Lesson, Occurrence, Words};
use super::xml::Element;
use crate::base::deadline::Deadline;
use crate::base::stack::deeper;
use crate::engine::pcfg::chart::{self, Found, Ranking, Search, Semantics, Span, State};
use crate::engine::pcfg::rules::{Derivation, Label, Rule, RuleBook, RuleId, Symbol, Terminal};
use crate::engine::pcfg::table::Table;
use crate::engine::pcfg::{Combine, Pcfg};

const START: Label = 0;
const ANY_EXPRESSION: Label = 1;
/// The arguments of a schema that has no rule.
const ARGUMENTS: Label = 2;

/// A word that has a meaning in fewer formulas than this is learned as one of its class.
const COMMON: usize = 3;

/// The score of a span that overlaps a group, with neither inside the other.
const CROSSING: f32 = -7.0;
/// The score of each use of a rule that makes a `cerror`.
const FAILURE: f32 = -10.0;
/// The weight of a rule's absence from a slot in training.
const ABSENCE: f32 = 2.0;
/// How many derivations are compared at least, once their words have meanings.
const LEAST_COMPARED: usize = 4;
/// A formula of more tokens than this is searched with a narrow beam.
const LONG: usize = 100;
/// A word's other meanings give readings of their own if they are this likely.
const PLAUSIBLE: f32 = 0.06;

/// The terminals that any token of some class can be.
const ANY_TOKEN: &str = "any token";

fn class_name(class: Class) -> String {
    format!("any {class:?}")
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct MathGrammar {
    pcfg: Pcfg,
    terminals: Table<String>,
    /// Words that have a meaning of their own often enough not to be read as their class.
    common: Table<String>,
    /// By the meaning of a rule.
    templates: Table<Template>,
    /// The rules from this one on make a `cerror`.
    first_failure: RuleId,
    /// For each rule, the share of its uses whose span was a group.
    grouping: Vec<f32>,
    pub(super) words: Words,
}

/// Turns steps into derivations.
struct Trainer {
    book: RuleBook,
    labels: Table<String>,
    terminals: Table<String>,
    common: Table<String>,
    templates: Table<Template>,
    /// For each rule, its uses on a group, and in all.
    uses: FxHashMap<RuleId, (f32, f32)>,
}

/// Whether a rule is nothing but one token.
fn is_word(rule: &Rule) -> bool {
    matches!(rule.body[..], [Symbol::Terminal(_)])
}

impl Trainer {
    fn derive<'a>(&mut self, step: &Step<'a>, lesson: &mut Lesson<'a>) -> Derivation {
        let (mut body, mut own, mut children, mut lone_words) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut at, mut parts) = (step.span.start, step.parts.iter().peekable());
        while at < step.span.end {
            if let Some(part) = parts.next_if(|part| part.span.start == at) {
                body.push(Symbol::Label(self.labels.add(&part.label)));
                let child = deeper(|| self.derive(part, lesson));
                if is_word(&self.book.rules()[child.rule as usize]) && !part.words.is_empty() {
                    lone_words.push((lesson.words.len() - 1, children.len()));
                }
                children.push(child);
                at = part.span.end;
            } else {
                let token = &lesson.formula.tokens[at];
                let is_rare = step.words.iter().any(|word| word.0 == at) && self.common.id(&token.word).is_none();
                body.push(Symbol::Terminal(self.terminals.add(&if is_rare {
                    class_name(token.class)
                } else {
                    token.word.clone()
                })));
                own.push(at);
                at += 1;
            }
        }
        let number = |place: usize| own.partition_point(|&earlier| earlier < place);
        let mut template = step.template.clone();
        for hole in template.holes() {
            if let Template::Word(place) = hole {
                *place = number(*place);
            }
        }
        let rule = Rule { label: self.labels.add(&step.label), body, meaning: self.templates.add(&template) };
        let derivation = self.book.derive(&rule, children);
        for (word, slot) in lone_words {
            lesson.words[word].0.role = slot_role(derivation.rule, slot);
        }
        let occurrence = |place| Occurrence { place, role: token_role(derivation.rule, number(place)) };
        lesson.words.extend(step.words.iter().map(|&(place, leaf)| (occurrence(place), leaf)));
        let (grouped, all) = self.uses.entry(derivation.rule).or_default();
        (*grouped, *all) = (*grouped + f32::from(lesson.formula.groups.contains(&step.span)), *all + 1.0);
        derivation
    }

    fn is_common(&self, derivation: &Derivation, least_uses: u32) -> bool {
        self.uses[&derivation.rule].1 >= least_uses as f32
            && derivation.children.iter().all(|child| self.is_common(child, least_uses))
    }

    fn rule(&mut self, label: Label, body: &[Symbol], template: &Template) -> Rule {
        Rule { label, body: body.to_vec(), meaning: self.templates.add(template) }
    }

    fn allow(&mut self, label: Label, body: &[Symbol], template: &Template) {
        let rule = self.rule(label, body, template);
        self.book.allow(&rule, 0.5);
    }

    fn terminal(&mut self, word: &str) -> Symbol {
        Symbol::Terminal(self.terminals.add(word))
    }

    /// Any name or number is an expression, and round brackets group, whether training showed that or not.
    fn allow_basics(&mut self) {
        for class in [Class::Letter, Class::Word, Class::Integer, Class::Decimal] {
            let token = self.terminal(&class_name(class));
            self.allow(ANY_EXPRESSION, &[token], &Template::Word(0));
        }
        let bracketed = [self.terminal("("), Symbol::Label(ANY_EXPRESSION), self.terminal(")")];
        self.allow(ANY_EXPRESSION, &bracketed, &Template::Slot(0));
    }

    /// With these, every formula has a parse.
    fn allow_failures(&mut self) {
        use Template::{Error, Sequence, Slot, Untranslated};
        let (expression, arguments, any) =
            (Symbol::Label(ANY_EXPRESSION), Symbol::Label(ARGUMENTS), self.terminal(ANY_TOKEN));
        let [opening, between, closing] =
            [Class::Opening, Class::Between, Class::Closing].map(|class| self.terminal(&class_name(class)));
        self.allow(ANY_EXPRESSION, &[any], &Error(vec![Untranslated(0)]));
        self.allow(ANY_EXPRESSION, &[any, expression], &Error(vec![Untranslated(0), Slot(0)]));
        self.allow(ANY_EXPRESSION, &[expression, any], &Error(vec![Slot(0), Untranslated(0)]));
        self.allow(ANY_EXPRESSION, &[expression, any, expression], &Error(vec![Slot(0), Untranslated(0), Slot(1)]));
        self.allow(ANY_EXPRESSION, &[expression, expression], &Error(vec![Slot(0), Slot(1)]));
        self.allow(ANY_EXPRESSION, &[opening, arguments, closing], &Error(vec![Untranslated(0), Slot(0)]));
        self.allow(ARGUMENTS, &[expression], &Slot(0));
        self.allow(ARGUMENTS, &[arguments, between, expression], &Sequence(vec![Slot(0), Slot(1)]));
    }
}

fn slot_role(rule: RuleId, slot: usize) -> (u32, u32) {
    (rule, 2 * slot as u32)
}

fn token_role(rule: RuleId, token: usize) -> (u32, u32) {
    (rule, 2 * token as u32 + 1)
}

/// The words of a step and of all below it.
fn words_in<'s>(step: &'s Step) -> impl Iterator<Item = usize> + 's {
    let mut pending = vec![step];
    std::iter::from_fn(move || pending.pop().inspect(|step| pending.extend(&step.parts)))
        .flat_map(|step| step.words.iter().map(|word| word.0))
}

impl MathGrammar {
    /// Examples that need a rule with fewer than `least_uses` uses are taken out of the list.
    pub(super) fn train(examples: &mut Vec<(&Formula, Step)>, depth: u8, least_uses: u32) -> Self {
        examples.retain(|example| example.1.label == EXPRESSION);
        let meant = examples
            .iter()
            .flat_map(|(formula, step)| words_in(step).map(|at| &formula.tokens[at]).unique_by(|token| &token.word));
        let counts = meant.counts_by(|token| (&token.word, token.is_invisible()));
        let common = counts.into_iter().filter(|((_, is_invisible), count)| *count >= COMMON || *is_invisible);
        let mut trainer = Trainer {
            book: RuleBook::default(),
            labels: ["start", EXPRESSION, "arguments"].map(String::from).into_iter().collect(),
            terminals: Table::default(),
            common: common.map(|((word, _), _)| word.clone()).sorted().collect(),
            templates: Table::default(),
            uses: FxHashMap::default(),
        };
        let start = trainer.rule(START, &[Symbol::Label(ANY_EXPRESSION)], &Template::Slot(0));
        let (mut derivations, mut lessons) = (Vec::new(), Vec::new());
        for (formula, step) in examples.iter() {
            let mut lesson = Lesson { formula, words: Vec::new() };
            let top = trainer.derive(step, &mut lesson);
            derivations.push(trainer.book.derive(&start, vec![top]));
            lessons.push(lesson);
        }
        if least_uses > 1 {
            let mut are_common = derivations.iter().map(|whole| trainer.is_common(&whole.children[0], least_uses));
            examples.retain(|_| are_common.next() == Some(true));
            return Self::train(examples, depth, 1);
        }
        trainer.book.allow(&start, 1.0);
        trainer.allow_basics();
        let first_failure = trainer.book.rules().len() as RuleId;
        trainer.allow_failures();
        let Trainer { book, terminals, common, templates, uses, .. } = trainer;
        let share =
            |rule| uses.get(&rule).map_or(0.5, |(grouped, all)| (grouped + 0.3) / (all + 0.4)).clamp(0.01, 0.99);
        let grouping = (0..book.rules().len() as RuleId).map(share).collect();
        let pcfg = Pcfg::train(book, Vec::new(), &derivations, depth, Combine::Backoff);
        Self { pcfg, terminals, common, templates, first_failure, grouping, words: Words::train(&lessons) }
    }

    pub(super) fn rule_count(&self) -> usize {
        self.pcfg.rules().len()
    }

    /// The formula as this grammar reads it: without the invisible operators that training never met.
    pub(super) fn flatten(&self, layout: &Layout) -> Formula {
        Formula::new(layout, &|token| !token.is_invisible() || self.terminals.id(&token.word).is_some())
    }

    /// The terminals that a token can be. A common operand is one of its class only if there is no other way.
    fn readings(&self, token: &Token, is_desperate: bool) -> Vec<Terminal> {
        let own = self.terminals.id(&token.word);
        let as_class = match token.class {
            Class::Fence => false,
            Class::Symbol => own.is_none() || (self.common.id(&token.word).is_none() && !",;.".contains(&token.word)),
            class if class.is_schema() => is_desperate,
            _ => is_desperate || own.and_then(|own| self.pcfg.find(ANY_EXPRESSION, &[Symbol::Terminal(own)])).is_none(),
        };
        let class = as_class.then(|| self.terminals.id(&class_name(token.class))).flatten();
        let any = (is_desperate && !token.class.is_schema()).then(|| self.terminals.id(ANY_TOKEN)).flatten();
        [own, class, any].into_iter().flatten().collect()
    }

    /// The best readings. Only if none is complete do they hold a `cerror`.
    pub(super) fn translate(&self, formula: &Formula, limit: usize, deadline: &Deadline) -> Ranking<Reading> {
        let attempt = |is_desperate: bool| {
            let tokens = formula.tokens.iter().map(|token| self.readings(token, is_desperate)).collect_vec();
            let mut grouping = Grouping::new(self, formula, is_desperate);
            let mut meanings = FxHashMap::default();
            let is_hasty = limit == 1 && tokens.len() > LONG;
            let search = Search { limit: limit.max(LEAST_COMPARED), is_hasty, deadline };
            chart::parse(&self.pcfg, START, &tokens, &mut grouping, search, |_, found| {
                let found = found.iter().take(search.limit.saturating_mul(2)).take_while(|_| !deadline.passed());
                let readings = found.flat_map(|found| self.interpret(formula, found, &mut meanings, limit > 1));
                readings
                    .sorted_by(|a, b| b.score.total_cmp(&a.score))
                    .unique_by(|reading| reading.content.clone())
                    .collect()
            })
        };
        let mut ranking = attempt(false);
        if ranking.parses.is_empty() && !ranking.timed_out {
            ranking = attempt(true);
        }
        ranking
    }

    /// A derivation with the best meaning for each word, and with each other plausible meaning in turn.
    fn interpret(&self, formula: &Formula, found: &Found, meanings: &mut Meanings, wants_others: bool) -> Vec<Reading> {
        let mut reader = Reader { grammar: self, formula, meanings, at: 0, score: 0.0, met: Vec::new(), swap: None };
        let read = |reader: &mut Reader| {
            (reader.at, reader.score) = (0, found.score + found.joined);
            let content = reader.read(&found.derivation, None).remove(0);
            Reading { content, score: reader.score }
        };
        let mut readings = vec![read(&mut reader)];
        // A word means the same throughout a reading.
        for swap in std::mem::take(&mut reader.met).into_iter().filter(|_| wants_others).unique().take(8) {
            reader.swap = Some(swap);
            readings.push(read(&mut reader));
        }
        readings
    }
}

/// Scores spans by how they agree with the formula's groups, and rules by how they nest.
struct Grouping<'a> {
    grammar: &'a MathGrammar,
    formula: &'a Formula,
    /// For each gap between tokens, the innermost group that has it strictly inside.
    innermost: Vec<Span>,
    allows_failure: bool,
}

impl<'a> Grouping<'a> {
    fn new(grammar: &'a MathGrammar, formula: &'a Formula, allows_failure: bool) -> Self {
        let mut innermost = vec![formula.whole(); formula.tokens.len() + 1];
        for &group in
            formula.groups.iter().sorted_by_key(|group| (std::cmp::Reverse(group.end - group.start), group.start))
        {
            innermost[(group.start + 1).min(group.end)..group.end].fill(group);
        }
        Self { grammar, formula, innermost, allows_failure }
    }
}

impl Semantics for Grouping<'_> {
    fn place(&self, rule: RuleId, span: Span) -> Option<f32> {
        let crosses = self.innermost[span.start].end < span.end || self.innermost[span.end].start > span.start;
        let crossing = if crosses { CROSSING } else { 0.0 };
        if rule >= self.grammar.first_failure {
            let is_free = self.grammar.pcfg.rule(rule).label == ARGUMENTS;
            return self.allows_failure.then_some(if is_free { 0.0 } else { FAILURE + crossing });
        }
        // A list of one item has that item's span, which is scored already.
        if let [Symbol::Label(_)] = self.grammar.pcfg.rule(rule).body[..] {
            return Some(0.0);
        }
        let share = self.grammar.grouping[rule as usize];
        Some(crossing + if self.formula.groups.contains(&span) { share } else { 1.0 - share }.ln())
    }

    /// A derivation's state is its rule. Back-off is slow to learn that a sum is never a factor, so a rule that was
    /// absent from a slot, where chance would have put it often, is marked down further.
    fn join(&mut self, rule: RuleId, _: Span, children: &[State]) -> Option<(State, f32)> {
        let missed = children.iter().enumerate().map(|(slot, &child)| self.grammar.pcfg.missed(rule, slot, child));
        Some((rule, -ABSENCE * missed.map(f32::ln_1p).sum::<f32>()))
    }
}

type Meanings = FxHashMap<Occurrence, Vec<(Element, f32)>>;

/// Turns a derivation into Content MathML.
struct Reader<'a> {
    grammar: &'a MathGrammar,
    formula: &'a Formula,
    meanings: &'a mut Meanings,
    at: usize,
    score: f64,
    /// The words that had another plausible meaning, each with that meaning.
    met: Vec<(&'a str, Element)>,
    /// One of those, to be used wherever it can be.
    swap: Option<(&'a str, Element)>,
}

/// The pieces of one rule.
struct Pieces<'r, 'a> {
    reader: &'r mut Reader<'a>,
    slots: Vec<Vec<Element>>,
    tokens: Vec<Occurrence>,
}

impl Reader<'_> {
    fn read(&mut self, derivation: &Derivation, role: Option<(u32, u32)>) -> Vec<Element> {
        let (grammar, id) = (self.grammar, derivation.rule);
        let (rule, mut slots, mut tokens) = (grammar.pcfg.rule(id), Vec::new(), Vec::new());
        for symbol in &rule.body {
            if let Symbol::Label(_) = symbol {
                let role = (rule.label != START).then(|| slot_role(id, slots.len()));
                slots.push(deeper(|| self.read(&derivation.children[slots.len()], role)));
            } else {
                tokens.push(Occurrence {
                    place: self.at,
                    role: role.filter(|_| is_word(rule)).unwrap_or(token_role(id, tokens.len())),
                });
                self.at += 1;
            }
        }
        grammar.templates[rule.meaning].fill(&mut Pieces { reader: self, slots, tokens })
    }
}

impl Filler for Pieces<'_, '_> {
    fn slot(&mut self, slot: usize) -> Vec<Element> {
        std::mem::take(&mut self.slots[slot])
    }

    fn word(&mut self, token: usize) -> Element {
        let (Reader { grammar, formula, meanings, score, met, swap, .. }, occurrence) =
            (&mut *self.reader, self.tokens[token]);
        let word = formula.tokens[occurrence.place].word.as_str();
        let meanings = meanings.entry(occurrence).or_insert_with(|| grammar.words.meanings(formula, occurrence));
        met.extend(meanings[1..].iter().filter(|other| other.1 > PLAUSIBLE).map(|other| (word, other.0.clone())));
        let swapped =
            meanings.iter().find(|meaning| swap.as_ref().is_some_and(|swap| swap.0 == word && swap.1 == meaning.0));
        let (leaf, probability) = swapped.unwrap_or(&meanings[0]);
        *score += f64::from(probability.ln());
        leaf.clone()
    }

    fn text(&self, token: usize) -> &str {
        &self.reader.formula.tokens[self.tokens[token].place].styled
    }
}
