//! The programs that gramstore is measured beside.

mod sassy;

pub use sassy::Sassy;
