//! What to search for.

use crate::cost_constants::GRAMMAR_MIN_BUDGET_NS;
use crate::search::options::{CommonOptions, common_builders};

/// A pattern whose rearranged copies are wanted. It needs [`max_score`](Self::max_score), [`top`](Self::top), or both.
///
/// A score counts the nodes in which two parse trees differ. It is not a number of edits, and even an exact copy
/// usually scores above 0, because its ends parse differently in context. DNA is searched on the given strand alone.
#[derive(Clone, Debug)]
#[must_use]
pub struct PassageQuery {
    pub(super) pattern: Vec<u8>,
    pub(super) max_score: Option<u32>,
    pub(super) top: Option<u64>,
    pub(super) tuning: Tuning,
    pub(super) common: CommonOptions,
}

/// Limits that tests move, to reach with small inputs what otherwise takes large ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The nanoseconds of work that the grammar is granted even in the smallest segment.
    pub min_budget_ns: u64,
    /// The most best windows that are gathered in one pass.
    pub ranked_at_once: u64,
    /// The bytes that a scan parses at a time.
    pub step_bytes: u64,
}

impl PassageQuery {
    /// A search for windows of as many symbols as `pattern`.
    pub fn new(pattern: impl AsRef<[u8]>) -> Self {
        Self {
            pattern: pattern.as_ref().to_vec(),
            max_score: None,
            top: None,
            tuning: Tuning { min_budget_ns: GRAMMAR_MIN_BUDGET_NS, ranked_at_once: 1 << 17, step_bytes: 2048 },
            common: CommonOptions::default(),
        }
    }

    /// The same search for another pattern.
    pub fn with_pattern(&self, pattern: impl AsRef<[u8]>) -> Self {
        Self { pattern: pattern.as_ref().to_vec(), ..self.clone() }
    }

    /// Keeps the windows that score at most this. Without `top` they all come, in order of record and start.
    pub fn max_score(self, score: u32) -> Self {
        Self { max_score: Some(score), ..self }
    }

    /// Gives the best window, then the best that does not overlap it, and so on, up to this many. Of equal ones the
    /// earlier record wins, and then the earlier start.
    pub fn top(self, rows: u64) -> Self {
        Self { top: Some(rows), ..self }
    }

    common_builders! {
        /// [`Scan`](crate::Method::Scan) parses all the text. [`Auto`](crate::Method::Auto), the default, uses an `esp`
        /// index where that helps.
        method
    }
}
