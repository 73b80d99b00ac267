//! Going through a text from error to error.

use itertools::Itertools;

use super::candidates::{Choice, Window};
use super::excerpt::{Excerpt, Joints};
use super::{Diagnostic, Fixer};
use crate::base::deadline::OutOfTime;
use crate::base::lines::has_break;
use crate::engine::allowance::Stop;
use crate::engine::recognise::State;
use crate::repair::source::lexer::{Ending, Scan};
use crate::{Edit, Result};

/// How many tokens are read at first after a repair. Each further reading takes eight times as many.
const FIRST_STRIDE: usize = 200;
/// An excerpt that cannot be made shorter than this is nested too deeply to repair.
const EXCERPT_LIMIT: usize = 3000;
/// How many of a window's repairs are followed into the rest of the text.
const FOLLOWED: usize = 5;
/// A repair after which the text parses further than after the others is this many times likelier.
const PROGRESS_BONUS: f64 = 200.0;
/// After this many doubtful repairs in a row, each close to the next error, the text is not in the language.
const HOPELESS_RUN: usize = 12;
const DOUBTFUL: f64 = 0.3;

/// Whether an edit mends a mistake that is known by name and usually mended this way.
fn is_habit(edit: &Edit) -> bool {
    edit.mistake.is_some_and(|mistake| mistake.certainty >= 80)
}

/// The repairs of one window, best first, as edits of the whole text. Whichever is taken, the rest parses alike.
pub(super) struct Site {
    pub(super) choices: Vec<Choice>,
    /// What the parser met, whatever the repair is.
    pub(super) explanation: Diagnostic,
    /// Whether the language's manifest knows this error, so that the explanation names its cause.
    pub(super) is_explained: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) sites: Vec<Site>,
    /// The error at which the search gave up.
    pub(super) unrepaired: Option<Diagnostic>,
    pub(super) timed_out: bool,
}

/// The whole text, and the ends of its tokens, where it can safely be cut.
struct Whole<'t> {
    text: &'t str,
    ends: Vec<usize>,
}

/// An excerpt that reaches well past an error.
struct Fault {
    excerpt: Excerpt,
    ending: Ending,
    scan: Scan,
    states: Vec<State>,
    error: usize,
    /// Where in the excerpt the text begins that no earlier window has seen.
    fresh: usize,
}

impl Fault {
    /// Its offset in the whole text.
    fn place(&self) -> usize {
        self.excerpt.origin(self.scan.tokens.get(self.error).map_or(self.excerpt.text.len(), |token| token.start()))
    }
}

impl Fixer<'_> {
    pub(super) fn survey(&mut self, text: &str, scan: Scan) -> Result<Survey> {
        let mut survey = Survey::default();
        let whole = Whole {
            text,
            ends: scan.tokens.iter().filter(|token| !token.is_layout()).map(|token| token.end()).collect(),
        };
        let mut next = self.fault_in(Excerpt::default().extended(text, text.len()), Ending::Closed, scan, 0);
        let mut doubtful = 0;
        let (fault, reason) = loop {
            let fault = match next {
                Ok(Some(fault)) => fault,
                Ok(None) => return Ok(survey),
                Err(OutOfTime) => {
                    let unrepaired =
                        Some(Diagnostic::new(text.len()..text.len(), "out of time before the end of the text"));
                    return Ok(Survey { unrepaired, timed_out: true, ..survey });
                }
            };
            if doubtful == HOPELESS_RUN {
                break (fault, format!("too many errors; this does not look like {}", self.language.title()));
            }
            match self.mend(&whole, &fault) {
                Ok(Some((site, after))) => {
                    let is_close = after.as_ref().is_some_and(|after| after.place() < fault.place() + 400);
                    doubtful = if is_close
                        && site.choices[0].probability < DOUBTFUL
                        && !site.choices[0].edits.iter().all(is_habit)
                    {
                        doubtful + 1
                    } else {
                        0
                    };
                    survey.sites.push(site);
                    next = Ok(after);
                }
                Ok(None) => break (fault, "no repair was found".to_owned()),
                Err(Stop::TooLarge) => break (fault, "the text round it is too large to search".to_owned()),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::OutOfTime) => {
                    survey.timed_out = true;
                    break (fault, "out of time before a repair was found".to_owned());
                }
            }
        };
        let mut error = self.explain(&fault.excerpt.text, &fault.scan, fault.error, fault.states[fault.error]);
        error.message = format!("{} ({reason})", error.message);
        Ok(Survey { unrepaired: Some(error.moved(|offset| fault.excerpt.origin(offset))), ..survey })
    }

    fn fault_in(
        &mut self,
        excerpt: Excerpt,
        ending: Ending,
        scan: Scan,
        fresh: usize,
    ) -> Result<Option<Fault>, OutOfTime> {
        let states = self.states(&scan)?;
        let flawed = scan.flaws.first().map(|flaw| scan.tokens.partition_point(|token| token.end() <= flaw.start));
        let error = self.error_in(&scan, &states, ending).into_iter().chain(flawed).min();
        Ok(error.map(|error| Fault { excerpt, ending, scan, states, error, fresh }))
    }

    /// The first error in the text that follows a repaired excerpt.
    fn next_fault(&mut self, whole: &Whole<'_>, context: &Excerpt) -> Result<Option<Fault>, OutOfTime> {
        let mut stride = FIRST_STRIDE;
        let first = whole.ends.partition_point(|&end| end <= context.reach);
        loop {
            let end = whole.ends.get(first + stride).filter(|_| first + 2 * stride < whole.ends.len());
            let (end, ending) = end.map_or((whole.text.len(), Ending::Closed), |&end| (end, Ending::Open));
            let excerpt = context.extended(whole.text, end);
            let scan = self.language.lexer.scan(&excerpt.text, ending);
            let fault = self.fault_in(excerpt, ending, scan, context.text.len())?;
            let has_room = |fault: &Fault| fault.error + self.language.manifest.search.window < fault.scan.tokens.len();
            if ending == Ending::Closed || fault.as_ref().is_some_and(has_room) {
                return Ok(fault);
            }
            stride *= 8;
        }
    }

    /// Repairs the window round a fault, and finds the next fault after it.
    fn mend(&mut self, whole: &Whole<'_>, fault: &Fault) -> Result<Option<(Site, Option<Fault>)>, Stop> {
        let size = self.language.manifest.search.window;
        let whole_text = (fault.scan.tokens.len() <= size && fault.ending == Ending::Closed).then_some((size, size));
        let statement =
            fault.scan.tokens[..fault.error].iter().rev().skip(2).take(size).position(|token| token.is_layout());
        let near = statement.map_or(size / 2, |length| (length + 6).clamp(size / 4, size * 3 / 4));
        let mut was_too_large = false;
        // Less lookahead leaves later errors for later windows; more lookbehind reaches a distant cause.
        for (behind, ahead) in whole_text.into_iter().chain([(near, 10), (near, 2), (2 * size, 2)]) {
            let Some((excerpt, ending)) = self.cut_out(fault, behind, ahead)? else { continue };
            let window = Window { text: &excerpt.text, ending, behind, is_spelt: true };
            let choices = match self.choices(&window, |edit| excerpt.restore(edit).is_some()) {
                Err(Stop::TooLarge) => {
                    was_too_large = true;
                    continue;
                }
                choices => choices?,
            };
            let (choices, next) =
                if ending == Ending::Closed { (choices, None) } else { self.follow(whole, &excerpt, choices)? };
            let restore = |choice: Choice| Choice {
                edits: choice.edits.iter().filter_map(|edit| excerpt.restore(edit)).collect(),
                ..choice
            };
            if !choices.is_empty() {
                let state = fault.states[fault.error];
                let explanation = self.explain(&fault.excerpt.text, &fault.scan, fault.error, state);
                let site = Site {
                    choices: choices.into_iter().map(restore).collect(),
                    explanation: explanation.moved(|offset| fault.excerpt.origin(offset)),
                    is_explained: self.known_explanation(state).is_some(),
                };
                return Ok(Some((site, next)));
            }
        }
        if was_too_large { Err(Stop::TooLarge) } else { Ok(None) }
    }

    /// An excerpt that ends about `ahead` tokens after the error. Of the `behind` tokens before the error, the
    /// nearer half is the text as it stands.
    fn cut_out(&mut self, fault: &Fault, behind: usize, ahead: usize) -> Result<Option<(Excerpt, Ending)>, OutOfTime> {
        let Fault { excerpt, scan: Scan { tokens, .. }, states, error, .. } = fault;
        let is_end = |&at: &usize| !tokens[at].is_layout() && tokens[at].end() > fault.fresh;
        let starts_line = |&at: &usize| {
            tokens[at - 1].is_layout() || has_break(&excerpt.text[tokens[at - 1].end()..tokens[at].start()])
        };
        let ends = || (error + ahead..tokens.len()).filter(is_end);
        // The first token of a line settles the layout before it, and leaves whole statements to judge.
        let last = ends().take(ahead.max(20)).find(starts_line).or(ends().next());
        let (cut, ending) =
            match last.filter(|&last| fault.ending == Ending::Open || last + ahead / 2 + 1 < tokens.len()) {
                Some(last) => (excerpt.cut(tokens[last].end()), Ending::Open),
                None => (excerpt.clone(), fault.ending),
            };
        if *error <= behind {
            return Ok(Some((cut, ending)));
        }
        for whole_lines in [false, true] {
            let joints = Joints::new(self.language, &excerpt.text, &tokens[..*error], states, whole_lines);
            let short = cut.edited(&joints.loops(tokens, 0..error - behind / 2));
            let scan = self.language.lexer.scan(&short.text, ending);
            if scan.tokens.len() <= EXCERPT_LIMIT
                && self.states(&scan)?.iter().rev().take(2 * ahead + 50).contains(&states[*error])
            {
                return Ok(Some((short, ending)));
            }
        }
        Ok(None)
    }

    /// Tries the likelier repairs of an open excerpt on the text after it. Keeps the one that then seems best, with
    /// those that leave the recogniser in the same state.
    fn follow(
        &mut self,
        whole: &Whole<'_>,
        excerpt: &Excerpt,
        mut choices: Vec<Choice>,
    ) -> Result<(Vec<Choice>, Option<Fault>), OutOfTime> {
        let mut followed: Vec<(&Choice, Option<Fault>)> = Vec::new();
        for choice in choices.iter().unique_by(|choice| choice.state).take(FOLLOWED) {
            if followed
                .iter()
                .any(|(best, next)| next.is_none() || choice.probability * PROGRESS_BONUS < best.probability)
            {
                break;
            }
            followed.push((choice, self.next_fault(whole, &excerpt.edited(&choice.edits))?));
        }
        let reach = |next: &Option<Fault>| next.as_ref().map_or(usize::MAX, Fault::place);
        let Some(furthest) = followed.iter().map(|(_, next)| reach(next)).max() else { return Ok((choices, None)) };
        let fall_short =
            followed.iter().filter(|(_, next)| reach(next) < furthest).map(|(choice, _)| choice.state).collect_vec();
        let Some((best, next)) = followed.into_iter().find(|(_, next)| reach(next) == furthest) else {
            return Ok((choices, None));
        };
        let state = best.state;
        let refuted: f64 =
            choices.iter().filter(|choice| fall_short.contains(&choice.state)).map(|choice| choice.probability).sum();
        choices.retain(|choice| choice.state == state);
        for choice in choices.iter_mut() {
            choice.probability /= 1.0 - refuted;
        }
        Ok((choices, next))
    }
}
