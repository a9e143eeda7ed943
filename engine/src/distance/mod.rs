//! Edit distance: prefiltering text quickly, verifying it exactly, and saying how a match aligns.

mod align;
mod myers;
mod scan_prefilter;
mod window_prefilter;

pub(crate) use align::{Aligner, Alignment, hamming_alignment};
pub(crate) use myers::{Block, Myers};
pub(crate) use scan_prefilter::ScanPrefilter;
pub(crate) use window_prefilter::WindowPrefilter;

#[cfg(test)]
mod tests;
