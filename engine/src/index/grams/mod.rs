//! `qgram`, `prefix-free` and `prefix-coalesced` (Navarro and Salmela, SPIRE 2009).
//!
//! Each files every position of the text under the codes that start there. They differ only in which keys share a
//! list, so they have one builder and one planner.

mod build;
mod counts;
mod estimate;
mod layout;
mod partition;
mod planner;
mod positions;
mod sketch;
mod stored;
mod walk;

pub(super) use build::Grams;

#[cfg(test)]
mod tests;
