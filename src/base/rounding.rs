//! Figures as reports give them.

/// To four decimal places, which is more than any confidence or share is known to.
pub(crate) fn four_places(value: f64) -> f64 {
    const SCALE: f64 = 1e4;
    (value * SCALE).round() / SCALE
}
