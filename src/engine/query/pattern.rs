//! Regular expressions whose letters are tokens.
//!
//! Each token that an expression names becomes a byte, and every other token is the byte 0. regex-automata compiles
//! the expression over those bytes, and its automaton is read as a right-linear grammar.

use std::fmt::Write;
use std::sync::Arc;

use regex_automata::nfa::thompson::{self, NFA, State, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::syntax;

use crate::engine::grammar::{GrammarBuilder, Symbol};
use crate::{Error, Grammar, Result};

const OPERATORS: &str = "()|.[]*+?{";
const QUOTES: &str = "'\"`";
/// The most memory that an expression's automaton may take: some ten thousand states.
const AUTOMATON_LIMIT: usize = 1 << 19;

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    /// Token `i` is terminal `i + 1` of the grammar.
    pub(super) tokens: Vec<String>,
    pub(super) grammar: Arc<Grammar>,
}

impl Pattern {
    pub(super) fn new(expression: &str) -> Result<Self> {
        let mut tokens = Vec::new();
        let automaton = over_bytes(expression, &mut tokens).and_then(|bytes| compile(&bytes));
        match automaton {
            Ok(automaton) => Ok(Self { grammar: right_linear(&automaton, tokens.len() as u8).into(), tokens }),
            Err(cause) => {
                Err(Error::new(format!("in the regular expression /{expression}/: {cause}")).of_kind(cause.kind()))
            }
        }
    }

    pub(super) fn letter(&self, token: &str) -> Symbol {
        Symbol(self.tokens.iter().position(|named| named == token).map_or(0, |at| at as u32 + 1))
    }
}

/// The expression in the syntax of regex-syntax. The tokens that it names are gathered in `tokens`.
fn over_bytes(expression: &str, tokens: &mut Vec<String>) -> Result<String> {
    let mut bytes = String::new();
    let mut rest = expression;
    let mut in_class = false;
    let mut can_repeat = false;
    while let Some(first) = rest.chars().next() {
        let ends_word = |c: char| c.is_whitespace() || if in_class { c == ']' } else { OPERATORS.contains(c) };
        let through = |closer| rest[1..].find(closer).map(|at| at + 2);
        let unclosed = || Error::new(format!("a {first} is never closed"));
        let length = match first {
            '[' if !in_class && rest.starts_with("[^") => 2,
            '{' if !in_class => through('}').ok_or_else(unclosed)?,
            _ if QUOTES.contains(first) => through(first).ok_or_else(unclosed)?,
            _ if ends_word(first) => first.len_utf8(),
            _ => rest.find(ends_word).unwrap_or(rest.len()),
        };
        let piece = &rest[..length];
        let is_token = !ends_word(first);
        match first {
            _ if is_token => {
                let token = if QUOTES.contains(first) { &piece[1..length - 1] } else { piece };
                let at = tokens.iter().position(|named| named == token).unwrap_or(tokens.len());
                if at == tokens.len() {
                    tokens.push(token.to_owned());
                }
                if tokens.len() > u8::MAX.into() {
                    return Err(Error::limit("the number of different tokens", tokens.len(), u8::MAX.into()));
                }
                let _ = write!(bytes, "\\x{:02X}", at + 1);
            }
            // Else `x + x` would quietly mean two or more `x`.
            '*' | '+' | '?' | '{' if !can_repeat => {
                return Err(Error::new(format!(
                    "{first} must touch a token or a group to repeat it; the token is written '{first}'"
                )));
            }
            '[' | ']' if in_class != (first == '[') => {
                in_class = !in_class;
                bytes.push_str(piece);
            }
            ']' => return Err(Error::new("a ] closes nothing; the token is written ']'")),
            _ => bytes.push_str(piece.trim()),
        }
        can_repeat = is_token || ".)]".contains(first);
        rest = &rest[length..];
    }
    Ok(bytes)
}

fn compile(bytes: &str) -> Result<NFA> {
    let syntax = syntax::Config::new().unicode(false).utf8(false).dot_matches_new_line(true);
    let tree = syntax::parse_with(bytes, &syntax).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => Error::new(error.kind().to_string()),
        error => Error::new(error.to_string()),
    })?;
    let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
    let built = NFA::compiler().configure(config.nfa_size_limit(Some(AUTOMATON_LIMIT))).build_from_hir(&tree);
    built.map_err(|_| Error::too_large(format!("its automaton is over the limit of {AUTOMATON_LIMIT} bytes")))
}

/// A nonterminal for each state, and a terminal for each byte up to `last`.
fn right_linear(automaton: &NFA, last: u8) -> Grammar {
    let mut builder = GrammarBuilder::default();
    let letters: Vec<_> = (0..=last).map(|byte| builder.terminal(&byte.to_string())).collect();
    let states: Vec<_> = (0..automaton.states().len()).map(|state| builder.nonterminal(&state.to_string())).collect();
    let named = |state: StateID| states[state.as_usize()];
    for (state, &head) in automaton.states().iter().zip(&states) {
        let reading = |next: &dyn Fn(u8) -> Option<StateID>| {
            (0..=last).filter_map(|byte| Some(vec![letters[usize::from(byte)], named(next(byte)?)])).collect()
        };
        let bodies: Vec<Vec<_>> = match state {
            State::ByteRange { trans } => reading(&|byte| trans.matches_byte(byte).then_some(trans.next)),
            State::Sparse(transitions) => reading(&|byte| transitions.matches_byte(byte)),
            State::Dense(transitions) => reading(&|byte| transitions.matches_byte(byte)),
            State::Union { alternates } => alternates.iter().map(|&next| vec![named(next)]).collect(),
            State::BinaryUnion { alt1, alt2 } => vec![vec![named(*alt1)], vec![named(*alt2)]],
            State::Match { .. } => vec![Vec::new()],
            State::Look { .. } | State::Capture { .. } | State::Fail => Vec::new(),
        };
        for body in bodies {
            builder.rule(head, body, 0);
        }
    }
    builder.build(named(automaton.start_anchored()), None)
}
