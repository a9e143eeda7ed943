//! Building and searching `qsample`.

use std::sync::Arc;

use crate::alphabet::Coding;
use crate::error::Result;
use crate::index::driver::{Driver, check_range};
use crate::index::plan::{Method, PlanRequest};
use crate::index::samples::{Enumeration, Grid, SampleIndex, SamplePairs, plan};
use crate::index::spec::{Index, IndexKind, Parameter};
use crate::segment::{Draft, PageClass, Segment};

const DEFAULT_Q: u64 = 6;

pub(in crate::index) struct Qsample;

fn open(segment: &Segment) -> Result<SampleIndex> {
    SampleIndex::open(IndexKind::Qsample, segment, PageClass::Lists)
}

impl Driver for Qsample {
    fn parameters(&self) -> &'static [Parameter] {
        &[Parameter::Q, Parameter::H]
    }

    fn validate(&self, index: &Index, coding: &Coding) -> Result<()> {
        check_range(index, Parameter::Q, 1, coding.longest_key().into())?;
        check_range(index, Parameter::H, index.get(Parameter::Q).unwrap_or(1), Grid::LONGEST_STRIDE)
    }

    fn build(&self, index: &Index, draft: &mut Draft) -> Result<()> {
        let h = index.get(Parameter::H);
        let q = index.get(Parameter::Q).unwrap_or(DEFAULT_Q.min(h.unwrap_or(DEFAULT_Q)));
        SamplePairs::build(IndexKind::Qsample, Grid { length: q as usize, stride: h.unwrap_or(q) as usize }, draft)
    }

    fn describe(&self, segment: &Segment) -> Result<Vec<(&'static str, u64)>> {
        let SampleIndex { grid, count, dictionary, .. } = open(segment)?;
        let q = grid.length as u64;
        let h = grid.stride as u64;
        let bytes = dictionary.region().bytes();
        Ok(vec![("q", q), ("h", h), ("lists", count), ("dictionary_bytes", bytes)])
    }

    fn audit(&self, segment: &Arc<Segment>, threads: usize) -> Result<()> {
        SamplePairs::audit(&open(segment)?, segment, threads)
    }

    fn methods(&self) -> &'static [Method] {
        &[Method::Qsample]
    }

    fn plan(&self, request: &mut PlanRequest) -> Result<()> {
        let stored = open(request.segment)?;
        plan(&stored, &[&Enumeration(&stored)], request)
    }
}
