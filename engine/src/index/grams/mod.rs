//! `qgram`, `prefix-free` and `prefix-coalesced` (Navarro and Salmela, SPIRE 2009).
//!
//! Each files every position of the text under the codes that start there. They differ only in which keys share a
//! list, so they have one builder and one planner.
//!
//! A search cuts the pattern into [`pieces`](super::pieces). `counts` says how common each substring is, `layout`
//! chooses pieces with errors, `lookup` finds their lists, and `planner` runs all that.

mod counts;
mod driver;
mod layout;
mod lookup;
mod planner;
mod positions;
mod stored;

pub(super) use driver::GramDriver;

#[cfg(test)]
mod tests;
