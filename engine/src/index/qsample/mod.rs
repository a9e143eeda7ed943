//! An index that cannot be built yet: its number is reserved, and choosing it is refused.

use std::sync::Arc;

use super::driver::Driver;
use super::spec::{Index, Parameter};
use crate::alphabet::Coding;
use crate::error::{Error, Result};
use crate::segment::{Draft, Segment};

pub(super) struct Qsample;

fn refuse<T>() -> Result<T> {
    Err(Error::Invalid("this release cannot build that index".into()))
}

impl Driver for Qsample {
    fn parameters(&self) -> &'static [Parameter] {
        &[]
    }

    fn validate(&self, _: &Index, _: &Coding) -> Result<()> {
        refuse()
    }

    fn build(&self, _: &Index, draft: &mut Draft) -> Result<()> {
        draft.reopen()?;
        refuse()
    }

    fn describe(&self, _: &Segment) -> Result<Vec<(&'static str, u64)>> {
        refuse()
    }

    fn audit(&self, _: &Arc<Segment>, _: usize) -> Result<()> {
        refuse()
    }
}
