//! Every index.

use super::driver::Driver;
use super::esp::Esp;
use super::grams::GramDriver;
use super::qsample::Qsample;
use super::seed::SeedDriver;
use super::spec::{Index, IndexKind, Parameter};
use super::two_level::TwoLevel;
use super::two_tier::TwoTier;
use crate::alphabet::{Alphabet, Coding};
use crate::error::{Error, Result};

pub(crate) fn driver(kind: IndexKind) -> &'static dyn Driver {
    match kind {
        IndexKind::Qgram => &GramDriver(IndexKind::Qgram),
        IndexKind::PrefixFree => &GramDriver(IndexKind::PrefixFree),
        IndexKind::PrefixCoalesced => &GramDriver(IndexKind::PrefixCoalesced),
        IndexKind::TwoLevel => &TwoLevel,
        IndexKind::Qsample => &Qsample,
        IndexKind::TwoTier => &TwoTier,
        IndexKind::Esp => &Esp,
        IndexKind::Seed => &SeedDriver,
    }
}

impl IndexKind {
    /// The parameters that this kind takes.
    pub fn parameters(self) -> &'static [Parameter] {
        driver(self).parameters()
    }
}

/// Refuses indexes that cannot be built together over this alphabet.
pub(crate) fn validate(indexes: &[Index], alphabet: Alphabet) -> Result<()> {
    for (position, index) in indexes.iter().enumerate() {
        let kind = index.kind();
        if indexes[..position].iter().any(|earlier| earlier.kind() == kind) {
            return Err(Error::Invalid(format!("the {kind} index is named twice")));
        }
        let is_foreign =
            |parameter: &&Parameter| index.get(**parameter).is_some() && !kind.parameters().contains(parameter);
        if let Some(other) = Parameter::ALL.iter().find(is_foreign) {
            return Err(Error::Invalid(format!("the {kind} index has no parameter {other}")));
        }
        driver(kind).validate(index, &Coding::of(alphabet))?;
    }
    Ok(())
}
