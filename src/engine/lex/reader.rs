//! The cutting of one text by Lark's terminals.

use std::collections::VecDeque;

use super::margins::{BlockId, Blocks, width_after};
use super::{Cut, Extent, FOREIGN, Policy, Token, end_of_word, is_editors_break};
use crate::engine::grammar::Symbol;
use crate::engine::grammar::lexicon::patterns::{Layout, Match, Patterns};
use crate::engine::recognise::{Recogniser, State};

/// At a dead end, choices are made again up to so many tokens back, and so many matches are tried in all.
const REACH: usize = 64;
const ATTEMPTS: usize = 400;
/// Another way counts once it is this many tokens past the dead end. One that gets less far is mostly luck.
const PROOF: usize = 4;
/// Past this breadth the parser takes cubic time. Its user has a clock, but this has none, so it goes on blind.
const BREADTH_LIMIT: usize = 1000;
/// A word that was cut in two so many tokens before an error is read whole after all.
const MISREAD_REACH: usize = 3;

/// All that decides how the rest of the text is read.
#[derive(Clone, Copy)]
pub(super) struct Place {
    offset: usize,
    state: State,
    /// How many tokens, and how many rivals, have been listed.
    tokens: usize,
    rivals: usize,
    open_brackets: usize,
    block: BlockId,
}

/// A place at which other matches were passed over.
#[derive(Clone, Copy)]
struct Fork {
    place: Place,
    /// The first match that has not been tried.
    untried: usize,
    cuts_word: bool,
}

/// Where the first way ended, and how to get back there.
struct DeadEnd {
    /// From where the text is cut blind if no other way is found.
    place: Place,
    offset: usize,
    /// The earliest place that may be read again, and what the first way listed after it.
    base: Place,
    tail: Cut,
    attempts: usize,
}

pub(super) struct Reader<'r> {
    patterns: &'r Patterns,
    recogniser: &'r mut Recogniser,
    text: &'r str,
    policy: Policy<'r>,
    /// Those at the current place that may be taken, best first.
    matches: Vec<Match>,
    blocks: Blocks,
    pub(super) cut: Cut,
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'r> Reader<'r> {
    pub(super) fn new(
        patterns: &'r Patterns,
        recogniser: &'r mut Recogniser,
        text: &'r str,
        policy: Policy<'r>,
    ) -> Self {
        Self { patterns, recogniser, text, policy, matches: Vec::new(), blocks: Blocks::default(), cut: Cut::default() }
    }

    /// Reads the whole text, or fails with the place from which it has to be cut blind.
    pub(super) fn read_with_parser(&mut self) -> Result<(), Place> {
        let block = BlockId::default();
        let mut place = Place { offset: 0, state: State::START, tokens: 0, rivals: 0, open_brackets: 0, block };
        if self.policy.extent == Extent::Fragment {
            return Err(place);
        }
        let mut forks: VecDeque<Fork> = VecDeque::new();
        let mut dead_end: Option<DeadEnd> = None;
        let mut untried = 0;
        loop {
            if place.offset == self.text.len() && self.ends_well(place) {
                self.cut.is_recognised = true;
                return Ok(());
            }
            if self.recogniser.breadth(place.state) > BREADTH_LIMIT {
                self.go_back_to(place);
                return Err(place);
            }
            if let Some(next) = self.advance(place, std::mem::take(&mut untried), &mut forks) {
                place = next;
                let proof = place.tokens.checked_sub(PROOF).map(|at| self.cut.tokens[at].start());
                dead_end.take_if(|dead_end| proof.is_some_and(|start| start >= dead_end.offset));
                match &mut dead_end {
                    Some(dead_end) => dead_end.attempts += 1,
                    None if forks.front().is_some_and(|oldest| oldest.place.tokens + REACH < place.tokens) => {
                        drop(forks.pop_front())
                    }
                    None => {}
                }
                continue;
            }
            let ending = dead_end.get_or_insert_with(|| self.dead_end(place, &forks));
            match forks.pop_back().filter(|_| ending.attempts < ATTEMPTS) {
                Some(fork) => (place, untried) = (fork.place, fork.untried),
                None => return Err(self.give_up(ending)),
            }
            self.go_back_to(place);
        }
    }

    fn dead_end(&mut self, place: Place, forks: &VecDeque<Fork>) -> DeadEnd {
        self.go_back_to(place);
        let base = forks.front().map_or(place, |oldest| oldest.place);
        let misread = forks.iter().find(|fork| fork.cuts_word && fork.place.tokens + MISREAD_REACH >= place.tokens);
        let tail = Cut {
            tokens: self.cut.tokens[base.tokens..].to_vec(),
            rivals: self.cut.rivals[base.rivals..].to_vec(),
            is_recognised: false,
        };
        DeadEnd { place: misread.map_or(place, |fork| fork.place), offset: place.offset, base, tail, attempts: 0 }
    }

    fn give_up(&mut self, dead_end: &mut DeadEnd) -> Place {
        self.go_back_to(dead_end.base);
        self.cut.tokens.append(&mut dead_end.tail.tokens);
        self.cut.rivals.append(&mut dead_end.tail.rivals);
        self.go_back_to(dead_end.place);
        dead_end.place
    }

    fn go_back_to(&mut self, place: Place) {
        self.cut.tokens.truncate(place.tokens);
        self.cut.rivals.truncate(place.rivals);
    }

    fn find_matches(&mut self, offset: usize) {
        self.patterns.matches(self.text, offset, &mut self.matches);
        let Some(contextual) = self.policy.contextual else { return };
        let is_firm = |found: &&Match| found.terminal.is_none_or(|terminal| !contextual[terminal.index()]);
        if let Some(&firm) = self.matches.iter().find(is_firm) {
            let last = self.matches.iter().rposition(|other| other.ties_with(&firm));
            self.matches.truncate(last.map_or(0, |last| last + 1));
        }
    }

    /// Whether a match ends inside a word that a better one takes further.
    fn cuts_word(&self, choice: usize) -> bool {
        let end = self.matches[choice].end;
        self.matches[..choice].iter().any(|better| better.end > end && !better.is_fixed && !better.is_catch_all)
            && self.text[..end].ends_with(is_in_word)
            && self.text[end..].starts_with(is_in_word)
    }

    /// Takes the first match from number `untried` on that the parser can.
    fn advance(&mut self, place: Place, untried: usize, forks: &mut VecDeque<Fork>) -> Option<Place> {
        if place.offset == self.text.len() {
            return None;
        }
        self.find_matches(place.offset);
        if self.matches.is_empty() {
            return is_editors_break(&self.text[place.offset..]).then_some(Place { offset: place.offset + 1, ..place });
        }
        for choice in untried..self.matches.len() {
            let cuts_word = self.cuts_word(choice);
            if cuts_word && untried > 0 {
                continue;
            }
            let taken = self.matches[choice];
            // Matches that tie are read together, as rivals.
            let ties =
                self.matches[choice..].iter().take_while(|other| other.ties_with(&taken) && other.terminal.is_some());
            let rivals_end = choice + if taken.terminal.is_some() { ties.count() } else { 1 };
            let fits = taken.terminal.is_none_or(|terminal| {
                self.is_line_end_in_brackets(place, terminal)
                    || self.recogniser.step(place.state, terminal) != State::DEAD
            });
            let next = if fits { self.take(place, choice, rivals_end) } else { continue };
            if next.state == State::DEAD {
                self.go_back_to(place);
                continue;
            }
            if rivals_end < self.matches.len() || cuts_word {
                forks.push_back(Fork { place, untried: rivals_end, cuts_word });
            }
            return Some(next);
        }
        None
    }

    pub(super) fn read_blind(&mut self, mut place: Place, mut may_follow: impl FnMut(Symbol, Symbol) -> bool) {
        place.state = State::DEAD;
        while place.offset < self.text.len() {
            self.find_matches(place.offset);
            let previous = self.cut.tokens.last().map(|token| token.kind);
            let whole_words = || (0..self.matches.len()).filter(|&choice| !self.cuts_word(choice));
            let mut is_plausible = |&choice: &usize| match (previous, self.matches[choice].terminal) {
                (Some(previous), Some(terminal)) if previous != FOREIGN => {
                    self.matches.len() == 1
                        || self.is_line_end_in_brackets(place, terminal)
                        || may_follow(previous, terminal)
                }
                _ => !self.matches[choice].is_catch_all,
            };
            let plain = || whole_words().find(|&choice| !self.matches[choice].is_catch_all);
            place = match whole_words().find(&mut is_plausible).or_else(plain).or(whole_words().next()) {
                Some(choice) => self.take(place, choice, self.matches.len()),
                None => self.skip_unknown(place),
            };
        }
        if self.policy.extent == Extent::Whole {
            self.close_blocks(place);
        }
    }

    fn skip_unknown(&mut self, place: Place) -> Place {
        let rest = &self.text[place.offset..];
        if is_editors_break(rest) {
            return Place { offset: place.offset + 1, ..place };
        }
        let end =
            end_of_word(self.text, place.offset).max(place.offset + rest.chars().next().map_or(0, char::len_utf8));
        self.push(Place { offset: end, ..place }, Token::new(FOREIGN, place.offset..end))
    }

    fn is_line_end_in_brackets(&self, place: Place, terminal: Symbol) -> bool {
        place.open_brackets > 0 && self.patterns.layout.is_some_and(|layout| layout.newline == terminal)
    }

    fn push(&mut self, place: Place, token: Token) -> Place {
        self.cut.tokens.push(token);
        Place { state: self.recogniser.step(place.state, token.kind), tokens: place.tokens + 1, ..place }
    }

    /// Lists a match. Those before `rivals_end` that cover the same text are its rivals.
    fn take(&mut self, place: Place, choice: usize, rivals_end: usize) -> Place {
        let Match { terminal, end, is_fixed, .. } = self.matches[choice];
        let mut next = Place { offset: end, ..place };
        let Some(terminal) = terminal.filter(|&terminal| !self.is_line_end_in_brackets(place, terminal)) else {
            return next;
        };
        if let Some(layout) = self.patterns.layout {
            match &self.text[place.offset..end] {
                spelling if terminal == layout.newline => return self.end_line(next, layout, spelling),
                "(" | "[" | "{" if is_fixed && self.policy.unclosed.binary_search(&place.offset).is_err() => {
                    next.open_brackets += 1
                }
                ")" | "]" | "}" if is_fixed => next.open_brackets = next.open_brackets.saturating_sub(1),
                _ => {}
            }
        }
        next = self.push(next, Token::new(terminal, place.offset..end));
        if rivals_end > 1 {
            let namesakes = self.matches[..rivals_end].iter().filter(|other| other.end == end);
            let rivals: Vec<Symbol> =
                namesakes.filter_map(|other| other.terminal).filter(|&other| other != terminal).collect();
            if !rivals.is_empty() {
                let as_rival = self.recogniser.step_any(place.state, &rivals);
                next.state = self.recogniser.either(next.state, as_rival);
                self.cut.rivals.push((place.offset, rivals));
                next.rivals += 1;
            }
        }
        next
    }

    fn push_newline(&mut self, place: Place, layout: Layout) -> Place {
        let line_end = self.cut.tokens.last().map_or(0, |last| last.end());
        self.push(place, Token::new(layout.newline, line_end..line_end))
    }

    /// Lists a newline, and what the margin at its end opens or closes. They have no text, so that a repair treats them
    /// as layout.
    fn end_line(&mut self, after: Place, layout: Layout, spelling: &str) -> Place {
        let mut place = self.push_newline(after, layout);
        let Some(width) = width_after(spelling).filter(|_| after.offset < self.text.len()) else { return place };
        let mark = |kind| Token::new(kind, after.offset..after.offset);
        if width > self.blocks.width(place.block) {
            place.block = self.blocks.open(width, place.block);
            return self.push(place, mark(layout.indent));
        }
        while let Some(outer) = self.blocks.outer(place.block).filter(|&outer| width <= self.blocks.width(outer)) {
            place = self.push(Place { block: outer, ..place }, mark(layout.dedent));
        }
        if width == self.blocks.width(place.block) { place } else { self.push(place, mark(FOREIGN)) }
    }

    fn ends_well(&mut self, place: Place) -> bool {
        if self.policy.extent != Extent::Whole {
            return true;
        }
        let state = self.close_blocks(place).state;
        self.recogniser.is_accepting(state)
    }

    /// Ends the last line, if the text has not and may need to, and every block.
    fn close_blocks(&mut self, mut place: Place) -> Place {
        let Some(layout) = self.patterns.layout else { return place };
        let is_complete = self.blocks.outer(place.block).is_none() && self.recogniser.is_accepting(place.state);
        if !is_complete && self.cut.tokens.last().is_some_and(|last| !last.is_layout()) {
            place = self.push_newline(place, layout);
        }
        while let Some(outer) = self.blocks.outer(place.block) {
            place =
                self.push(Place { block: outer, ..place }, Token::new(layout.dedent, self.text.len()..self.text.len()));
        }
        place
    }
}
