//! What to search for.

use std::time::Instant;

use crate::control::{Cancel, Control};
use crate::error::{Error, Result};
use crate::index::Method;

/// A pattern whose rearranged copies are wanted. It needs [`max_score`](Self::max_score), [`top`](Self::top), or both.
///
/// A score counts the nodes in which two parse trees differ. It is not a number of edits, and even an exact copy
/// usually scores above 0, because its ends parse differently in context. DNA is searched on the given strand alone.
#[derive(Clone, Debug)]
pub struct MovesQuery {
    pub(super) pattern: Vec<u8>,
    pub(super) max_score: Option<u32>,
    pub(super) top: Option<u64>,
    pub(super) method: Method,
    pub(super) tuning: Tuning,
    pub(super) control: Control,
}

/// Limits that tests move, to reach with small inputs what otherwise takes large ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The nanoseconds of work that the grammar is granted even in the smallest segment.
    pub least_patience: u64,
    /// The most best windows that are gathered in one pass.
    pub ranked_at_once: u64,
    /// The bytes that a scan parses at a time.
    pub step_bytes: u64,
}

impl MovesQuery {
    /// A search for windows of as many symbols as `pattern`.
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        Self {
            pattern: pattern.as_ref().to_vec(),
            max_score: None,
            top: None,
            method: Method::Auto,
            tuning: Tuning { least_patience: 1_000_000, ranked_at_once: 1 << 17, step_bytes: 2048 },
            control: Control::default(),
        }
    }

    /// The same search for another pattern.
    pub fn with_pattern(&self, pattern: impl AsRef<[u8]>) -> Self {
        Self { pattern: pattern.as_ref().to_vec(), ..self.clone() }
    }

    /// Keeps the windows that score at most this. Without `top` they all come, in order of record and place.
    pub fn max_score(self, score: u32) -> Self {
        Self { max_score: Some(score), ..self }
    }

    /// Gives the best window, then the best that does not overlap it, and so on, up to this many. Of equal ones the
    /// earlier record wins, and then the earlier place.
    pub fn top(self, rows: u64) -> Self {
        Self { top: Some(rows), ..self }
    }

    /// [`Method::Scan`] parses all the text. [`Method::Auto`], the default, uses an `esp` index where that helps.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Ends the search with [`Error::Cancelled`] once `cancel` is set off.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.control.cancel = Some(cancel.clone());
        self
    }

    /// Ends the search with [`Error::TimedOut`] at this moment.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.control.deadline = Some(deadline);
        self
    }

    pub(super) fn validate(&self) -> Result<()> {
        let problem = match self.method {
            _ if self.pattern.is_empty() => "the pattern is empty".into(),
            _ if self.max_score.is_none() && self.top.is_none() => {
                "give the greatest score, or the number of best windows".into()
            }
            Method::Auto | Method::Scan => return Ok(()),
            other => format!("the {other} method does not find moved blocks; choose auto or scan"),
        };
        Err(Error::Invalid(problem))
    }
}
