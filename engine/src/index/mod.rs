//! The indexes: how each is built, and how it turns a pattern into lists to join.
//!
//! An index is one folder that implements [`Driver`](driver::Driver), and one line in `registry.rs`.

mod chain;
mod costs;
mod driver;
pub(crate) mod esp;
mod grams;
mod plan;
mod qsample;
mod registry;
mod samples;
mod spec;
mod two_level;
pub(crate) mod two_tier;

pub(crate) use costs::Costs;
pub use plan::Method;
pub(crate) use plan::{Filter, Refine, Request, Tolerance};
pub(crate) use registry::{driver, validate};
pub use spec::{Index, IndexKind, Parameter};
