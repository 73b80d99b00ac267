//! Numbers that arrive in pieces: digit by digit, round a decimal point or comma, or in groups of thousands.

use super::token::{Form, Gap, Kind, Token, joined, spelt};

/// The digits between two separators of thousands.
const GROUP: usize = 3;

pub(super) fn join(pieces: &[Token], form: Form) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // For each open bracket, whether it may hold a list.
    let mut open = Vec::new();
    let mut at = 0;
    while let Some(piece) = pieces.get(at) {
        if piece.opens() {
            open.push(!piece.is_any(&["frac{", "sqrt{", "table{"]));
        } else if piece.closes() {
            open.pop();
        }
        let is_script = tokens.last().is_some_and(|last| last.is_any(&["^", "→"]));
        let is_listed = open.last() == Some(&true) || tokens.last().is_some_and(|last| last.is(","));
        let joiner = Joiner { pieces: &pieces[at..], form, is_script, is_listed };
        let (token, length) = joiner.number(tokens.last()).unwrap_or_else(|| (piece.clone(), 1));
        tokens.push(token);
        at += length;
    }
    tokens
}

/// The pieces from one on.
struct Joiner<'a> {
    pieces: &'a [Token],
    form: Form,
    /// A space ends it, as in `x^2 100`.
    is_script: bool,
    /// A comma here is more likely to part two items.
    is_listed: bool,
}

impl Joiner<'_> {
    /// How many integers stand together from `at` on.
    fn run(&self, at: usize) -> usize {
        let rest = self.pieces.get(at..).unwrap_or_default().iter().enumerate();
        rest.take_while(|(later, piece)| piece.is_integer() && (*later == 0 || piece.gap == Gap::None)).count()
    }

    /// The digits that directly follow this sign at `at`.
    fn digits_after(&self, sign: &str, at: usize) -> Option<&[Token]> {
        let [separator, first, ..] = self.pieces.get(at..)? else { return None };
        let is_tight = first.gap == Gap::None && separator.range.end == first.range.start;
        (separator.is(sign) && is_tight && first.is_integer()).then(|| &self.pieces[at + 1..][..self.run(at + 1)])
    }

    /// TeX's `{,}` is never the comma of a list.
    fn is_braced(&self, comma: usize) -> bool {
        self.form == Form::Tex && self.pieces[comma].range.len() > 1
    }

    /// The text of a further group of thousands at `at`, and its number of pieces.
    fn group(&self, at: usize) -> Option<(&str, usize)> {
        let has_comma = self.pieces.get(at)?.is(",");
        let group = self.pieces.get(at + usize::from(has_comma))?;
        let is_group = group.kind == Kind::Number && group.text.split('.').next()?.len() == GROUP;
        let is_joined = if has_comma {
            let is_tight = group.gap == Gap::None && self.pieces[at].range.end == group.range.start;
            is_tight && (!self.is_listed || group.text.starts_with('0') || self.is_braced(at))
        } else {
            group.gap == Gap::Space && !self.is_script
        };
        (is_group && is_joined).then_some((&group.text, 1 + usize::from(has_comma)))
    }

    /// The number that begins here, and how many pieces it takes.
    fn number(&self, previous: Option<&Token>) -> Option<(Token, usize)> {
        let mut length = self.run(0);
        let mut text = spelt(&self.pieces[..length]);
        let may_have_groups = (1..=GROUP).contains(&text.len()) && !text.starts_with('0');
        while let Some((group, more)) = self.group(length).filter(|_| may_have_groups && !text.contains('.')) {
            text += group;
            length += more;
        }
        let may_have_point =
            !text.contains('.') && (length > 0 || !previous.is_some_and(|last| last.ends_operand() || last.is(".")));
        let mut is_doubtful = false;
        let fraction = self.digits_after(".", length).or_else(|| {
            // `3,14` is a number in much of the world, unless the list goes on.
            let digits = self.digits_after(",", length).filter(|_| length > 0)?;
            let goes_on = self.pieces.get(length + 1 + digits.len()).is_some_and(|next| next.is(","));
            is_doubtful = !self.is_braced(length);
            (!is_doubtful || !self.is_listed && !goes_on).then_some(digits)
        });
        let mut parts = Vec::new();
        if let Some(digits) = fraction.filter(|_| may_have_point) {
            if is_doubtful {
                parts = vec![
                    joined(&text, &self.pieces[..length]),
                    self.pieces[length].clone(),
                    joined(&spelt(digits), digits),
                ];
            }
            text = format!("{text}.{}", spelt(digits));
            length += 1 + digits.len();
        }
        (length > 1).then(|| (Token { parts, ..joined(&text, &self.pieces[..length]) }, length))
    }
}
