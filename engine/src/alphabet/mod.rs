//! Symbols: how bytes become them, when two are equal, and the short codes that indexes file them under.

mod codes;
mod dna;
mod kind;
mod nfc;
mod pattern;
pub(crate) mod unicode;

pub(crate) use codes::{CodeSet, Coded, Coding, SEPARATOR};
pub(crate) use dna::reverse_complement;
pub use kind::Alphabet;
pub(crate) use nfc::{Normalizer, normalized};
pub(crate) use pattern::{Equality, Pattern, Symbols};
