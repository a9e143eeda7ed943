//! Checking a query, and choosing between the `esp` index and a scan.

use super::pattern::PatternTree;
use super::query::{PassageQuery, Tuning};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::index::{IndexKind, Method};
use crate::search::Scope;
use crate::segment::Segment;

/// A query that has been checked against a store, with its pattern parsed.
pub(super) struct PreparedQuery {
    pub pattern: PatternTree,
    pub max_score: u32,
    pub top: Option<u64>,
    pub tuning: Tuning,
    pub control: Control,
    may_use_index: bool,
}

impl PreparedQuery {
    pub fn new(query: &PassageQuery, scope: &Scope) -> Result<Self> {
        if query.pattern.is_empty() {
            return Err(Error::Invalid("the pattern is empty".into()));
        }
        if query.max_score.is_none() && query.top.is_none() {
            return Err(Error::Invalid("give the greatest score, or the number of best windows".into()));
        }
        let method = query.common.method;
        if !matches!(method, Method::Auto | Method::Scan) {
            return Err(Error::Invalid(format!("the {method} method does not find moved blocks; choose auto or scan")));
        }
        Ok(Self {
            pattern: PatternTree::new(scope.alphabet, &scope.normalize(&query.pattern)?.bytes),
            max_score: query.max_score.unwrap_or(u32::MAX),
            top: query.top,
            tuning: query.tuning,
            control: query.common.control.clone(),
            may_use_index: method == Method::Auto && scope.indexes.contains(&IndexKind::Esp),
        })
    }

    /// Whether the segment's grammar is tried first. It falls back to a scan once it has used up its budget.
    pub fn tries_grammar(&self, segment: &Segment) -> bool {
        self.may_use_index && IndexKind::Esp.is_in(segment)
    }
}
