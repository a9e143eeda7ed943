//! Choosing an alphabet from what is loaded, and noticing later files that are of another.

use gramstore::{Alphabet, Config, Snapshot};

use crate::format::Format;
use crate::json::Origin;
use crate::sample::SequenceSample;

/// The choice must be made before the writer closes its first segment, at 4 GiB, and NFC can triple a text.
const LATEST: u64 = 1 << 30;
/// The note in a store whose alphabet was left to its input.
const NOTE: (&str, &str) = ("alphabet", "auto");

/// Each byte is a vote for its file's kind, so that a README among genomes decides nothing, nor a FASTA among code.
#[derive(Default)]
pub(super) struct Choice {
    /// Set once the store's alphabet is fixed.
    settled: Option<Alphabet>,
    votes: Vec<(Alphabet, u64)>,
    file: Ballot,
    total: u64,
}

#[derive(Default)]
struct Ballot {
    /// `None` stands for sequences, whose alphabet the sample tells.
    kind: Option<Alphabet>,
    sample: SequenceSample,
    bytes: u64,
}

impl Ballot {
    fn vote(&self) -> Option<(Alphabet, u64)> {
        let sequences = if self.sample.looks_like_dna() { Alphabet::Dna } else { Alphabet::Protein };
        (self.bytes > 0).then_some((self.kind.unwrap_or(sequences), self.bytes))
    }
}

impl Choice {
    pub fn noted_in(config: Config) -> Config {
        config.with_note(NOTE.0, NOTE.1)
    }

    /// `None` if the store's maker gave the alphabet. It stays open while the store is empty and has the default one.
    pub fn of_store(store: &Snapshot) -> gramstore::Result<Option<Self>> {
        if store.config().note(NOTE.0) != Some(NOTE.1) {
            return Ok(None);
        }
        let alphabet = store.config().alphabet();
        let is_open = alphabet == Alphabet::Text && store.info()?.segments == 0;
        Ok(Some(Self { settled: (!is_open).then_some(alphabet), ..Self::default() }))
    }

    pub fn start_file(&mut self, format: Format, origin: Option<Origin>) {
        if let Some((alphabet, bytes)) = self.file.vote() {
            add_vote(&mut self.votes, alphabet, bytes);
        }
        let kind = match format {
            Format::Fasta | Format::Fastq => None,
            _ => Some(origin.map_or(Alphabet::Text, |origin| origin.alphabet)),
        };
        self.file = Ballot { kind, ..Ballot::default() };
    }

    pub fn add(&mut self, text: &[u8]) {
        self.file.bytes += text.len() as u64;
        self.total += text.len() as u64;
        if self.file.kind.is_none() {
            self.file.sample.add(text);
        }
    }

    /// A record's end takes a byte of the segment too.
    pub fn end_record(&mut self) {
        self.total += 1;
    }

    pub fn is_due(&self) -> bool {
        self.settled.is_none() && self.total >= LATEST
    }

    /// The present file's alphabet and the store's, if that is fixed and they differ.
    pub fn clash(&self) -> Option<(Alphabet, Alphabet)> {
        Some((self.file.vote()?.0, self.settled?)).filter(|(file, store)| file != store)
    }

    /// The alphabet, and whether any text spoke for another. `None` if it was fixed before, or there is no text.
    pub fn decide(&mut self) -> Option<(Alphabet, bool)> {
        let mut votes = self.votes.clone();
        self.file.vote().into_iter().for_each(|(alphabet, bytes)| add_vote(&mut votes, alphabet, bytes));
        let winner = votes.iter().filter(|_| self.settled.is_none()).max_by_key(|vote| vote.1)?.0;
        self.settled = Some(winner);
        Some((winner, votes.len() > 1))
    }
}

fn add_vote(votes: &mut Vec<(Alphabet, u64)>, alphabet: Alphabet, bytes: u64) {
    match votes.iter_mut().find(|vote| vote.0 == alphabet) {
        Some(vote) => vote.1 += bytes,
        None => votes.push((alphabet, bytes)),
    }
}
