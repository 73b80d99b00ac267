//! Matching brackets in text where some are wrong.

use super::lexer::Token;
use crate::engine::grammar::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Opens(u8),
    Closes(u8),
    /// No bracket is open past this token, as at the end of a Python statement.
    EndsAll,
    Other,
}

impl Role {
    pub(crate) fn opens(self) -> bool {
        matches!(self, Self::Opens(_))
    }

    pub(crate) fn closes(self) -> bool {
        matches!(self, Self::Closes(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    NotBracket,
    Matched(usize),
    /// Paired with a bracket of another kind.
    Mismatched(usize),
    Unclosed,
    Stray,
}

pub(crate) struct Brackets {
    pub(crate) pairing: Vec<Pairing>,
    /// The innermost bracket that is open before each token, and at the end.
    pub(crate) enclosing: Vec<Option<usize>>,
    /// For each kind of bracket, how many more open than close.
    pub(crate) surplus: Vec<i32>,
}

impl Brackets {
    /// Where a closing bracket does not fit, the counts of the whole text decide which side is wrong.
    pub(crate) fn new(tokens: &[Token], role: impl Fn(Symbol) -> Role) -> Self {
        let mut surplus = Vec::new();
        for token in tokens {
            if let side @ (Role::Opens(kind) | Role::Closes(kind)) = role(token.kind) {
                surplus.resize(surplus.len().max(usize::from(kind) + 1), 0);
                surplus[usize::from(kind)] += if side == Role::Opens(kind) { 1 } else { -1 };
            }
        }
        let mut pairing = vec![Pairing::NotBracket; tokens.len()];
        let mut enclosing = Vec::with_capacity(tokens.len() + 1);
        let (mut open, mut left): (Vec<(usize, usize)>, _) = (Vec::new(), surplus.clone());
        for (at, token) in tokens.iter().enumerate() {
            enclosing.push(open.last().map(|&(opener, _)| opener));
            match role(token.kind) {
                Role::Opens(kind) => {
                    pairing[at] = Pairing::Unclosed;
                    open.push((at, kind.into()));
                }
                Role::Closes(kind) => {
                    let kind = usize::from(kind);
                    while let Some(&(_, top)) =
                        open.last().filter(|&&(_, top)| top != kind && left[top] > 0 && left[kind] >= 0)
                    {
                        left[top] -= 1;
                        open.pop();
                    }
                    pairing[at] = match open.last().copied() {
                        Some((opener, top)) if top == kind || left[top] > 0 || left[kind] >= 0 => {
                            open.pop();
                            left[top] -= 1;
                            left[kind] += 1;
                            let pair = if top == kind { Pairing::Matched } else { Pairing::Mismatched };
                            pairing[opener] = pair(at);
                            pair(opener)
                        }
                        _ => {
                            left[kind] += 1;
                            Pairing::Stray
                        }
                    };
                }
                Role::EndsAll => open.drain(..).for_each(|(_, kind)| left[kind] -= 1),
                Role::Other => {}
            }
        }
        enclosing.push(open.last().map(|&(opener, _)| opener));
        Self { pairing, enclosing, surplus }
    }
}
