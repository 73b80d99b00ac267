//! Listing the likelier strings first, for a model to rank.
//!
//! A guide gives each step of the lattice a cost. A *tier* is the part of the forest within some margin of the
//! cheapest string. The first is as wide as it can be with few enough derivations to list them all, so the solver
//! sees only likely tokens, and each solve gives a likely answer. While there are too few answers, wider tiers follow,
//! up to the whole forest.

use super::engines::{Pool, Run, allowance};
use super::strings::Search;
use super::{Engine, StringQuery};
use crate::engine::allowance::Stop;
use crate::engine::forest::{Counts, Forest, Intersection, NodeId};
use crate::engine::grammar::Symbol;
use crate::engine::lattice::Lattice;
use crate::engine::sat::{Lengths, StringEncoding};

/// Each tier may have this many times the derivations of the one before.
const TIER_GROWTH: f64 = 3.0;

/// What a language knows about a sketch that its grammar does not.
#[derive(Clone)]
pub(crate) struct Guide {
    /// What an edit may put in, and which of those a hole may take.
    pub(crate) edit_fillers: Vec<Symbol>,
    pub(crate) hole_fillers: Vec<Symbol>,
    /// The terminal that each named hole spells in its own way, so that two which differ can both take it.
    pub(crate) name: Option<Symbol>,
    /// How unlikely each step is.
    pub(crate) prior: Lattice,
    /// The most derivations in the first tier.
    pub(crate) first_tier: usize,
    /// With this many answers, no further tier is begun. A tier is listed up to the options' `top`.
    pub(crate) enough: usize,
}

impl StringQuery<'_> {
    /// Visits ever wider tiers of the strings within the search's greatest distance, while `visit` asks for more.
    pub(super) fn each_tier(
        &self,
        search: &Search,
        guide: &Guide,
        mut visit: impl FnMut(Forest, NodeId) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let mut intersection = Intersection::new(self.chart(search), allowance(Engine::Sat, &self.deadline));
        let root = intersection.root(*search.distances.end())?;
        let margins = intersection.margins(root, &guide.prior);
        let mut derivations = guide.first_tier as f64;
        let mut visited = None;
        while visited != Some(margins.greatest()) {
            self.deadline.check()?;
            let margin = margins.widest(derivations);
            if visited.replace(margin) != Some(margin) {
                let (tier, root) = margins.within(margin);
                if !visit(tier, root)? {
                    break;
                }
            }
            derivations *= TIER_GROWTH;
        }
        Ok(())
    }

    pub(super) fn tier_formula(&self, tier: &Forest, root: NodeId) -> Result<StringEncoding, Stop> {
        let allowance = allowance(Engine::Sat, &self.deadline);
        let lengths = Lengths::new(tier, allowance)?;
        StringEncoding::new(tier, &lengths, root, lengths.of(root), allowance)
    }

    /// With `auto`, the sampler takes over from a tier that is too large to list: the solver's first models would all
    /// be alike.
    pub(super) fn list_tiers(&self, search: &Search, guide: &Guide, pool: &mut Pool<'_>) -> Run {
        let mut engine = self.options.engine;
        let outcome = self.each_tier(search, guide, |tier, root| {
            if engine == Engine::Forest {
                pool.walk(&tier, root, Pool::wants_word)?;
                return Ok(pool.wants_level());
            }
            let (strings, start) = self.unambiguous(&tier, root)?;
            let counts = Counts::new(&strings, allowance(Engine::Sat, &self.deadline))?;
            if engine == Engine::Auto && *counts.of(start) > self.options.top.into() {
                engine = Engine::Lfsr;
            }
            if engine != Engine::Lfsr {
                match self.tier_formula(&tier, root).and_then(|formula| pool.solve_further(&formula)) {
                    Err(Stop::TooLarge) if engine == Engine::Auto => engine = Engine::Lfsr,
                    solved => solved?,
                }
            }
            if engine == Engine::Lfsr {
                pool.shuffle(&strings, start)?;
            }
            Ok(pool.wants_level())
        });
        Run { engine, outcome }
    }
}
