//! The reranker: one softmax over the repairs of a window and "none of these".

use rustc_hash::FxHashSet;

use super::facts::{Facts, Gap, Word, word_at};
use super::language_model::{Fluency, Frames, Scorer};
use super::model::Calibration;
use super::network::{Feature, Network, Scratch, exp, features, hash_text, log_sum_exp, mix};
use super::{Action, Op, RepairModel};
use crate::Language;
use crate::source::brackets::Role;
use crate::source::edit::Mistake;

/// Without a reranker, "none of these" weighs as much as a repair that costs this much more than the best.
const DEFAULT_DOUBT: f32 = 1.5;

/// A repair to be ranked: some named fixes, and then a script.
pub(crate) struct Proposal<'a> {
    pub(crate) mistakes: &'a [&'static Mistake],
    /// The text after the named fixes.
    pub(crate) facts: &'a Facts,
    /// Which of that text's readings it is.
    pub(crate) reading: usize,
    pub(crate) script: &'a [Op],
    /// The cost of each op.
    pub(crate) costs: &'a [f32],
}

impl Proposal<'_> {
    fn cost(&self) -> f32 {
        self.costs.iter().sum()
    }

    /// The repaired words, and for each op the place among them of what it wrote, or of what follows a deletion.
    fn repaired(&self, language: &Language) -> (Vec<Word>, Vec<usize>) {
        let old = &self.facts.words;
        let (mut words, mut places, mut copied) = (Vec::with_capacity(old.len() + 4), Vec::new(), 0);
        for op in self.script {
            words.extend_from_slice(&old[copied..op.at]);
            places.push(words.len());
            let beside =
                if op.action.removes() { old[op.at] } else { Word { gap: Gap::Unknown, ..*word_at(old, op.at, -1) } };
            words.extend(op.action.written().map(|kind| Word {
                gap: beside.gap,
                margin: beside.margin,
                ..Word::written(language, kind)
            }));
            copied = op.at + usize::from(op.action.removes());
        }
        words.extend_from_slice(&old[copied..]);
        (words, places)
    }
}

/// The probability that each proposal is the fix that was meant. They add up to less than 1.
pub(crate) fn probabilities(language: &Language, model: Option<&RepairModel>, proposals: &[Proposal<'_>]) -> Vec<f32> {
    let mut scores: Vec<f32> = match model.and_then(|model| Some((model, model.parts.reranker.as_ref()?))) {
        Some((model, reranker)) => {
            calibrated(scores(reranker, &list_features(language, model, proposals)), model.parts.calibration)
        }
        None => {
            let named = |proposal: &Proposal<'_>| {
                proposal.mistakes.iter().map(|mistake| 8.0 - 0.08 * f32::from(mistake.certainty)).sum::<f32>()
            };
            let mut scores: Vec<f32> = proposals.iter().map(|proposal| -proposal.cost() - named(proposal)).collect();
            scores.push(scores.iter().copied().fold(f32::MIN, f32::max) - DEFAULT_DOUBT);
            scores
        }
    };
    let total = log_sum_exp(&scores);
    scores.pop();
    scores.into_iter().map(|score| exp((score - total).min(0.0))).collect()
}

pub(super) fn scores(reranker: &Network<'_>, list: &[Vec<Feature>]) -> Vec<f32> {
    let mut scratch = Scratch::default();
    list.iter().map(|features| reranker.run(features, &mut scratch)[0]).collect()
}

pub(super) fn calibrated(mut scores: Vec<f32>, calibration: Calibration) -> Vec<f32> {
    scores.iter_mut().for_each(|score| *score *= calibration.sharpness);
    scores.last_mut().into_iter().for_each(|none| *none += calibration.doubt);
    scores
}

fn measure(name: &str, value: f32) -> Feature {
    Feature::new(hash_text(name), [], value.clamp(-6.0, 6.0))
}

fn bucket(value: f32) -> u32 {
    (value.clamp(-8.0, 30.0) + 8.0) as u32
}

/// The features of each proposal, and last those of "none of these".
pub(super) fn list_features(language: &Language, model: &RepairModel, proposals: &[Proposal<'_>]) -> Vec<Vec<Feature>> {
    let mut scorer = Scorer::new(model);
    let repaired: Vec<_> = proposals.iter().map(|proposal| proposal.repaired(language)).collect();
    let fluencies: Vec<Fluency> = proposals
        .iter()
        .zip(&repaired)
        .map(|(proposal, (words, _))| scorer.score(words, proposal.facts.ending))
        .collect();
    let least = |values: &mut dyn Iterator<Item = f32>| values.fold(f32::MAX, f32::min);
    let cheapest = least(&mut proposals.iter().map(Proposal::cost));
    let most_fluent = -least(&mut fluencies.iter().map(|fluency| -fluency.total));
    let joint = |at: usize| proposals[at].cost() + 0.5 * (most_fluent - fluencies[at].total);
    let best_joint = least(&mut (0..proposals.len()).map(joint));
    let fewest = proposals.iter().map(|proposal| proposal.script.len()).min().unwrap_or(0);
    let phrases = proposals.first().map(|proposal| Phrases::of(&proposal.facts.words)).unwrap_or_default();

    let mut lists = Vec::with_capacity(proposals.len() + 1);
    for (at, (proposal, (words, places))) in proposals.iter().zip(&repaired).enumerate() {
        let mut list = Vec::with_capacity(16 + 28 * proposal.script.len());
        let visible = proposal.script.iter().filter(|op| !is_layout(language, proposal.facts, op)).count();
        list.extend([
            measure("cost", (proposal.cost() - cheapest) / 5.0),
            measure("dearest", proposal.costs.iter().copied().fold(0.0, f32::max) / 5.0),
            measure("fluency", (most_fluent - fluencies[at].total) / 6.0),
            measure("worst", fluencies[at].worst / 5.0),
            measure("growth", (words.len() as f32 - proposals[0].facts.words.len() as f32) / 3.0),
        ]);
        features!(list;
            "edits": visible.min(5) as u8, (proposal.script.len() - visible).min(3) as u8;
            "extra edits": (proposal.script.len() - fewest).min(4) as u8;
            "behind": bucket(joint(at) - best_joint); "reading": proposal.reading as u8;
        );
        for mistake in proposal.mistakes {
            list.push(measure("certainty", f32::from(mistake.certainty) / 50.0 - 1.0));
            features!(list; "named":; "mistake": hash_text(mistake.name); "mistake alone": hash_text(mistake.name), proposal.script.is_empty());
        }
        script_features(language, proposal, words, places, &phrases, &mut list);
        lists.push(list);
    }
    let mut none = vec![measure("none: cost", cheapest / 5.0), measure("none: joint", best_joint / 5.0)];
    if let Some(best) = (0..proposals.len()).find(|&at| joint(at) == best_joint) {
        none.push(measure("none: worst", fluencies[best].worst / 5.0));
        features!(none; "none":; "none: edits": proposals[best].script.len().min(5) as u8, proposals[best].mistakes.is_empty());
    }
    lists.push(none);
    lists
}

fn is_layout(language: &Language, facts: &Facts, op: &Op) -> bool {
    op.action.written().is_none_or(|kind| language.terminal(kind).class.is_layout())
        && (!op.action.removes() || facts.words[op.at].class.is_layout())
}

/// The short phrases of the broken text. People repeat themselves, so a repair that makes one of them again is likely.
#[derive(Default)]
struct Phrases(FxHashSet<u32>);

impl Phrases {
    const KINDS: usize = 5;
    const SPELLINGS: usize = 3;

    fn hashes(words: &[Word], start: usize) -> [u32; 2] {
        let from = |length: usize| (0..length).map(move |offset| word_at(words, start.wrapping_add(offset), 0));
        [
            from(Self::KINDS).fold(0, |hash, word| mix(hash, word.key)),
            from(Self::SPELLINGS).fold(1, |hash, word| mix(hash, word.spelling)),
        ]
    }

    fn of(words: &[Word]) -> Self {
        Self((0..words.len()).flat_map(|start| Self::hashes(words, start)).collect())
    }

    /// Of the phrases that span the joint before `place`, how many are known: by kinds, and by spellings.
    fn echoes(&self, words: &[Word], place: usize) -> [u8; 2] {
        let mut echoes = [0, 0];
        for back in 1..Self::KINDS {
            let [kinds, spellings] = Self::hashes(words, place.wrapping_sub(back));
            echoes[0] += u8::from(self.0.contains(&kinds));
            echoes[1] += u8::from(back < Self::SPELLINGS && self.0.contains(&spellings));
        }
        echoes
    }
}

fn script_features(
    language: &Language,
    proposal: &Proposal<'_>,
    words: &[Word],
    places: &[usize],
    phrases: &Phrases,
    list: &mut Vec<Feature>,
) {
    let facts = proposal.facts;
    let (mut whole, mut previous) = (0, None);
    for ((op, &place), &cost) in proposal.script.iter().zip(places).zip(proposal.costs) {
        let (new, old) = (op.action.written().map(|kind| language.terminal(kind)), facts.word(op.at, 0));
        let edit = mix(if op.action.removes() { old.key } else { 2 }, new.map_or(2, |new| new.key));
        let sort = u32::from(op.action.removes()) + 2 * u32::from(new.is_some());
        let after = place + usize::from(new.is_some());
        let [left2, left] = [-2, -1].map(|offset| word_at(words, place, offset));
        let [right, right2] = [0, 1].map(|offset| word_at(words, after, offset));
        let [by_kinds, by_spellings] = phrases.echoes(words, place);
        features!(list;
            "edit": edit; "cost": sort, bucket(cost / 2.0); "left": edit, left.key; "right": edit, right.key;
            "between": edit, left.key, right.key; "left two": edit, left2.key, left.key; "right two": edit, right.key, right2.key;
            "left word": edit, left.spelling; "right word": edit, right.spelling;
            "gaps": edit, old.gap, facts.word(op.at, 1).gap.is_break(); "offset": sort, facts.error_offset(op.at);
            "head": edit, facts.word(facts.lines[op.at].0, 0).key;
            "echoes": sort, by_kinds; "spelt echoes": sort, by_spellings;
        );
        if op.action.removes() {
            let slip = facts.slips[op.at]
                .map_or(0, |slip| 1 + slip.letters + 4 * u8::from(op.action == Action::Replace(slip.kind)));
            features!(list;
                "old": sort, old.spelling; "old pairing": edit, facts.pairing(op.at, 0); "slip": sort, slip;
                "old shape": sort, old.key, old.shape, facts.repeats[op.at]; "old gaps": edit, old.gap, facts.word(op.at, 1).gap;
            );
        }
        let ends_line = (op.at + usize::from(op.action.removes())..facts.lines[op.at].1)
            .all(|at| matches!(facts.words[at].role, Role::Closes(_)) || !facts.words[at].class.is_word());
        if let Some(bracket @ (Role::Opens(_) | Role::Closes(_))) = new.map(|new| new.role) {
            features!(list; "ends line": edit, ends_line);
            group_features(words, place, bracket, edit, list);
        }
        if let Some((other, at)) = previous.replace((edit, op.at)) {
            let apart = if facts.lines[at] == facts.lines[op.at] { (op.at - at).min(2) } else { 3 };
            features!(list; "pair": other, edit; "pair apart": other == edit, apart as u8, sort; "pair placed": other, edit, apart as u8);
        }
        whole = mix(whole, edit);
    }
    features!(list; "script": whole);
}

/// Describes the group that a written bracket opens or closes.
fn group_features(words: &[Word], place: usize, bracket: Role, edit: u32, list: &mut Vec<Feature>) {
    let mut depth = 0;
    let mut balances = |&at: &usize| {
        depth +=
            i32::from(matches!(words[at].role, Role::Opens(_))) - i32::from(matches!(words[at].role, Role::Closes(_)));
        depth == 0
    };
    let (open, close) = match bracket {
        Role::Opens(_) => (Some(place), (place..words.len()).find(balances)),
        // Of several closing brackets in a row, the last is the one that was missing.
        _ => ((0..=place).rev().find(&mut balances), Some(place)),
    };
    let Some((open, close)) = open.zip(close) else { return };
    let mut frames = Frames::default();
    (open..close).for_each(|at| frames.read(&words[at], word_at(words, at, -1)));
    let (group, next) = (frames.current, word_at(words, close, 1));
    let lines = words[open + 1..close].iter().any(|word| word.gap.is_break());
    let opens_line = word_at(words, open, 1).gap.is_break();
    features!(list;
        "group": edit, group.callee_kind, group.commas.min(3), group.operator;
        "group callee": edit, group.callee, group.commas.min(2); "group operator": edit, group.callee, group.operator;
        "group next": edit, group.callee, next.key; "group size": edit, (close - open).min(6) as u8;
        "group items": edit, group.previous_item, group.operator, next.key;
        "group lines": edit, lines, opens_line, next.gap.is_break(), words[open].margin == word_at(words, close, 2).margin;
    );
}
