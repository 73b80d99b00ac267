//! The figures as tables.

use itertools::Itertools;

use crate::repair::bench::results::{Group, Measured, Precision, Results, Share};

const PRECISION_COLUMNS: [&str; 4] = ["P@1", "P@5", "P@10", "P@all"];
const LATENCY_COLUMNS: [&str; 8] = ["p50", "p90", "p95", "p99", "max", "repairs/s", "peak MB", "timed out"];

type Row = Vec<String>;

pub(super) struct Table {
    pub(super) caption: &'static str,
    /// The first is the header.
    pub(super) rows: Vec<Row>,
}

impl Table {
    /// A table whose first column names the method. `rows_of` gives the rest of each method's rows.
    fn by_method(
        caption: &'static str,
        results: &Results,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows_of: impl Fn(&Measured) -> Vec<Row>,
    ) -> Self {
        let mut header = vec!["method".to_owned()];
        header.extend(columns.into_iter().map_into());
        let mut rows = vec![header];
        for method in &results.methods {
            for mut row in rows_of(method) {
                row.insert(0, method.name.clone());
                rows.push(row);
            }
        }
        Self { caption, rows }
    }

    fn text(&self) -> String {
        let width =
            |column: usize| self.rows.iter().filter_map(|row| row.get(column)).map(String::len).max().unwrap_or(0);
        let cell = |(column, text): (usize, &String)| {
            let width = width(column);
            if column == 0 { format!("{text:<width$}") } else { format!("{text:>width$}") }
        };
        let line = |row: &Row| format!("  {}\n", row.iter().enumerate().map(cell).join("  "));
        format!("\n{}\n{}", self.caption, self.rows.iter().map(line).join(""))
    }
}

fn precision_cells(precision: &Precision) -> Row {
    let interval = |share: Share| format!("{:.3} ({:.2}-{:.2})", share.value, share.low, share.high);
    [precision.p1, precision.p5, precision.p10, precision.all].map(interval).to_vec()
}

fn latency_cells(method: &Measured) -> Row {
    let latency = &method.latency_ms;
    let mut cells =
        [latency.p50, latency.p90, latency.p95, latency.p99, latency.max].map(|ms| format!("{ms:.1}")).to_vec();
    cells.push(format!("{:.0}", method.repairs_per_second));
    cells.push(method.peak_memory_mb.map_or("-".to_owned(), |megabytes| format!("{megabytes:.0}")));
    cells.push(method.timed_out.to_string());
    cells
}

fn grouped(caption: &'static str, results: &Results, unit: &str, groups: fn(&Measured) -> &[Group]) -> Table {
    let row = |group: &Group| {
        [vec![group.label.clone(), group.cases.to_string()], precision_cells(&group.precision)].concat()
    };
    let columns = [unit, "cases"].into_iter().chain(PRECISION_COLUMNS);
    Table::by_method(caption, results, columns, |method| groups(method).iter().map(row).collect())
}

fn cutoffs(results: &Results) -> Table {
    let measured = results.methods.first().map_or(&[][..], |method| &method.cutoffs);
    let columns = measured.iter().map(|cutoff| format!("{} ms", cutoff.ms));
    let row = |method: &Measured| method.cutoffs.iter().map(|cutoff| format!("{:.3}", cutoff.p1.value)).collect();
    Table::by_method("P@1 within a cut-off", results, columns, |method| vec![row(method)])
}

fn scaling(results: &Results) -> Table {
    let with_one_thread = results.scaling.first().map_or(1.0, |first| first.cases_per_second);
    let mut rows = vec![["threads", "cases/s", "speed-up"].map(String::from).to_vec()];
    for run in &results.scaling {
        let speed_up = run.cases_per_second / with_one_thread;
        rows.push(vec![run.threads.to_string(), format!("{:.0}", run.cases_per_second), format!("{speed_up:.2}")]);
    }
    Table { caption: "Scaling", rows }
}

pub(super) fn tables(results: &Results) -> Vec<Table> {
    let precision = |method: &Measured| vec![precision_cells(&method.precision)];
    vec![
        Table::by_method("Precision, with 95% intervals", results, PRECISION_COLUMNS, precision),
        Table::by_method("Latency in milliseconds", results, LATENCY_COLUMNS, |method| vec![latency_cells(method)]),
        cutoffs(results),
        grouped("By edit distance", results, "edits", |method| &method.by_distance),
        grouped("By length", results, "tokens", |method| &method.by_length),
        scaling(results),
    ]
}

pub(super) fn render(results: &Results) -> String {
    format!("{}\n{}", results.title(), tables(results).iter().map(Table::text).join(""))
}
