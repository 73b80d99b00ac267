//! The figures of a run, as they are stored.

use serde::{Deserialize, Serialize};

use crate::tensor::Kernel;
use crate::{Error, Options, Result};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Results {
    version: u64,
    pub(super) gramend: String,
    pub(super) kernel: String,
    pub(super) language: String,
    pub(super) source: String,
    pub(super) cases: usize,
    seed: u64,
    timeout_ms: Option<u64>,
    pub(super) methods: Vec<Measured>,
    pub(super) scaling: Vec<Throughput>,
}

impl Results {
    pub(super) fn new(
        language: &str,
        source: &str,
        cases: usize,
        options: &Options,
        methods: Vec<Measured>,
        scaling: Vec<Throughput>,
    ) -> Self {
        Self {
            version: VERSION,
            gramend: env!("CARGO_PKG_VERSION").to_owned(),
            kernel: Kernel::best().name().to_owned(),
            language: language.to_owned(),
            source: source.to_owned(),
            cases,
            seed: options.seed,
            timeout_ms: options.timeout.map(|limit| limit.as_millis() as u64),
            methods,
            scaling,
        }
    }

    pub(super) fn read(text: &str) -> Result<Self> {
        let malformed = |cause: serde_json::Error| Error::new(format!("not the figures of a benchmark: {cause}"));
        match serde_json::from_str::<serde_json::Value>(text).map_err(malformed)?["version"].as_u64() {
            Some(newer) if newer > VERSION => {
                Err(Error::new(format!("these figures have version {newer}; this gramend reads up to {VERSION}")))
            }
            _ => serde_json::from_str(text).map_err(malformed),
        }
    }

    pub(super) fn title(&self) -> String {
        format!(
            "{} cases of {} ({}); gramend {}, {} kernel",
            self.cases, self.language, self.source, self.gramend, self.kernel
        )
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Measured {
    pub(super) name: String,
    pub(super) precision: Precision,
    pub(super) by_length: Vec<Group>,
    pub(super) by_distance: Vec<Group>,
    pub(super) cutoffs: Vec<Cutoff>,
    pub(super) latency_ms: Latency,
    /// Distinct repairs that the search listed.
    pub(super) repairs_per_second: f64,
    /// How many cases the time limit cut.
    pub(super) timed_out: usize,
    pub(super) peak_memory_mb: Option<f64>,
}

/// A proportion, with Wilson's 95% interval.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Share {
    pub(super) value: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Share {
    pub(super) fn of(trials: impl Iterator<Item = bool>) -> Self {
        const Z: f64 = 1.96;
        let (hits, count) = trials.fold((0.0, 0.0), |(hits, count), hit| (hits + f64::from(hit), count + 1.0));
        let centre = (hits + Z * Z / 2.0) / (count + Z * Z);
        let radius = Z / (count + Z * Z) * (hits * (count - hits) / count + Z * Z / 4.0).sqrt();
        let [value, low, high] =
            [hits / count, centre - radius, centre + radius].map(|share| (share.max(0.0) * 1e4).round() / 1e4);
        Self { value, low, high }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Precision {
    pub(super) p1: Share,
    pub(super) p5: Share,
    pub(super) p10: Share,
    pub(super) all: Share,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Group {
    pub(super) label: String,
    pub(super) cases: usize,
    pub(super) precision: Precision,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Cutoff {
    pub(super) ms: u64,
    pub(super) p1: Share,
    pub(super) p10: Share,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Latency {
    pub(super) p50: f64,
    pub(super) p90: f64,
    pub(super) p95: f64,
    pub(super) p99: f64,
    pub(super) max: f64,
    pub(super) mean: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Throughput {
    pub(super) threads: usize,
    pub(super) cases_per_second: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_where_the_score_test_just_rejects() {
        let share = Share::of((0..263).map(|trial| trial < 81));
        let score = |bound: f64| (81.0 / 263.0 - bound) / (bound * (1.0 - bound) / 263.0).sqrt();
        assert!((score(share.low) - 1.96).abs() < 0.01 && (score(share.high) + 1.96).abs() < 0.01);
    }
}
