//! The reranker: one softmax over the repairs of a window and "none of these".

use itertools::Itertools;

use super::candidate::{Candidate, Candidates};
use super::change::{Change, changes};
use super::facts::{Facts, Gap, Word, word_at, words};
use super::grams::{ANY_TOKEN, spelling_key};
use super::language_model::{Fluency, Scorer};
use super::script_features::{Phrases, Scripted, is_layout, script_features};
use super::wording::Wording;
use super::{general, syntax};
use crate::Language;
use crate::base::hash::hash_text;
use crate::repair::language::Class;
use crate::repair::model::general::GeneralModel;
use crate::repair::model::network::{Feature, Network, Scratch, exp, features, log_sum_exp};
use crate::repair::model::{Calibration, RepairModel};
use crate::repair::source::lexer::{Ending, Token};

/// Without a reranker, "none of these" weighs as much as a repair that costs this much more than the best.
const DEFAULT_DOUBT: f32 = 1.5;
/// How much of a repair's cost counts against it before a reranker has learned anything.
const PRIOR_COST_WEIGHT: f32 = 0.4;
/// The weight of a text's fluency beside the cost of its edits, in the feature that joins them.
const JOINT_FLUENCY_WEIGHT: f32 = 0.5;
/// Few examples have longer scripts, so what is learned of single edits must not add up beyond this many.
const USUAL_EDITS: f32 = 4.0;
/// A habit this certain that mends the window by itself leads every other repair, by at least so many nats.
const DECISIVE_CERTAINTY: u8 = 85;
const DECISIVE_LEAD: f32 = 2.5;
const JOINED_LEAD: f32 = 0.1;
const UNLEARNED_COST: f32 = 1.0;
const LOSS_RELUCTANCE: f32 = 1.25;
const INVENTION_RELUCTANCE: f32 = 0.5;
const MEASURE_LIMIT: f32 = 6.0;

/// What the reranker sees of one repair, or of "none of these".
pub(in crate::repair) struct Evidence {
    pub(in crate::repair) features: Vec<Feature>,
    /// The score by general rules, which the network adds to.
    pub(in crate::repair) prior: f32,
    pub(super) loses_word: bool,
    invents: bool,
    /// The general model's share of the score, and its logit.
    second_opinion: (f32, f32),
}

impl Evidence {
    pub(super) fn of(features: Vec<Feature>) -> Self {
        Self { features, prior: 0.0, loses_word: false, invents: false, second_opinion: (0.0, 0.0) }
    }

    pub(super) fn by_rule(features: Vec<Feature>, prior: f32, change: &Change) -> Self {
        Self {
            prior,
            loses_word: change.keystrokes.loses_word,
            invents: change.keystrokes.invents,
            ..Self::of(features)
        }
    }

    /// People drop words as they mend, and a model learns that. But a wrong repair that drops or invents one does more
    /// harm than one that keeps the text, so it has to be so many nats likelier to come first.
    fn reluctance(&self) -> f32 {
        LOSS_RELUCTANCE * f32::from(self.loses_word) + INVENTION_RELUCTANCE * f32::from(self.invents)
    }
}

/// The probability that each repair is the one that was meant. They add up to less than 1.
pub(crate) fn probabilities(wording: &mut Wording<'_>, model: Option<&RepairModel>, found: &Candidates) -> Vec<f32> {
    let Some((model, reranker)) = model.and_then(|model| Some((model, model.parts.reranker.as_ref()?))) else {
        let general = GeneralModel::built_in();
        let mut scores = scores(&general.reranker, &general::evidence(wording.language, wording.usage, found));
        put_habits_first(&found.list, &mut scores);
        return general.calibration.probabilities(scores);
    };
    let evidence = evidence(wording, model, found);
    let mut scores = scores(reranker, &evidence);
    keep_both_words(wording, found, &evidence, &mut scores);
    if model.dictionary.is_none() {
        place_unlearned(&found.list, &scores_by_rule(wording, found), &mut scores);
    }
    put_habits_first(&found.list, &mut scores);
    model.parts.calibration.probabilities(scores)
}

/// The same without any reranker.
pub(crate) fn probabilities_by_rule(wording: &mut Wording<'_>, found: &Candidates) -> Vec<f32> {
    let mut scores = scores_by_rule(wording, found);
    put_habits_first(&found.list, &mut scores);
    Calibration::default().probabilities(scores)
}

fn scores_by_rule(wording: &mut Wording<'_>, found: &Candidates) -> Vec<f32> {
    let by_rule = |(candidate, change): (&Candidate, Change)| change.merit() - candidate.cost();
    let mut scores = found.list.iter().zip(changes(wording, found, false)).map(by_rule).collect_vec();
    scores.push(greatest(scores.iter().copied()) - DEFAULT_DOUBT);
    scores
}

/// A model of version 1 has never seen a slip of characters or a guessed name. Those go as far from its best repair as
/// the rules put them.
fn place_unlearned(list: &[Candidate], by_rule: &[f32], scores: &mut [f32]) {
    let is_unlearned = |&at: &usize| list[at].guesses_name || (list[at].slip.is_some() && list[at].script.is_none());
    let (unlearned, learned): (Vec<usize>, Vec<usize>) = (0..list.len()).partition(is_unlearned);
    let best = |scores: &[f32]| learned.iter().map(|&at| scores[at]).reduce(f32::max).unwrap_or(0.0);
    let shift = best(scores) - best(by_rule) - UNLEARNED_COST;
    for at in unlearned {
        scores[at] = by_rule[at] + shift;
    }
}

/// People often drop the first of two names in a row, and a model learns that. But if neither occurs again, nothing shows
/// which is stray, so the repair that joins them comes first. The two then share their chances, and neither is safe.
fn keep_both_words(wording: &Wording<'_>, found: &Candidates, evidence: &[Evidence], scores: &mut [f32]) {
    let best = scores[..found.list.len()].iter().position_max_by(|a, b| a.total_cmp(b));
    let Some(best) = best.filter(|&best| evidence[best].loses_word) else { return };
    let is_lone_name = |token: &Token| {
        let key = spelling_key(wording.language, token.kind, &found.settled[token.range()]);
        wording.language.terminal(token.kind).class == Class::Variable && wording.usage.count(key) <= 1
    };
    let joins_lone_names = |candidate: &Candidate| match &candidate.edits[..] {
        [edit] if edit.text == "_" && found.text == found.settled && &found.text[edit.range()] == " " => {
            let second = found.tokens.partition_point(|token| token.start() < edit.end);
            found.tokens.get(second.wrapping_sub(1)..second + 1).is_some_and(|pair| pair.iter().all(is_lone_name))
        }
        _ => false,
    };
    if let Some(joined) = found.list.iter().position(joins_lone_names) {
        let shared = log_sum_exp(&[scores[best], scores[joined]]) - std::f32::consts::LN_2;
        (scores[joined], scores[best]) = (shared + JOINED_LEAD, shared - JOINED_LEAD);
    }
}

/// A model knows only the habits that its examples happened to have.
fn put_habits_first(list: &[Candidate], scores: &mut [f32]) {
    let is_decisive = |at: &usize| {
        list.get(*at).is_some_and(|candidate| {
            let whole_fixes = candidate.mistakes.iter().filter(|_| candidate.script.is_none());
            whole_fixes
                .chain(&candidate.slip)
                .any(|mistake| mistake.is_habit && mistake.certainty >= DECISIVE_CERTAINTY)
        })
    };
    let (decisive, others): (Vec<usize>, Vec<usize>) = (0..scores.len()).partition(is_decisive);
    let best = |group: &[usize]| greatest(group.iter().map(|&at| scores[at]));
    let shortfall = best(&others) + DECISIVE_LEAD - best(&decisive);
    for at in decisive {
        scores[at] += shortfall.max(0.0);
    }
}

pub(in crate::repair) fn scores(reranker: &Network<'_>, list: &[Evidence]) -> Vec<f32> {
    let mut scratch = Scratch::default();
    let score = |evidence: &Evidence| {
        let own = evidence.prior - evidence.reluctance() + reranker.run(&evidence.features, &mut scratch)[0];
        let (share, general) = evidence.second_opinion;
        own + share * (general - own)
    };
    list.iter().map(score).collect()
}

pub(super) fn greatest(values: impl Iterator<Item = f32>) -> f32 {
    values.fold(f32::MIN, f32::max)
}

pub(super) fn least(values: impl Iterator<Item = f32>) -> f32 {
    values.fold(f32::MAX, f32::min)
}

/// A feature that is a number. Each caller divides its own by a usual size.
pub(super) fn measure(name: &str, value: f32) -> Feature {
    Feature::new(hash_text(name), [], value.clamp(-MEASURE_LIMIT, MEASURE_LIMIT))
}

/// Nats, to the nearest whole one.
pub(super) fn bucket(value: f32) -> u32 {
    (value.clamp(-8.0, 30.0) + 8.0) as u32
}

/// A repaired text as the language model sees it.
struct Repaired {
    words: Vec<Word>,
    /// For each op, the place among the words of what it wrote, or of what follows a deletion.
    places: Vec<usize>,
}

impl Repaired {
    fn new(language: &Language, found: &Candidates, candidate: &Candidate) -> Self {
        let Some(script) = &candidate.script else {
            return Self {
                words: words(language, &candidate.text, &candidate.scan.tokens, found.is_spelt),
                places: Vec::new(),
            };
        };
        let old = &found.readings[script.reading].facts.words;
        let mut words = Vec::with_capacity(old.len() + script.ops.len());
        let mut places = Vec::new();
        let mut copied = 0;
        for op in &script.ops {
            words.extend_from_slice(&old[copied..op.at]);
            places.push(words.len());
            let beside =
                if op.action.removes() { old[op.at] } else { Word { gap: Gap::Unknown, ..*word_at(old, op.at, -1) } };
            if let Some(kind) = op.action.written() {
                words.push(Word { gap: beside.gap, margin: beside.margin, ..Word::written(language, kind) });
            }
            copied = op.at + usize::from(op.action.removes());
        }
        words.extend_from_slice(&old[copied..]);
        Self { words, places }
    }
}

fn fluencies(model: &RepairModel, found: &Candidates, repaired: &[Repaired]) -> Vec<Fluency> {
    let mut scorer = Scorer::new(model);
    let mut names_by_reading: Vec<Option<Vec<f32>>> = vec![None; found.readings.len()];
    let fluency = |(candidate, repaired): (&Candidate, &Repaired)| {
        let Some(script) = &candidate.script else {
            return Fluency { names: 0.0, ..scorer.score(&repaired.words, found.ending, 0.0) };
        };
        let before = names_by_reading[script.reading]
            .get_or_insert_with(|| scorer.names(&found.readings[script.reading].facts.words));
        let removed: f32 = script.ops.iter().filter(|op| op.action.removes()).map(|op| before[op.at]).sum();
        scorer.score(&repaired.words, found.ending, before.iter().sum::<f32>() - removed)
    };
    found.list.iter().zip(repaired).map(fluency).collect()
}

/// The evidence for each repair, and last for "none of these".
pub(in crate::repair) fn evidence(wording: &mut Wording<'_>, model: &RepairModel, found: &Candidates) -> Vec<Evidence> {
    if found.list.is_empty() {
        return vec![Evidence::of(Vec::new())];
    }
    let mut lists = token_features(wording.language, model, found);
    // A model of version 1 has no dictionary, and has learned neither the wording nor to build on the rules.
    if model.dictionary.is_none() {
        return lists.into_iter().map(Evidence::of).collect();
    }
    let changes = changes(wording, found, true);
    let cheapest = least(found.list.iter().map(Candidate::cost));
    let prior =
        |(candidate, change): (&Candidate, &Change)| change.merit() - PRIOR_COST_WEIGHT * (candidate.cost() - cheapest);
    let priors = found.list.iter().zip(&changes).map(prior).collect_vec();
    let best_prior = greatest(priors.iter().copied());
    add_wording_features(wording, found, &changes, &mut lists);
    let none = lists.pop().map(Evidence::of);
    let by_rule = |((features, prior), change): ((_, f32), _)| Evidence::by_rule(features, prior - best_prior, change);
    let mut all = lists.into_iter().zip(priors).zip(&changes).map(by_rule).chain(none).collect_vec();
    if model.general_share > 0.0 && found.is_spelt {
        for (evidence, logit) in all.iter_mut().zip(general::logits(wording.language, wording.usage, found)) {
            evidence.second_opinion = (model.general_share, logit);
        }
    }
    all
}

/// What can be told from the kinds of the tokens.
fn token_features(language: &Language, model: &RepairModel, found: &Candidates) -> Vec<Vec<Feature>> {
    let candidates = &found.list;
    let repaired = candidates.iter().map(|candidate| Repaired::new(language, found, candidate)).collect_vec();
    let fluencies = fluencies(model, found, &repaired);
    let costs = candidates.iter().map(Candidate::cost).collect_vec();
    let cheapest = least(costs.iter().copied());
    let most_fluent = greatest(fluencies.iter().map(|fluency| fluency.total));
    let joint = |at: usize| costs[at] + JOINT_FLUENCY_WEIGHT * (most_fluent - fluencies[at].total);
    let best_joint = least((0..candidates.len()).map(joint));
    let by_tokens = candidates.iter().filter(|candidate| candidate.script.is_some() || candidate.slip.is_none());
    let fewest = by_tokens.map(|candidate| candidate.ops().len()).min().unwrap_or(0);
    let unnamed = candidates.iter().filter(|candidate| candidate.mistakes.is_empty());
    let first_reading = unnamed.filter_map(|candidate| Some(candidate.script.as_ref()?.reading)).min();
    let broken = &found.readings[first_reading.unwrap_or(0)].facts;
    let phrases = Phrases::of(&broken.words);
    let parse = |repaired: &Repaired| {
        let pcfg = model.pcfg.as_ref().filter(|_| found.ending == Ending::Closed)?;
        syntax::score(language, pcfg, repaired.words.iter().map(|word| word.kind))
    };
    let trees = repaired.iter().take(syntax::PARSED).map(parse).collect_vec();
    let likeliest_tree = greatest(trees.iter().flatten().copied());

    let mut lists = Vec::with_capacity(candidates.len() + 1);
    for (at, (candidate, Repaired { words, places })) in candidates.iter().zip(&repaired).enumerate() {
        let ops = candidate.ops();
        let reading = &found.readings[candidate.script.as_ref().map_or(0, |script| script.reading)];
        let visible = ops.iter().filter(|op| !is_layout(language, &reading.facts, op)).count();
        let op_costs = candidate.op_costs().iter().copied();
        let mut list = Vec::with_capacity(80 + 28 * ops.len());
        list.extend([
            measure("cost", (costs[at] - cheapest) / 5.0),
            measure("expected", op_costs.clone().map(|cost| cost.min(0.0)).sum::<f32>().max(-6.0) / 3.0),
            measure("dearest", op_costs.fold(0.0, f32::max) / 5.0),
            measure("fluency", (most_fluent - fluencies[at].total) / 6.0),
            measure("worst", fluencies[at].worst / 5.0),
            measure("names", fluencies[at].names / 3.0),
            measure("behind", (joint(at) - best_joint) / 4.0),
            measure("near", exp(best_joint - joint(at)) * NEARLY_ONE),
            measure("growth", (words.len() as f32 - broken.words.len() as f32) / 3.0),
        ]);
        features!(list;
            "edits": visible.min(5) as u8, (ops.len() - visible).min(3) as u8;
            "extra edits": ops.len().saturating_sub(fewest).min(4) as u8;
            "rough behind": bucket(joint(at) - best_joint); "reading": reading.number as u8;
        );
        if let Some(&Some(score)) = trees.get(at) {
            list.extend([measure("tree", (likeliest_tree - score) / 6.0), measure("has tree", NEARLY_ONE)]);
        }
        mistake_features(candidate, broken, &mut list);
        let first_of_script = list.len();
        script_features(
            language,
            &Scripted { facts: &reading.facts, ops, costs: candidate.op_costs(), words, places },
            &phrases,
            &mut list,
        );
        for feature in &mut list[first_of_script..] {
            feature.value = (USUAL_EDITS / ops.len() as f32).min(1.0);
        }
        lists.push(list);
    }
    let mut none = vec![measure("none: cost", cheapest / 5.0), measure("none: joint", best_joint / 5.0)];
    if let Some(best) = (0..candidates.len()).find(|&at| joint(at) == best_joint) {
        none.push(measure("none: worst", fluencies[best].worst / 5.0));
        features!(none; "none":; "none: edits": candidates[best].ops().len().min(5) as u8, candidates[best].mistakes.is_empty());
    }
    lists.push(none);
    lists
}

/// Training hides features whose value is 1 at random, and never measures.
const NEARLY_ONE: f32 = 0.99;

fn mistake_features(candidate: &Candidate, broken: &Facts, list: &mut Vec<Feature>) {
    let head = broken.word(broken.lines[broken.error].0, 0).key;
    let culprit = broken.word(broken.error, 0).key;
    for mistake in &candidate.mistakes {
        let name = hash_text(mistake.name);
        list.push(measure("certainty", f32::from(mistake.certainty) / 50.0 - 1.0));
        features!(list;
            "named":; "mistake": name; "mistake alone": name, candidate.ops().is_empty();
            "mistake head": name, head; "mistake culprit": name, culprit;
        );
    }
}

fn add_wording_features(wording: &Wording<'_>, found: &Candidates, changes: &[Change], lists: &mut [Vec<Feature>]) {
    // People err in other ways in a pasted snippet than in a file that they are editing.
    let size = wording.usage.count(ANY_TOKEN).checked_ilog2().unwrap_or(0).clamp(4, 10);
    let opening = found.readings[0].facts.word(0, 0).key;
    let mut setting = Vec::new();
    features!(setting; "setting": found.is_spelt, found.ending == Ending::Open, size; "opening": opening, found.ending == Ending::Open);
    let best = |part: fn(&Change) -> f32| greatest(changes.iter().map(part));
    let best_net_gain = best(|change| change.net_gain);
    let fewest_escaped = changes.iter().filter_map(|change| change.escaped_names).min().unwrap_or(0);
    let best_general = best(|change| change.gain.general);
    for ((candidate, change), list) in found.list.iter().zip(changes).zip(lists.iter_mut()) {
        list.extend_from_slice(&setting);
        if !found.is_spelt {
            continue;
        }
        list.extend([
            measure("wording", change.gain.mixed / 15.0),
            measure("general wording", (best_general - change.gain.general) / 15.0),
            measure("local wording", (change.gain.mixed - change.gain.general) / 5.0),
            measure("net wording", change.net_gain / 8.0),
            measure("wording behind", (best_net_gain - change.net_gain).sqrt() / 3.0),
            measure("spacing", change.gain.spacing / 4.0),
            measure("frames", change.gain.frame / 3.0),
            measure("nesting", change.gain.nesting / 3.0),
            measure("escaped names", change.escaped_names.map_or(0, |count| count - fewest_escaped) as f32 / 2.1),
        ]);
        let slip = candidate.slip.map_or(0, |slip| hash_text(slip.name));
        features!(list;
            "rough wording": bucket(change.net_gain / 3.0), candidate.script.is_some();
            "slip kind": slip, candidate.ops().len().min(3) as u8; "odd steps": change.odd_steps.min(3) as u8;
            "guess": candidate.guesses_name;
        );
        list.extend_from_slice(&change.features);
    }
    if let Some(none) = lists.last_mut() {
        none.push(measure("none: wording", best_net_gain / 8.0));
        features!(none; "none: setting": found.is_spelt, found.ending == Ending::Open, size; "none: opening": opening);
    }
}
