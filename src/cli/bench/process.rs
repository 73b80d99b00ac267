//! The progress and the memory of the process that measures.

use indicatif::ProgressBar;

use crate::repair::bench::measure::Observer;

/// What Linux takes as the order to forget a process's peak of resident memory.
const CLEAR_PEAK: &str = "5";
const KILOBYTES_PER_MEGABYTE: f64 = 1024.0;

/// Outside Linux, no peak is reported.
pub(super) struct Process {
    pub(super) bar: ProgressBar,
}

impl Observer for Process {
    fn step(&self) {
        self.bar.inc(1);
    }

    fn reset_peak_memory(&self) {
        // If this fails, the peak is that of the whole run so far, which is still an upper bound.
        let _ = std::fs::write("/proc/self/clear_refs", CLEAR_PEAK);
    }

    fn peak_memory_mb(&self) -> Option<f64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        let kilobytes: f64 = peak.trim().strip_suffix(" kB")?.parse().ok()?;
        Some(kilobytes / KILOBYTES_PER_MEGABYTE)
    }
}
