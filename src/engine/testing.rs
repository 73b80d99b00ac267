//! Random grammars and brute-force oracles for the tests. Nothing here uses the code under test.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::Grammar;

pub(crate) type Tokens = Vec<&'static str>;

pub(crate) const TERMINALS: [&str; 3] = ["a", "b", "c"];
const NONTERMINALS: [&str; 4] = ["START", "X", "Y", "Z"];

/// Distinct rules. Every nonterminal that is used has one.
#[derive(Clone, Debug)]
pub(crate) struct Rules(pub(crate) Vec<(&'static str, Tokens)>);

/// Often ambiguous, left-recursive, cyclic, nullable or unproductive.
pub(crate) fn random_grammar(random: &mut fastrand::Rng) -> Rules {
    let heads = &NONTERMINALS[..random.usize(1..=NONTERMINALS.len())];
    let mut rules = Vec::new();
    for &head in heads {
        for _ in 0..random.usize(1..=3) {
            let length = [0, 1, 1, 2, 2, 2, 3, 4][random.usize(..8)];
            let mut symbol =
                || if random.bool() { heads[random.usize(..heads.len())] } else { TERMINALS[random.usize(..3)] };
            rules.push((head, (0..length).map(|_| symbol()).collect()));
        }
    }
    Rules(rules.into_iter().unique().collect())
}

pub(crate) fn random_tokens(random: &mut fastrand::Rng, longest: usize) -> Tokens {
    (0..random.usize(0..=longest)).map(|_| TERMINALS[random.usize(..3)]).collect()
}

impl Rules {
    pub(crate) fn text(&self) -> String {
        self.0.iter().map(|(head, body)| format!("{head} -> ε {}\n", body.join(" "))).collect()
    }

    pub(crate) fn grammar(&self) -> Grammar {
        Grammar::from_tidy(&self.text()).unwrap()
    }

    /// Every string of the language up to a length, by applying the rules until nothing is new.
    pub(crate) fn language(&self, longest: usize) -> BTreeSet<Tokens> {
        let mut phrases: BTreeMap<&str, BTreeSet<Tokens>> = TERMINALS.map(|t| (t, BTreeSet::from([vec![t]]))).into();
        let mut known = 0;
        while known < phrases.values().map(BTreeSet::len).sum() {
            known = phrases.values().map(BTreeSet::len).sum();
            for (head, body) in &self.0 {
                let mut strings = BTreeSet::from([Vec::new()]);
                for symbol in body {
                    let pairs = strings.iter().cartesian_product(phrases.get(symbol).into_iter().flatten());
                    strings = pairs
                        .filter(|(a, b)| a.len() + b.len() <= longest)
                        .map(|(a, b)| [&a[..], b].concat())
                        .collect();
                }
                phrases.entry(head).or_default().extend(strings);
            }
        }
        phrases.remove("START").unwrap_or_default()
    }

    /// The s-expressions of the trees of `symbol` over `tokens`, up to a height.
    pub(crate) fn trees(&self, symbol: &str, tokens: &[&str], height: usize) -> Vec<String> {
        if TERMINALS.contains(&symbol) {
            return if tokens == [symbol] { vec![symbol.to_owned()] } else { Vec::new() };
        }
        let bodies = self.0.iter().filter(|(head, _)| *head == symbol && height > 0);
        let rows = bodies.flat_map(|(_, body)| self.rows(body, tokens, height - 1));
        rows.map(|children| format!("({symbol}{children})")).collect()
    }

    fn rows(&self, body: &[&str], tokens: &[&str], height: usize) -> Vec<String> {
        let Some((first, rest)) = body.split_first() else {
            return vec![String::new(); usize::from(tokens.is_empty())];
        };
        let mut rows = Vec::new();
        for split in 0..=tokens.len() {
            let tails = self.rows(rest, &tokens[split..], height);
            if !tails.is_empty() {
                let heads = self.trees(first, &tokens[..split], height);
                rows.extend(heads.iter().cartesian_product(&tails).map(|(head, tail)| format!(" {head}{tail}")));
            }
        }
        rows
    }
}

pub(crate) fn distance(a: &[&str], b: &[&str]) -> usize {
    strsim::generic_levenshtein(&a.to_vec(), &b.to_vec())
}

/// Pearson's chi-squared test, at a level of about one in ten thousand.
pub(crate) fn assert_fits(seen: &[usize], weights: &[f64]) {
    let scale = seen.iter().sum::<usize>() as f64 / weights.iter().sum::<f64>();
    let terms =
        seen.iter().zip_eq(weights).map(|(&seen, weight)| (seen as f64 - weight * scale).powi(2) / (weight * scale));
    let (statistic, freedom) = (terms.sum::<f64>(), (seen.len() - 1) as f64);
    // Wilson and Hilferty's approximation of the quantile.
    let spread = 2.0 / (9.0 * freedom);
    let critical = freedom * (1.0 - spread + 3.72 * spread.sqrt()).powi(3);
    assert!(statistic < critical, "chi-squared is {statistic:.1}, over {critical:.1}: {seen:?}");
}

/// Every string of `alphabet` up to a length, shortest first.
pub(crate) fn all_strings(alphabet: &[&'static str], longest: usize) -> impl Iterator<Item = Tokens> {
    (0..=longest).flat_map(|length| std::iter::repeat_n(alphabet.iter().copied(), length).multi_cartesian_product())
}

/// Checks a DRAT proof all of whose steps follow by unit propagation. Deletions are ignored, which is sound.
pub(crate) fn assert_refutes(dimacs: &str, proof: &str) {
    let clauses = |text: &str| -> Vec<Vec<i32>> {
        let lines = text.lines().filter(|line| !line.starts_with(['c', 'p', 'd']));
        lines
            .map(|line| line.split(' ').map(|word| word.parse().unwrap()).filter(|&l| l != 0).unique().collect())
            .collect()
    };
    let mut known = clauses(dimacs);
    for lemma in clauses(proof) {
        let mut truths: BTreeSet<i32> = lemma.iter().map(|literal| -literal).collect();
        'propagation: loop {
            let before = truths.len();
            for clause in &known {
                match clause.iter().filter(|&literal| !truths.contains(&-literal)).at_most_one().ok() {
                    Some(None) => break 'propagation,
                    Some(Some(&unit)) => truths.extend([unit]),
                    None => {}
                }
            }
            assert!(truths.len() > before, "{lemma:?} does not follow");
        }
        known.push(lemma);
    }
    assert_eq!(known.last(), Some(&Vec::new()));
}
