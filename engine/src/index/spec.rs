//! Which indexes a store keeps.

use gramstore_postings::varint;

use crate::named::named_enum;
use crate::segment::{Owner, Segment};

// The order of these three enums is stored: add to their ends.
named_enum! {
    /// A kind of index.
    IndexKind, "index" {
        /// A list for each substring of [`Parameter::Q`] symbols.
        Qgram = "qgram",
        /// A list for each shortest substring that occurs at most [`Parameter::Alpha`] times.
        PrefixFree = "prefix-free",
        /// As `PrefixFree`, with short lists of neighbouring substrings joined. The default of format 1.
        PrefixCoalesced = "prefix-coalesced",
        /// The smallest that filters well: lists of disjoint subsequences of [`Parameter::M`] symbols, and of the
        /// [`Parameter::N`]-grams in those.
        TwoLevel = "2l",
        /// A list for the [`Parameter::Q`] symbols at every [`Parameter::H`]th position.
        Qsample = "qsample",
        /// Whole records, clustered by how often each symbol occurs in them, for finding similar ones.
        TwoTier = "2ti",
        /// A grammar of the text, for finding passages with moved blocks.
        Esp = "esp",
        /// Lists of at most [`Parameter::Alpha`] positions at any size of text, packed with their keys. The fastest,
        /// and the default. Only a store of format 2 can have it.
        Seed = "seed",
    }
}

named_enum! {
    /// A number that shapes an index. One that is left out is chosen from each segment's data.
    Parameter, "index parameter" {
        /// The length of a gram.
        Q = "q",
        /// The most postings in a list of a variable-length index.
        Alpha = "alpha",
        /// In place of `Alpha`: about how many lists there should be.
        Vocabulary = "vocabulary",
        /// The length of a `2l` subsequence.
        M = "m",
        /// The length of a gram in the front end of `2l`.
        N = "n",
        /// The distance between the samples of `qsample`.
        H = "h",
        /// The form of the trie of `2ti`, as its position in [`TrieForm::ALL`].
        #[deprecated(note = "use `Index::with_trie` and `Index::trie`, which take a `TrieForm`")]
        Trie = "trie",
        /// The most by which a symbol's frequencies differ in one node of a compact trie.
        FrequencyRange = "frequency-range",
        /// A compact trie merges a cluster of fewer records with its neighbour.
        MinCluster = "min-cluster",
        /// A compact trie splits a cluster of more records.
        MaxCluster = "max-cluster",
    }
}

named_enum! {
    /// The form of the trie of symbol frequencies in a `2ti` index.
    TrieForm, "form of trie" {
        /// Every path has every symbol, in the order of their codes.
        Full = "full",
        /// The same, with the symbols that have the fewest different frequencies first, and then the most common.
        Ordered = "ordered",
        /// Paths end at clusters of a bounded size, and nodes hold ranges. The default, and the smallest.
        Compact = "compact",
    }
}

impl Parameter {
    /// The parameter in which a [`TrieForm`] is stored.
    #[allow(deprecated)]
    pub(crate) const TRIE_FORM: Self = Self::Trie;

    /// For the command and the Python package: the names of its values from 0 up, if it is a choice and not an amount.
    #[doc(hidden)]
    pub fn choices(self) -> &'static [&'static str] {
        match self {
            Self::TRIE_FORM => &["full", "ordered", "compact"],
            _ => &[],
        }
    }
}

impl IndexKind {
    pub(crate) const fn owner(self) -> Owner {
        self as Owner + 1
    }

    /// Whether the segment has this index. Each index's sections are numbered from 0.
    pub(crate) fn is_in(self, segment: &Segment) -> bool {
        segment.section(self.owner(), 0).is_some()
    }
}

/// An index to build.
///
/// ```
/// use gramstore::{Index, IndexKind, Parameter};
///
/// let trigrams = Index::new(IndexKind::Qgram).with(Parameter::Q, 3);
/// assert_eq!(trigrams.get(Parameter::Q), Some(3));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Index {
    kind: IndexKind,
    parameters: Vec<(Parameter, u64)>,
}

impl Index {
    /// One whose parameters are all chosen from the data.
    pub fn new(kind: IndexKind) -> Self {
        Self { kind, parameters: Vec::new() }
    }

    /// Fixes a parameter.
    pub fn with(mut self, parameter: Parameter, value: u64) -> Self {
        self.parameters.retain(|&(fixed, _)| fixed != parameter);
        self.parameters.push((parameter, value));
        self
    }

    /// Fixes the form of the trie of a `2ti` index.
    pub fn with_trie(self, form: TrieForm) -> Self {
        self.with(Parameter::TRIE_FORM, form as u64)
    }

    /// The form of its trie, if that is fixed.
    pub fn trie(&self) -> Option<TrieForm> {
        TrieForm::ALL.get(usize::try_from(self.get(Parameter::TRIE_FORM)?).ok()?).copied()
    }

    /// Its kind.
    pub fn kind(&self) -> IndexKind {
        self.kind
    }

    /// A parameter's value, if it is fixed.
    pub fn get(&self, parameter: Parameter) -> Option<u64> {
        self.parameters.iter().find(|&&(fixed, _)| fixed == parameter).map(|&(_, value)| value)
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        varint::put(out, self.kind as u64);
        varint::put(out, self.parameters.len() as u64);
        for &(parameter, value) in &self.parameters {
            varint::put(out, parameter as u64);
            varint::put(out, value);
        }
    }

    pub(crate) fn decode(bytes: &mut &[u8]) -> Option<Self> {
        let mut index = Self::new(*IndexKind::ALL.get(varint::take(bytes)? as usize)?);
        for _ in 0..varint::take(bytes)? {
            index = index.with(*Parameter::ALL.get(varint::take(bytes)? as usize)?, varint::take(bytes)?);
        }
        Some(index)
    }
}
