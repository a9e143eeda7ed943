//! The papers' experiments, rerun.

pub mod passages;
pub mod planner;
pub mod two_level;
pub mod two_tier;
pub mod variable_length;
