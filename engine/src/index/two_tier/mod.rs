//! `2ti` (Wang, Xie and Wang, "A Two-Tire Index Structure for Approximate String Matching with Block Moves").
//!
//! A segment's records are cut into runs that fit in memory, and a run into groups of one length. Each group has a
//! trie of symbol frequencies whose leaves are clusters, and each cluster has its own gram lists. Between the two
//! tiers, two words a record sum up its frequencies and its grams.

mod audit;
mod bounds;
mod build;
mod driver;
mod filter;
mod histogram;
mod layout;
mod lists;
mod run;
mod signature;
mod signature_filter;
mod stored;
mod trie;

pub(crate) use bounds::{GramLoss, LONGEST_GRAM, LONGEST_RECORD, MAX_OPERATIONS};
pub(super) use driver::TwoTier;
pub(crate) use filter::{IndexQuery, RecordFilter, Tiers};

#[cfg(test)]
mod tests;
