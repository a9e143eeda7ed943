//! Where a group of records came from.

use gramstore_postings::varint;

/// What a source's records were in it, so that they can be written back the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceKind {
    /// Not said.
    #[default]
    Other = 0,
    /// Lines of text.
    Lines = 1,
    /// A whole file.
    File = 2,
    /// Sequences, as in FASTA.
    Sequences = 3,
    /// Rows of a table.
    Rows = 4,
}

/// The file, or anything else, that a group of records came from. The default has an empty path and means none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    path: Vec<u8>,
    kind: SourceKind,
    stamp: u64,
}

impl Source {
    /// A source with this path, which is only a label: the store never opens it.
    pub fn new(path: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// Says what its records were.
    #[must_use]
    pub fn with_kind(self, kind: SourceKind) -> Self {
        Self { kind, ..self }
    }

    /// Attaches a number of the host's choosing, such as the version of the file that was read.
    #[must_use]
    pub fn with_stamp(self, stamp: u64) -> Self {
        Self { stamp, ..self }
    }

    /// Its path.
    pub fn path(&self) -> &[u8] {
        &self.path
    }

    /// What its records were.
    pub fn kind(&self) -> SourceKind {
        self.kind
    }

    /// The host's number, or 0.
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![self.kind as u8];
        varint::put(&mut bytes, self.stamp);
        bytes.extend_from_slice(&self.path);
        bytes
    }

    pub(super) fn decode(mut bytes: &[u8]) -> Option<Self> {
        use SourceKind::*;
        let kind = *[Other, Lines, File, Sequences, Rows].get(usize::from(*bytes.split_off_first()?))?;
        Some(Self { kind, stamp: varint::take(&mut bytes)?, path: bytes.to_vec() })
    }
}
