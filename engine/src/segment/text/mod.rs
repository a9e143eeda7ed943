//! A segment's text: its records end to end, each followed by a separator.
//!
//! Format 1 stores it as it is. Format 2 does so for `text` and `bytes`, and packs DNA into two bits a symbol and
//! protein into five. What those bits cannot say, such as N, case and gaps, is kept on the side as *exceptions*, so
//! every byte comes back as it was given. Readers see bytes either way.

mod exceptions;
mod packing;
mod page;
mod reader;
mod windows;
mod writer;

pub(crate) use packing::Packing;
pub(crate) use reader::{PinnedText, Text};
pub(crate) use windows::{PackedWindows, PlainWindows, PlaneWindows};
pub(super) use writer::TextWriter;

#[cfg(test)]
mod tests;
