//! The papers' experiments, rerun.

pub mod planner;
pub mod siedm;
pub mod two_level;
pub mod two_tier;
pub mod variable_length;
