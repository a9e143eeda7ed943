//! One similar record.

use super::script::Operation;
use crate::segment::Record;

/// A record that is near the string, or that [may be](Self::is_undecided).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Similar {
    pub(super) record: Record,
    pub(super) text: Vec<u8>,
    pub(super) cost: u32,
    pub(super) lower_bound: u32,
    pub(super) is_undecided: bool,
    pub(super) script: Option<Vec<Operation>>,
}

impl Similar {
    /// The record.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Its text, as stored.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The length of the shortest script that was found to turn the string into the record.
    pub fn cost(&self) -> u32 {
        self.cost
    }

    /// No script is shorter than this.
    pub fn lower_bound(&self) -> u32 {
        self.lower_bound
    }

    /// Whether the cost is proven least. Without moves it always is.
    pub fn is_exact(&self) -> bool {
        self.lower_bound == self.cost
    }

    /// Whether the cost is too great and the lower bound is not. Such rows come only if
    /// [asked for](crate::SimilarQuery::undecided).
    pub fn is_undecided(&self) -> bool {
        self.is_undecided
    }

    /// If [asked for](crate::SimilarQuery::scripts), [`cost`](Self::cost) operations that turn the
    /// [string](crate::SimilarRecords::string) into one that equals the record. Moves come first.
    pub fn script(&self) -> Option<&[Operation]> {
        self.script.as_deref()
    }
}
