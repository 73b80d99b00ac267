//! The grammar of a window in the middle of a text.
//!
//! What comes before the window is known by the recogniser's state, whose continuations become rules: that is the
//! left quotient of the language. What comes after it is not known, so the window need only be the start of
//! something: that is the prefix closure, in which `X'` derives the beginnings of the phrases of `X`. Both are
//! exact, and need nothing but the grammar.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Grammar;
use crate::engine::grammar::{Rule, Symbol};
use crate::engine::recognise::{Recogniser, State};
use crate::repair::check::Checker;
use crate::repair::language::Usage;
use crate::repair::source::lexer::{Ending, Scan, Token};

/// So many tokens before an error may fit a dialect only by that error.
const DOUBTFUL_TOKENS: usize = 4;

/// The dialects that a text uses. Their signs may miss some, so if the tokens before its error need more, it is all.
pub(super) fn dialects<'a>(checker: &Checker<'a>, scan: &Scan, error: usize) -> Usage<'a> {
    let language = checker.language;
    let usage = language.dialects.usage(language, &scan.tokens);
    if usage.is_all() || !language.has_own_terminals() || language.implied.is_some() {
        return usage;
    }
    let mut recogniser = Recogniser::new(&usage.grammar());
    let step = |state, &token: &Token| recogniser.step_any(state, &[&[token.kind], scan.rivals_of(token)].concat());
    if scan.tokens[..error.saturating_sub(DOUBTFUL_TOKENS)].iter().fold(State::START, step) == State::DEAD {
        language.dialects.all()
    } else {
        usage
    }
}

/// The grammar of what may follow `before`, in some dialects.
pub(super) fn after(checker: &mut Checker<'_>, usage: &Usage<'_>, before: State, ending: Ending) -> Arc<Grammar> {
    let grammar = checker.language.grammar().flat();
    if before == State::START && ending == Ending::Closed {
        return usage.grammar();
    }
    let count = grammar.symbol_count() as u32;
    let beginning = |symbol: Symbol| if grammar.is_terminal(symbol) { symbol } else { Symbol(count + symbol.0) };
    let add_beginnings = |rules: &mut Vec<Rule>, head: Symbol, body: &[Symbol]| {
        let cut = |at: usize| Rule::plain(head, [&body[..at], &[beginning(body[at])]].concat());
        rules.extend((0..body.len()).filter(|_| ending == Ending::Open).map(cut));
    };
    let mut rules = Vec::new();
    for rule in grammar.rules().iter().filter(|rule| usage.allows(rule)) {
        rules.push(Rule::plain(rule.head, rule.body.clone()));
        add_beginnings(&mut rules, beginning(rule.head), &rule.body);
    }

    // A nonterminal for each state that the rules now open can lead to.
    let start = Symbol(2 * count);
    let mut after = FxHashMap::from_iter([(before, start)]);
    let mut agenda = vec![(before, start)];
    if before == State::START {
        rules.extend([Rule::plain(start, vec![beginning(grammar.start())]), Rule::plain(start, Vec::new())]);
        agenda.clear();
    }
    while let Some((state, head)) = agenda.pop() {
        if ending == Ending::Open || checker.recogniser.is_accepting(state) {
            rules.push(Rule::plain(head, Vec::new()));
        }
        for way in checker.recogniser.continuations(grammar, state).into_iter().filter(|way| usage.allows(way.rule)) {
            let fresh = Symbol(start.0 + after.len() as u32);
            let then = *after.entry(way.then).or_insert_with(|| {
                agenda.push((way.then, fresh));
                fresh
            });
            rules.push(Rule::plain(head, [way.rest, &[then]].concat()));
            add_beginnings(&mut rules, head, way.rest);
        }
    }
    Arc::new(grammar.derive(rules, start))
}
