//! Searching a stored grammar.
//!
//! A window of two symbols or more is *stabbed* by one rule: the lowest that holds it, whose children it straddles.
//! Its score is the same wherever that rule occurs, so each rule is examined once. The phases are the paper's:
//! `candidates` climbs from `seeds` and prunes by mu, `check` takes the L1 distance, and `positions` climbs to the
//! roots. A search that has cost a good part of a scan, or holds too much, falls back to one.

mod candidates;
mod check;
mod phases;
mod positions;
mod seeds;
mod view;

pub(super) use phases::GrammarSearch;
pub(super) use positions::GrammarWindows;
