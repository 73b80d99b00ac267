//! The broken texts that are measured on, each with the tokens that were meant.

use std::path::PathBuf;

use itertools::Itertools;

use crate::cli::train_repair::read_corpus;
use crate::grammar::Symbol;
use crate::rank::train::{Injector, Pair, snippets, spell};
use crate::source::lexer::Ending;
use crate::{Fixer, Grammar, Language, Result};

const DEFAULT_CASES: usize = 200;
/// A text drawn from a grammar finishes by its shortest rules after this many steps.
const FREE_STEPS: usize = 60;
const STEP_LIMIT: usize = 2000;

pub(super) struct Case {
    pub(super) broken: String,
    pub(super) meant: Vec<Symbol>,
    /// In tokens, without layout, as is `distance`.
    pub(super) length: usize,
    pub(super) distance: usize,
}

pub(super) fn kinds(language: &Language, text: &str) -> Vec<Symbol> {
    language.lexer.scan(text, Ending::Closed).tokens.iter().map(|token| token.kind).collect()
}

impl Case {
    fn new(language: &Language, broken: String, fixed: &str) -> Self {
        let meant = kinds(language, fixed);
        let visible = |kinds: &[Symbol]| {
            kinds.iter().copied().filter(|&kind| !language.terminal(kind).class.is_layout()).collect_vec()
        };
        let (before, after) = (visible(&kinds(language, &broken)), visible(&meant));
        // Only what lies between the first and the last difference needs the quadratic step.
        let start = before.iter().zip(&after).take_while(|(a, b)| a == b).count();
        let end = before[start..].iter().rev().zip(after[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        let [old, new] = [&before, &after].map(|kinds| kinds[start..kinds.len() - end].to_vec());
        Self { length: before.len(), distance: strsim::generic_levenshtein(&old, &new).max(1), broken, meant }
    }
}

/// The cases, and where they came from.
pub(super) fn gather(
    language: &Language,
    files: &[PathBuf],
    most: Option<usize>,
    seed: u64,
) -> Result<(Vec<Case>, &'static str)> {
    let corpus = read_corpus(language, files)?;
    if !corpus.pairs.is_empty() {
        let case = |pair| {
            if let Pair::Text { broken, fixed } = pair { Some(Case::new(language, broken, &fixed)) } else { None }
        };
        return Ok((corpus.pairs.into_iter().filter_map(case).take(most.unwrap_or(usize::MAX)).collect(), "pairs"));
    }
    let (wanted, mut random, mut fixer) =
        (most.unwrap_or(DEFAULT_CASES), fastrand::Rng::with_seed(seed), Fixer::new(language));
    let (valid, source) = if files.is_empty() {
        let heights = heights(language.grammar());
        let drawn = (0..20 * wanted).filter_map(|_| sentence(language.grammar(), &heights, &mut random));
        let texts = drawn.filter(|names| names.len() >= 4).map(|names| spell(language, &names.join(" ")));
        (
            texts.filter(|text| fixer.is_valid(text)).take(wanted).collect_vec(),
            "errors injected into texts drawn from the grammar",
        )
    } else {
        (snippets(&mut fixer, &corpus.valid, wanted, &mut random), "errors injected into valid files")
    };
    let examples = Injector::new(language, &[]).examples(&mut fixer, &valid, wanted, &mut random);
    Ok((examples.into_iter().map(|example| Case::new(language, example.broken, &example.fixed)).collect(), source))
}

/// For each rule, the height of its lowest tree.
fn heights(grammar: &Grammar) -> Vec<usize> {
    let mut of_symbol = (0..grammar.symbol_count())
        .map(|symbol| if symbol < grammar.terminal_count() { 0 } else { usize::MAX })
        .collect_vec();
    let mut of_rule = vec![usize::MAX; grammar.rules().len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (rule, height) in grammar.rules().iter().zip(&mut of_rule) {
            let lowest = rule.body.iter().map(|symbol| of_symbol[symbol.index()]).max().unwrap_or(0).saturating_add(1);
            changed |= std::mem::replace(height, lowest) != lowest;
            of_symbol[rule.head.index()] = of_symbol[rule.head.index()].min(lowest);
        }
    }
    of_rule
}

/// The names of a random string's tokens.
fn sentence<'g>(grammar: &'g Grammar, heights: &[usize], random: &mut fastrand::Rng) -> Option<Vec<&'g str>> {
    let (mut names, mut pending) = (Vec::new(), vec![grammar.start()]);
    for step in 0..STEP_LIMIT {
        let Some(symbol) = pending.pop() else { return Some(names) };
        if grammar.is_terminal(symbol) {
            names.push(grammar.name(symbol));
            continue;
        }
        let own =
            grammar.rules().iter().zip(heights).filter(|&(rule, &height)| rule.head == symbol && height < usize::MAX);
        let choices = if step < FREE_STEPS { own.collect_vec() } else { own.min_set_by_key(|&(_, height)| height) };
        pending.extend(random.choice(choices)?.0.body.iter().rev());
    }
    None
}
