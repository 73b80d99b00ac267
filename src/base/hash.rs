//! The hashes that stored models depend on. They never change.

const FNV_OFFSET_BASIS: u32 = 0x811C_9DC5;
const FNV_PRIME: u32 = 0x0100_0193;
/// A prime near 2^32 over the golden ratio, which spreads neighbouring values far apart.
const SPREADING_FACTOR: u32 = 0x9E37_79B1;

/// Adds a value to a hash.
pub(crate) const fn mix(hash: u32, value: u32) -> u32 {
    let mixed = (hash.rotate_left(5) ^ value).wrapping_mul(SPREADING_FACTOR);
    mixed ^ (mixed >> 15)
}

/// FNV-1a.
pub(crate) const fn hash_text(text: &str) -> u32 {
    let mut hash = FNV_OFFSET_BASIS;
    let mut at = 0;
    while at < text.len() {
        hash = (hash ^ text.as_bytes()[at] as u32).wrapping_mul(FNV_PRIME);
        at += 1;
    }
    hash
}
