//! How the store sees the index.

use std::sync::Arc;

use super::grammar::Grammar;
use super::{audit, build};
use crate::alphabet::Coding;
use crate::error::Result;
use crate::index::driver::Driver;
use crate::index::spec::{Index, Parameter};
use crate::segment::{Draft, Segment};

pub(in crate::index) struct Esp;

impl Driver for Esp {
    fn parameters(&self) -> &'static [Parameter] {
        &[]
    }

    fn validate(&self, _: &Index, _: &Coding) -> Result<()> {
        Ok(())
    }

    fn build(&self, _: &Index, draft: &mut Draft) -> Result<()> {
        build::build(draft)
    }

    fn describe(&self, segment: &Segment) -> Result<Vec<(&'static str, u64)>> {
        let totals = Grammar::open(segment)?.totals;
        Ok(vec![("rules", totals.rules), ("levels", totals.levels)])
    }

    fn audit(&self, segment: &Arc<Segment>, _: usize) -> Result<()> {
        audit::audit(segment)
    }
}
