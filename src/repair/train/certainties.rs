//! Measuring how often each sure fix is the one that the author meant.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::examples::is_same_program;
use super::{Injector, Pair};
use crate::base::edit::Mistake;
use crate::repair::check::Checker;
use crate::repair::propose::habits::settle_whole;
use crate::repair::source::lexer::Ending;

/// A mistake's own estimate counts as so many cases.
const PRIOR_CASES: f32 = 10.0;
const SLIPS: usize = 3000;
const SLIPS_IN_A_TEXT: usize = 8;

struct Tally {
    cases: f32,
    right: f32,
}

/// By the mistakes' names, from the texts that sure fixes alone make valid: pairs, and slips put into `valid` texts. A
/// wrong result counts against the least certain of its fixes.
pub(super) fn measure(
    checker: &mut Checker<'_>,
    pairs: &[Pair],
    valid: &[String],
    random: &mut fastrand::Rng,
) -> BTreeMap<String, f32> {
    let injector = Injector::new(checker.language, &[]);
    let slip =
        |text: &String| Some(Pair::Text { broken: injector.broken(checker, text, random)?.text, fixed: text.clone() });
    let slips = valid.iter().cycle().take(SLIPS.min(SLIPS_IN_A_TEXT * valid.len())).filter_map(slip).collect_vec();
    let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
    for (at, pair) in pairs.iter().chain(&slips).enumerate() {
        let Pair::Text { broken, fixed } = pair else { continue };
        let Some((mistakes, is_right)) = outcome(checker, broken, fixed, at >= pairs.len()) else { continue };
        for mistake in mistakes.into_iter().take(if is_right { usize::MAX } else { 1 }) {
            let prior = || Tally { cases: PRIOR_CASES, right: PRIOR_CASES * mistake.chance() };
            let tally = tallies.entry(mistake.name).or_insert_with(prior);
            tally.cases += 1.0;
            tally.right += f32::from(is_right);
        }
    }
    tallies.into_iter().map(|(name, tally)| (name.to_owned(), tally.right / tally.cases)).collect()
}

/// The mistakes of a pair, least certain first, and whether their fixes are right.
fn outcome(
    checker: &mut Checker<'_>,
    broken: &str,
    fixed: &str,
    is_injected: bool,
) -> Option<(Vec<&'static Mistake>, bool)> {
    let language = checker.language;
    let (settled, scan) = settle_whole(checker, broken, checker.scan_whole(broken));
    if settled.edits.is_empty() || !checker.is_valid(&settled.text) {
        return None;
    }
    let is_right = is_same_program(
        language,
        (&settled.text, &scan.tokens),
        (fixed, &language.lexer.scan(fixed, Ending::Closed).tokens),
    );
    // An author who changed words did more than mend the syntax, which says nothing of the fix.
    let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).sorted().collect_vec();
    let only_mended = [broken, &settled.text].into_iter().any(|text| letters(text) == letters(fixed));
    let mistakes = settled.edits.iter().filter_map(|edit| edit.mistake).unique_by(|mistake| mistake.name);
    (is_right || is_injected || only_mended)
        .then(|| (mistakes.sorted_by_key(|mistake| mistake.certainty).collect(), is_right))
}
