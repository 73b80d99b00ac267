//! Whether a text parses, and the fixes of which its lexer is sure.

use itertools::Itertools;

use crate::base::deadline::{Deadline, OutOfTime};
use crate::base::edit::{Edited, put_in_order};
use crate::base::lines::{line_end, line_start};
use crate::engine::recognise::{Recogniser, State};
use crate::repair::source::lexer::{Ending, Scan, Token};
use crate::{Edit, Language};

/// Sure fixes can uncover others, as a curly quote can a bad escape.
const SETTLING_ROUNDS: usize = 4;
const TOKENS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 256;

/// Reads texts of one language. Its recogniser remembers, so it gets faster with use.
pub(crate) struct Checker<'a> {
    pub(crate) language: &'a Language,
    pub(crate) recogniser: Recogniser,
    pub(crate) deadline: Deadline,
    /// Whether the recogniser that it began with has been replaced.
    pub(crate) is_renewed: bool,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(language: &'a Language) -> Self {
        Self::resume(language, None)
    }

    /// With the recogniser of an earlier checker of this language, if there was one.
    pub(crate) fn resume(language: &'a Language, earlier: Option<Recogniser>) -> Self {
        let recogniser = earlier.unwrap_or_else(|| Recogniser::new(language.grammar().flat()));
        Self { language, recogniser, deadline: Deadline::default(), is_renewed: false }
    }

    /// Gets ready for another text. States of earlier texts may mean nothing after this.
    pub(crate) fn begin(&mut self, deadline: Deadline) {
        if self.recogniser.is_full() {
            self.recogniser = Recogniser::new(self.language.grammar().flat());
            self.is_renewed = true;
        }
        self.deadline = deadline;
    }

    /// The state after one token of a scan.
    #[inline]
    pub(crate) fn step(&mut self, mut state: State, scan: &Scan, token: Token) -> State {
        if token.may_follow_implied() {
            state = self.with_implied(state);
        }
        let next = self.recogniser.step(state, token.kind);
        if scan.rivals.is_empty() {
            return next;
        }
        let as_rival = self.recogniser.step_any(state, scan.rivals_of(token));
        self.recogniser.either(next, as_rival)
    }

    fn with_implied(&mut self, state: State) -> State {
        self.language.implied.map_or(state, |implied| self.recogniser.skip_or_step(state, implied))
    }

    /// Whether a text may end in this state.
    pub(crate) fn may_end(&mut self, state: State) -> bool {
        let state = self.with_implied(state);
        self.recogniser.is_accepting(state)
    }

    /// Reads tokens until one does not fit. Gives the state before each that was tried, and, if they all fit, after
    /// the last.
    pub(crate) fn states(&mut self, scan: &Scan) -> Result<Vec<State>, OutOfTime> {
        let mut states = Vec::with_capacity(scan.tokens.len() + 1);
        let mut state = State::START;
        for &token in &scan.tokens {
            states.push(state);
            if states.len().is_multiple_of(TOKENS_BETWEEN_LOOKS_AT_THE_CLOCK) {
                self.deadline.check()?;
            }
            state = self.step(state, scan, token);
            if state == State::DEAD {
                return Ok(states);
            }
        }
        states.push(state);
        Ok(states)
    }

    /// The first token that does not fit, which is one past the last if the text ends too soon.
    pub(crate) fn error_in(&mut self, scan: &Scan, states: &[State], ending: Ending) -> Option<usize> {
        let last = states.len() - 1;
        let mut ends_too_soon = || ending == Ending::Closed && !self.may_end(states[last]);
        (last < scan.tokens.len() || ends_too_soon()).then_some(last)
    }

    pub(crate) fn first_error(&mut self, scan: &Scan, ending: Ending) -> Result<Option<usize>, OutOfTime> {
        if scan.is_recognised {
            return Ok(None);
        }
        let states = self.states(scan)?;
        Ok(self.error_in(scan, &states, ending))
    }

    /// The scan of a whole text, with the flaws that only the whole shows.
    pub(crate) fn scan_whole(&self, text: &str) -> Scan {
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
        scan.flaws.is_empty() && scan.refusal.is_none() && matches!(self.first_error(&scan, Ending::Closed), Ok(None))
    }

    /// A text after the lexer's sure fixes, and its scan.
    pub(crate) fn settle(&self, text: &str, ending: Ending) -> (Edited, Scan) {
        self.settle_scanned(text, self.language.lexer.scan(text, ending), ending)
    }

    pub(crate) fn settle_scanned(&self, text: &str, mut scan: Scan, ending: Ending) -> (Edited, Scan) {
        let mut settled = Edited::new(text, Vec::new());
        for _ in 0..SETTLING_ROUNDS {
            let flaws = sure_flaws(self.language, &settled.text, &scan);
            if flaws.is_empty() {
                break;
            }
            settled = Edited::new(text, settled.then(&flaws));
            scan = self.language.lexer.scan(&settled.text, ending);
        }
        (settled, scan)
    }
}

/// On a line with a lone quote, what looks like a flaw of the code may be the text of a string.
pub(super) fn sure_flaws(language: &Language, text: &str, scan: &Scan) -> Vec<Edit> {
    if scan.flaws.is_empty() {
        return Vec::new();
    }
    let mut doubtful_lines: Vec<std::ops::Range<usize>> = Vec::new();
    for quote in scan.tokens.iter().filter(|&&token| language.is_lone_quote(text, token)) {
        if doubtful_lines.last().is_none_or(|line| line.end < quote.start()) {
            doubtful_lines.push(line_start(text, quote.start())..line_end(text, quote.start()));
        }
    }
    let is_sure = |flaw: &&Edit| {
        let line = doubtful_lines.get(doubtful_lines.partition_point(|line| line.end <= flaw.start));
        flaw.mistake.is_some_and(|mistake| mistake.spans_lines) || line.is_none_or(|line| flaw.start < line.start)
    };
    scan.flaws.iter().filter(is_sure).cloned().collect_vec()
}
