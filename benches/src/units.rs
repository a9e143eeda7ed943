//! Sizes and figures, as people write them.

use anyhow::{Context, Result};

pub const MB: u64 = 1_000_000;
pub const MIB: u64 = 1 << 20;

const UNITS: [(&str, u64); 7] =
    [("GB", 1000 * MB), ("MB", MB), ("GiB", 1 << 30), ("MiB", MIB), ("kB", 1000), ("KiB", 1 << 10), ("B", 1)];

/// Reads `4096`, `10MB` or `1.5GiB`.
pub fn parse_size(text: &str) -> Result<u64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = UNITS.iter().find(|known| known.0.eq_ignore_ascii_case(if unit.is_empty() { "B" } else { unit }));
    let bytes = number.trim().parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale.1 as f64);
    let bytes = bytes.filter(|bytes| (1.0..1e18).contains(bytes));
    Ok(bytes.with_context(|| format!("{text:?} is not a size; write one such as 10MB or 64MiB"))?.round() as u64)
}

/// The exact size, in a form that [`parse_size`] takes.
pub fn size(bytes: u64) -> String {
    let (unit, scale) = UNITS.into_iter().find(|unit| bytes.is_multiple_of(unit.1)).unwrap_or(("B", 1));
    format!("{}{unit}", bytes / scale)
}

/// A whole number, with its thousands set apart.
pub fn count(value: u64) -> String {
    indicatif::HumanCount(value).to_string()
}

/// A measured figure, to three significant digits or the nearest whole number.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        99.95.. if value > 0.0 && value.is_finite() => count(value.round() as u64),
        size => format!("{value:.*}", (2.0 - (size * 1.0005).log10().floor()).clamp(0.0, 9.0) as usize),
    }
}
