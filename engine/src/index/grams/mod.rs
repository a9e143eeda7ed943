//! `qgram`, `prefix-free` and `prefix-coalesced` (Navarro and Salmela, SPIRE 2009).
//!
//! Each files every position of the text under the codes that start there. They differ only in which keys share a
//! list, so they have one builder and one planner.
//!
//! A search cuts the pattern into *pieces*, which a read mapper would call seeds. `counts` says how common each
//! substring is, `partition` and `layout` choose pieces, `estimate` prices them, `lookup` finds their lists, and
//! `planner` runs all that.

mod counts;
mod driver;
mod estimate;
mod layout;
mod lookup;
mod partition;
mod planner;
mod positions;
mod sketch;
mod stored;

pub(super) use driver::GramDriver;

#[cfg(test)]
mod tests;
