//! What is fixed when a store is created.

use std::collections::BTreeMap;

use gramstore_postings::varint;

use crate::alphabet::Alphabet;
use crate::index::{Index, IndexKind};

/// A store's alphabet and indexes.
///
/// ```
/// use gramstore::{Alphabet, Config, Index, IndexKind};
///
/// let config = Config::new(Alphabet::Protein).with_indexes([Index::new(IndexKind::Qgram)]);
/// assert_eq!(config.indexes().len(), 1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    pub(super) alphabet: Alphabet,
    indexes: Vec<Index>,
    nfc: bool,
    notes: BTreeMap<String, String>,
}

impl Default for Config {
    /// Text, with the default index.
    fn default() -> Self {
        Self::new(Alphabet::Text)
    }
}

impl Config {
    /// A store of this alphabet with the default index. It keeps text as it is given.
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, indexes: vec![Index::new(IndexKind::Seed)], nfc: false, notes: BTreeMap::new() }
    }

    /// Builds these indexes instead. With none, every search scans.
    #[must_use]
    pub fn with_indexes(self, indexes: impl IntoIterator<Item = Index>) -> Self {
        Self { indexes: indexes.into_iter().collect(), ..self }
    }

    /// In `text`, normalises records and patterns to NFC, so that composed and decomposed accents are equal.
    #[must_use]
    pub fn with_nfc(self, nfc: bool) -> Self {
        Self { nfc, ..self }
    }

    /// Keeps a short note of the host's with the store.
    #[must_use]
    pub fn with_note(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.notes.insert(key.into(), value.into());
        self
    }

    /// Its alphabet.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// Its indexes.
    pub fn indexes(&self) -> &[Index] {
        &self.indexes
    }

    /// Whether it normalises to NFC.
    pub fn nfc(&self) -> bool {
        self.nfc && self.alphabet == Alphabet::Text
    }

    /// The host's note under this key.
    pub fn note(&self, key: &str) -> Option<&str> {
        self.notes.get(key).map(String::as_str)
    }

    /// For the command: the same, with the default index of format 1 replaced by today's.
    #[doc(hidden)]
    #[must_use]
    pub fn upgraded(mut self) -> Self {
        let default = Index::new(IndexKind::Seed);
        if self.indexes.iter().all(|index| index.kind() != default.kind()) {
            let old_default = Index::new(IndexKind::PrefixCoalesced);
            self.indexes.iter_mut().filter(|index| **index == old_default).for_each(|index| *index = default.clone());
        }
        self
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        out.extend([self.alphabet as u8, self.nfc.into()]);
        varint::put(out, self.indexes.len() as u64);
        self.indexes.iter().for_each(|index| index.encode(out));
        varint::put(out, self.notes.len() as u64);
        for (key, value) in &self.notes {
            varint::put_bytes(out, key.as_bytes());
            varint::put_bytes(out, value.as_bytes());
        }
    }

    pub(super) fn decode(bytes: &mut &[u8]) -> Option<Self> {
        let alphabet = *Alphabet::ALL.get(usize::from(*bytes.split_off_first()?))?;
        let nfc = *bytes.split_off_first()? != 0;
        let indexes = (0..varint::take(bytes)?).map(|_| Index::decode(bytes)).collect::<Option<_>>()?;
        let text = |bytes: &mut &[u8]| String::from_utf8(varint::take_bytes(bytes)?.to_vec()).ok();
        let notes = (0..varint::take(bytes)?).map(|_| Some((text(bytes)?, text(bytes)?))).collect::<Option<_>>()?;
        Some(Self { alphabet, indexes, nfc, notes })
    }
}
