//! Earley sets, each stored once and known by its number.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::dotted::DotId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct State(u32);

impl State {
    /// No string of the language starts this way.
    pub(crate) const DEAD: Self = Self(0);
    /// Nothing has been read.
    pub(crate) const START: Self = Self(1);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An unfinished rule, and the state in which it began.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Item {
    pub(super) dot: DotId,
    pub(super) origin: State,
}

/// A state holds only the rules that began earlier. Those that begin in it follow from them.
#[derive(Default)]
pub(super) struct States {
    /// The items of each state in turn, sorted.
    pub(super) items: Vec<Item>,
    places: Vec<Range<u32>>,
    by_items: FxHashMap<Box<[Item]>, State>,
}

impl States {
    /// Where a state's items lie in [`Self::items`].
    pub(super) fn places_of(&self, state: State) -> Range<usize> {
        let places = &self.places[state.index()];
        places.start as usize..places.end as usize
    }

    pub(super) fn items_of(&self, state: State) -> &[Item] {
        &self.items[self.places_of(state)]
    }

    pub(super) fn intern(&mut self, mut items: Vec<Item>) -> State {
        items.sort_unstable();
        items.dedup();
        *self.by_items.entry(items.into()).or_insert_with_key(|items| {
            let state = State(self.places.len() as u32);
            let start = self.items.len() as u32;
            self.items.extend_from_slice(items);
            self.places.push(start..self.items.len() as u32);
            state
        })
    }
}
