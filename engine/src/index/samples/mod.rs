//! What `2l` and `qsample` share: lists for samples that are taken at even steps through the text, and the filter
//! that finds a pattern by the samples that its matches hold.

mod build;
mod chain;
mod lookup;
mod model;
mod planner;
mod scheme;
mod stored;

pub(super) use build::{SamplePairs, add_weighted_lists};
pub(super) use lookup::{Enumeration, Finder, SampleList, keys};
pub(super) use planner::plan;
#[cfg(test)]
pub(super) use scheme::Reach;
pub(super) use scheme::{Scheme, Variant};
pub(super) use stored::{Grid, SampleIndex};

#[cfg(test)]
mod tests;
