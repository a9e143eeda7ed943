//! The cost of scanning, from whole searches of random text with no index.

use anyhow::Result;
use gramstore::{Alphabet, Config, Method, Options, PassageQuery, Query, Snapshot, Store};

use super::workspace::{Workspace, least_ns};

/// The text is this many times smaller than the file of pages.
const TEXT_DIVISOR: u64 = 32;
const PATTERN_LENGTH: usize = 64;
const PASSAGE_LENGTH: usize = 500;
/// The rows that each edit adds to the scan prefilter, in DNA.
const ROWS_PER_EDIT: u32 = 2;

struct RandomText {
    snapshot: Snapshot,
    bytes: usize,
    /// More of the same, which is not in the store.
    unrelated: Vec<u8>,
    _folder: tempfile::TempDir,
}

impl RandomText {
    fn new(space: &Workspace, alphabet: Alphabet) -> Result<Self> {
        let letters: &[u8] = if alphabet == Alphabet::Dna { b"ACGT" } else { b"ACDEFGHIKLMNPQRSTVWY" };
        let mut rng = space.rng();
        let mut random = |length| (0..length).map(|_| letters[rng.usize(..letters.len())]).collect::<Vec<u8>>();
        let bytes = (space.bytes / TEXT_DIVISOR) as usize;
        let folder = tempfile::tempdir_in(space.folder.path())?;
        let mut writer = Options::new().load(folder.path(), &Config::new(alphabet).with_indexes([]))?;
        writer.add("random", random(bytes))?;
        writer.commit()?;
        let snapshot = Store::open(folder.path())?.snapshot()?;
        Ok(Self { snapshot, bytes, unrelated: random(PASSAGE_LENGTH), _folder: folder })
    }

    fn scan_ns_per_byte(&self, k: u32) -> Result<f64> {
        let query =
            Query::new(&self.unrelated[..PATTERN_LENGTH]).edits(k).method(Method::Scan).reverse_complement(false);
        let ns = least_ns(|| {
            self.snapshot.search(&query)?.count_rows()?;
            Ok(())
        })?;
        Ok(ns / self.bytes as f64)
    }
}

pub(super) fn verified_byte(space: &Workspace) -> Result<f64> {
    RandomText::new(space, Alphabet::Protein)?.scan_ns_per_byte(30)
}

pub(super) fn prefilter_row(space: &Workspace) -> Result<f64> {
    const FEW_EDITS: u32 = 2;
    const MANY_EDITS: u32 = 10;
    let text = RandomText::new(space, Alphabet::Dna)?;
    let added_ns = text.scan_ns_per_byte(MANY_EDITS)? - text.scan_ns_per_byte(FEW_EDITS)?;
    Ok(added_ns / f64::from(ROWS_PER_EDIT * (MANY_EDITS - FEW_EDITS)))
}

pub(super) fn passage_byte(space: &Workspace) -> Result<f64> {
    let text = RandomText::new(space, Alphabet::Protein)?;
    let query = PassageQuery::new(&text.unrelated).max_score(10).method(Method::Scan);
    let ns = least_ns(|| {
        for row in text.snapshot.passages(&query)? {
            row?;
        }
        Ok(())
    })?;
    Ok(ns / text.bytes as f64)
}
