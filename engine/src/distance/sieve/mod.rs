//! The SIMD sieve that a scan runs over the text.
//!
//! It may pass too much and never too little. Every match holds a match of any part of the pattern with no more
//! edits, so the sieve looks for just one part, as short as keeps false alarms rare. And it compares only a few bits
//! of each symbol, which can only lower a cost.

mod kernel;
mod planes;
mod tuned;

#[cfg(test)]
pub(super) use kernel::{Kernel, Program};
pub(crate) use tuned::Sieve;
