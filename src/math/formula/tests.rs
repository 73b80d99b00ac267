//! Properties that hold for any text.

use itertools::Itertools;

use super::{Declarations, Formula, Reader, sympy};
use crate::base::deadline::Deadline;
use crate::base::edit;

/// Pieces of notation, so that many of their strings parse and the rest go wrong in many ways.
const PIECES: &str = r"x x y a f e i d n C T 2 2 3 1.5 + - * / / ^ ^ _ ! ' ( ( ) ) [ ] | | , = < . % √ ² sin ln pi sum lim int dx
    -> and ∀ ∈ ∪ : { } \{ \} \frac \sin \int \sum \sqrt \bar \left \right \, \\ & \text \begin{cases} \end{cases} \over é";

fn reader() -> Reader {
    Reader::new(Declarations::default()).unwrap()
}

fn random_texts(seed: u64, count: usize) -> impl Iterator<Item = String> {
    let pieces = PIECES.split_whitespace().collect_vec();
    let plain = pieces.iter().position(|piece| *piece == "{").unwrap();
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(move |_| {
        let pieces = if rng.bool() { &pieces[..plain] } else { &pieces[..] };
        (0..rng.usize(1..9))
            .map(|_| format!("{}{}", pieces[rng.usize(..pieces.len())], if rng.bool() { " " } else { "" }))
            .collect()
    })
}

fn examples() -> impl Iterator<Item = String> {
    let lines = include_str!("../../../encodings/formula/examples.tsv").lines();
    lines.filter_map(|line| Some(line.split_once('\t')?.0.to_owned()))
}

/// The forest counts derivations, and the chart lists meanings. They agree only if no meaning has two derivations.
#[test]
fn the_count_is_the_number_of_different_readings() {
    let (reader, deadline) = (reader(), Deadline::after(None));
    let mut ambiguous = 0;
    let mut wrong = Vec::new();
    let glued = examples().zip(examples().skip(97)).step_by(9).map(|(left, right)| format!("{left} {right}"));
    for text in examples().chain(glued).chain(random_texts(1, 3000)) {
        let Ok(formula) = Formula::read(&text) else { continue };
        let readings = reader.readings(&formula, usize::MAX, &deadline);
        let count = reader.count(&formula, &deadline).unwrap().unwrap();
        let texts = readings.parses.iter().map(|reading| sympy::text(&reading.content)).collect_vec();
        let total: f64 = readings.parses.iter().map(|reading| reading.confidence).sum();
        assert!(texts.is_empty() || (total - 1.0).abs() < 1e-9, "{text}");
        ambiguous += usize::from(texts.len() > 1);
        if count != texts.len().into() {
            wrong.push(format!("{text} has {count} derivations of {} readings", texts.len()));
        }
    }
    assert!(wrong.is_empty() && ambiguous > 700, "{ambiguous} {wrong:#?}");
}

#[test]
fn a_repair_is_its_edits_and_parses_and_is_never_sure() {
    let (reader, deadline) = (reader(), Deadline::after(None));
    let mut repaired = 0;
    for text in random_texts(2, 150) {
        let Ok(formula) = Formula::read(&text) else { continue };
        let parses = !reader.readings(&formula, 1, &deadline).parses.is_empty();
        assert_eq!(parses, reader.complaint(&formula).is_none(), "{text}");
        if parses {
            continue;
        }
        assert_eq!(reader.salvage(&formula, &deadline).ok().unwrap().name, "cerror");
        for repair in reader.repairs(&text, &formula, 3, &deadline).parses {
            assert_eq!(edit::apply(&text, &repair.edits), repair.text);
            let readings = reader.readings(&Formula::read(&repair.text).unwrap(), 1, &deadline).parses;
            assert_eq!(readings[0].content, repair.reading.content, "{text}");
            assert!(repair.reading.confidence < 0.9);
            repaired += 1;
        }
    }
    assert!(repaired > 100, "{repaired}");
}
