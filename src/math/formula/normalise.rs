//! One form for each notation, however it was typed or converted.

use std::ops::Range;

use super::plain::is_index;
use super::token::{END, Form, Gap, Kind, NEXT_ROW, Scan, Token, joined, outermost, partners, spelt};
use super::{numbers, symbols};

pub(super) fn normalise(scan: &mut Scan) {
    let form = scan.form;
    let mut tokens = std::mem::take(&mut scan.tokens);
    tokens = join_pieces(tokens, form);
    tokens = numbers::join(&tokens, form);
    tokens = simplify_scripts(tokens);
    order_scripts(&mut tokens);
    tokens = name_structures(tokens);
    tokens = drop_alignment(tokens);
    tokens = join_double_bars(tokens);
    tokens = part_formulas(tokens);
    // The punctuation of the sentence around it.
    if tokens.len() > 1 && tokens.last().is_some_and(|last| last.is_any(&[".", ",", ";"]) || last.text == "?") {
        tokens.pop();
    }
    scan.tokens = tokens;
}

/// Joins upright letters into a name, and pairs such as `lim sup` into one symbol. Primes are taken apart.
fn join_pieces(tokens: Vec<Token>, form: Form) -> Vec<Token> {
    let is_letter = |token: &Token| token.is_variable() && token.text.is_ascii();
    // LaTeXML puts invisible times between the letters of a `sin` that lacks its backslash.
    let is_tight = |next: &Token| next.gap == Gap::None || next.gap == Gap::Times && !next.is_upright;
    let continues = |last: &Token, next: &Token| {
        is_letter(last) && is_letter(next) && last.is_upright == next.is_upright && is_tight(next)
    };
    let mut pieces = Vec::new();
    for run in tokens.chunk_by(continues) {
        // An upright `d`, `e` or `i` is a symbol by itself, as in `dx` and `ie`.
        let is_differential = run.len() == 2 && run[0].is_any(&["d", "e", "i"]);
        if run.len() > 1 && run[0].is_upright && !is_differential {
            pieces.push(joined(&spelt(run), run));
        } else if run.len() > 1 && form == Form::Mathml {
            join_function_names(run, &mut pieces);
        } else {
            pieces.extend_from_slice(run);
        }
    }
    let mut tokens: Vec<Token> = Vec::new();
    for token in pieces {
        let pair = |last: &Token| symbols::find(&[&last.text, symbols::JOINER, &token.text].concat());
        if let Some(primes) = ["″", "‴", "⁗"].iter().position(|primes| *primes == token.text.replace('"', "″"))
        {
            tokens.extend(std::iter::repeat_n(token.replaced("′"), primes + 2));
        } else if token.is("deg") && tokens.last().is_some_and(|last| last.kind == Kind::Number) && form == Form::Plain
        {
            tokens.push(token.replaced("°"));
        } else if let Some(last) = tokens.last_mut()
            && let Some(entry) = pair(last)
        {
            *last = joined(entry.symbol, &[last.clone(), token]);
        } else {
            tokens.push(token);
        }
    }
    tokens
}

/// A `sin` that was typed without its backslash arrives as three letters.
fn join_function_names(mut run: &[Token], joined_up: &mut Vec<Token>) {
    const LONGEST: usize = "arcsinh".len();
    while !run.is_empty() {
        let is_function = |length: &usize| {
            let name = spelt(&run[..*length]);
            let is_common = |entry: &symbols::Entry| {
                entry.symbol == name && (entry.has("NAMED") || name == "lim") && !entry.meaning.is_empty()
            };
            (*length > 2 || name == "ln") && symbols::find(&name).is_some_and(is_common)
        };
        let length = (2..=run.len().min(LONGEST)).rev().find(is_function);
        joined_up.push(length.map_or_else(|| run[0].clone(), |length| joined(&spelt(&run[..length]), &run[..length])));
        run = &run[length.unwrap_or(1)..];
    }
}

/// Raised primes and degrees are lowered, and the letters of a subscript become a label or a list of indices.
fn simplify_scripts(scripted: Vec<Token>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open = Vec::new();
    for token in scripted {
        if token.is("∘") && tokens.last().is_some_and(|last| last.is("^")) {
            tokens.pop();
            tokens.push(token.replaced("°"));
            continue;
        }
        let first = token.closes().then(|| open.pop()).flatten();
        open.extend(token.opens().then_some(tokens.len()));
        tokens.push(token);
        let Some(first) = first else { continue };
        let inside = &tokens[first + 1..tokens.len() - 1];
        let primes = inside.iter().take_while(|token| token.is("′")).count();
        let follows_operator = first.checked_sub(1).is_none_or(|base| !tokens[base].ends_operand());
        if tokens[first].is("^{") && matches!(inside, [ring] if ring.is_any(&["∘", "°"])) {
            let degrees = inside[0].replaced("°");
            tokens.splice(first.., [degrees]);
        } else if tokens[first].is("^{") && primes > 0 {
            let is_all = primes == inside.len();
            tokens[first..=first + primes].rotate_left(1);
            tokens.truncate(if is_all { first + primes } else { tokens.len() });
        } else if tokens[first].is("_{")
            && !follows_operator
            && let Some(lowered) = subscript(inside)
        {
            tokens.splice(first + 1..tokens.len() - 1, lowered);
        }
    }
    tokens
}

fn subscript(inside: &[Token]) -> Option<Vec<Token>> {
    let label =
        |text: &str| vec![Token { kind: Kind::Name, text: text.to_owned(), entry: None, ..joined(text, inside) }];
    let is_word = |token: &Token| token.text.bytes().all(|byte| byte.is_ascii_alphabetic()) || token.kind == Kind::Text;
    let are_indices = inside.len() == 2 && spelt(inside) != "in"
        || inside.len() > 2 && inside.iter().all(|token| token.text.bytes().all(is_index));
    match inside {
        [] => None,
        [only] if only.kind == Kind::Letter => None,
        [_, _, ..] if are_indices && inside.iter().all(|token| token.kind == Kind::Letter) => {
            Some(itertools::intersperse(inside.iter().cloned(), inside[0].replaced(",")).collect())
        }
        _ if inside.iter().all(is_word) => Some(label(&spelt(inside))),
        // A word that is a sign elsewhere, as in `V_in`.
        [sign] if !sign.has("CONSTANT") => sign
            .entry?
            .spellings
            .first()
            .filter(|word| !word.contains(|letter: char| !letter.is_ascii_alphabetic()))
            .map(|word| label(word)),
        _ => None,
    }
}

/// A subscript goes before the primes and the superscript of the same base.
fn order_scripts(tokens: &mut [Token]) {
    let partners = partners(tokens);
    for at in 1..tokens.len() {
        let Some(last) = partners[at].filter(|&last| last > at && tokens[at].is("_{")) else { continue };
        let raised = partners[at - 1].filter(|&first| first < at && tokens[first].is("^{") && tokens[at - 1].is(END));
        let is_typed =
            at > 2 && tokens[at - 2].is("^") && (tokens[at - 1].kind == Kind::Number || !tokens[at - 3].ends_operand());
        let first = raised.unwrap_or(if is_typed { at - 2 } else { at });
        let first = first - tokens[..first].iter().rev().take_while(|token| token.is("′")).count();
        tokens[first..=last].rotate_left(at - first);
    }
}

/// A table or a stack takes its meaning from the brackets around it.
fn name_structures(mut tokens: Vec<Token>) -> Vec<Token> {
    let is_break = |at: usize| tokens[at].is_any(&[NEXT_ROW, "&"]);
    if outermost(&partners(&tokens), 0..tokens.len()).any(is_break) {
        let end = tokens[tokens.len() - 1].range.end;
        tokens.insert(0, Token::sign("table{", 0..0));
        tokens.push(Token::sign(END, end..end));
    }
    let partners = partners(&tokens);
    let mut dropped = vec![false; tokens.len()];
    for at in 1..tokens.len() {
        let Some(last) = partners[at].filter(|_| tokens[at].is_any(&["table{", "stack{"])) else { continue };
        let after = tokens.get(last + 1).map_or("", |token| &token.text);
        let (opener, is_closed) = match (tokens[at - 1].text.as_str(), tokens[at].text.as_str(), after) {
            ("(", "stack{", ")") => ("binom{", true),
            ("(", "table{", ")") | ("[", "table{", "]") | ("\\{", "table{", "\\}") => ("matrix{", true),
            ("|", "table{", "|") => ("det{", true),
            ("\\{", "table{", _) => ("cases{", false),
            _ => continue,
        };
        tokens[at] = tokens[at - 1].replaced(opener);
        dropped[at - 1] = true;
        if is_closed {
            dropped[last + 1] = true;
        }
    }
    without(tokens, &dropped)
}

fn without(tokens: Vec<Token>, dropped: &[bool]) -> Vec<Token> {
    tokens.into_iter().zip(dropped).filter(|(_, dropped)| !**dropped).map(|(token, _)| token).collect()
}

/// Drops the cell and row breaks that only lay equations out, and a table that is left with one cell.
fn drop_alignment(tokens: Vec<Token>) -> Vec<Token> {
    let partners = partners(&tokens);
    let mut dropped = vec![false; tokens.len()];
    let is_infix =
        |token: &Token| ["RELATION", "IMPLIES", "TIMES"].iter().any(|class| token.has(class)) || token.is("⇔");
    for (first, opener) in tokens.iter().enumerate() {
        let is_table = opener.is_any(&["table{", "cases{", "matrix{", "det{"]);
        let Some(last) = partners[first].filter(|_| is_table) else { continue };
        let places: Vec<_> = outermost(&partners, first + 1..last).collect();
        let is_aligned = opener.is("table{") && places.iter().any(|&at| tokens[at].has("RELATION"));
        let mut has_breaks = false;
        let mut next = &tokens[last];
        for &at in places.iter().rev() {
            let (previous, token) = (&tokens[at - 1], &tokens[at]);
            let goes_on = is_infix(next) || is_aligned && next.has("ADD");
            let is_padding = next.is_any(&["&", NEXT_ROW]) || previous.is(NEXT_ROW) || at == first + 1;
            dropped[at] = match token.text.as_str() {
                _ if token.kind != Kind::Sign => false,
                "&" if opener.is_any(&["matrix{", "det{"]) => false,
                "&" => is_padding || goes_on || is_infix(previous) || next.is(END),
                NEXT_ROW => goes_on || next.is(END),
                "." | "," | ";" => next.is_any(&[END, NEXT_ROW]),
                _ => false,
            };
            if !dropped[at] {
                has_breaks |= token.is_any(&["&", NEXT_ROW]);
                next = token;
            }
        }
        if opener.is("table{") && !has_breaks {
            (dropped[first], dropped[last]) = (true, true);
        }
    }
    without(tokens, &dropped)
}

/// `||v||` is a norm, and `||x| - |y||` is not.
fn join_double_bars(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for at in (0..tokens.len()).filter(|&at| tokens[at].is("|")) {
        match runs.last_mut() {
            Some(run) if run.end == at && run.len() == 1 && tokens[at].gap == Gap::None => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    let mut dropped = vec![false; tokens.len()];
    if runs.len().is_multiple_of(2) && runs.iter().all(|run| run.len() == 2) {
        for run in runs {
            tokens[run.start] = joined("‖", &tokens[run.clone()]);
            dropped[run.start + 1] = true;
        }
    }
    without(tokens, &dropped)
}

/// A wide space between two operands stands for a comma.
fn part_formulas(spaced: Vec<Token>) -> Vec<Token> {
    let is_modulus = |at: usize| spaced.get(at + 1).is_some_and(|next| next.is("mod"));
    let mut tokens = Vec::new();
    for (at, token) in spaced.iter().enumerate() {
        let follows_operand = at > 0 && spaced[at - 1].ends_operand();
        if token.gap == Gap::Wide && follows_operand && token.begins_operand() && !is_modulus(at) && !token.is("d") {
            tokens.push(Token::sign(",", token.range.start..token.range.start));
        }
        tokens.push(token.clone());
    }
    tokens
}
