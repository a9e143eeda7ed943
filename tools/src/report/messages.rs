//! Lines for people.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::output::shown;

/// Writes one line. Names and paths come from files, so control characters are escaped.
pub fn note(message: impl Display) {
    // There is nowhere to report that this failed.
    let _ = io::stderr().write_all((shown(message.to_string().as_bytes()) + "\n").as_bytes());
}

pub fn warn(message: impl Display) {
    note(format_args!("gramstore: warning: {message}"));
}

pub fn file_name(path: &Path) -> String {
    if path.as_os_str() == "-" { "standard input".into() } else { shown(path.as_os_str().as_encoded_bytes()) }
}

/// Such as `1,234`.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// Such as `1 file` or `1,234 files`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Such as `1.50 MiB`.
pub fn sized(bytes: u64) -> String {
    indicatif::BinaryBytes(bytes).to_string()
}
