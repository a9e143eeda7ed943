//! A query that has been checked against a store.

use std::sync::Arc;

use super::measure::Measure;
use super::query::SimilarQuery;
use crate::alphabet::{Equality, Pattern};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::index::two_tier::{MOST_OPERATIONS, Probe};
use crate::index::{IndexKind, Method};
use crate::limits;
use crate::query::{Scope, Stats};

pub(super) struct Task {
    pub scope: Arc<Scope>,
    pub measure: Measure,
    pub k: u32,
    /// What the index is asked, unless the search scans.
    pub probe: Option<Probe>,
    /// The probe has one code for a DNA symbol that matches several, so it is this many substitutions further away.
    pub slack: u32,
    pub control: Control,
    /// What has been read and done, but for the sweep that is under way.
    pub stats: Stats,
}

impl Task {
    pub fn new(scope: Arc<Scope>, query: &SimilarQuery) -> Result<Self> {
        let (bytes, length) = scope.pattern(&query.string)?;
        let k = query.distance.unwrap_or(if query.top.is_some() { MOST_OPERATIONS } else { 0 });
        limits::check("k", k.into(), MOST_OPERATIONS.into(), "operations")?;
        if length == 0 {
            return Err(Error::Invalid("the string is empty".into()));
        } else if !matches!(query.method, Method::Auto | Method::Scan) {
            return Err(Error::Invalid(format!("the {} method is for substrings; choose auto or scan", query.method)));
        }
        let pattern = Pattern::new(&bytes, Equality::new(scope.alphabet, query.ignore_case, &[]));
        let slack = (0..pattern.len()).filter(|&index| pattern.only_code(index).is_none()).count() as u32;
        let codes = (0..pattern.len()).filter_map(|index| pattern.codes(index).iter().next()).collect();
        // With slack the index could rule out a record that a scan leaves undecided, and the two must agree.
        let has_index = scope.indexes.contains(&IndexKind::TwoTier);
        let is_indexed = has_index && query.method == Method::Auto && !(query.moves && slack > 0);
        Ok(Self {
            scope,
            measure: Measure::new(pattern, query.moves),
            k,
            probe: is_indexed.then_some(Probe { codes, moves: query.moves, tiers: query.tiers }),
            slack,
            control: query.control.clone(),
            stats: Stats::default(),
        })
    }
}
