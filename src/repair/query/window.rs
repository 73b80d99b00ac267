//! One query of the engine, on some of the tokens of a text.

use itertools::Itertools;

use super::reading::{Reading, kind_of};
use super::script::{Change, Script};
use super::vocabulary::{Spelling, Vocabulary};
use super::{ANY_NAME, Request, hole_fillers};
use crate::engine::grammar::Symbol;
use crate::engine::lattice::{Cost, Lattice};
use crate::engine::query::{self, Goal, Guide, Sketch, Slot, SlotKind, StringQuery};
use crate::repair::language::Class;
use crate::repair::rank::{Action, EditCosts, Facts, Op, positive};
use crate::repair::source::lexer::{Ending, Token};
use crate::{Answer, Answers, Constraint, Engine, Options, Result};

/// The least size of the first tier. The solver lists about this many answers for the models to rank.
const FIRST_TIER: usize = 100;
/// No more than so many times that are listed.
const LISTED_TIERS: usize = 4;
/// The prior's costs count quarters of a nat, up to this many nats for one step.
const STEPS_PER_NAT: f32 = 4.0;
const DEAREST_STEP: f32 = 30.0;
/// What it costs to leave a hole empty, in nats. Whoever wrote it expects a token there.
pub(super) const EMPTY_HOLE: f32 = 3.0;
/// Without a PCFG a hole is taken for a forgotten token. This is what the edit model asks for a usual one.
const USUAL_INSERTION: f32 = 5.0;

pub(super) struct Window<'a> {
    pub(super) request: Request<'a>,
    pub(super) text: &'a str,
    pub(super) reading: &'a Reading,
    /// The reading's positions that are in the window, in order. Other positions here count these.
    pub(super) positions: Vec<usize>,
    vocabulary: Vocabulary<'a>,
    pub(super) facts: Facts,
    pub(super) costs: EditCosts,
    guide: Guide,
    options: Options,
}

/// Which tokens get a terminal for their spelling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelt {
    /// Those that constraints name.
    Constrained,
    /// Those of the text too, for a formula that is read without the text.
    #[cfg(feature = "cli")]
    All,
}

impl<'a> Window<'a> {
    /// The newer syntax that the text does not use is left out, unless there is no answer without it.
    pub(super) fn new(
        request: Request<'a>,
        text: &'a str,
        reading: &'a Reading,
        positions: Vec<usize>,
        spelt: Spelt,
    ) -> Result<Self> {
        let Request { language, options, .. } = request;
        let grammar = language.grammar();
        let tokens = positions.iter().map(|&position| reading.tokens[position]).collect_vec();
        let error = request.first_error(reading, &positions);
        let facts = Facts::new(language, text, &tokens, error, Ending::Closed, true);
        let costs = EditCosts::new(language, language.model.as_deref(), &facts, 0..tokens.len());

        let constrained = options.constraints.iter().flat_map(Constraint::tokens).unique().collect_vec();
        let spelling = |text: &str, kind: Symbol| {
            let is_new = grammar.terminal(text).is_none() && language.terminal(kind).class == Class::Variable;
            is_new.then(|| Spelling { kind, text: text.to_owned() })
        };
        let mut spellings =
            constrained.iter().filter_map(|text| spelling(text, kind_of(language, text)?)).collect_vec();
        let chosen = (grammar.terminal_count()..).map(|at| Symbol(at as u32)).take(spellings.len()).collect_vec();
        if spelt != Spelt::Constrained {
            let is_free = |&kind: &Symbol| !constrained.iter().any(|name| *name == grammar.name(kind));
            let own = reading.slots.iter().filter_map(|slot| match *slot.symbols() {
                [kind] if grammar.is_terminal(kind) && is_free(&kind) => spelling(&text[slot.range.clone()], kind),
                _ => None,
            });
            spellings = spellings.into_iter().chain(own).unique_by(|spelling| spelling.text.clone()).collect();
        }

        // A dialect's grammar has other nonterminals than the stubs name.
        let has_stubs = reading.slots.iter().flat_map(Slot::symbols).any(|&symbol| !grammar.is_terminal(symbol));
        let dialect = (!has_stubs).then(|| language.dialects.usage(language, &reading.tokens).grammar());
        let first_tier = FIRST_TIER.max(options.top.saturating_mul(2));
        let listed = if options.engine == Engine::Lfsr { options.top } else { first_tier.saturating_mul(LISTED_TIERS) };
        let guide = Guide {
            edit_fillers: language.writable().chain(chosen.iter().copied()).collect(),
            hole_fillers: hole_fillers(language).chain(chosen).collect(),
            name: kind_of(language, ANY_NAME),
            prior: Lattice::new(0, 0),
            first_tier,
            enough: request.wanted(),
        };
        let options = Options { top: listed, timeout: request.deadline.remaining(), ..options.clone() };
        let vocabulary = Vocabulary::new(language, dialect, spellings.clone());
        let mut window = Self { request, text, reading, positions, vocabulary, facts, costs, guide, options };
        if request.goal == Goal::Complete && window.least_distance()?.is_none() {
            window.vocabulary = Vocabulary::new(language, None, spellings);
        }
        window.guide.prior = window.prior();
        Ok(window)
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    pub(super) fn slot(&self, at: usize) -> &Slot {
        &self.reading.slots[self.positions[at]]
    }

    pub(super) fn token(&self, at: usize) -> Token {
        self.reading.tokens[self.positions[at]]
    }

    pub(super) fn is_hole(&self, at: usize) -> bool {
        at < self.len() && self.slot(at).kind == SlotKind::Hole
    }

    pub(super) fn query(&self) -> Result<StringQuery<'_>> {
        let slot = |position: usize| self.vocabulary.slot(self.text, &self.reading.slots[position]);
        let slots = self.positions.iter().copied().map(slot).collect();
        let all = if self.options.constraints.is_empty() { 0 } else { self.reading.slots.len() };
        let omitted = (0..all).filter(|position| self.positions.binary_search(position).is_err()).map(slot).collect();
        let sketch = Sketch::of_slots(self.text, slots, omitted)?;
        StringQuery::of_sketch(self.vocabulary.grammar(), sketch, Some(&self.guide), self.request.goal, &self.options)
    }

    /// The fewest edits of any answer, constraints aside. `None` also if time is up.
    pub(super) fn least_distance(&self) -> Result<Option<Cost>> {
        Ok(self.query()?.least_distance().unwrap_or(None))
    }

    /// The prior's cost, in nats, for filling a hole so.
    pub(super) fn filling_cost(&self, hole: usize, kind: Option<Symbol>) -> f32 {
        let prior = &self.guide.prior;
        f32::from(kind.map_or(prior.deletion(hole..hole + 1), |kind| prior.reads(kind)[hole])) / STEPS_PER_NAT
    }

    /// What each way to fill a hole costs, in nats, by the tokens beside it.
    fn filling_costs(&self, hole: usize, fillings: &[Option<Symbol>]) -> Vec<f32> {
        let known = |at: usize| self.slot(at).symbols().first().copied();
        let before = (hole.saturating_sub(2)..hole).map(known).collect_vec();
        let after = (hole + 1..self.len().min(hole + 3)).map(known).collect_vec();
        let cost = |&filling: &Option<Symbol>| {
            let kind = filling.map(|terminal| self.vocabulary.kind(terminal));
            let unlikeliness = match self.request.language.pcfg() {
                Some(pcfg) => -pcfg.fit(&before, kind, &after),
                None => {
                    kind.map_or(USUAL_INSERTION, |kind| self.costs.of(Op { at: hole, action: Action::Insert(kind) }))
                }
            };
            unlikeliness + if kind.is_none() { EMPTY_HOLE } else { 0.0 }
        };
        fillings.iter().map(cost).collect()
    }

    fn prior(&self) -> Lattice {
        let steps = |nats: f32| (STEPS_PER_NAT * nats.min(DEAREST_STEP)) as Cost;
        let mut prior = Lattice::new(self.len(), self.vocabulary.grammar().symbol_count());
        let fillings = self.guide.hole_fillers.iter().copied().map(Some).chain([None]).collect_vec();
        for at in 0..self.len() {
            for &symbol in self.vocabulary.slot(self.text, self.slot(at)).symbols() {
                prior.allow_read(at, symbol, 0);
            }
            if self.is_hole(at) {
                let costs = self.filling_costs(at, &fillings);
                let least = costs.iter().copied().fold(f32::INFINITY, f32::min);
                for (filling, cost) in fillings.iter().zip(costs) {
                    match *filling {
                        Some(terminal) => prior.allow_read(at, terminal, steps(cost - least)),
                        None => prior.allow_delete(at, steps(cost - least)),
                    }
                }
            }
        }
        if self.request.goal == Goal::Repair {
            let cost = |at, action| steps(positive(self.costs.of(Op { at, action })));
            for at in 0..=self.len() {
                for &terminal in &self.guide.edit_fillers {
                    let kind = self.vocabulary.kind(terminal);
                    prior.allow_insert(at, terminal, cost(at, Action::Insert(kind)));
                    if at < self.len() && !self.is_hole(at) {
                        prior.allow_read(at, terminal, cost(at, Action::Replace(kind)));
                    }
                }
                if at < self.len() && !self.is_hole(at) {
                    prior.allow_delete(at, cost(at, Action::Delete));
                }
            }
        }
        prior
    }

    fn script(&self, answer: &Answer) -> Script {
        let change = |&(at, change, terminal): &(usize, query::Change, Option<Symbol>)| {
            let action = match terminal.map(|terminal| self.vocabulary.kind(terminal)) {
                Some(kind) if change == query::Change::Inserted => Action::Insert(kind),
                Some(kind) => Action::Replace(kind),
                None => Action::Delete,
            };
            let spelling = terminal.and_then(|terminal| self.vocabulary.spelling(terminal));
            Change { op: Op { at, action }, spelling: spelling.map(|spelling| spelling.text.clone()) }
        };
        Script { changes: answer.steps.iter().map(change).collect(), distance: answer.distance, ..Script::default() }
    }

    /// The likeliest answers, best first, as changes to the whole reading.
    pub(super) fn answer(&self) -> Result<Answers<Script>> {
        let (mut answers, listed) = self.query()?.answer()?.split();
        answers.results = listed.iter().map(|answer| self.script(answer)).collect();
        answers.timed_out |= self.rank(&mut answers.results).is_err();
        answers.exhaustive &= self.len() == self.reading.slots.len();
        for change in answers.results.iter_mut().flat_map(|script| &mut script.changes) {
            change.op.at = self.positions.get(change.op.at).copied().unwrap_or(self.reading.slots.len());
        }
        Ok(answers)
    }
}
