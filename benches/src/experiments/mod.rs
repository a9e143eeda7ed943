//! The papers' experiments, rerun.

pub mod siedm;
pub mod two_tier;
