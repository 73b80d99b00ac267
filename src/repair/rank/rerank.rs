//! The reranker: one softmax over the repairs of a window and "none of these".

use rustc_hash::FxHashSet;

use super::costs::positive;
use super::facts::{Facts, Gap, Word, word_at};
use super::language_model::{Fluency, Frames, Scorer};
use super::{Action, Op, syntax};
use crate::Language;
use crate::base::edit::Mistake;
use crate::base::hash::{hash_text, mix};
use crate::repair::model::Calibration;
use crate::repair::model::RepairModel;
use crate::repair::model::network::{Feature, Network, Scratch, exp, features};
use crate::repair::source::brackets::Role;
use crate::repair::source::lexer::Ending;

/// Without a reranker, "none of these" weighs as much as a repair that costs this much more than the best.
const DEFAULT_DOUBT: f32 = 1.5;

const USUAL_EDITS: f32 = 4.0;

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
    /// In nats. No edit is free, however expected it is, and a named fix costs little if the lexer is sure of it.
    fn cost(&self) -> f32 {
        self.costs
            .iter()
            .map(|&cost| positive(cost))
            .chain(self.mistakes.iter().map(|mistake| 8.0 - 0.1 * f32::from(mistake.certainty)))
            .sum()
    }

    /// The repaired words, and for each op the place among them of what it wrote, or of what follows a deletion.
    fn repaired(&self, language: &Language) -> (Vec<Word>, Vec<usize>) {
        let old = &self.facts.words;
        let mut words = Vec::with_capacity(old.len() + 4);
        let mut places = Vec::new();
        let mut copied = 0;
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
    if let Some((model, reranker)) = model.and_then(|model| Some((model, model.parts.reranker.as_ref()?))) {
        return model.parts.calibration.probabilities(scores(reranker, &list_features(language, model, proposals)));
    }
    let mut scores: Vec<f32> = proposals.iter().map(|proposal| -proposal.cost()).collect();
    scores.push(scores.iter().copied().fold(f32::MIN, f32::max) - DEFAULT_DOUBT);
    Calibration::default().probabilities(scores)
}

pub(in crate::repair) fn scores(reranker: &Network<'_>, list: &[Vec<Feature>]) -> Vec<f32> {
    let mut scratch = Scratch::default();
    list.iter().map(|features| reranker.run(features, &mut scratch)[0]).collect()
}

fn measure(name: &str, value: f32) -> Feature {
    Feature::new(hash_text(name), [], value.clamp(-6.0, 6.0))
}

fn bucket(value: f32) -> u32 {
    (value.clamp(-8.0, 30.0) + 8.0) as u32
}

/// The features of each proposal, and last those of "none of these".
pub(in crate::repair) fn list_features<'p>(
    language: &Language,
    model: &RepairModel,
    proposals: &[Proposal<'p>],
) -> Vec<Vec<Feature>> {
    let mut scorer = Scorer::new(model);
    let repaired: Vec<_> = proposals.iter().map(|proposal| proposal.repaired(language)).collect();
    let mut names: Vec<(&Facts, Vec<f32>)> = Vec::new();
    let fluency = |(proposal, (words, _)): (&Proposal<'p>, &(Vec<Word>, _))| {
        let known = names.iter().position(|(facts, _)| std::ptr::eq(*facts, proposal.facts));
        if known.is_none() {
            names.push((proposal.facts, scorer.names(&proposal.facts.words)));
        }
        let before = &names[known.unwrap_or(names.len() - 1)].1;
        let removed: f32 = proposal.script.iter().filter(|op| op.action.removes()).map(|op| before[op.at]).sum();
        scorer.score(words, proposal.facts.ending, before.iter().sum::<f32>() - removed)
    };
    let fluencies: Vec<Fluency> = proposals.iter().zip(&repaired).map(fluency).collect();
    let least = |values: &mut dyn Iterator<Item = f32>| values.fold(f32::MAX, f32::min);
    let cheapest = least(&mut proposals.iter().map(Proposal::cost));
    let most_fluent = -least(&mut fluencies.iter().map(|fluency| -fluency.total));
    let joint = |at: usize| proposals[at].cost() + 0.5 * (most_fluent - fluencies[at].total);
    let best_joint = least(&mut (0..proposals.len()).map(joint));
    let fewest = proposals.iter().map(|proposal| proposal.script.len()).min().unwrap_or(0);
    let unnamed = proposals.iter().min_by_key(|proposal| (proposal.mistakes.len(), proposal.reading));
    let Some(broken) = unnamed.map(|proposal| proposal.facts) else { return vec![Vec::new()] };
    let phrases = Phrases::of(&broken.words);

    let parse = |(proposal, (words, _)): (&Proposal<'_>, &(Vec<Word>, _))| {
        let pcfg = model.pcfg.as_ref().filter(|_| proposal.facts.ending == Ending::Closed)?;
        syntax::score(language, pcfg, words.iter().map(|word| word.kind))
    };
    let trees: Vec<Option<f32>> = proposals.iter().zip(&repaired).take(syntax::PARSED).map(parse).collect();
    let likeliest_tree = -least(&mut trees.iter().flatten().map(|score| -score));

    let mut lists = Vec::with_capacity(proposals.len() + 1);
    for (at, (proposal, (words, places))) in proposals.iter().zip(&repaired).enumerate() {
        let mut list = Vec::with_capacity(16 + 28 * proposal.script.len());
        let visible = proposal.script.iter().filter(|op| !is_layout(language, proposal.facts, op)).count();
        list.extend([
            measure("cost", (proposal.cost() - cheapest) / 5.0),
            measure("expected", proposal.costs.iter().map(|cost| cost.min(0.0)).sum::<f32>().max(-6.0) / 3.0),
            measure("dearest", proposal.costs.iter().copied().fold(0.0, f32::max) / 5.0),
            measure("fluency", (most_fluent - fluencies[at].total) / 6.0),
            measure("worst", fluencies[at].worst / 5.0),
            measure("names", fluencies[at].names / 3.0),
            measure("behind", (joint(at) - best_joint) / 4.0),
            measure("near", exp(best_joint - joint(at)) * 0.99),
            measure("growth", (words.len() as f32 - broken.words.len() as f32) / 3.0),
        ]);
        features!(list;
            "edits": visible.min(5) as u8, (proposal.script.len() - visible).min(3) as u8;
            "extra edits": (proposal.script.len() - fewest).min(4) as u8;
            "rough behind": bucket(joint(at) - best_joint); "reading": proposal.reading as u8;
        );
        if let Some(&Some(score)) = trees.get(at) {
            list.extend([measure("tree", (likeliest_tree - score) / 6.0), measure("has tree", 0.99)]);
        }
        for mistake in proposal.mistakes {
            list.push(measure("certainty", f32::from(mistake.certainty) / 50.0 - 1.0));
            features!(list; "named":; "mistake": hash_text(mistake.name); "mistake alone": hash_text(mistake.name), proposal.script.is_empty());
            let name = hash_text(mistake.name);
            let line = broken.lines[broken.error].0;
            features!(list; "mistake head": name, broken.word(line, 0).key; "mistake culprit": name, broken.word(broken.error, 0).key);
        }
        let first = list.len();
        script_features(language, proposal, words, places, &phrases, &mut list);
        // Few examples have long scripts, so what is learned of single edits must not add up without bound.
        let share = (USUAL_EDITS / proposal.script.len() as f32).min(1.0);
        for feature in list[first..].iter_mut() {
            feature.value = share;
        }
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
    let mut whole = 0;
    let mut previous = None;
    for ((op, &place), &cost) in proposal.script.iter().zip(places).zip(proposal.costs) {
        let new = op.action.written().map(|kind| language.terminal(kind));
        let old = facts.word(op.at, 0);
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
        features!(list; "name": sort, new.map_or(old.key, |new| new.key), facts.word(facts.lines[op.at].0, 0).shape, facts.word(op.at, 1).key);
        // An edit beside what looks like a misspelt keyword is probably working round it.
        for at in [op.at.wrapping_sub(1), op.at + usize::from(op.action.removes())] {
            let slip = facts
                .slips
                .get(at)
                .copied()
                .flatten()
                .filter(|_| proposal.script.iter().all(|op| op.at != at || !op.action.removes()));
            if let Some(slip) = slip {
                features!(list; "slip left": slip.letters, facts.repeats[at].min(1), facts.words[at].shape >> 4, at < op.at);
            }
        }
        if op.action.removes() {
            let slip = facts.slips[op.at]
                .map_or(0, |slip| 1 + slip.letters + 4 * u8::from(op.action == Action::Replace(slip.kind)));
            features!(list;
                "old": sort, old.spelling; "old pairing": edit, facts.pairing(op.at, 0); "slip": sort, slip; "slip length": slip, old.shape >> 4, facts.repeats[op.at].min(1);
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
    for at in open..close {
        frames.read(&words[at], word_at(words, at, -1));
    }
    let group = frames.current;
    let next = word_at(words, close, 1);
    let lines = words[open + 1..close].iter().any(|word| word.gap.is_break());
    let opens_line = word_at(words, open, 1).gap.is_break();
    features!(list;
        "group": edit, group.callee_kind, group.commas.min(3), group.operator;
        "group callee": edit, group.callee, group.commas.min(2); "group operator": edit, group.callee, group.operator;
        "group next": edit, group.callee, next.key; "group size": edit, (close - open).min(6) as u8;
        "group inner": edit, group.callee_kind, word_at(words, open, 1).key, word_at(words, close, -1).key, next.key;
        "group items": edit, group.previous_item, group.operator, next.key;
        "group lines": edit, lines, opens_line, next.gap.is_break(), words[open].margin == word_at(words, close, 2).margin;
    );
}
