//! Choosing an alphabet from what is loaded, and noticing later files that are of another.

use gramstore::{Alphabet, Config, Snapshot};

use crate::format::Format;
use crate::json::Origin;
use crate::sample::SequenceSample;

/// The choice must be made before the writer closes its first segment, at 4 GiB, and NFC can triple a text.
const DECIDE_BY_BYTES: u64 = 1 << 30;
/// The note in a store whose alphabet was left to its input.
const NOTE_KEY: &str = "alphabet";
const NOTE_VALUE: &str = "auto";

/// Each byte is a vote for its file's kind, so that a README among genomes decides nothing, nor a FASTA among code.
#[derive(Default)]
pub(super) struct AlphabetVote {
    /// Set once the store's alphabet is fixed.
    settled: Option<Alphabet>,
    /// Of the files before the present one.
    votes: Vec<Votes>,
    file: PresentFile,
    segment_bytes: u64,
}

#[derive(Clone, Copy)]
struct Votes {
    alphabet: Alphabet,
    bytes: u64,
}

#[derive(Default)]
struct PresentFile {
    /// `None` stands for sequences, whose alphabet the sample tells.
    alphabet: Option<Alphabet>,
    sample: SequenceSample,
    bytes: u64,
}

pub(super) struct Decision {
    pub alphabet: Alphabet,
    /// Whether any text spoke for another.
    pub is_mixed: bool,
}

/// A file that looks unlike the store's alphabet.
pub(super) struct Mismatch {
    pub found: Alphabet,
    pub stored: Alphabet,
}

impl PresentFile {
    fn votes(&self) -> Option<Votes> {
        let of_sample = if self.sample.looks_like_dna() { Alphabet::Dna } else { Alphabet::Protein };
        (self.bytes > 0).then_some(Votes { alphabet: self.alphabet.unwrap_or(of_sample), bytes: self.bytes })
    }
}

impl AlphabetVote {
    pub fn noted_in(config: Config) -> Config {
        config.with_note(NOTE_KEY, NOTE_VALUE)
    }

    /// `None` if the store's maker gave the alphabet. It stays open while the store is empty and has the default one.
    pub fn of_store(store: &Snapshot) -> gramstore::Result<Option<Self>> {
        if store.config().note(NOTE_KEY) != Some(NOTE_VALUE) {
            return Ok(None);
        }
        let alphabet = store.config().alphabet();
        let is_open = alphabet == Alphabet::Text && store.info()?.segments == 0;
        Ok(Some(Self { settled: (!is_open).then_some(alphabet), ..Self::default() }))
    }

    pub fn start_file(&mut self, format: Format, origin: Option<Origin>) {
        self.votes = self.all_votes();
        let alphabet = match format {
            Format::Fasta | Format::Fastq => None,
            _ => Some(origin.map_or(Alphabet::Text, |origin| origin.alphabet)),
        };
        self.file = PresentFile { alphabet, ..PresentFile::default() };
    }

    pub fn add(&mut self, text: &[u8]) {
        self.file.bytes += text.len() as u64;
        self.segment_bytes += text.len() as u64;
        if self.file.alphabet.is_none() {
            self.file.sample.add(text);
        }
    }

    /// A record's end takes a byte of the segment too.
    pub fn end_record(&mut self) {
        self.segment_bytes += 1;
    }

    pub fn is_due(&self) -> bool {
        self.settled.is_none() && self.segment_bytes >= DECIDE_BY_BYTES
    }

    /// Of the present file, once the store's alphabet is fixed.
    pub fn mismatch(&self) -> Option<Mismatch> {
        let found = self.file.votes()?.alphabet;
        let stored = self.settled?;
        (found != stored).then_some(Mismatch { found, stored })
    }

    /// Fixes the alphabet. `None` if it was fixed before, or there is no text.
    pub fn decide(&mut self) -> Option<Decision> {
        if self.settled.is_some() {
            return None;
        }
        let votes = self.all_votes();
        let alphabet = votes.iter().max_by_key(|votes| votes.bytes)?.alphabet;
        self.settled = Some(alphabet);
        Some(Decision { alphabet, is_mixed: votes.len() > 1 })
    }

    /// With those of the present file.
    fn all_votes(&self) -> Vec<Votes> {
        let mut all = self.votes.clone();
        if let Some(new) = self.file.votes() {
            match all.iter_mut().find(|votes| votes.alphabet == new.alphabet) {
                Some(votes) => votes.bytes += new.bytes,
                None => all.push(new),
            }
        }
        all
    }
}
