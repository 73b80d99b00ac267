//! From a formula to its ranked readings, their number, or what can be saved of it.

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::guesses::{Guess, Guesses};
use super::model::Model;
use super::notation::{self, Notation};
use super::roles::Declarations;
use super::search::{Candidate, Searcher};
use super::token::{BETWEEN, END, Kind, Scan};
use super::{normalise, plain, presentation, tex};
use crate::base::deadline::{Deadline, OutOfTime};
use crate::engine::allowance::Stop;
use crate::engine::forest::{Chart, Counts, TreeForest};
use crate::engine::lattice::Lattice;
use crate::engine::pcfg::chart::Ranking;
use crate::engine::pcfg::rules::Terminal;
use crate::engine::recognise::{Recogniser, State};
use crate::engine::tensor::Tensor;
use crate::math::mathml::content;
use crate::math::mathml::xml::{self, Element};
use crate::{Error, Result};

const MAX_TOKENS: usize = 10_000;
/// How deep brackets and structures may nest.
const MAX_NESTING: usize = 1000;
/// The most bytes in typed text.
const MAX_BYTES: usize = 200_000;

/// However few readings are wanted, this many derivations and guesses are compared, so that confidences mean something.
const LEAST_COMPARED: usize = 48;
/// The most guesses at cuts and roles that are ever tried.
const MAX_GUESSES: usize = 1 << 12;
/// Once there are enough readings, a guess that is less likely than the best by this logarithm is not tried.
const GUESS_MARGIN: f64 = 7.0;

/// A formula, cut into tokens.
pub(crate) struct Formula {
    pub(super) scan: Scan,
}

impl Formula {
    /// Tells MathML from TeX, and that from plain text.
    pub(crate) fn read(text: &str) -> Result<Self> {
        if !is_xml(text) {
            return Self::typed(text);
        }
        match &xml::read_formulas(text)?[..] {
            [(_, math)] => Self::of_mathml(math),
            several => {
                Err(Error::new(format!("this XML has {} formulas; give one, or use `gramend mathml`", several.len())))
            }
        }
    }

    pub(super) fn typed(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::limit("the formula's length in bytes", text.len(), MAX_BYTES));
        }
        Self::new(if tex::is_tex(text) { tex::scan(text) } else { plain::scan(text) })
    }

    pub(crate) fn of_mathml(math: &Element) -> Result<Self> {
        Self::new(presentation::scan(math))
    }

    fn new(mut scan: Scan) -> Result<Self> {
        if scan.tokens.len() > MAX_TOKENS {
            return Err(Error::limit("the number of the formula's tokens", scan.tokens.len(), MAX_TOKENS));
        }
        let depths = scan.tokens.iter().scan(0_usize, |depth, token| {
            *depth = (*depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
            Some(*depth)
        });
        if let Some(depth) = depths.max().filter(|&depth| depth > MAX_NESTING) {
            return Err(Error::limit("the depth of the formula's brackets", depth, MAX_NESTING));
        }
        normalise::normalise(&mut scan);
        Ok(Self { scan })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.scan.tokens.is_empty()
    }
}

/// Plain text can begin with `<` too, as `<u, v>` does, but it has no closing tag.
pub(super) fn is_xml(text: &str) -> bool {
    let text = text.trim_start_matches('\u{FEFF}').trim_start();
    text.starts_with('<') && (text.contains("</") || text.contains("/>") || text.starts_with("<math"))
}

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) content: Element,
    /// Its share of the probability of the readings that were compared.
    pub(crate) confidence: f64,
}

/// Where a formula stops being the beginning of any.
pub(super) struct Fault {
    /// The range of the token that cannot stand there; none if the formula ends too soon.
    pub(super) range: Option<std::ops::Range<usize>>,
    pub(super) message: String,
}

pub(crate) struct Reader {
    pub(super) model: Model,
    pub(super) declared: Declarations,
}

impl Reader {
    pub(crate) fn new(declared: Declarations) -> Result<Self> {
        Ok(Self { model: Model::built_in()?, declared })
    }

    fn guesses(&self, formula: &Formula, most: usize) -> Guesses {
        Guesses::new(&formula.scan, &self.declared, &self.model.weights, most.min(MAX_GUESSES))
    }

    /// The best derivations of the likeliest guesses, in no order.
    pub(super) fn candidates(&self, formula: &Formula, limit: usize, deadline: &Deadline) -> Ranking<Candidate> {
        let compared = limit.max(LEAST_COMPARED);
        let guesses = self.guesses(formula, compared);
        let mut all = Ranking { parses: Vec::new(), exhaustive: guesses.is_complete, timed_out: false };
        let mut best = None;
        for guess in guesses.iter() {
            if all.timed_out || all.parses.len() >= limit && best.is_some_and(|best| guess.score < best - GUESS_MARGIN)
            {
                all.exhaustive = false;
                break;
            }
            let mut searcher = Searcher::new(&self.model, &guess.sentence, &formula.scan.rows);
            let mut found = searcher.search(0, &guess.terminals(), compared, deadline);
            best = best.or((!found.parses.is_empty()).then_some(guess.score));
            found.parses.iter_mut().for_each(|candidate| candidate.features.extend_from_slice(&guess.features));
            all.parses.append(&mut found.parses);
            all.exhaustive &= found.exhaustive;
            all.timed_out |= found.timed_out;
        }
        all
    }

    pub(super) fn best(&self, candidates: Vec<Candidate>) -> Option<Candidate> {
        let weights = &self.model.weights;
        candidates.into_iter().max_by(|a, b| a.score(weights).total_cmp(&b.score(weights)))
    }

    /// The best `limit` readings; none if the formula does not parse.
    pub(crate) fn readings(&self, formula: &Formula, limit: usize, deadline: &Deadline) -> Ranking<Reading> {
        let Ranking { parses, exhaustive, timed_out } = self.candidates(formula, limit, deadline);
        let scored = parses.into_iter().map(|candidate| (candidate.score(&self.model.weights), candidate.content, ()));
        let mut parses = shares(scored).into_iter().map(|(reading, ())| reading).collect_vec();
        let exhaustive = exhaustive && parses.len() <= limit;
        parses.truncate(limit);
        Ranking { parses, exhaustive, timed_out }
    }

    /// The number of all readings, from the forest of each guess. `None` if time ran out.
    pub(crate) fn count(&self, formula: &Formula, deadline: &Deadline) -> Result<Option<BigUint>> {
        let too_many = || Error::too_large("the formula has too many readings to count");
        let guesses = self.guesses(formula, MAX_GUESSES);
        if !guesses.is_complete {
            return Err(too_many());
        }
        match guesses.iter().map(|guess| count_derivations(&guess.terminals(), deadline)).sum() {
            Ok(count) => Ok(Some(count)),
            Err(Stop::OutOfTime) => Ok(None),
            Err(Stop::TooLarge) => Err(too_many()),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// The furthest that any likely guess gets, unless one parses.
    pub(super) fn fault(&self, formula: &Formula, recogniser: &mut Recogniser) -> Option<Fault> {
        const TRIED: usize = 4;
        let fault = |guess: Guess| {
            let mut state = State::START;
            let dies = |terminals: &Vec<Terminal>| {
                state = recogniser.step_any(state, &notation::symbols(terminals));
                state == State::DEAD
            };
            let Some(token) = guess.terminals().iter().position(dies).map(|at| &guess.sentence.tokens[at]) else {
                let message = "the formula ends too soon".to_owned();
                return (!recogniser.is_accepting(state)).then_some(Fault { range: None, message });
            };
            let message = match token.kind {
                Kind::Unknown if token.text.is_empty() => "a group is not closed".to_owned(),
                Kind::Unknown if token.text != END => format!("`{}` is not known", token.text),
                _ if token.is_any(&[BETWEEN, END]) => "something is missing at the end of a group".to_owned(),
                _ => format!("`{}` cannot stand here", token.shown()),
            };
            Some(Fault { range: Some(token.range.clone()), message })
        };
        let faults: Vec<_> = self.guesses(formula, TRIED).iter().map(fault).collect::<Option<_>>()?;
        faults.into_iter().max_by_key(|fault| fault.range.as_ref().map_or(usize::MAX, |range| range.start))
    }

    /// A `cerror` of the longest phrases that do parse, left to right, and of the tokens between them.
    pub(crate) fn salvage(&self, formula: &Formula, deadline: &Deadline) -> Result<Element, OutOfTime> {
        let guess = self.guesses(formula, 1).iter().next().expect("there is always a guess");
        let terminals = guess.terminals();
        let mut recogniser = Recogniser::new(Notation::grammar());
        let mut searcher = Searcher::new(&self.model, &guess.sentence, &formula.scan.rows);
        let mut pieces = Vec::new();
        let mut start = 0;
        while let Some(token) = guess.sentence.tokens.get(start) {
            let (mut state, mut end) = (State::START, start);
            for (at, terminals) in terminals.iter().enumerate().skip(start) {
                deadline.check()?;
                state = recogniser.step_any(state, &notation::symbols(terminals));
                if state == State::DEAD {
                    break;
                }
                end = if recogniser.is_accepting(state) { at + 1 } else { end };
            }
            if end > start {
                let found = searcher.search(start, &terminals[start..end], LEAST_COMPARED, deadline).parses;
                pieces.push(self.best(found).ok_or(OutOfTime)?.content);
            } else if !token.is_any(&[BETWEEN, END]) {
                pieces.push(Element::leaf("cs", token.shown()));
            }
            start = end.max(start + 1);
        }
        Ok(content::error(pieces))
    }
}

/// Turns scores into confidences, best first. Equal meanings are one reading, with the note of the best.
pub(super) fn shares<T>(scored: impl Iterator<Item = (f64, Element, T)>) -> Vec<(Reading, T)> {
    let scored = scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).collect_vec();
    let best = scored.first().map_or(0.0, |first| first.0);
    let total: f64 = scored.iter().map(|(score, ..)| (score - best).exp()).sum();
    let mut readings: Vec<(Reading, T)> = Vec::new();
    let mut places = FxHashMap::default();
    for (score, content, note) in scored {
        let place = *places.entry(content.clone()).or_insert(readings.len());
        if place == readings.len() {
            readings.push((Reading { content, confidence: 0.0 }, note));
        }
        readings[place].0.confidence += (score - best).exp() / total;
    }
    readings.sort_by(|a, b| b.0.confidence.total_cmp(&a.0.confidence));
    readings
}

fn count_derivations(terminals: &[Vec<Terminal>], deadline: &Deadline) -> Result<BigUint, Stop> {
    let grammar = Notation::grammar();
    Tensor::check_size(grammar.normal_form(), terminals.len(), 0).map_err(Stop::Failed)?;
    let mut lattice = Lattice::new(terminals.len(), grammar.terminal_count());
    for (at, terminals) in terminals.iter().enumerate() {
        notation::symbols(terminals).into_iter().for_each(|symbol| lattice.allow_read(at, symbol, 0));
    }
    let tensor = Tensor::fill(grammar.normal_form(), &lattice, 0, deadline)?;
    let chart = Chart { grammar, lattice: &lattice, tensor: &tensor };
    let allowance = crate::engine::query::allowance(crate::Engine::Forest, deadline);
    let Some(trees) = TreeForest::new(chart, grammar.start(), 0..terminals.len(), 0, allowance)? else {
        return Ok(BigUint::ZERO);
    };
    Ok(Counts::new(&trees.forest, allowance)?.of(trees.root).clone())
}
