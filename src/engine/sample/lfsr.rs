//! Every index below a bound of any size, once each, in a seeded order and constant memory.
//!
//! Considine's slides run one full-period linear-feedback shift register and discard what is out of range. Three
//! things are added here. Each register also visits zero, which an LFSR never does. Wide indices use an odometer of
//! registers, because a primitive polynomial of degree `m` can be found only by factoring `2^m - 1`. And a keyed
//! bijection scrambles the state, because an LFSR's neighbouring states are shifts of each other.

use num_bigint::BigUint;
use num_traits::One;

const REGISTER_BITS: u64 = 16;
/// Narrower states have too few scramblings to look uniform.
const LEAST_BITS: u64 = 8;
const ROUNDS: usize = 4;

/// A Galois LFSR, whose step multiplies by `x` modulo a primitive polynomial, with zero spliced in after 1.
struct Register {
    bits: u64,
    polynomial: u32,
    first: u32,
    state: u32,
}

impl Register {
    fn new(bits: u64, polynomial: u32, random: &mut fastrand::Rng) -> Self {
        let first = random.u32(..1 << bits);
        Self { bits, polynomial, first, state: first }
    }

    /// Steps, and says whether that finished a period.
    fn step(&mut self) -> bool {
        self.state = match self.state {
            1 => 0,
            state => times_x(state.max(1), self.polynomial, self.bits),
        };
        self.state == self.first
    }
}

fn times_x(state: u32, polynomial: u32, bits: u64) -> u32 {
    let shifted = state << 1;
    let reaches_the_degree = shifted >> bits == 1;
    if reaches_the_degree { shifted ^ polynomial } else { shifted }
}

/// The least polynomial of this degree in which `x` has the greatest possible order.
fn primitive_polynomial(bits: u64) -> u32 {
    let top_term = 1 << bits;
    let nonzero_states = top_term as usize - 1;
    let has_full_period = |&polynomial: &u32| {
        let powers = std::iter::successors(Some(1), |&state| Some(times_x(state, polynomial, bits)));
        let order = powers.skip(1).position(|state| state == 1).map(|at| at + 1);
        order == Some(nonzero_states)
    };
    let mut with_constant_term = (top_term + 1..2 * top_term).step_by(2);
    with_constant_term.find(has_full_period).expect("every degree has a primitive polynomial")
}

/// An iterator over `0..bound` in a shuffled order.
pub(crate) struct Shuffle {
    bound: BigUint,
    bits: u64,
    mask: BigUint,
    /// Least significant first; empty once the period is over.
    registers: Vec<Register>,
    keys: [RoundKey; ROUNDS],
}

struct RoundKey {
    /// Odd, so that multiplying by it is a bijection.
    factor: BigUint,
    addend: BigUint,
}

impl Shuffle {
    pub(crate) fn new(bound: BigUint, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let bits = bound.bits().max(LEAST_BITS);
        let mut registers = Vec::new();
        for (width, count) in [(REGISTER_BITS, bits / REGISTER_BITS), (bits % REGISTER_BITS, 1)] {
            if width > 0 && count > 0 {
                let polynomial = primitive_polynomial(width);
                registers.extend((0..count).map(|_| Register::new(width, polynomial, &mut random)));
            }
        }
        let mut key = || BigUint::new((0..bits.div_ceil(u32::BITS.into())).map(|_| random.u32(..)).collect());
        let keys = std::array::from_fn(|_| RoundKey { factor: key() | BigUint::one(), addend: key() });
        Self { bound, bits, mask: (BigUint::one() << bits) - 1u32, registers, keys }
    }

    /// Each step is a bijection on `bits` bits: the product carries low bits up, the shift brings high bits down.
    fn scrambled_state(&self) -> BigUint {
        let mut state = BigUint::ZERO;
        for register in self.registers.iter().rev() {
            state = (state << register.bits) + register.state;
        }
        for RoundKey { factor, addend } in &self.keys {
            let mixed = (state * factor + addend) & &self.mask;
            let upper_half = &mixed >> self.bits.div_ceil(2);
            state = mixed ^ upper_half;
        }
        state
    }
}

impl Iterator for Shuffle {
    type Item = BigUint;

    fn next(&mut self) -> Option<BigUint> {
        while !self.registers.is_empty() {
            let index = self.scrambled_state();
            if self.registers.iter_mut().all(Register::step) {
                self.registers.clear();
            }
            if index < self.bound {
                return Some(index);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::engine::testing::assert_fits;

    #[test]
    fn every_index_comes_exactly_once() {
        for bound in [0u32, 1, 2, 3, 255, 256, 257, 1000, 65_535, 70_000] {
            let indices: Vec<BigUint> = Shuffle::new(bound.into(), bound.into()).sorted().collect();
            assert!(indices.into_iter().eq((0..bound).map(BigUint::from)), "bound {bound}");
        }
    }

    #[test]
    fn the_first_two_indices_are_uniform_over_seeds() {
        let mut seen = [0; 25];
        for seed in 0..4000 {
            let pair = Shuffle::new(5u32.into(), seed).take(2).fold(BigUint::ZERO, |pair, index| pair * 5u32 + index);
            seen[usize::try_from(pair).unwrap()] += 1;
        }
        let distinct_pairs: Vec<usize> = (0..25).filter(|pair| pair % 6 != 0).map(|pair| seen[pair]).collect();
        assert_fits(&distinct_pairs, &[1.0; 20]);
    }

    #[test]
    fn indices_past_64_bits_are_distinct_and_uniform_at_both_ends() {
        let bound = BigUint::from(10u32).pow(40);
        let indices: Vec<BigUint> = Shuffle::new(bound.clone(), 7).take(5000).collect();
        assert!(indices.iter().all_unique());
        for place in [BigUint::one(), bound / 10u32] {
            let mut digits = [0; 10];
            for index in indices.iter() {
                digits[usize::try_from(index / &place % 10u32).unwrap()] += 1;
            }
            assert_fits(&digits, &[1.0; 10]);
        }
    }
}
