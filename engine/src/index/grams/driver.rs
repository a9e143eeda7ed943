//! A gram index's driver: choosing its parameters, building it and checking it.

use std::sync::Arc;

use gramstore_postings::{Cut, Shape, audit_lists};

use super::planner;
use super::positions::Positions;
use super::stored::{GramIndex, LISTS_PART, cut};
use crate::alphabet::{Alphabet, Coding};
use crate::error::{Error, Result};
use crate::index::driver::{Driver, check_range};
use crate::index::pieces::sketch;
use crate::index::plan::{Method, PlanRequest};
use crate::index::spec::{Index, IndexKind, Parameter};
use crate::segment::{Draft, Segment};

pub(in crate::index) struct GramDriver(pub IndexKind);

/// The length at which an ordinary gram has some tens of positions: longer ones mostly grow the dictionary.
fn choose_q(segment: &Segment) -> u64 {
    let q = (segment.text.bytes() as f64 / 64.0).ln() / segment.effective_symbols().ln();
    (q.round() as u64).clamp(2, segment.coding.depth.into())
}

/// Short lists spare a search postings, but most of their gaps must stay below 2^21, which is three bytes.
fn default_alpha(segment: &Segment) -> u64 {
    // Protein hardly clusters, so its gaps are the widest. The short pieces of DNA need the shortest lists.
    let (usual, bytes_per_posting) = match segment.coding.alphabet {
        Alphabet::Protein => (256, 480 << 10),
        Alphabet::Dna => (64, 1 << 20),
        _ => (256, 1 << 20),
    };
    let bytes = segment.text.bytes();
    (bytes >> 16).clamp(16, usual).max(bytes / bytes_per_posting)
}

fn choose_alpha(index: &Index, segment: &Segment) -> u64 {
    let bytes = segment.text.bytes();
    let Some(vocabulary) = index.get(Parameter::Vocabulary) else {
        return index.get(Parameter::Alpha).unwrap_or(default_alpha(segment));
    };
    // Coalesced lists are a little over half full. A prefix that is split leaves a list for each symbol after it.
    let fullness = if index.kind() == IndexKind::PrefixCoalesced { 0.6 } else { 1.2 / segment.effective_symbols() };
    ((bytes as f64 / vocabulary as f64 / fullness) as u64).max(1)
}

impl Driver for GramDriver {
    fn parameters(&self) -> &'static [Parameter] {
        if self.0 == IndexKind::Qgram { &[Parameter::Q] } else { &[Parameter::Alpha, Parameter::Vocabulary] }
    }

    fn validate(&self, index: &Index, coding: &Coding) -> Result<()> {
        if index.get(Parameter::Alpha).and(index.get(Parameter::Vocabulary)).is_some() {
            return Err(Error::Invalid("give alpha or a vocabulary size, not both".into()));
        }
        check_range(index, Parameter::Q, 1, coding.longest_key().into())?;
        check_range(index, Parameter::Alpha, 1, 1 << 40)?;
        check_range(index, Parameter::Vocabulary, 1, 1 << 40)
    }

    fn build(&self, index: &Index, draft: &mut Draft) -> Result<()> {
        let segment = draft.segment.clone();
        let (depth, alpha) = match self.0 {
            IndexKind::Qgram => (index.get(Parameter::Q).unwrap_or_else(|| choose_q(&segment)), 0),
            _ => (segment.coding.depth.into(), choose_alpha(index, &segment)),
        };
        let shape = Shape { bits: segment.coding.bits, depth: depth as u32, cut: cut(self.0, alpha) };
        let positions = Positions::new(&segment, shape, draft.budget.threads);
        draft.add_lists(self.0.owner(), LISTS_PART, &positions, segment.text.bytes(), shape, [depth, alpha, 0, 0])?;
        sketch::add(draft, self.0.owner())
    }

    fn describe(&self, segment: &Segment) -> Result<Vec<(&'static str, u64)>> {
        let stored = GramIndex::open(self.0, segment)?;
        let parameter = match stored.dictionary.shape().cut {
            Cut::Fixed => ("q", stored.depth() as u64),
            Cut::PrefixFree(alpha) | Cut::Coalesced(alpha) => ("alpha", alpha),
        };
        Ok(vec![parameter, ("lists", stored.list_count), ("dictionary_bytes", stored.dictionary.region().bytes())])
    }

    fn audit(&self, segment: &Arc<Segment>, threads: usize) -> Result<()> {
        let GramIndex { dictionary, lists, list_count, .. } = GramIndex::open(self.0, segment)?;
        let positions = Positions::new(segment, dictionary.shape(), threads);
        Ok(audit_lists(&mut segment.reader(), &dictionary, &lists, list_count, &positions, threads)?)
    }

    fn methods(&self) -> &'static [Method] {
        let all = &[Method::Partition, Method::Join, Method::Neighbours, Method::Count];
        if self.0 == IndexKind::Qgram { all } else { &all[..3] }
    }

    fn plan(&self, request: &mut PlanRequest) -> Result<()> {
        planner::plan(&GramIndex::open(self.0, request.segment)?, request)
    }
}
