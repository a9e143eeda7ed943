//! Choosing an alphabet from what is loaded.

use gramstore::Alphabet;

use crate::format::Format;
use crate::json::Origin;
use crate::sample::SequenceSample;

/// The choice must be made before the writer closes its first segment, at 4 GiB, and NFC can triple a text.
const LATEST: u64 = 1 << 30;

/// Each byte is a vote for its file's kind, so that a README among genomes decides nothing, nor a FASTA among code.
#[derive(Default)]
pub(super) struct Choice {
    /// `None` stands for sequences, whose alphabet the sample tells.
    votes: Vec<(Option<Alphabet>, u64)>,
    current: usize,
    total: u64,
    sample: SequenceSample,
}

impl Choice {
    pub fn start_file(&mut self, format: Format, origin: Option<Origin>) {
        let kind = match format {
            Format::Fasta | Format::Fastq => None,
            _ => Some(origin.map_or(Alphabet::Text, |origin| origin.alphabet)),
        };
        self.current = self.votes.iter().position(|vote| vote.0 == kind).unwrap_or_else(|| {
            self.votes.push((kind, 0));
            self.votes.len() - 1
        });
    }

    pub fn add(&mut self, text: &[u8]) {
        let (kind, votes) = &mut self.votes[self.current];
        *votes += text.len() as u64;
        self.total += text.len() as u64;
        if kind.is_none() {
            self.sample.add(text);
        }
    }

    /// A record's end takes a byte of the segment too.
    pub fn end_record(&mut self) {
        self.total += 1;
    }

    pub fn is_due(&self) -> bool {
        self.total >= LATEST
    }

    /// The alphabet, and whether any text spoke for another.
    pub fn decide(&self) -> (Alphabet, bool) {
        let sequences = if self.sample.looks_like_dna() { Alphabet::Dna } else { Alphabet::Protein };
        let votes = || self.votes.iter().map(|&(kind, votes)| (kind.unwrap_or(sequences), votes));
        let winner = votes().max_by_key(|vote| vote.1).map_or(Alphabet::Text, |vote| vote.0);
        (winner, votes().any(|(alphabet, votes)| alphabet != winner && votes > 0))
    }
}
