//! The figures as tables.

use itertools::Itertools;

use super::results::{Group, Measured, Precision, Results, Share};

/// A caption, and rows of which the first is the header.
pub(super) type Table = (&'static str, Vec<Vec<String>>);

fn interval(share: Share) -> String {
    format!("{:.3} ({:.2}-{:.2})", share.value, share.low, share.high)
}

fn shares(Precision { p1, p5, p10, all }: &Precision) -> impl Iterator<Item = String> {
    [*p1, *p5, *p10, *all].into_iter().map(interval)
}

pub(super) fn tables(results: &Results) -> Vec<Table> {
    let header = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect_vec();
    let by_method = |names: Vec<String>, cells: &dyn Fn(&Measured) -> Vec<Vec<String>>| {
        let named = |method: &Measured| {
            cells(method).into_iter().map(|row| [vec![method.name.clone()], row].concat()).collect_vec()
        };
        [[header(&["method"]), names].concat()].into_iter().chain(results.methods.iter().flat_map(named)).collect_vec()
    };
    let grouped = |name, groups: fn(&Measured) -> &Vec<Group>| {
        let row = |group: &Group| {
            [group.label.clone(), group.cases.to_string()].into_iter().chain(shares(&group.precision)).collect()
        };
        by_method(header(&[name, "cases", "P@1", "P@5", "P@10", "P@all"]), &|method| {
            groups(method).iter().map(row).collect()
        })
    };
    let speed = |method: &Measured| {
        let latency = &method.latency_ms;
        let times = [latency.p50, latency.p90, latency.p95, latency.p99, latency.max].map(|ms| format!("{ms:.1}"));
        let memory = method.peak_memory_mb.map_or("-".to_owned(), |megabytes| format!("{megabytes:.0}"));
        vec![
            [&times[..], &[format!("{:.0}", method.repairs_per_second), memory, method.timed_out.to_string()]].concat(),
        ]
    };
    let cutoffs = results
        .methods
        .iter()
        .take(1)
        .flat_map(|method| &method.cutoffs)
        .map(|cutoff| format!("{} ms", cutoff.ms))
        .collect();
    let one = results.scaling.first().map_or(1.0, |first| first.cases_per_second);
    let scaling = results.scaling.iter().map(|run| {
        vec![
            run.threads.to_string(),
            format!("{:.0}", run.cases_per_second),
            format!("{:.2}", run.cases_per_second / one),
        ]
    });
    vec![
        (
            "Precision, with 95% intervals",
            by_method(header(&["P@1", "P@5", "P@10", "P@all"]), &|method| vec![shares(&method.precision).collect()]),
        ),
        (
            "Latency in milliseconds",
            by_method(header(&["p50", "p90", "p95", "p99", "max", "repairs/s", "peak MB", "timed out"]), &speed),
        ),
        (
            "P@1 within a cut-off",
            by_method(cutoffs, &|method| {
                vec![method.cutoffs.iter().map(|cutoff| format!("{:.3}", cutoff.p1.value)).collect()]
            }),
        ),
        ("By edit distance", grouped("edits", |method| &method.by_distance)),
        ("By length", grouped("tokens", |method| &method.by_length)),
        ("Scaling", [header(&["threads", "cases/s", "speed-up"])].into_iter().chain(scaling).collect()),
    ]
}

pub(super) fn render(results: &Results) -> String {
    let table = |(caption, rows): &Table| {
        let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(String::len).max().unwrap_or(0);
        let cell = |(column, text): (usize, &String)| {
            if column == 0 { format!("{text:<0$}", width(0)) } else { format!("{text:>0$}", width(column)) }
        };
        format!(
            "\n{caption}\n{}\n",
            rows.iter().map(|row| format!("  {}", row.iter().enumerate().map(cell).join("  "))).join("\n")
        )
    };
    format!("{}\n{}", results.title(), tables(results).iter().map(table).join(""))
}
