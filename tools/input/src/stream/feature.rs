//! Refusing an input that needs a cargo feature which is off.

use std::io;

/// Travels from a stream to its reader inside an [`io::Error`].
#[derive(Debug, thiserror::Error)]
#[error("it is {kind}, which needs the `{feature}` feature")]
pub(crate) struct MissingFeature {
    /// What the input is, such as "compressed with xz".
    pub kind: String,
    pub feature: &'static str,
}

impl From<MissingFeature> for io::Error {
    fn from(missing: MissingFeature) -> Self {
        Self::new(io::ErrorKind::Unsupported, missing)
    }
}
