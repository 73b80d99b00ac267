//! The figures as one HTML page that loads nothing.

use itertools::Itertools;
use plotters::prelude::*;

use super::table::{Table, tables};
use crate::base::markup::escape;
use crate::repair::bench::results::{Group, Measured, Results, Share};
use crate::{Error, Result};

/// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (0, 0, 0),
    (140, 140, 140),
];
const STYLE: &str = "body{font:15px/1.4 system-ui,sans-serif;max-width:1160px;margin:2em auto;padding:0 1em;color:#1c2029}\
    svg{max-width:100%;height:auto}table{border-collapse:collapse;margin:1.5em 0;font-variant-numeric:tabular-nums}\
    caption{text-align:left;font-weight:600}td,th{padding:2px 12px;text-align:right;border-bottom:1px solid #dcdfe6}\
    td:first-child,th:first-child{text-align:left}.key{margin-right:1.2em;font-weight:600;white-space:nowrap}";

/// Sizes in pixels.
const PLOT_SIZE: (u32, u32) = (570, 380);
const MARGIN: u32 = 12;
const X_LABEL_HEIGHT: u32 = 44;
const Y_LABEL_WIDTH: u32 = 52;
const TITLE_FONT: (&str, u32) = ("sans-serif", 22);
const LABEL_FONT: (&str, u32) = ("sans-serif", 16);
const LINE_WIDTH: u32 = 2;
const POINT_RADIUS: u32 = 3;

const Y_LABELS: usize = 6;
const BAND_OPACITY: f64 = 0.1;
/// The room beside the first step and the last, in steps.
const SIDE_ROOM: f64 = 0.3;
/// A tick this near to a whole number is on a step.
const TICK_TOLERANCE: f64 = 1e-6;
/// Latencies are plotted in powers of ten, from a tenth of a millisecond to ten seconds.
const LATENCY_UNITS_PER_MS: f64 = 10.0;
const LATENCY_POWERS: f64 = 5.0;
/// The axis of rates ends this far above the highest.
const HEADROOM: f64 = 1.1;

/// Lines over labelled steps. Each point has a value and an interval.
struct Plot<'a> {
    title: &'a str,
    x_name: &'a str,
    steps: Vec<String>,
    top: f64,
    y_label: fn(&f64) -> String,
    lines: Vec<Vec<Share>>,
}

fn exactly(value: f64) -> Share {
    Share { value, low: value, high: value }
}

impl Plot<'_> {
    fn draw(&self) -> std::result::Result<String, Box<dyn std::error::Error>> {
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, PLOT_SIZE).into_drawing_area();
            area.fill(&WHITE)?;
            let last_step = self.steps.len().saturating_sub(1) as f64;
            let mut chart = ChartBuilder::on(&area)
                .caption(self.title, TITLE_FONT)
                .margin(MARGIN)
                .x_label_area_size(X_LABEL_HEIGHT)
                .y_label_area_size(Y_LABEL_WIDTH)
                .build_cartesian_2d(-SIDE_ROOM..last_step + SIDE_ROOM, 0.0..self.top)?;
            let step = |x: &f64| {
                self.steps
                    .get(x.round() as usize)
                    .filter(|_| (x - x.round()).abs() < TICK_TOLERANCE)
                    .cloned()
                    .unwrap_or_default()
            };
            let mut mesh = chart.configure_mesh();
            mesh.disable_x_mesh()
                .x_labels(self.steps.len() + 1)
                .x_label_formatter(&step)
                .y_labels(Y_LABELS)
                .y_label_formatter(&self.y_label);
            mesh.max_light_lines(0).label_style(LABEL_FONT).x_desc(self.x_name).draw()?;
            for (line, &(red, green, blue)) in self.lines.iter().zip(COLOURS.iter().cycle()) {
                let colour = RGBColor(red, green, blue);
                let points =
                    |of: fn(&Share) -> f64| line.iter().enumerate().map(move |(x, share)| (x as f64, of(share)));
                let band = points(|share| share.low).chain(points(|share| share.high).rev()).collect_vec();
                chart.draw_series([Polygon::new(band, colour.mix(BAND_OPACITY))])?;
                chart.draw_series(
                    LineSeries::new(points(|share| share.value), colour.filled().stroke_width(LINE_WIDTH))
                        .point_size(POINT_RADIUS),
                )?;
            }
            area.present()?;
        }
        Ok(svg)
    }
}

fn plots(results: &Results) -> Vec<Plot<'static>> {
    let first = || results.methods.iter().take(1);
    let shares = |title, x_name, steps, line: &dyn Fn(&Measured) -> Vec<Share>| Plot {
        title,
        x_name,
        steps,
        top: 1.0,
        y_label: |share| format!("{share:.1}"),
        lines: results.methods.iter().map(line).collect(),
    };
    let grouped = |title, x_name, groups: fn(&Measured) -> &Vec<Group>| {
        let steps = first().flat_map(groups).map(|group| group.label.clone()).collect();
        shares(title, x_name, steps, &|method| groups(method).iter().map(|group| group.precision.p1).collect())
    };
    let cutoffs = || first().flat_map(|method| &method.cutoffs).map(|cutoff| cutoff.ms.to_string()).collect();

    let latencies = |method: &Measured| {
        let latency = &method.latency_ms;
        [latency.p50, latency.p90, latency.p95, latency.p99, latency.max]
            .map(|ms| exactly((LATENCY_UNITS_PER_MS * ms).max(1.0).log10()))
            .to_vec()
    };
    let rates = results.scaling.iter().map(|run| exactly(run.cases_per_second)).collect_vec();
    vec![
        shares("P@1 within a latency", "cut-off (ms)", cutoffs(), &|method| {
            method.cutoffs.iter().map(|cutoff| cutoff.p1).collect()
        }),
        shares("P@10 within a latency", "cut-off (ms)", cutoffs(), &|method| {
            method.cutoffs.iter().map(|cutoff| cutoff.p10).collect()
        }),
        grouped("P@1 by edit distance", "edits", |method| &method.by_distance),
        grouped("P@1 by length", "tokens", |method| &method.by_length),
        Plot {
            top: LATENCY_POWERS,
            y_label: |power| (10f64.powf(*power).round() / LATENCY_UNITS_PER_MS).to_string(),
            ..shares(
                "Latency (ms)",
                "percentile",
                ["50", "90", "95", "99", "100"].map(String::from).to_vec(),
                &latencies,
            )
        },
        Plot {
            title: "Cases a second, as fix runs",
            x_name: "threads",
            steps: results.scaling.iter().map(|run| run.threads.to_string()).collect(),
            top: HEADROOM * rates.iter().map(|rate| rate.value).fold(1.0, f64::max),
            y_label: |rate| format!("{rate:.0}"),
            lines: vec![rates],
        },
    ]
}

fn table(Table { caption, rows }: &Table) -> String {
    let row = |(at, cells): (usize, &Vec<String>)| {
        let tag = if at == 0 { "th" } else { "td" };
        format!("<tr>{}</tr>", cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).join(""))
    };
    format!("<table><caption>{caption}</caption>\n{}\n</table>", rows.iter().enumerate().map(row).join("\n"))
}

pub(super) fn render(results: &Results) -> Result<String> {
    let pictures: Vec<String> = plots(results)
        .iter()
        .map(Plot::draw)
        .try_collect()
        .map_err(|cause| Error::new(format!("cannot draw the plots: {cause}")))?;
    let key = |(method, (red, green, blue)): (&Measured, &(u8, u8, u8))| {
        format!("<span class=\"key\" style=\"color:rgb({red},{green},{blue})\">● {}</span>", escape(&method.name))
    };
    Ok(format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>gramend bench</title>\n<style>{STYLE}</style>\n<h1>Latency against precision</h1>\n\
         <p>{}. Bands are 95% intervals.</p>\n<p>{}</p>\n{}\n{}\n</html>\n",
        escape(&results.title()),
        results.methods.iter().zip(COLOURS.iter().cycle()).map(key).join(" "),
        pictures.join("\n"),
        tables(results).iter().map(table).join("\n"),
    ))
}
