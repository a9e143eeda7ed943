//! The three searches, and what they share.
//!
//! [`substring`], [`similar`] and [`passages`] are laid out alike:
//!
//! | File | Job |
//! |---|---|
//! | `query.rs` | the public builder |
//! | `plan.rs` | checks a query against the store, and chooses between an index and a scan |
//! | `execute.rs` | searches one segment |
//! | `rows.rs` | the public iterator, which runs an executor on each segment in turn |
//! | `row.rs` | the public result |
//!
//! They import from this folder, and never from each other.

mod options;
pub(crate) mod passages;
mod scope;
mod segments;
pub(crate) mod similar;
mod stats;
pub(crate) mod substring;

pub(crate) use scope::Scope;
pub use stats::Stats;
