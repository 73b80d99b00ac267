//! Which rules are on, and what they make of each category or pair of categories.
//!
//! Unary rules are what can make CCG endless. Here a phrase takes at most one type change and then at most one of T,
//! D, Q and CPS, and those only produce a functor over a *partner*: a functor that is part of some lexical category.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::matching;
use crate::categorial::category::{Category, Direction};
use crate::categorial::derivation::{Binary, Rule};
use crate::categorial::lexicon::{Change, Features, Lexicon};
use crate::categorial::notation::PUNCTUATION_MARKS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Family {
    Application,
    Composition,
    /// Both of the next two
    Crossed,
    BackwardCrossed,
    ForwardCrossed,
    Substitution,
    #[cfg_attr(feature = "cli", value(alias = "type-raising", alias = "t"))]
    Raising,
    D,
    Dx,
    Q,
    Qx,
    /// Continuation passing, which raises a functor's result and keeps its arguments
    Cps,
    /// A `conj`, comma or semicolon joins two phrases of one category
    Coordination,
    /// A punctuation mark joins its neighbour
    Punctuation,
    /// The lexicon's type changes, such as n to np
    Changes,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    families: u16,
    /// The most arguments that one composition passes on.
    degree: u8,
}

impl Rules {
    pub(crate) fn new(on: &[Family], off: &[Family], degree: u8) -> Self {
        let mask = |families: &[Family]| families.iter().fold(0, |mask, &family| mask | Self::bits(family));
        Self { families: mask(on) & !mask(off), degree }
    }

    fn bits(family: Family) -> u16 {
        match family {
            Family::Crossed => Self::bits(Family::BackwardCrossed) | Self::bits(Family::ForwardCrossed),
            _ => 1 << family as u16,
        }
    }

    fn has(self, family: Family) -> bool {
        self.families & Self::bits(family) != 0
    }

    fn allows(self, rule: Binary) -> bool {
        self.has(match rule {
            Binary::Apply(_) => Family::Application,
            Binary::Compose { crossed: false, .. } => Family::Composition,
            Binary::Compose { direction, .. } => direction.pick(Family::ForwardCrossed, Family::BackwardCrossed),
            Binary::Substitute { .. } => Family::Substitution,
            Binary::Conjoin { .. } => Family::Coordination,
            Binary::Absorb(_) => Family::Punctuation,
        })
    }
}

/// The last rule that a phrase went through, as far as that limits the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Plain,
    Changed,
    /// By T, or by CPS that passes no argument.
    Raised,
    /// By D, Q or any other CPS.
    Divided,
    /// A conjunction with its right conjunct, which can only take the left one.
    Conjoined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct SignId(pub(super) u32);

/// A category at a stage.
pub(super) struct Sign {
    pub(super) category: Category,
    pub(super) stage: Stage,
    pub(super) size: usize,
    /// A bit for the name of its target, and for those of the arguments that it can take next on each side. Two
    /// signs whose bits do not meet cannot combine.
    target: u64,
    wants: [u64; 2],
}

impl Sign {
    pub(super) fn is_lifted(&self) -> bool {
        matches!(self.stage, Stage::Raised | Stage::Divided)
    }

    fn may_precede(&self, right: &Self) -> bool {
        (self.wants[Direction::Forward as usize] & right.target)
            | (right.wants[Direction::Backward as usize] & self.target)
            != 0
    }
}

pub(super) fn is_punctuation(category: &Category) -> bool {
    let names = ["comma", "period", "semi", "colon", "lrb", "rrb", "lqu", "rqu"];
    category.as_atom().is_some_and(|atom| atom.name.starts_with(PUNCTUATION_MARKS) || names.iter().any(|n| atom.is(n)))
}

fn is_conjunction(category: &Category) -> bool {
    ["conj", ",", ";", "comma", "semi"].iter().any(|name| category.is(name))
}

fn target_bit(category: &Category) -> u64 {
    use std::hash::BuildHasher;
    category.target().as_atom().map_or(u64::MAX, |atom| 1 << (FxBuildHasher.hash_one(&atom.name) % 61))
}

pub(super) type Outcomes = Rc<[(Rule, SignId)]>;

/// Applies the rules, and remembers what they gave.
pub(super) struct Combiner {
    rules: Rules,
    features: Features,
    changes: Vec<Change>,
    signs: Vec<Sign>,
    ids: FxHashMap<(Category, Stage), SignId>,
    joined: FxHashMap<(SignId, SignId), Option<Outcomes>>,
    partners: Vec<SignId>,
    unary: FxHashMap<SignId, Outcomes>,
}

impl Combiner {
    /// The memory of pairs is dropped when it holds this many.
    const MEMORY_LIMIT: usize = 1 << 21;

    pub(super) fn new(lexicon: &Lexicon, rules: Rules) -> Self {
        Self {
            rules,
            features: lexicon.features,
            changes: if rules.has(Family::Changes) { lexicon.changes.clone() } else { Vec::new() },
            signs: Vec::new(),
            ids: FxHashMap::default(),
            joined: FxHashMap::default(),
            partners: Vec::new(),
            unary: FxHashMap::default(),
        }
    }

    pub(super) fn sign(&self, id: SignId) -> &Sign {
        &self.signs[id.0 as usize]
    }

    pub(super) fn intern(&mut self, category: Category, stage: Stage) -> SignId {
        *self.ids.entry((category, stage)).or_insert_with_key(|(category, _)| {
            let mut wants = [if is_punctuation(category) || is_conjunction(category) { u64::MAX } else { 0 }; 2];
            for functor in category.spine().take(if self.rules.has(Family::Substitution) { 2 } else { 1 }) {
                wants[functor.slash.direction as usize] |= target_bit(&functor.argument);
            }
            let (size, target) = (category.size(), target_bit(category));
            self.signs.push(Sign { category: category.clone(), stage, size, target, wants });
            SignId(self.signs.len() as u32 - 1)
        })
    }

    pub(super) fn is_goal(&self, id: SignId, goals: &[Category]) -> bool {
        let Sign { category, stage, .. } = self.sign(id);
        *stage != Stage::Conjoined && goals.iter().any(|goal| matching::accepts(self.features, goal, category))
    }

    /// Makes the functors inside these lexical categories the partners of T, D, Q and CPS.
    pub(super) fn set_partners<'a>(&mut self, categories: impl Iterator<Item = &'a Category>) {
        if [Family::Raising, Family::D, Family::Dx, Family::Q, Family::Qx, Family::Cps]
            .iter()
            .any(|&lift| self.rules.has(lift))
        {
            let parts = categories.flat_map(|category| category.parts());
            let functors = parts.filter(|part| part.as_functor().is_some() && !part.has_variable());
            self.partners = functors.map(|part| self.intern(part.clone(), Stage::Plain)).unique().collect();
            self.unary.clear();
        }
    }

    /// What one unary rule makes of a sign.
    pub(super) fn unary(&mut self, id: SignId) -> Outcomes {
        if let Some(known) = self.unary.get(&id) {
            return known.clone();
        }
        let (sign, mut outcomes) = (self.sign(id), Vec::new());
        for change in self.changes.iter().filter(|_| sign.stage == Stage::Plain) {
            let changed = matching::rewrite(self.features, &change.from, &change.to, &sign.category);
            outcomes.extend(changed.map(|to| (Rule::Change(change.meaning.clone()), to, Stage::Changed)));
        }
        if matches!(sign.stage, Stage::Plain | Stage::Changed) && !sign.category.has_variable() {
            for (&partner, awaits) in self.partners.iter().cartesian_product(Direction::BOTH) {
                let [left, right] = awaits.arrange(sign, self.sign(partner));
                if left.may_precede(right) {
                    outcomes.extend(self.lifts(&sign.category, awaits, &self.sign(partner).category));
                    outcomes.extend(self.continuations(&sign.category, awaits, &self.sign(partner).category));
                }
            }
        }
        let outcomes = self.interned(outcomes);
        self.unary.insert(id, outcomes.clone());
        outcomes
    }

    /// T, D and Q: the ways in which `own` becomes a functor that takes `partner`.
    fn lifts(&self, own: &Category, awaits: Direction, partner: &Category) -> Vec<(Rule, Category, Stage)> {
        let shapes = [
            (awaits.opposite(), [partner, own], 0, [Family::Raising; 2]),
            (awaits, [own, partner], 1, [Family::D, Family::Dx]),
            (awaits.opposite(), [partner, own], 1, [Family::Q, Family::Qx]),
        ];
        let lift = |(direction, operands, degree, families): (_, _, u8, [Family; 2])| {
            // Raising over a modifier would only restate that it modifies.
            let is_wanted =
                families.iter().any(|&family| self.rules.has(family)) && (degree > 0 || !partner.is_modifier());
            let (result, crossed) =
                is_wanted.then(|| matching::compose(self.features, direction, operands, degree))??;
            let (rule, stage) =
                (composition(direction, crossed, degree), if degree == 0 { Stage::Raised } else { Stage::Divided });
            let lifted = Category::functor(result, awaits, partner.clone());
            self.rules.has(families[usize::from(crossed)]).then_some((Rule::Curry { rule, awaits }, lifted, stage))
        };
        shapes.into_iter().filter_map(lift).collect()
    }

    /// CPS: the ways in which `own` becomes a functor that takes `partner` before its own arguments on that side.
    fn continuations(&self, own: &Category, awaits: Direction, partner: &Category) -> Vec<(Rule, Category, Stage)> {
        if !self.rules.has(Family::Cps) {
            return Vec::new();
        }
        let arguments = own.spine().take_while(|functor| functor.slash.direction == awaits).count();
        let lift = |passed: u8| {
            let (result, _) = matching::compose(self.features, awaits.opposite(), [partner, own], passed)?;
            let stage = if passed == 0 { Stage::Raised } else { Stage::Divided };
            Some((Rule::Cps { passed, awaits }, Category::functor(result, awaits, partner.clone()), stage))
        };
        // As for T, nothing is raised over a modifier.
        (u8::from(partner.is_modifier())..=u8::try_from(arguments).unwrap_or(u8::MAX)).filter_map(lift).collect()
    }

    /// What the binary rules make of two neighbours, if anything.
    #[inline]
    pub(super) fn binary(&mut self, left: SignId, right: SignId) -> Option<Outcomes> {
        if !self.sign(left).may_precede(self.sign(right)) {
            return None;
        }
        if let Some(known) = self.joined.get(&(left, right)) {
            return known.clone();
        }
        let joins = Direction::BOTH.into_iter().flat_map(|direction| {
            let [primary, secondary] = direction.arrange(self.sign(left), self.sign(right));
            self.joins(direction, primary, secondary)
        });
        let allowed = joins.filter(|(rule, ..)| self.rules.allows(*rule));
        let outcomes = allowed.map(|(rule, category, stage)| (Rule::Binary(rule), category, stage)).collect_vec();
        let outcomes = (!outcomes.is_empty()).then(|| self.interned(outcomes));
        if self.joined.len() >= Self::MEMORY_LIMIT {
            self.joined.clear();
        }
        self.joined.insert((left, right), outcomes.clone());
        outcomes
    }

    fn joins(&self, direction: Direction, primary: &Sign, secondary: &Sign) -> Vec<(Binary, Category, Stage)> {
        let (operands, mut joins) = ([&primary.category, &secondary.category], Vec::new());
        let is_forward = direction == Direction::Forward;
        if is_punctuation(&primary.category) && matches!(secondary.stage, Stage::Plain | Stage::Conjoined) {
            joins.push((Binary::Absorb(direction), secondary.category.clone(), secondary.stage));
        }
        // Joining two lifted phrases with "and" would only restate the joining of the phrases themselves.
        let coordinates =
            primary.stage == Stage::Conjoined || primary.category.has_variable() || is_conjunction(&primary.category);
        if secondary.stage == Stage::Conjoined || (coordinates && secondary.is_lifted()) {
            return joins;
        }
        let conjunct = &secondary.category;
        if is_forward && is_conjunction(&primary.category) && !is_punctuation(conjunct) && !is_conjunction(conjunct) {
            let arity = if conjunct.target().is("s") { conjunct.spine().count() as u8 } else { 0 };
            let waiting = Category::functor(conjunct.clone(), Direction::Backward, conjunct.clone());
            joins.push((Binary::Conjoin { arity }, waiting, Stage::Conjoined));
        }
        let degrees = match primary.stage {
            Stage::Conjoined => 0..=0,
            // A raised phrase applied to its partner restates the partner applied to the phrase.
            Stage::Raised => 1..=self.rules.degree,
            _ => 0..=self.rules.degree,
        };
        for degree in degrees {
            if let Some((category, crossed)) = matching::compose(self.features, direction, operands, degree)
                // Otherwise the two objects of a verb could change places.
                && !(crossed && !is_forward && primary.stage == Stage::Raised)
            {
                joins.push((composition(direction, crossed, degree), category, Stage::Plain));
            }
        }
        if let Some((category, crossed)) = matching::substitute(self.features, direction, operands)
            && primary.stage != Stage::Conjoined
        {
            joins.push((Binary::Substitute { direction, crossed }, category, Stage::Plain));
        }
        joins
    }

    fn interned(&mut self, outcomes: Vec<(Rule, Category, Stage)>) -> Outcomes {
        outcomes.into_iter().map(|(rule, category, stage)| (rule, self.intern(category, stage))).collect()
    }
}

/// Composition of degree 0 is application.
pub(super) fn composition(direction: Direction, crossed: bool, degree: u8) -> Binary {
    if degree == 0 { Binary::Apply(direction) } else { Binary::Compose { direction, crossed, degree } }
}
