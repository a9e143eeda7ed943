//! Edit distance: sieving text quickly, verifying it exactly, and saying how a match aligns.

mod align;
mod myers;
mod screen;
mod sieve;

pub(crate) use align::{Aligner, Alignment, hamming_alignment};
pub(crate) use myers::{Block, Myers};
pub(crate) use screen::Screen;
pub(crate) use sieve::Sieve;

#[cfg(test)]
mod tests;
