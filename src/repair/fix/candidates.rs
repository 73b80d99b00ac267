//! The repairs of one window: the lexer's rewrites, and the search's scripts on each reading, ranked together.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Fixer;
use super::render::{keep_users_text, render};
use super::search::{Region, lattice_cost};
use crate::base::edit::{Edited, Mistake, apply};
use crate::engine::allowance::Stop;
use crate::engine::grammar::Symbol;
use crate::engine::recognise::State;
use crate::repair::rank::{EditCosts, Facts, Op, Proposal, probabilities, repaired_kinds};
use crate::repair::source::lexer::{Ending, Scan};
use crate::{Edit, Language};

/// How many rewrites that help, but leave an error, are searched further.
const PARTIAL_REWRITES: usize = 2;
/// A rewrite that weighs no more than this is worth trying even if it mends only a later error.
const SURE: u32 = 3;
const RIVAL_EDITS: usize = 4;
/// How many repairs are rendered beyond those asked for, as a few fail later checks.
const SPARE: usize = 4;

pub(super) struct Window<'t> {
    pub(super) text: &'t str,
    pub(super) ending: Ending,
    /// How many tokens before the error may be edited.
    pub(super) behind: usize,
    /// False for a training text that was made from token names.
    pub(super) is_spelt: bool,
}

/// A repair of a window, as edits of its text.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) edits: Vec<Edit>,
    pub(super) probability: f64,
    pub(super) distance: usize,
    /// The recogniser's state at the end of the repaired window.
    pub(super) state: State,
}

/// A reading of the window's text after some named fixes.
struct Variant {
    edited: Edited,
    mistakes: Vec<&'static Mistake>,
    reading: usize,
    scan: Scan,
    facts: Facts,
}

struct Candidate {
    variant: usize,
    script: Vec<Op>,
    costs: Vec<f32>,
    /// What orders candidates until the reranker has seen them.
    weight: u32,
    kinds: Vec<Symbol>,
}

/// Candidates with different tokens, cheapest first.
pub(crate) struct Candidates {
    ending: Ending,
    variants: Vec<Variant>,
    list: Vec<Candidate>,
    /// Whether some reading was too large to search.
    is_incomplete: bool,
}

impl Candidates {
    fn none(ending: Ending) -> Self {
        Self { ending, variants: Vec::new(), list: Vec::new(), is_incomplete: false }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn kinds(&self) -> impl Iterator<Item = &[Symbol]> {
        self.list.iter().map(|candidate| &candidate.kinds[..])
    }

    pub(crate) fn proposals(&self) -> Vec<Proposal<'_>> {
        let proposals = self.list.iter().map(|Candidate { variant, script, costs, .. }| {
            let Variant { mistakes, facts, reading, .. } = &self.variants[*variant];
            Proposal { mistakes, facts, reading: *reading, script, costs }
        });
        proposals.collect()
    }

    /// The edits of a candidate, of the text after its named fixes; `None` if they do not give its tokens.
    fn render(&self, language: &Language, at: usize) -> Option<(Vec<Edit>, Scan)> {
        let candidate = &self.list[at];
        let Variant { edited, scan, .. } = &self.variants[self.list[at].variant];
        let lexed = |edits: &[Edit]| {
            let scan = language.lexer.scan(&apply(&edited.text, edits), self.ending);
            let is_kind = |(token, kind): (&crate::repair::source::lexer::Token, &Symbol)| {
                token.kind == *kind || scan.rivals.get(&token.start()).is_some_and(|rivals| rivals.contains(kind))
            };
            let is_same =
                scan.tokens.len() == candidate.kinds.len() && scan.tokens.iter().zip(&candidate.kinds).all(is_kind);
            (is_same && scan.flaws.is_empty() && scan.refusal.is_none()).then_some(scan)
        };
        let mut edits = render(language, &edited.text, &scan.tokens, &candidate.script);
        let scan = lexed(&edits)?;
        keep_users_text(language, &edited.text, &mut edits, |edits| lexed(edits).is_some());
        Some((edits, scan))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn text(&self, language: &Language, at: usize) -> Option<String> {
        self.render(language, at).map(|(edits, _)| apply(&self.variants[self.list[at].variant].edited.text, &edits))
    }
}

/// A lexer's certainty as a lattice cost.
fn named_weight(mistakes: &[&Mistake]) -> u32 {
    mistakes.iter().map(|mistake| u32::from(100 - mistake.certainty) / 4).sum()
}

impl Fixer<'_> {
    /// The best repairs of a window, best first, all of whose edits are `allowed`.
    pub(super) fn choices(
        &mut self,
        window: &Window<'_>,
        allowed: impl Fn(&Edit) -> bool,
    ) -> Result<Vec<Choice>, Stop> {
        let found = self.candidates(window)?;
        self.listed += found.list.len();
        let probabilities =
            probabilities(self.language, self.model.filter(|_| !self.strategy.skips_reranker), &found.proposals());
        let mut choices = Vec::new();
        for at in (0..found.list.len()).sorted_by(|&a, &b| probabilities[b].total_cmp(&probabilities[a])) {
            if choices.len() >= self.options.top.saturating_add(if window.ending == Ending::Open { SPARE } else { 0 }) {
                break;
            }
            let Some((edits, scan)) = found.render(self.language, at) else { continue };
            let candidate = &found.list[at];
            let edited = &found.variants[found.list[at].variant].edited;
            let edits = edited.then(&edits);
            let state = if window.ending == Ending::Open { self.states(&scan)?.pop() } else { None };
            if edits.iter().all(&allowed) {
                let visible = candidate.script.len() + edited.edits.len();
                choices.push(Choice {
                    edits,
                    probability: probabilities[at].into(),
                    distance: visible,
                    state: state.unwrap_or(State::DEAD),
                });
            }
        }
        Ok(choices)
    }

    /// The candidates for a short text, searched whole.
    #[cfg(feature = "cli")]
    pub(crate) fn candidates_for_training(&mut self, text: &str, is_spelt: bool) -> Candidates {
        let settled = self.settle(text, Ending::Closed).text;
        let window = Window { text: &settled, ending: Ending::Closed, behind: usize::MAX, is_spelt };
        self.candidates(&window).unwrap_or(Candidates::none(window.ending))
    }

    fn candidates(&mut self, window: &Window<'_>) -> Result<Candidates, Stop> {
        let mut found = Candidates::none(window.ending);
        let wanted = self.language.manifest.search.candidates.max(self.options.top.min(1000));
        let settled = self.settle(window.text, window.ending);
        let readings = self.language.lexer.readings(&settled.text, window.ending);
        // The reading with most tokens has most statements, which rewrites go by.
        let Some(fullest) = readings.iter().max_by_key(|scan| scan.tokens.len()) else { return Ok(found) };
        let error = self.states(fullest)?.len() - 1;
        let stopped = fullest.tokens.get(error).map_or(settled.text.len(), |token| token.start());
        let mut partial = Vec::new();
        for rewrite in self.language.lexer.rewrites(&settled.text, &fullest.tokens, error) {
            let rewritten = Edited::new(&settled.text, rewrite);
            let (mended, scan) = self.settle_scanned(
                &rewritten.text,
                self.language.lexer.scan(&rewritten.text, window.ending),
                window.ending,
            );
            let states = self.states(&scan)?;
            let reached = self.error_in(&scan, &states, window.ending).map(|error| {
                let offset = scan.tokens.get(error).map_or(mended.text.len(), |token| token.start());
                rewritten.original_offset(mended.original_offset(offset))
            });
            let edited = Edited::new(window.text, settled.then(&rewritten.then(&mended.edits)));
            match reached {
                None => self.search(&mut found, window, &edited, vec![scan], 1)?,
                Some(reached)
                    if reached > stopped || (reached == stopped && named_weight(&mistakes(&edited)) <= SURE) =>
                {
                    partial.push((reached, edited))
                }
                Some(_) => {}
            }
        }
        self.search(&mut found, window, &settled, readings, wanted)?;
        partial.sort_by_key(|(reached, edited)| (named_weight(&mistakes(edited)), std::cmp::Reverse(*reached)));
        for (_, edited) in partial.iter().take(PARTIAL_REWRITES) {
            if found.list.iter().all(|candidate| candidate.weight > named_weight(&mistakes(edited)))
                || edited.edits.len() > 1
            {
                self.search(
                    &mut found,
                    window,
                    edited,
                    self.language.lexer.readings(&edited.text, window.ending),
                    wanted / 3,
                )?;
            }
        }
        if found.list.is_empty() && found.is_incomplete {
            return Err(Stop::TooLarge);
        }
        // Scripts much longer than a sure rewrite's are dropped: the reranker has seen few such, and may prefer them.
        let is_sure = |candidate: &&Candidate| matches!(&found.variants[candidate.variant].mistakes[..], named @ [_, ..] if named_weight(named) <= SURE);
        if let Some(fewest) = found.list.iter().filter(is_sure).map(|candidate| candidate.script.len()).min() {
            found.list.retain(|candidate| candidate.script.len() <= fewest + RIVAL_EDITS);
        }
        // Where a rewrite and a script give the same tokens, the rewrite spells them better.
        found
            .list
            .sort_by_key(|candidate| (!candidate.script.is_empty() || candidate.weight > 4 * SURE, candidate.weight));
        let mut seen = FxHashSet::default();
        found.list.retain(|candidate| seen.insert(candidate.kinds.clone()));
        found.list.truncate(wanted);
        found.list.sort_by_key(|candidate| candidate.weight);
        Ok(found)
    }

    /// Adds the cheapest scripts for each reading of a text; for a reading that parses, the empty one.
    fn search(
        &mut self,
        found: &mut Candidates,
        window: &Window<'_>,
        edited: &Edited,
        readings: Vec<Scan>,
        wanted: usize,
    ) -> Result<(), Stop> {
        let named = named_weight(&mistakes(edited));
        for (reading, scan) in readings.into_iter().enumerate() {
            let states = self.states(&scan)?;
            let error = self.error_in(&scan, &states, window.ending);
            let facts =
                Facts::new(self.language, &edited.text, &scan.tokens, states.len() - 1, window.ending, window.is_spelt);
            let mut scripts = vec![(Vec::new(), Vec::new())];
            if let Some(error) = error {
                let tokens = error.saturating_sub(window.behind)..scan.tokens.len();
                // A rewrite can turn a long string back into code.
                if tokens.len() > 3 * self.language.manifest.search.window + 50 {
                    continue;
                }
                let grammar = self.window_grammar(&scan.tokens, states[tokens.start], window.ending);
                let costs = EditCosts::new(self.language, self.model, &facts, tokens.clone());
                let region = Region { grammar: &grammar, scan: &scan, tokens, ending: window.ending, costs: &costs };
                let searched = found.list.iter().filter(|candidate| !candidate.script.is_empty());
                let limit = searched.map(|candidate| candidate.weight).min().unwrap_or(u32::MAX);
                let priced = |script: Vec<Op>| (script.iter().map(|&op| costs.of(op)).collect_vec(), script);
                scripts = match self.scripts(&region, wanted, limit) {
                    Err(Stop::OutOfTime) if !found.list.is_empty() => return Ok(()),
                    Err(Stop::TooLarge) => {
                        found.is_incomplete = true;
                        continue;
                    }
                    scripts => scripts?.into_iter().map(priced).collect(),
                };
            }
            found.list.extend(scripts.into_iter().map(|(costs, script)| Candidate {
                variant: found.variants.len(),
                weight: named + costs.iter().map(|&cost| u32::from(lattice_cost(cost))).sum::<u32>(),
                kinds: repaired_kinds(&scan.tokens, &script),
                script,
                costs,
            }));
            found.variants.push(Variant { edited: edited.clone(), mistakes: mistakes(edited), reading, scan, facts });
        }
        Ok(())
    }
}

fn mistakes(edited: &Edited) -> Vec<&'static Mistake> {
    edited.edits.iter().filter_map(|edit| edit.mistake).unique().collect()
}
