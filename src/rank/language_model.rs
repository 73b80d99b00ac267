//! How natural a row of tokens is. Each token's kind is predicted from the tokens before it and from the bracket
//! that it is in: what is called, how many items there have been, and what the item before looked like.

use rustc_hash::FxHashMap;

use super::RepairModel;
use super::facts::{Word, word_at};
use super::network::{Feature, Scratch, features, hash_text, log_sum_exp, mix};
use crate::grammar::Symbol;
use crate::language::Class;
use crate::source::brackets::Role;
use crate::source::lexer::Ending;

const COMMA: u32 = hash_text(",");
const SEMICOLON: u32 = hash_text(";");
const DOT: u32 = hash_text(".");
/// The score of a terminal that the model does not know.
const UNKNOWN: f32 = -8.0;

/// A statement, or the inside of a bracket, as far as it has been read.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Frame {
    pub(super) opener: u32,
    /// The spelling and the kind of the token before the bracket; for a statement, of its first token.
    pub(super) callee: u32,
    pub(super) callee_kind: u32,
    pub(super) commas: u8,
    /// The first kind of the current item, and its last operator or keyword.
    item_start: u32,
    pub(super) operator: u32,
    /// The same two, for the item before.
    pub(super) previous_item: u32,
    /// The bracket and the number of commas of the last group that closed in this frame.
    last_group: u32,
    /// The callee of that group.
    last_callee: u32,
    margin: u16,
}

/// Reads tokens and keeps the frames that are open.
#[derive(Clone, Default)]
pub(super) struct Frames {
    outer: Vec<Frame>,
    pub(super) current: Frame,
}

impl Frames {
    pub(super) fn parent(&self) -> Frame {
        self.outer.last().copied().unwrap_or_default()
    }

    pub(super) fn read(&mut self, word: &Word, before: &Word) {
        let frame = &mut self.current;
        if word.class.is_layout() || word.key == SEMICOLON {
            *frame = Frame::default();
            return self.outer.clear();
        }
        if frame.callee == 0 {
            (frame.callee, frame.callee_kind) = (word.spelling, word.key);
        }
        if frame.item_start == 0 {
            frame.item_start = word.key;
        }
        match word.role {
            Role::Opens(_) => {
                let inner = Frame {
                    opener: word.key,
                    callee: before.spelling,
                    callee_kind: before.key,
                    margin: word.margin,
                    ..Frame::default()
                };
                self.outer.push(std::mem::replace(frame, inner));
            }
            Role::Closes(_) => {
                let inner = std::mem::replace(frame, self.outer.pop().unwrap_or_default());
                (frame.last_group, frame.last_callee) = (mix(inner.opener, inner.commas.into()), inner.callee);
            }
            _ if word.key == COMMA => {
                frame.previous_item = mix(std::mem::take(&mut frame.item_start), std::mem::take(&mut frame.operator));
                frame.commas = frame.commas.saturating_add(1);
            }
            _ if word.class != Class::Variable && word.key != DOT => frame.operator = word.key,
            _ => {}
        }
    }
}

/// All that a prediction depends on.
#[derive(Clone, Copy, Hash)]
pub(super) struct Context {
    kinds: [u32; 4],
    spellings: [u32; 2],
    frame: Frame,
    parent: [u32; 4],
    /// Whether the token starts a line inside brackets, and how that line is indented.
    line: u8,
    /// Whether this group has as many items as the one before it.
    is_as_long: bool,
}

impl Context {
    fn new(words: &[Word], at: usize, frames: &Frames) -> Self {
        let (frame, parent, word) = (frames.current, frames.parent(), word_at(words, at, 0));
        let starts_line = frame.opener != 0 && word.gap.is_break();
        let follows_group = matches!(word_at(words, at, -1).role, Role::Closes(_));
        Self {
            kinds: [-1, -2, -3, -4].map(|offset| word_at(words, at, offset).key),
            spellings: [-1, -2].map(|offset| word_at(words, at, offset).spelling),
            frame: Frame {
                commas: frame.commas.min(4),
                margin: 0,
                last_group: 0,
                last_callee: if follows_group { frame.last_callee } else { 0 },
                ..frame
            },
            parent: [parent.opener, parent.callee, parent.operator, parent.previous_item],
            line: if starts_line { (word.margin.cmp(&frame.margin) as i8 + 2) as u8 } else { 0 },
            is_as_long: parent.last_group == mix(frame.opener, frame.commas.into()),
        }
    }

    pub(super) fn features(&self, list: &mut Vec<Feature>) {
        let Self {
            kinds: [k1, k2, k3, k4],
            spellings: [w1, w2],
            frame,
            parent: [outer, outer_callee, outer_operator, outer_item],
            line,
            is_as_long,
        } = *self;
        features!(list;
            "kind-1": k1; "kinds-2": k1, k2; "kinds-3": k1, k2, k3; "kind-3": k3; "kind-4": k4;
            "word-1": w1; "word-2": w2, k1; "word-1 kind-2": w1, k2;
            "frame": frame.opener, frame.callee_kind, frame.commas; "callee": frame.opener, frame.callee;
            "arity": frame.opener, frame.callee, frame.commas.min(2); "item": frame.opener, frame.item_start, frame.operator;
            "operator": frame.operator, k1; "previous item": frame.opener, frame.previous_item, frame.operator;
            "closed": frame.last_callee; "parent": outer, outer_operator, frame.opener; "parent callee": outer, outer_callee;
            "sibling": outer, outer_item, is_as_long; "line": line, k1;
        );
    }
}

/// Each token with its context. The end of a whole text counts as one more token, of no kind.
pub(super) fn contexts(words: &[Word], ending: Ending) -> impl Iterator<Item = (Context, Option<Symbol>)> {
    let mut frames = Frames::default();
    (0..words.len() + usize::from(ending == Ending::Closed)).map(move |at| {
        let context = Context::new(words, at, &frames);
        frames.read(word_at(words, at, 0), word_at(words, at, -1));
        (context, words.get(at).map(|word| word.kind))
    })
}

/// Scores the repairs of one text, which share most of their contexts.
pub(super) struct Scorer<'a> {
    model: &'a RepairModel,
    /// Where each context's log probabilities start in `rows`, by the context's hash.
    known: FxHashMap<u64, usize>,
    rows: Vec<f32>,
    list: Vec<Feature>,
    scratch: Scratch,
}

/// Log probabilities.
#[derive(Clone, Copy, Default)]
pub(super) struct Fluency {
    pub(super) total: f32,
    /// Of the most surprising token.
    pub(super) worst: f32,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(model: &'a RepairModel) -> Self {
        Self { model, known: FxHashMap::default(), rows: Vec::new(), list: Vec::new(), scratch: Scratch::default() }
    }

    pub(super) fn score(&mut self, words: &[Word], ending: Ending) -> Fluency {
        let mut fluency = Fluency::default();
        for (context, kind) in contexts(words, ending) {
            let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, context);
            let row = *self.known.entry(hash).or_insert_with(|| {
                self.list.clear();
                context.features(&mut self.list);
                let scores = self.model.parts.language.run(&self.list, &mut self.scratch);
                let (start, total) = (self.rows.len(), log_sum_exp(scores));
                self.rows.extend(scores.iter().map(|score| score - total));
                start
            });
            let place = kind.map_or(Some(self.model.parts.terminals.len()), |kind| self.model.place(kind));
            let score = place.map_or(UNKNOWN, |place| self.rows[row + place]);
            fluency = Fluency { total: fluency.total + score, worst: fluency.worst.min(score) };
        }
        fluency
    }
}
