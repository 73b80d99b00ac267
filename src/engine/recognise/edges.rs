//! A small hash table for each state, from numbers to states.
//!
//! A large corpus makes millions of states, most of them used once. In one table for all, each look-up would miss the
//! cache. Here a state's entries lie together, and beside those of the states that were made just before it.

use std::ops::Range;

use super::State;

const FIRST_SIZE: u32 = 4;
/// 2³² divided by the golden ratio, which spreads neighbouring keys.
const MULTIPLIER: u32 = 0x9E37_79B9;

#[derive(Clone, Copy)]
struct Slot {
    key: u32,
    target: State,
}

const VACANT: Slot = Slot { key: 0, target: State::NONE };

/// A state's stretch of the slots. Its size is a power of two, and some slot is always vacant.
#[derive(Clone, Copy)]
struct Table {
    start: u32,
    size: u32,
    used: u32,
}

impl Table {
    /// The first slot, which stays vacant.
    const EMPTY: Self = Self { start: 0, size: 1, used: 0 };

    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.size as usize
    }
}

pub(super) struct Edges {
    tables: Vec<Table>,
    slots: Vec<Slot>,
}

impl Default for Edges {
    fn default() -> Self {
        Self { tables: Vec::new(), slots: vec![VACANT] }
    }
}

impl Edges {
    pub(super) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn get(&self, from: State, key: u32) -> Option<State> {
        self.find(from, key, |_| true)
    }

    /// The target that `is_meant`, where several may share a key.
    #[inline]
    pub(super) fn find(&self, from: State, key: u32, is_meant: impl Fn(State) -> bool) -> Option<State> {
        let table = *self.tables.get(from.index())?;
        let at = self.probe(table, key, |slot| slot.key == key && is_meant(slot.target));
        Some(self.slots[at].target).filter(|&target| target != State::NONE)
    }

    pub(super) fn add(&mut self, from: State, key: u32, target: State) {
        if self.tables.len() <= from.index() {
            self.tables.resize(from.index() + 1, Table::EMPTY);
        }
        let mut table = self.tables[from.index()];
        if 2 * (table.used + 1) > table.size {
            table = self.grown(table);
        }
        self.put(table, Slot { key, target });
        self.tables[from.index()] = Table { used: table.used + 1, ..table };
    }

    /// The old slots are abandoned, which at most doubles the memory.
    fn grown(&mut self, old: Table) -> Table {
        let new = Table { start: self.slots.len() as u32, size: FIRST_SIZE.max(2 * old.size), ..old };
        self.slots.resize(new.range().end, VACANT);
        for at in old.range() {
            if self.slots[at].target != State::NONE {
                self.put(new, self.slots[at]);
            }
        }
        new
    }

    fn put(&mut self, table: Table, slot: Slot) {
        let at = self.probe(table, slot.key, |_| false);
        self.slots[at] = slot;
    }

    /// The first slot for a key that is vacant or `is_wanted`.
    #[inline]
    fn probe(&self, table: Table, key: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
        let mut offset = ((u64::from(key.wrapping_mul(MULTIPLIER)) * u64::from(table.size)) >> u32::BITS) as u32;
        loop {
            let at = (table.start + offset) as usize;
            if self.slots[at].target == State::NONE || is_wanted(self.slots[at]) {
                return at;
            }
            offset = (offset + 1) & (table.size - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_edge_is_found_again_as_tables_grow_and_keys_repeat() {
        let mut random = fastrand::Rng::with_seed(1);
        let keys = [0, 1, 2, 3, 64, 1 << 31, u32::MAX];
        let mut edge_to = |target| (State(random.u32(..20) * 2), random.choice(keys).unwrap(), State(target));
        let added: Vec<_> = (0..1000).map(&mut edge_to).collect();
        let mut edges = Edges::default();
        for &(from, key, target) in &added {
            assert_eq!(edges.find(from, key, |found| found == target), None);
            edges.add(from, key, target);
        }
        for &(from, key, target) in &added {
            assert_eq!(edges.find(from, key, |found| found == target), Some(target));
            assert_eq!([edges.get(from, 5), edges.get(State(from.0 + 1), key)], [None, None]);
        }
    }
}
