//! The flags that constrain `repair` and `complete`.

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::{Constraint, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Constraints (each may be repeated)")]
pub(super) struct ConstraintFlags {
    /// These named holes all take different tokens
    #[arg(long, value_name = "A,B,...", value_parser = different_holes)]
    differ: Vec<String>,
    /// This named hole takes one of these tokens, which have spaces between them
    #[arg(long, value_name = "A=TOKENS", value_parser = limited_hole)]
    hole: Vec<Constraint>,
    /// Answers have this token
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    require: Vec<String>,
    /// Answers do not have this token
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    forbid: Vec<String>,
    /// Answers have this token so many times: 2, 2..4, 2.. or ..4
    #[arg(long, value_name = "TOKEN=RANGE", allow_hyphen_values = true, value_parser = token_count)]
    occurs: Vec<Constraint>,
    /// Whole answers match this regular expression over tokens, such as "x ('+' [x y])* .?"
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    regex: Vec<String>,
    /// Do not edit these tokens of the input, counted from 1, or insert between them: 3, 3..5 or ..5
    #[arg(long, value_name = "RANGE", value_parser = kept_span)]
    keep: Vec<Constraint>,
}

fn different_holes(text: &str) -> Result<String, &'static str> {
    let is_list = text.contains(',') && text.split(',').all(|hole| !hole.trim().is_empty());
    is_list.then(|| text.to_owned()).ok_or("name two or more holes, as in a,b")
}

fn limited_hole(text: &str) -> Result<Constraint, &'static str> {
    let parts = text.split_once('=').filter(|(_, tokens)| !tokens.trim().is_empty());
    let (hole, tokens) = parts.ok_or("write a hole and its tokens, as in 'a=x y'")?;
    Ok(Constraint::one_of(hole.trim(), tokens.split_whitespace()))
}

/// Both ends are included.
fn range(text: &str, lowest: usize) -> Result<RangeInclusive<usize>, &'static str> {
    let end = |end: &str, open| if end.is_empty() && text.contains("..") { Some(open) } else { end.parse().ok() };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let ends = end(first, lowest).zip(end(last, usize::MAX));
    let (first, last) = ends.ok_or("write a number, or a range such as 2..4")?;
    if first > last { Err("the range is empty") } else { Ok(first..=last) }
}

fn token_count(text: &str) -> Result<Constraint, &'static str> {
    let (token, times) = text.rsplit_once('=').ok_or("write a token and a range, as in x=2..4")?;
    Ok(Constraint::occurs(token, range(times, 0)?))
}

fn kept_span(text: &str) -> Result<Constraint, &'static str> {
    match range(text, 1)?.into_inner() {
        (0, _) => Err("tokens are counted from 1"),
        (_, usize::MAX) => Err("give the last token too"),
        (first, last) => Ok(Constraint::keep(first - 1..last)),
    }
}

impl ConstraintFlags {
    pub(super) fn list(&self) -> Result<Vec<Constraint>> {
        let pairs = self.differ.iter().flat_map(|holes| holes.split(',').map(str::trim).array_combinations());
        let mut list = pairs.map(|[first, second]| Constraint::differ(first, second)).collect_vec();
        list.extend(self.hole.iter().chain(&self.keep).chain(&self.occurs).cloned());
        list.extend(self.require.iter().map(|token| Constraint::require(token)));
        list.extend(self.forbid.iter().map(|token| Constraint::forbid(token)));
        list.into_iter().map(Ok).chain(self.regex.iter().map(|regex| Constraint::matching(regex))).collect()
    }
}
