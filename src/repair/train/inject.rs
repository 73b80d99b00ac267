//! Breaking valid text the way people do.
//!
//! A slip is a real edit run backwards, applied wherever its neighbours recur. With few real edits or none, general
//! slips fill in: lost or doubled punctuation, a wrong bracket, a misspelt keyword.

use itertools::Itertools;

use super::Example;
use crate::base::edit::{Edit, apply, put_in_order};
use crate::engine::grammar::Symbol;
use crate::repair::language::Class;
use crate::repair::source::brackets::{Brackets, Pairing, Role};
use crate::repair::source::lexer::{Ending, Token};
use crate::{Fixer, Language};

/// With this many real slips, they are nearly half of those injected. However many there are, a sixth stay general.
const HALF_REAL: usize = 300;

struct Slip {
    /// The kinds on each side in the fixed text.
    neighbours: [Option<Symbol>; 2],
    /// What the fixed text has between them.
    right: Option<Symbol>,
    /// What the broken text had instead.
    wrong: String,
}

pub(crate) struct Injector<'a> {
    language: &'a Language,
    slips: Vec<Slip>,
}

impl<'a> Injector<'a> {
    pub(crate) fn new(language: &'a Language, examples: &[Example]) -> Self {
        let mut slips = Vec::new();
        for Example { script, tokens, settled, .. } in examples.iter().filter(|example| example.is_spelt) {
            for op in script.iter().filter(|op| script.iter().filter(|other| other.at.abs_diff(op.at) < 2).count() == 1)
            {
                let before = op.at.checked_sub(1).map(|at| tokens[at]);
                let after = tokens.get(op.at + usize::from(op.action.removes()));
                let right = op.action.written();
                let old = op.action.removes().then(|| tokens[op.at]);
                if old.is_some_and(Token::is_layout)
                    || right.is_some_and(|kind| language.terminal(kind).class.is_layout())
                {
                    continue;
                }
                let is_spaced = |old: Token| right.is_none() && settled[old.end()..].starts_with(' ');
                let wrong = old.map_or(String::new(), |old| {
                    settled[old.start()..old.end() + usize::from(is_spaced(old))].to_owned()
                });
                slips.push(Slip {
                    neighbours: [before.map(|token| token.kind), after.map(|token| token.kind)],
                    right,
                    wrong,
                });
            }
        }
        Self { language, slips }
    }

    /// About `count` examples, made by breaking `valid` texts in turn.
    pub(crate) fn examples(
        &self,
        fixer: &mut Fixer<'_>,
        valid: &[String],
        count: usize,
        random: &mut fastrand::Rng,
    ) -> Vec<Example> {
        let mut example = |fixed: &String| {
            (0..8).find_map(|_| Example::new(fixer, self.broken(fixed, random)?, fixed.clone(), None, true))
        };
        valid.iter().cycle().take(count).filter_map(&mut example).collect()
    }

    /// `text` with one slip or two. It may still be valid.
    pub(crate) fn broken(&self, text: &str, random: &mut fastrand::Rng) -> Option<String> {
        let tokens = self.language.lexer.scan(text, Ending::Closed).tokens;
        let mut edits = Vec::new();
        for _ in 0..1 + usize::from(random.u8(..6) == 0) {
            let is_real = random.usize(..self.slips.len() + HALF_REAL) >= HALF_REAL + self.slips.len() / 6;
            edits.extend((0..20).find_map(|_| {
                if is_real { self.real(text, &tokens, random) } else { self.general(text, &tokens, random) }
            })?);
        }
        put_in_order(&mut edits);
        Some(apply(text, &edits))
    }

    fn real(&self, text: &str, tokens: &[Token], random: &mut fastrand::Rng) -> Option<Vec<Edit>> {
        let slip = &self.slips[random.usize(..self.slips.len())];
        let kind = |at: usize| tokens.get(at).map(|token| token.kind);
        let width = usize::from(slip.right.is_some());
        let needed = 1 + usize::from(random.u8(..4) > 0);
        let fits = |&at: &usize| {
            let agreeing = usize::from(kind(at.wrapping_sub(1)) == slip.neighbours[0])
                + usize::from(kind(at + width) == slip.neighbours[1]);
            agreeing >= needed && (width == 0 || kind(at) == slip.right)
        };
        let token = tokens[random.choice((0..tokens.len()).filter(fits).collect_vec())?];
        Some(vec![apart(text, if width == 0 { token.start()..token.start() } else { token.range() }, &slip.wrong)])
    }

    fn general(&self, text: &str, tokens: &[Token], random: &mut fastrand::Rng) -> Option<Vec<Edit>> {
        let at = random.choice(0..tokens.len()).filter(|&at| !tokens[at].is_layout())?;
        let token = tokens[at];
        let terminal = self.language.terminal(tokens[at].kind);
        let old = &text[token.range()];
        let end = token.end();
        let like = |kind: &Symbol| {
            let other = self.language.terminal(*kind);
            other.class == terminal.class
                && std::mem::discriminant(&other.role) == std::mem::discriminant(&terminal.role)
        };
        let edit = match (random.u8(..20), terminal.class, terminal.role) {
            (0..=2, _, Role::Opens(_)) => {
                let Pairing::Matched(closer) = Brackets::new(tokens, |kind| self.language.role(kind)).pairing[at]
                else {
                    return None;
                };
                return Some(vec![apart(text, token.range(), ""), apart(text, tokens[closer].range(), "")]);
            }
            (0..=11, Class::Separator, _)
            | (0..=11, _, Role::Closes(_))
            | (0..=5, Class::Operator, _)
            | (0..=3, Class::Keyword, _)
            | (0, ..) => apart(text, token.range(), ""),
            (4..=11 | 13..=15 | 17..=19, Class::Keyword, _) if old.is_ascii() && old.len() > 1 => {
                let mut letters = old.as_bytes().to_vec();
                let place = random.usize(..old.len() - 1);
                match random.u8(..4) {
                    0 => letters.swap(place, place + 1),
                    1 => drop(letters.remove(place + 1)),
                    2 => letters.insert(place, letters[place]),
                    _ => {
                        letters[place + 1] =
                            if old.ends_with(char::is_uppercase) { random.uppercase() } else { random.lowercase() }
                                as u8
                    }
                }
                Edit::new(token.range(), String::from_utf8_lossy(&letters))
            }
            (12 | 13, Class::Separator | Class::Operator, _) | (12, Class::Keyword, _) => apart(text, end..end, old),
            (14 | 15, Class::Separator | Class::Operator, _) => {
                let other = random.choice(self.language.writable().filter(like).collect_vec())?;
                apart(text, token.range(), self.language.terminal(other).text.as_deref()?)
            }
            (16, ..) => {
                let stray = random
                    .choice(tokens)
                    .filter(|other| !self.language.terminal(other.kind).class.is_word() || random.u8(..4) == 0)?;
                apart(text, end..end, &text[stray.range()])
            }
            _ => return None,
        };
        Some(vec![edit])
    }
}

/// An edit that does not run two words together.
fn apart(text: &str, mut range: std::ops::Range<usize>, new: &str) -> Edit {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    if new.is_empty()
        && text[range.end..].starts_with(' ')
        && (range.start == 0 || text[..range.start].ends_with([' ', '\t', '\n']))
    {
        range.end += 1;
    }
    let before = text[..range.start].ends_with(is_word);
    let after = text[range.end..].starts_with(is_word);
    let pad = |touches: bool| if touches { " " } else { "" };
    let padded = if new.is_empty() {
        pad(before && after).to_owned()
    } else {
        [pad(before && new.starts_with(is_word)), new, pad(after && new.ends_with(is_word))].concat()
    };
    Edit::new(range, padded)
}
