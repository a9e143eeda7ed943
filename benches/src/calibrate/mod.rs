//! The cost model's constants, beside what this machine measures.

mod lists;
mod pages;
mod probes;
mod run;
mod scans;
mod workspace;

pub use run::{Args, run};
