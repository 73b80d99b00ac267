//! Boolean circuits as clauses.
//!
//! A gate's output is equivalent to its function, so it may be demanded true or false. Constants are folded, and
//! equal gates are one gate.

use super::{Cnf, Literal};

impl Cnf {
    pub(crate) fn and(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        let mut open = Vec::new();
        for input in inputs {
            match input {
                Literal::FALSE => return input,
                Literal::TRUE => {}
                _ => open.push(input),
            }
        }
        open.sort_unstable();
        open.dedup();
        let known = match open[..] {
            [] => return Literal::TRUE,
            [only] => return only,
            [first, second] => self.narrow_gates.get(&[first, second]),
            _ => self.wide_gates.get(&open[..]),
        };
        if let Some(&output) = known {
            return output;
        }
        let output = self.new_variable();
        for &input in open.iter() {
            self.add([!output, input]);
        }
        self.add(open.iter().map(|&input| !input).chain([output]));
        match open[..] {
            [first, second] => self.narrow_gates.insert([first, second], output),
            _ => self.wide_gates.insert(open.into(), output),
        };
        output
    }

    pub(crate) fn or(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    /// Whether both literals of some pair are true.
    pub(crate) fn any_pair(&mut self, pairs: impl IntoIterator<Item = [Literal; 2]>) -> Literal {
        let ways: Vec<Literal> = pairs.into_iter().map(|pair| self.and(pair)).collect();
        self.or(ways)
    }

    /// Whether `count` or more of the inputs are true, by a unary counter.
    pub(crate) fn at_least(&mut self, inputs: &[Literal], count: usize) -> Literal {
        if count > inputs.len() {
            return Literal::FALSE;
        }
        if count == 1 {
            return self.or(inputs.iter().copied());
        }
        let mut reached: Vec<Literal> = (0..=count).map(|so_far| Literal::constant(so_far == 0)).collect();
        for &input in inputs {
            for so_far in (1..=count).rev() {
                reached[so_far] = self.any_pair([[reached[so_far], Literal::TRUE], [reached[so_far - 1], input]]);
            }
        }
        reached[count]
    }

    /// New variables of which exactly one is true.
    pub(crate) fn one_of(&mut self, count: usize) -> Vec<Literal> {
        let variables: Vec<Literal> = (0..count).map(|_| self.new_variable()).collect();
        self.add(variables.iter().copied());
        self.at_most_one(&variables);
        variables
    }

    /// Demands that `first`, read as a binary number, is no less than `second`.
    pub(crate) fn order(&mut self, first: &[Literal], second: &[Literal]) {
        let mut tied = Literal::TRUE;
        for (&high, &low) in first.iter().zip(second) {
            self.add([!tied, high, !low]);
            let wins = self.and([high, !low]);
            tied = self.and([tied, !wins]);
        }
    }
}
