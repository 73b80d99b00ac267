//! Whether a text parses, and if not, where and why.

use itertools::Itertools;

use super::{Diagnostic, Fixer};
use crate::base::deadline::OutOfTime;
use crate::base::edit::put_in_order;
use crate::base::lines::{has_break, quoted};
use crate::engine::grammar::Symbol;
use crate::engine::recognise::State;
use crate::repair::language::Class;
use crate::repair::source::brackets::{Brackets, Pairing, Role};
use crate::repair::source::lexer::{Ending, Scan};

/// The most things that a message names as expected.
const EXPECTED_LIMIT: usize = 4;

impl<'a> Fixer<'a> {
    /// Reads tokens until one does not fit. Gives the state before each that was tried, and, if they all fit, after
    /// the last.
    pub(super) fn states(&mut self, scan: &Scan) -> Result<Vec<State>, OutOfTime> {
        let mut states = Vec::with_capacity(scan.tokens.len() + 1);
        let mut state = State::START;
        for (at, token) in scan.tokens.iter().enumerate() {
            if at % 256 == 255 {
                self.deadline.check()?;
            }
            states.push(state);
            state = match scan.rivals.get(&token.start()) {
                None => self.recogniser.step(state, token.kind),
                Some(rivals) => self.recogniser.step_any(state, &[&[token.kind], &rivals[..]].concat()),
            };
            if state == State::DEAD {
                return Ok(states);
            }
        }
        states.push(state);
        Ok(states)
    }

    /// The first token that does not fit, which is one past the last if the text ends too soon.
    pub(super) fn error_in(&self, scan: &Scan, states: &[State], ending: Ending) -> Option<usize> {
        let last = states.len() - 1;
        (last < scan.tokens.len() || (ending == Ending::Closed && !self.recogniser.is_accepting(states[last])))
            .then_some(last)
    }

    /// For a text that is known not to parse.
    #[cfg(feature = "cli")]
    pub(crate) fn first_error(&mut self, scan: &Scan) -> usize {
        self.states(scan).map_or(0, |states| states.len() - 1)
    }

    /// The scan of a whole text, with the flaws that only the whole shows.
    pub(super) fn scan_whole(&self, text: &str) -> Scan {
        let mut scan = self.language.lexer.scan(text, Ending::Closed);
        let further = self.language.lexer.whole_text_flaws(text, &scan.tokens);
        if !further.is_empty() {
            scan.flaws.extend(further);
            put_in_order(&mut scan.flaws);
        }
        scan
    }

    pub(crate) fn is_valid(&mut self, text: &str) -> bool {
        let scan = self.scan_whole(text);
        let is_clean = scan.flaws.is_empty() && scan.refusal.is_none();
        is_clean && self.states(&scan).is_ok_and(|states| self.error_in(&scan, &states, Ending::Closed).is_none())
    }

    /// The first thing that is wrong with a whole text.
    pub(super) fn diagnose(&mut self, text: &str, scan: &Scan) -> Result<Option<Diagnostic>, OutOfTime> {
        if let Some((offset, limit)) = scan.refusal {
            return Ok(Some(Diagnostic::new(offset..offset, limit)));
        }
        let states = self.states(scan)?;
        let error = self.error_in(scan, &states, Ending::Closed);
        let reached = error.and_then(|error| scan.tokens.get(error)).map_or(text.len(), |token| token.end());
        Ok(match scan.flaws.first().filter(|flaw| flaw.start <= reached) {
            Some(flaw) => Some(Diagnostic::new(flaw.range(), flaw.mistake.map_or("", |mistake| mistake.message))),
            None => error.map(|error| self.explain(text, scan, error, states[error])),
        })
    }

    /// What the manifest says of an error at which just these terminals could come.
    pub(super) fn known_explanation(&mut self, state: State) -> Option<&'a str> {
        let language = self.language;
        if language.manifest.explanations.is_empty() {
            return None;
        }
        let names = self
            .recogniser
            .expected(state)
            .into_iter()
            .map(|kind| language.grammar().name(kind))
            .sorted()
            .collect_vec();
        let known = language.manifest.explanations.iter().find(|known| known.expected.iter().sorted().eq(&names))?;
        Some(&known.message)
    }

    /// What can come after `state`, in words. Of many things, it names those that would end something, or else values.
    fn expectation(&mut self, state: State) -> Option<String> {
        let language = self.language;
        let expected = self.recogniser.expected(state);
        let described = |kinds: &mut dyn Iterator<Item = &Symbol>| {
            kinds.map(|&kind| language.terminal(kind).description.as_str()).unique().collect_vec()
        };
        let all = described(&mut expected.iter());
        if all.len() <= EXPECTED_LIMIT {
            return (!all.is_empty()).then(|| all.join(" or "));
        }
        let interest = |kind: &&Symbol| {
            let terminal = language.terminal(**kind);
            match (terminal.role, terminal.class) {
                (Role::Closes(_) | Role::EndsAll, _) => 0,
                (_, Class::Separator) if terminal.text.as_deref() != Some(".") => 1,
                (_, Class::Variable) if terminal.text.is_some() => 2,
                _ => 3,
            }
        };
        let named = described(&mut expected.iter().sorted_by_key(interest));
        let shown = EXPECTED_LIMIT - 1;
        Some(format!("{} or one of {} other tokens", named[..shown].join(", "), all.len() - shown))
    }

    /// Why token `error` does not fit after `state`.
    pub(super) fn explain(&mut self, text: &str, scan: &Scan, error: usize, state: State) -> Diagnostic {
        let language = self.language;
        let tokens = &scan.tokens;
        let end = error.checked_sub(1).map_or(0, |last| tokens[last].end());
        let token = tokens.get(error);
        let range = token.map_or(end..end, |token| token.range());
        let spelling = &text[range.clone()];
        let brackets = Brackets::new(tokens, |kind| language.role(kind));
        let is_past_line = token.is_none_or(|token| token.is_layout() || has_break(&text[end..token.start()]));
        let mut open = std::iter::successors(brackets.enclosing[error], |&opener| brackets.enclosing[opener]);
        if let Some(opener) =
            open.find(|&opener| brackets.pairing[opener] == Pairing::Unclosed).filter(|_| is_past_line)
        {
            return Diagnostic::new(
                tokens[opener].range(),
                format!("{} is never closed", language.terminal(tokens[opener].kind).description),
            );
        }
        let terminal = token.map(|token| language.terminal(token.kind));
        let message = match (terminal.map(|terminal| (terminal.class, terminal.role)), brackets.enclosing[error]) {
            (Some((Class::Foreign, _)), _) if spelling.is_empty() => {
                "this line's indentation matches no outer block".to_owned()
            }
            (Some((Class::Foreign, _)), _) if spelling.contains(['"', '\'']) => {
                "this string is never closed".to_owned()
            }
            (Some((Class::Indent, _)), _) => "unexpected indentation".to_owned(),
            (Some((_, Role::Closes(_))), None) => format!("`{spelling}` closes nothing"),
            (Some((_, Role::Closes(kind))), Some(opener))
                if language.role(tokens[opener].kind) != Role::Opens(kind) =>
            {
                format!("`{spelling}` does not match {}", language.terminal(tokens[opener].kind).description)
            }
            _ => {
                let found = match terminal {
                    None => "the end of the text".to_owned(),
                    Some(terminal) if spelling.is_empty() => terminal.description.clone(),
                    Some(_) => quoted(spelling),
                };
                match self.known_explanation(state) {
                    Some(known) => known.to_owned(),
                    None => self.expectation(state).map_or(format!("did not expect {found}"), |expected| {
                        format!("expected {expected}, found {found}")
                    }),
                }
            }
        };
        Diagnostic::new(range.start..crate::base::lines::line_end(text, range.start).min(range.end), message)
    }
}
