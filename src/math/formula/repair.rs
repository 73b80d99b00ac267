//! Repairs of a formula that does not parse.
//!
//! Which terminal a token is depends on the whole formula, and TeX's braces are no tokens at all. So edits are made to
//! the text, near where the recogniser stops, and each edited text is read afresh. The PCFG says which are natural.

use std::ops::Range;

use itertools::Itertools;

use super::notation::Notation;
use super::plain::letters;
use super::reader::{Formula, Reader, Reading, is_xml, shares};
use super::symbols;
use super::tex;
use super::token::{Form, Kind, Token};
use crate::Edit;
use crate::base::deadline::Deadline;
use crate::base::edit::Edited;
use crate::engine::pcfg::chart::Ranking;
use crate::engine::recognise::Recogniser;

const MAX_EDITS: usize = 3;
/// How many edited texts that still do not parse are edited further.
const BEAM: usize = 6;
/// At least this many of the cheapest repairs are read, and ranked with the PCFG.
const LEAST_READ: usize = 40;
/// How many lexemes before the fault may be edited.
const WINDOW: usize = 60;
/// How many after it may be, since a token can depend on later ones.
const AHEAD: usize = 10;
/// Stands for an operand that only the author knows.
const PLACEHOLDER: &str = "□";
const BRACKETS: [[&str; 2]; 6] = [["(", ")"], ["[", "]"], ["{", "}"], ["\\{", "\\}"], ["⌊", "⌋"], ["⌈", "⌉"]];

/// The weight of the PCFG's score beside the costs of the edits.
const NATURALNESS: f64 = 0.35;
/// The confidences of a formula's repairs add up to this at most. The rest is for notation that the grammar lacks.
const TRUST: f64 = 0.8;
/// If an edit costs this much, such notation is as likely as the slip.
const DOUBTFUL_COST: f64 = 7.0;

/// The costs of edits, as negative logarithms.
mod cost {
    pub(super) const RESPELL: f64 = 1.0;
    pub(super) const UNDOUBLE: f64 = 1.0;
    pub(super) const INSERT_CLOSER: f64 = 2.0;
    pub(super) const REPLACE_BRACKET: f64 = 2.0;
    pub(super) const INSERT_OPENER: f64 = 3.0;
    /// More, for a bracket in an unusual place.
    pub(super) const INWARD: f64 = 1.5;
    pub(super) const DELETE_BRACKET: f64 = 4.5;
    pub(super) const INSERT_OPERAND: f64 = 2.0;
    pub(super) const INSERT_OPERATOR: f64 = 3.0;
    pub(super) const NAME_COMMAND: f64 = 4.0;
    pub(super) const DELETE_SIGN: f64 = 4.0;
    pub(super) const DELETE_OPERAND: f64 = 9.0;
}

pub(crate) struct Repair {
    /// The formula after the edits.
    pub(crate) text: String,
    pub(crate) edits: Vec<Edit>,
    pub(crate) distance: usize,
    /// Its best reading. The confidence is that of the repair.
    pub(crate) reading: Reading,
}

/// Some edits of the input, in order, and their cost.
#[derive(Clone, Default)]
struct Script {
    edits: Vec<Edit>,
    cost: f64,
    /// Where in the input the edited text goes wrong.
    fault: usize,
}

impl Reader {
    /// Why a formula does not parse, and for typed text the byte at which that shows.
    pub(crate) fn complaint(&self, formula: &Formula) -> Option<(String, Option<usize>)> {
        let fault = self.fault(formula, &mut Recogniser::new(Notation::grammar()))?;
        Some((fault.message, fault.range.filter(|_| formula.scan.form != Form::Mathml).map(|range| range.start)))
    }

    /// The likeliest repairs with the fewest edits. MathML is written as TeX first, and its repairs list no edits.
    pub(crate) fn repairs(&self, input: &str, formula: &Formula, limit: usize, deadline: &Deadline) -> Ranking<Repair> {
        let is_typed = !is_xml(input);
        let text = if is_typed { input.to_owned() } else { as_tex(&formula.scan.tokens) };
        let mut scored = Vec::new();
        // Half of the time is kept for reading what is found.
        let hurried = Deadline::after(deadline.remaining().map(|time| time / 2));
        let is_over = || hurried.passed() || deadline.passed();
        let scripts = self.scripts(&text, &is_over);
        let was_cut = is_over();
        for script in scripts.into_iter().take(limit.max(LEAST_READ)) {
            let Edited { text, edits, .. } = Edited::new(&text, script.edits);
            let Ok(formula) = Formula::typed(&text) else { continue };
            let candidates = self.candidates(&formula, 1, deadline).parses;
            if let Some(best) = self.best(candidates) {
                scored.push((NATURALNESS * best.pcfg - script.cost, best.content, (text, edits, script.cost)));
            }
        }
        let repair = |(reading, (text, edits, cost)): (Reading, (String, Vec<Edit>, f64))| Repair {
            text,
            distance: edits.len(),
            reading: Reading { confidence: trust(cost / edits.len() as f64) * reading.confidence, ..reading },
            edits: if is_typed { edits } else { Vec::new() },
        };
        let parses = shares(scored.into_iter()).into_iter().take(limit).map(repair).collect();
        Ranking { parses, exhaustive: false, timed_out: was_cut || deadline.passed() }
    }

    /// The scripts of the least length that make the text parse.
    fn scripts(&self, text: &str, is_over: &dyn Fn() -> bool) -> Vec<Script> {
        let mut recogniser = Recogniser::new(Notation::grammar());
        let mut fault_of = |edited: &Edited| {
            let Ok(formula) = Formula::typed(&edited.text) else { return Some(0) };
            let fault = self.fault(&formula, &mut recogniser)?;
            Some(fault.range.map_or(text.len(), |range| edited.original_offset(range.start)))
        };
        let lexemes = lexemes(text);
        let Some(fault) = fault_of(&Edited::new(text, Vec::new())) else { return Vec::new() };
        let mut beam = vec![Script { fault, ..Script::default() }];
        for _ in 0..MAX_EDITS {
            let (mut whole, mut broken) = (Vec::new(), Vec::new());
            for script in &beam {
                let current = Edited::new(text, script.edits.clone()).text;
                let last = lexemes.partition_point(|lexeme| lexeme.start <= script.fault);
                let near = &lexemes[last.saturating_sub(WINDOW)..lexemes.len().min(last + AHEAD)];
                for (edit, cost) in edits(text, near, &current).into_iter().rev().take_while(|_| !is_over()) {
                    let Some(edits) = with_edit(&script.edits, edit) else { continue };
                    let edited = Edited::new(text, edits);
                    let (fault, cost) = (fault_of(&edited), script.cost + cost);
                    let unpaired = unpaired(&edited.text).count();
                    let script = Script { edits: edited.edits, cost, fault: fault.unwrap_or(0) };
                    if fault.is_some() { broken.push((script, unpaired)) } else { whole.push(script) }
                }
            }
            if !whole.is_empty() {
                whole.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                return whole.into_iter().unique_by(|script| Edited::new(text, script.edits.clone()).text).collect();
            }
            broken.sort_by(|(a, a_unpaired), (b, b_unpaired)| {
                b.fault.cmp(&a.fault).then(a_unpaired.cmp(b_unpaired)).then(a.cost.total_cmp(&b.cost))
            });
            beam = broken.into_iter().map(|(script, _)| script).take(BEAM).collect();
        }
        Vec::new()
    }
}

/// The chance that a repair whose edits cost this much each is of a slip.
fn trust(cost: f64) -> f64 {
    TRUST / (1.0 + (cost - DOUBTFUL_COST).exp())
}

/// The edits with one more in its place, unless it overlaps one of them.
fn with_edit(edits: &[Edit], edit: Edit) -> Option<Vec<Edit>> {
    let place = edits.partition_point(|earlier| earlier.end <= edit.start);
    edits
        .get(place)
        .is_none_or(|later| edit.end <= later.start)
        .then(|| [&edits[..place], &[edit], &edits[place..]].concat())
}

/// Commands, runs of letters or digits, and single characters.
fn lexemes(text: &str) -> Vec<Range<usize>> {
    let mut lexemes = Vec::new();
    let mut at = 0;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at + next.len_utf8()..];
        let more = match next {
            '\\' => letters(rest).max(rest.chars().next().map_or(0, char::len_utf8)),
            '0'..='9' => rest.bytes().take_while(u8::is_ascii_digit).count(),
            _ if next.is_ascii_alphabetic() => letters(rest),
            _ => 0,
        };
        let end = at + next.len_utf8() + more;
        lexemes.extend((!next.is_whitespace()).then_some(at..end));
        at = end;
    }
    lexemes
}

/// For each bracket that a text lacks, that bracket and whether it closes.
fn unpaired(text: &str) -> impl Iterator<Item = (&'static str, bool)> {
    let counts = lexemes(text).into_iter().counts_by(|range| &text[range]);
    let count = move |bracket: &str| counts.get(bracket).copied().unwrap_or(0);
    let bar = (count("|") % 2 == 1).then_some(("|", true));
    let right = (count("\\left") > count("\\right") && count("(") > count(")")).then_some(("\\right)", true));
    let lacking = BRACKETS.into_iter().flat_map(move |[opener, closer]| {
        let lack = if count(opener) > count(closer) { (closer, true) } else { (opener, false) };
        std::iter::repeat_n(lack, count(opener).abs_diff(count(closer)))
    });
    right.into_iter().chain(lacking).chain(bar)
}

/// The edits of `text` at these lexemes, with their costs. `current` is the text after the edits so far.
fn edits(text: &str, lexemes: &[Range<usize>], current: &str) -> Vec<(Edit, f64)> {
    let lacking = unpaired(current).unique().collect_vec();
    let is_operand = |word: &str| word.starts_with(char::is_alphanumeric);
    let mut edits = Vec::new();
    for (at, range) in lexemes.iter().enumerate() {
        let word = &text[range.clone()];
        let next = lexemes.get(at + 1).map(|next| (&text[next.clone()], next.end));
        let (before, after) = (range.start..range.start, range.end..range.end);
        let is_command = word.starts_with('\\') && letters(&word[1..]) > 0;
        let deletion = match next {
            _ if is_operand(word) || is_command && !["\\left", "\\right"].contains(&word) => cost::DELETE_OPERAND,
            Some((next, _)) if next == word && !BRACKETS.as_flattened().contains(&word) => cost::UNDOUBLE,
            _ if BRACKETS.as_flattened().contains(&word) => cost::DELETE_BRACKET,
            _ => cost::DELETE_SIGN,
        };
        edits.push((Edit::new(range.clone(), ""), deletion));
        for &(bracket, closes) in &lacking {
            edits.extend(closes.then(|| (Edit::new(after.clone(), bracket), closer_cost(bracket, &text[range.end..]))));
            edits.extend(
                (!closes || bracket == "|")
                    .then(|| (Edit::new(before.clone(), bracket), opener_cost(bracket, &text[..range.start]))),
            );
            if BRACKETS.iter().any(|pair| pair[usize::from(closes)] == word) {
                edits.push((Edit::new(range.clone(), bracket), cost::REPLACE_BRACKET));
            }
        }
        if !is_operand(word) || symbols::find(word).is_some_and(|entry| !entry.has("LETTER")) {
            let operand =
                |place, text: &str| (Edit { placeholder: true, ..Edit::new(place, text) }, cost::INSERT_OPERAND);
            edits.extend(
                (!is_command || next.is_none_or(|(next, _)| next != "{")).then(|| operand(after.clone(), PLACEHOLDER)),
            );
            edits.extend((range.start == text.len() - text.trim_start().len()).then(|| operand(before, PLACEHOLDER)));
        }
        match next {
            Some((next, _))
                if [word, next].iter().all(|word| word.starts_with(|first: char| first.is_ascii_digit())) =>
            {
                edits.extend([" +", " *"].map(|sign| (Edit::new(after.clone(), sign), cost::INSERT_OPERATOR)));
            }
            Some((next, end))
                if !is_operand(word) && word != next && symbols::find(&[next, word].concat()).is_some() =>
            {
                edits.push((Edit::new(range.start..end, [next, word].concat()), cost::RESPELL));
            }
            _ => {}
        }
        if word == "\\begin"
            && let Some((name, _)) = text[range.end..].split_once('}')
        {
            edits.push((Edit::new(text.len()..text.len(), format!("\\end{name}}}")), cost::INSERT_CLOSER));
        }
        if is_command && !tex::commands().contains(word) {
            edits.extend(
                respellings(word, lacking.contains(&("{", false)))
                    .map(|(text, cost)| (Edit::new(range.clone(), text), cost)),
            );
        }
    }
    edits
}

fn is_edge(beyond: Option<char>) -> bool {
    beyond.is_none_or(|beyond| "=<>≤≥".contains(beyond))
}

/// A closer is most often lost at the end of a side, before a script, or before the next bracket opens.
fn closer_cost(bracket: &str, after: &str) -> f64 {
    let next = after.trim_start().chars().next();
    let is_usual =
        is_edge(next) || next == Some(if bracket == "}" { '{' } else { '(' }) || bracket == ")" && next == Some('^');
    cost::INSERT_CLOSER + if is_usual { 0.0 } else { cost::INWARD }
}

/// An opener is most often lost where something waits for its argument. A brace anywhere else would do nothing.
fn opener_cost(bracket: &str, before: &str) -> f64 {
    let before = before.trim_end();
    let follows_command = before.trim_end_matches(|letter: char| letter.is_ascii_alphabetic()).ends_with('\\');
    match bracket {
        _ if follows_command || before.ends_with(['^', '_', '}', ')', '\'', '/']) => cost::INSERT_CLOSER,
        "{" => cost::DELETE_BRACKET + cost::INWARD,
        _ if is_edge(before.chars().next_back()) || before.ends_with(char::is_alphanumeric) => cost::INSERT_OPENER,
        _ => cost::INSERT_OPENER + cost::INWARD,
    }
}

/// What an unknown command may stand for: one that is spelt much the same, one that runs into letters, or a name.
fn respellings(command: &str, lacks_brace: bool) -> impl Iterator<Item = (String, f64)> {
    const MOST_SLIPS: usize = 2;
    let near = tex::commands().sorted().filter_map(move |known| {
        let slips = strsim::osa_distance(command, &known);
        match command.strip_prefix(&known) {
            Some(rest) if lacks_brace => Some((format!("{known}{{{rest}"), 0.0)),
            Some(rest) if rest.len() <= MOST_SLIPS => Some((format!("{known} {rest}"), 0.0)),
            _ if slips == 1 && command.bytes().sorted().eq(known.bytes().sorted()) => Some((known, 0.0)),
            // In a short name, any slip makes another name.
            _ => (slips <= MOST_SLIPS && slips * 3 < known.len().min(command.len()))
                .then(|| (known, cost::RESPELL * (slips * slips) as f64)),
        }
    });
    near.chain([(format!("\\operatorname{{{}}}", &command[1..]), cost::NAME_COMMAND)])
}

/// Tokens as TeX that is read as the same tokens.
fn as_tex(tokens: &[Token]) -> String {
    let mut closers = Vec::new();
    let mut spelt = tokens.iter().map(|token| {
        let environment = |name| (format!("\\begin{{{name}}}"), format!("\\end{{{name}}}"));
        let (opener, closer) = match token.text.as_str() {
            "}" => return closers.pop().unwrap_or_default(),
            "}{" if closers.last().is_some_and(|closer: &String| closer == "} ") => return "]{".to_owned(),
            name if token.kind == Kind::Name => return format!("\\mathrm{{{name}}}"),
            words if token.kind == Kind::Text => return format!("\\text{{{words}}}"),
            "matrix{" => environment("pmatrix"),
            "det{" => environment("vmatrix"),
            "cases{" => environment("cases"),
            "table{" => environment("matrix"),
            "root{" => ("\\sqrt[".to_owned(), "} ".to_owned()),
            "group{" => ("{".to_owned(), "}".to_owned()),
            script @ ("^{" | "_{") => (script.to_owned(), "}".to_owned()),
            name if name.len() > 2 && name.ends_with('{') => (format!("\\{name}"), "}".to_owned()),
            name if name.len() > 1 && letters(name) == name.len() => return format!("\\{name}"),
            other => return other.to_owned(),
        };
        closers.push(closer);
        opener
    });
    spelt.join(" ")
}
