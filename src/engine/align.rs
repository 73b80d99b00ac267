//! The cheapest way to line one row of tokens up with another, by Wagner and Fischer's table.
//!
//! Of equally cheap ways it takes the one that pairs as early as it can, and that inserts before it deletes. So
//! edits come as late as possible.

/// One step through both rows, by the places that it starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Takes a token of each row.
    Pair {
        old: usize,
        new: usize,
    },
    /// Takes a token of the new row, which goes before the token `old`.
    Insert {
        old: usize,
        new: usize,
    },
    Delete {
        old: usize,
    },
}

/// How far the place in one row may run ahead of the place in the other.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub(crate) old_ahead: usize,
    pub(crate) new_ahead: usize,
}

pub(crate) struct Alignment {
    pub(crate) cost: u32,
    pub(crate) steps: Vec<Step>,
}

/// The cost of the rest of the way from each pair of places within the band.
struct Table {
    old_len: usize,
    new_len: usize,
    band: Band,
    width: usize,
    remaining: Vec<u32>,
}

const UNREACHED: u32 = u32::MAX;

impl Table {
    /// The places of the new row that may lie beside `old`.
    fn places_beside(&self, old: usize) -> std::ops::RangeInclusive<usize> {
        old.saturating_sub(self.band.old_ahead)..=self.new_len.min(old + self.band.new_ahead)
    }

    fn cell(&self, old: usize, new: usize) -> Option<usize> {
        let places = self.places_beside(old);
        places.contains(&new).then(|| old * self.width + new - places.start())
    }

    fn remaining_from(&self, old: usize, new: usize) -> u32 {
        self.cell(old, new).map_or(UNREACHED, |cell| self.remaining[cell])
    }

    /// The best step from these places, with the cost of the way that it begins. `None` at the end of both rows.
    fn best_step(&self, old: usize, new: usize, cost: &impl Fn(Step) -> u32) -> Option<(Step, u32)> {
        let has_old = old < self.old_len;
        let has_new = new < self.new_len;
        let steps = [
            (has_old && has_new).then_some(Step::Pair { old, new }),
            has_new.then_some(Step::Insert { old, new }),
            has_old.then_some(Step::Delete { old }),
        ];
        let with_total = |step: Step| {
            let (next_old, next_new) = step.after(old, new);
            (step, cost(step).saturating_add(self.remaining_from(next_old, next_new)))
        };
        steps.into_iter().flatten().map(with_total).min_by_key(|&(_, total)| total)
    }
}

impl Step {
    fn after(self, old: usize, new: usize) -> (usize, usize) {
        match self {
            Self::Pair { .. } => (old + 1, new + 1),
            Self::Insert { .. } => (old, new + 1),
            Self::Delete { .. } => (old + 1, new),
        }
    }
}

/// The cheapest alignment that stays within the band; `None` if there is none.
pub(crate) fn align(old_len: usize, new_len: usize, band: Band, cost: impl Fn(Step) -> u32) -> Option<Alignment> {
    let width = new_len.min(band.old_ahead + band.new_ahead) + 1;
    let mut table = Table { old_len, new_len, band, width, remaining: vec![UNREACHED; (old_len + 1) * width] };
    for old in (0..=old_len).rev() {
        for new in table.places_beside(old).rev() {
            let cell = table.cell(old, new)?;
            table.remaining[cell] = table.best_step(old, new, &cost).map_or(0, |(_, total)| total);
        }
    }
    let total = table.remaining_from(0, 0);
    if total == UNREACHED {
        return None;
    }
    let mut steps = Vec::new();
    let mut places = (0, 0);
    while let Some((step, _)) = table.best_step(places.0, places.1, &cost) {
        steps.push(step);
        places = step.after(places.0, places.1);
    }
    Some(Alignment { cost: total, steps })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::random_tokens;

    #[test]
    fn unit_costs_give_the_levenshtein_distance_in_any_band_that_wide() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let before = random_tokens(&mut random, 9);
            let after = random_tokens(&mut random, 9);
            let distance = strsim::generic_levenshtein(&before, &after);
            let cost = |step| u32::from(!matches!(step, Step::Pair { old, new } if before[old] == after[new]));
            let band = Band { old_ahead: distance, new_ahead: distance };
            let alignment = align(before.len(), after.len(), band, cost).unwrap();
            assert_eq!(alignment.cost as usize, distance);
            assert_eq!(alignment.steps.iter().map(|&step| cost(step)).sum::<u32>(), alignment.cost);
        }
    }

    #[test]
    fn a_band_that_misses_the_end_has_no_alignment() {
        assert!(align(5, 1, Band { old_ahead: 2, new_ahead: 2 }, |_| 1).is_none());
    }
}
