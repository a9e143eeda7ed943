//! Timing searches.

#[path = "../../sassy/src/answer.rs"]
mod answer;
mod session;
mod timings;

pub use answer::Answer;
pub use session::{Effort, Io, Session};
pub use timings::{Sample, Timings, median, timed};
