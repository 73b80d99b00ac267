//! A formula: its readings or, failing those, its repairs.

use std::time::Instant;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{pictures, pieces};
use crate::cli::report::milliseconds;
use crate::math::formula::{Declarations, Formula, Reader, Reading, Repair, sympy};
use crate::math::mathml::content;
use crate::{Diagnostic, Options, Result};

/// Names separated by commas or spaces, as for `--functions` and `--variables`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Letters {
    functions: String,
    variables: String,
}

fn names(list: &str) -> Vec<String> {
    list.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn of_reading(reading: &Reading) -> Value {
    let mut linked = reading.content.clone();
    content::link_shares(&mut linked);
    json!({"reading": sympy::text(&reading.content), "confidence": reading.confidence, "content": linked.to_document()})
}

fn of_repair(input: &str, repair: &Repair) -> Value {
    let mut result = of_reading(&repair.reading);
    result["text"] = json!(repair.text);
    // The repairs of MathML are in TeX, and list no edits.
    if !repair.edits.is_empty() {
        result["pieces"] = json!(pieces(input, &repair.edits));
    }
    result
}

pub(super) fn answer(letters: &Letters, input: &str, options: &Options) -> Result<Value> {
    let reader = Reader::new(Declarations::new(&names(&letters.functions), &names(&letters.variables))?)?;
    let (began, deadline) = (Instant::now(), options.deadline());
    let formula = Formula::read(input)?;
    let found = reader.readings(&formula, options.top, &deadline);
    let (mut readings, mut timed_out) = (found.parses, found.timed_out);
    let mut results = readings.iter().map(of_reading).collect_vec();
    let mut status = if readings.is_empty() { "invalid" } else { "read" };
    let mut complaint = None;
    if readings.is_empty() && !timed_out && !formula.is_empty() {
        complaint = reader.complaint(&formula).map(|(cause, offset)| {
            let at = offset.unwrap_or(input.trim_end().len());
            Diagnostic::new(at..at, cause)
        });
        let repairs = reader.repairs(input, &formula, options.top, &deadline);
        timed_out = repairs.timed_out;
        results = repairs.parses.iter().map(|repair| of_repair(input, repair)).collect();
        readings = repairs.parses.into_iter().map(|repair| repair.reading).collect();
        if !readings.is_empty() {
            status = "repaired";
        }
    }
    Ok(json!({
        "status": status,
        "diagnostics": complaint.as_slice(),
        "results": results,
        "effort": {
            "engine": "chart",
            "elapsed_ms": milliseconds(began.elapsed()),
            "exhaustive": found.exhaustive && status == "read",
            "timed_out": timed_out,
        },
        "trees": pictures(&readings.iter().map(|reading| sympy::tree(&reading.content)).collect_vec()),
    }))
}
