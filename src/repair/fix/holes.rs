//! What can stand in place of a `_` in source text.

use itertools::Itertools;

use super::Fixer;
use crate::engine::recognise::State;
use crate::repair::language::Class;
use crate::repair::rank::{Action, EditCosts, Facts, Op};
use crate::repair::source::lexer::{Ending, Scan};
use crate::{Edit, Options};

const HOLE: &str = "_";
/// How many tokens on each side of a hole its fillings are judged by.
const REACH: usize = 100;

impl Fixer<'_> {
    /// The tokens that let the text parse furthest in place of the hole at `offset`, likeliest first. Other holes
    /// may be any token.
    pub(crate) fn fillings(&mut self, text: &str, offset: usize, options: &Options) -> Vec<Edit> {
        let language = self.language();
        let Ok(Scan { tokens, .. }) = self.begin(text, options).map(|()| language.lexer.scan(text, Ending::Closed))
        else {
            return Vec::new();
        };
        let is_hole = |at: usize| &text[tokens[at].range()] == HOLE;
        let Some(hole) =
            (0..tokens.len()).find(|&at| (tokens[at].start()..=tokens[at].end()).contains(&offset) && is_hole(at))
        else {
            return Vec::new();
        };
        let visible = language.writable().filter(|&kind| !language.terminal(kind).class.is_layout()).collect_vec();
        let step = |fixer: &mut Self, state: State, at: usize| match tokens.get(at) {
            None => {
                if fixer.checker.recogniser.is_accepting(state) {
                    state
                } else {
                    State::DEAD
                }
            }
            Some(_) if is_hole(at) => fixer.checker.recogniser.step_any(state, &visible),
            Some(token) => fixer.checker.recogniser.step(state, token.kind),
        };
        let before = (0..hole).fold(State::START, |state, at| step(self, state, at));
        let end = tokens.len().min(hole + REACH);
        let mut reach = |kind| {
            let mut state = self.checker.recogniser.step(before, kind);
            let fits = |&at: &usize| {
                state = step(self, state, at);
                state != State::DEAD
            };
            (hole + 1..=end).take_while(fits).count()
        };
        let furthest = visible
            .iter()
            .map(|&kind| (kind, reach(kind)))
            .filter(|&(_, reach)| reach > 0)
            .max_set_by_key(|&(_, reach)| reach);

        let start = hole.saturating_sub(REACH);
        let at = hole - start;
        let facts = Facts::new(language, text, &tokens[start..end], at, Ending::Open, true);
        let costs = EditCosts::new(language, self.model, &facts, at..at + 1);
        let cost = |kind| costs.of(Op { at, action: Action::Replace(kind) });
        let ranked = furthest
            .into_iter()
            .map(|(kind, _)| kind)
            .sorted_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .map(|kind| language.terminal(kind));
        let edit = |terminal: &crate::repair::language::Terminal| {
            let text = terminal.text.clone().filter(|text| text != HOLE)?;
            Some(Edit { placeholder: terminal.class == Class::Variable, ..Edit::new(tokens[hole].range(), text) })
        };
        ranked.filter_map(edit).take(options.top).collect()
    }
}
