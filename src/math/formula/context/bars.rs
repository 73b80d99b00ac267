//! Which bars open, which close, and which stand between two things, as in `a | b` and `{x | x > 0}`.
//!
//! No pair of bars holds a relation or a comma, so each stretch between those is settled by itself.

use super::Sentence;
use crate::math::formula::token::{BETWEEN, NEXT_ROW, Token};

/// The bars of one stretch.
#[derive(Default)]
struct Stretch {
    /// The bracket that it lies in.
    opener: Option<usize>,
    bars: Vec<usize>,
}

pub(super) fn orient(sentence: &mut Sentence) {
    let mut stretches = Vec::new();
    let mut outer = Vec::new();
    let mut current = Stretch::default();
    for (at, token) in sentence.tokens.iter().enumerate() {
        let is_loose = ["RELATION", "CONNECTIVE", "IMPLIES", "SUCH"].iter().any(|class| token.has(class));
        if token.is_bar() {
            current.bars.push(at);
        } else if token.opens() {
            outer.push(std::mem::replace(&mut current, Stretch { opener: Some(at), bars: Vec::new() }));
        } else if token.closes() {
            stretches.push(std::mem::replace(&mut current, outer.pop().unwrap_or_default()));
        } else if is_loose || token.is_any(&[BETWEEN, NEXT_ROW, "&", "⇔"]) {
            stretches.push(Stretch { opener: current.opener, bars: std::mem::take(&mut current.bars) });
        }
    }
    for stretch in stretches.into_iter().chain(outer).chain([current]) {
        settle(sentence, &stretch);
    }
}

fn settle(sentence: &mut Sentence, stretch: &Stretch) {
    let is_single = |at: usize| sentence.tokens[at].is("|");
    let singles = stretch.bars.iter().filter(|&&at| is_single(at)).count();
    // For the double bars and then the single ones: whether one is left over, and how many are open.
    let mut has_odd_one = [(stretch.bars.len() - singles) % 2 == 1, singles % 2 == 1];
    let mut depths = [0_usize; 2];
    let mut last_closed = None;
    for &at in &stretch.bars {
        let is_single = sentence.tokens[at].is("|");
        let (has_odd_one, depth) = (&mut has_odd_one[usize::from(is_single)], &mut depths[usize::from(is_single)]);
        let follows_operand = sentence.before(at, 1, Token::ends_operand) && !follows_head(sentence, at)
            || last_closed.map(|closed| closed + 1) == Some(at);
        let precedes_operand = sentence.holds(at + 1, Token::begins_operand);
        let may_open = precedes_operand || sentence.holds(at + 1, |next| next.has("SIGN") || next.is_bar());
        let classes: &[&str] = if *has_odd_one && follows_operand && *depth == 0 {
            *has_odd_one = false;
            middle(sentence, at, stretch.opener)
        } else if !may_open || follows_operand && *depth > 0 {
            *depth = depth.saturating_sub(1);
            last_closed = Some(at);
            match (is_single, precedes_operand) {
                (false, _) => &["CLOSING_NORM"],
                (true, false) => &["CLOSING_BAR"],
                (true, true) => &["CLOSING_BAR", "INNER_OPENING_BAR"],
            }
        } else {
            *depth += 1;
            match (is_single, follows_operand) {
                (false, _) => &["OPENING_NORM"],
                (true, false) => &["OPENING_BAR"],
                (true, true) => &["OPENING_BAR", "INNER_CLOSING_BAR"],
            }
        };
        sentence.words[at].become_only(classes);
    }
}

/// Whether the token before is the end of a function's script, as in `log_2 |x|`.
fn follows_head(sentence: &Sentence, at: usize) -> bool {
    let script = sentence.partners[at - 1].filter(|&first| sentence.tokens[first].is_any(&["_{", "^{"]));
    script.is_some_and(|first| sentence.before(first, 1, Token::is_function))
}

fn middle(sentence: &Sentence, at: usize, opener: Option<usize>) -> &'static [&'static str] {
    match opener {
        _ if sentence.tokens[at].is("‖") => &["RELATION"],
        _ if sentence.holds(at + 1, |next| next.is("_{")) => &["EVALUATED"],
        Some(opener) if sentence.tokens[opener].is("\\{") => &["WITH"],
        Some(opener)
            if sentence.tokens[opener].is_any(&["(", "["]) && sentence.before(opener, 1, Token::ends_operand) =>
        {
            &["GIVEN"]
        }
        _ => &["DIVIDES"],
    }
}
