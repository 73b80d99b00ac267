//! The figures of a run, as they are stored.

use serde::{Deserialize, Serialize};

use crate::base::rounding::four_places;
use crate::base::stored;
use crate::engine::tensor::Kernel;
use crate::{Options, Result};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Results {
    version: u64,
    pub(crate) gramend: String,
    pub(crate) kernel: String,
    pub(crate) language: String,
    pub(crate) source: String,
    pub(crate) cases: usize,
    seed: u64,
    timeout_ms: Option<u64>,
    pub(crate) methods: Vec<Measured>,
    pub(crate) scaling: Vec<Throughput>,
}

impl Results {
    pub(crate) fn new(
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

    pub(crate) fn read(text: &str) -> Result<Self> {
        let malformed = |cause: serde_json::Error| stored::unusable(format!("not the figures of a benchmark: {cause}"));
        match serde_json::from_str::<serde_json::Value>(text).map_err(malformed)?["version"].as_u64() {
            Some(newer) if newer > VERSION => {
                Err(stored::unusable(format!("these figures have version {newer}; this gramend reads up to {VERSION}")))
            }
            _ => serde_json::from_str(text).map_err(malformed),
        }
    }

    pub(crate) fn title(&self) -> String {
        format!(
            "{} cases of {} ({}); gramend {}, {} kernel",
            self.cases, self.language, self.source, self.gramend, self.kernel
        )
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Measured {
    pub(crate) name: String,
    pub(crate) precision: Precision,
    pub(crate) by_length: Vec<Group>,
    pub(crate) by_distance: Vec<Group>,
    pub(crate) cutoffs: Vec<Cutoff>,
    pub(crate) latency_ms: Latency,
    /// Distinct repairs that the search listed.
    pub(crate) repairs_per_second: f64,
    /// How many cases the time limit cut.
    pub(crate) timed_out: usize,
    pub(crate) peak_memory_mb: Option<f64>,
}

/// A proportion, with Wilson's 95% interval.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Share {
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Share {
    pub(crate) fn of(trials: impl Iterator<Item = bool>) -> Self {
        const Z: f64 = 1.96;
        let (hits, count) = trials.fold((0.0, 0.0), |(hits, count), hit| (hits + f64::from(hit), count + 1.0));
        let centre = (hits + Z * Z / 2.0) / (count + Z * Z);
        let radius = Z / (count + Z * Z) * (hits * (count - hits) / count + Z * Z / 4.0).sqrt();
        let [value, low, high] =
            [hits / count, centre - radius, centre + radius].map(|share| four_places(share.max(0.0)));
        Self { value, low, high }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Precision {
    pub(crate) p1: Share,
    pub(crate) p5: Share,
    pub(crate) p10: Share,
    pub(crate) all: Share,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Group {
    pub(crate) label: String,
    pub(crate) cases: usize,
    pub(crate) precision: Precision,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Cutoff {
    pub(crate) ms: u64,
    pub(crate) p1: Share,
    pub(crate) p10: Share,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Latency {
    pub(crate) p50: f64,
    pub(crate) p90: f64,
    pub(crate) p95: f64,
    pub(crate) p99: f64,
    pub(crate) max: f64,
    pub(crate) mean: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Throughput {
    pub(crate) threads: usize,
    pub(crate) cases_per_second: f64,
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
