//! Earley sets, each stored once and known by its number.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::edges::Edges;
use super::groups::{Group, Groups};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct State(pub(super) u32);

impl State {
    /// No string of the language starts this way.
    pub(crate) const DEAD: Self = Self(0);
    /// Nothing has been read.
    pub(crate) const START: Self = Self(1);
    pub(super) const NONE: Self = Self(u32::MAX);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Unfinished rules, and the state in which they began.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Part {
    pub(super) origin: State,
    pub(super) group: Group,
}

struct Summary {
    places: Range<u32>,
    /// The dots of all its parts.
    dots: Group,
    item_count: u32,
}

/// A state holds only the rules that began earlier. Those that begin in it follow from them.
pub(super) struct States {
    /// The parts of each state in turn: one for each origin, oldest first.
    pub(super) parts: Vec<Part>,
    summaries: Vec<Summary>,
    /// From a state, by the hash of their parts, to those whose youngest origin it is.
    offspring: Edges,
}

impl Default for States {
    fn default() -> Self {
        let dead = Summary { places: 0..0, dots: Group::EMPTY, item_count: 0 };
        Self { parts: Vec::new(), summaries: vec![dead], offspring: Edges::default() }
    }
}

impl States {
    /// Where a state's parts lie in [`Self::parts`].
    pub(super) fn places_of(&self, state: State) -> Range<usize> {
        let places = &self.summaries[state.index()].places;
        places.start as usize..places.end as usize
    }

    pub(super) fn parts_of(&self, state: State) -> &[Part] {
        &self.parts[self.places_of(state)]
    }

    pub(super) fn dots_of(&self, state: State) -> Group {
        self.summaries[state.index()].dots
    }

    pub(super) fn item_count(&self, state: State) -> usize {
        self.summaries[state.index()].item_count as usize
    }

    /// The state of some parts, which may come in any order and share origins.
    pub(super) fn intern(&mut self, groups: &mut Groups, parts: &mut [Part]) -> State {
        parts.sort_unstable();
        let start = self.parts.len();
        for &part in parts.iter().filter(|part| part.group != Group::EMPTY) {
            match self.parts[start..].last_mut() {
                Some(last) if last.origin == part.origin => last.group = groups.union(last.group, part.group),
                _ => self.parts.push(part),
            }
        }
        let merged = &self.parts[start..];
        let Some(youngest) = merged.last().map(|part| part.origin) else { return State::DEAD };
        let hash = FxBuildHasher.hash_one(merged) as u32;
        if let Some(known) = self.offspring.find(youngest, hash, |state| self.parts_of(state) == merged) {
            self.parts.truncate(start);
            return known;
        }
        let state = State(self.summaries.len() as u32);
        let dots = merged.iter().map(|part| part.group).reduce(|all, group| groups.union(all, group));
        self.summaries.push(Summary {
            places: start as u32..self.parts.len() as u32,
            dots: dots.unwrap_or(Group::EMPTY),
            item_count: merged.iter().map(|part| groups.dots(part.group).len() as u32).sum(),
        });
        self.offspring.add(youngest, hash, state);
        state
    }
}
