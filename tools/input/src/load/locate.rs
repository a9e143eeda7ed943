//! Finds where the files behind a store's sources are, or would be.
//!
//! A relative source starts from the directory that was current when it was loaded. Taking the wrong directory for
//! that makes a sync drop the records of files that still exist, so this errs towards leaving a source unlocated.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use gramstore::{Snapshot, Source};

use super::base::BaseId;
use super::ledger::{Entries, Entry, Stat};
use super::meter::Meter;
use super::paths::{NormalPath, is_relative};
use crate::error::Result;
use crate::file::InputFile;

/// A source in the store.
pub(super) struct Stored {
    pub source: Source,
    pub records: u64,
}

#[derive(Default)]
pub(super) struct Locations {
    pub located: Vec<(NormalPath, Stored)>,
    /// Relative sources whose base directory was not found.
    pub unlocated: Vec<Stored>,
    /// Relative paths that were loaded from what may be different directories.
    pub ambiguous: HashSet<Vec<u8>>,
}

/// The stamp without its random part. Relative sources with the same key have the same base directory.
fn group_key(stamp: u64) -> u64 {
    BaseId::in_stamp(stamp).map_or(stamp, |id| id.stamp(0))
}

pub(super) struct Locator<'a> {
    pub store: &'a NormalPath,
    /// Their directories may be base directories.
    pub listed: &'a [InputFile],
    pub meter: &'a Meter<'a>,
}

impl Locator<'_> {
    /// Also notes in `entries` where it found each base directory, as the files that showed it may be gone next time.
    pub fn locate(&self, snapshot: &Snapshot, entries: &mut Entries) -> Result<Locations> {
        let current = NormalPath::current_directory();
        let sources = snapshot.sources()?;
        let ambiguous = ambiguous_paths(&sources);
        let mut groups: HashMap<u64, Vec<&Source>> = HashMap::new();
        for (source, _) in sources.iter().filter(|(source, _)| is_relative(source.path())) {
            groups.entry(group_key(source.stamp())).or_default().push(source);
        }

        let search =
            Search { locator: self, current: &current, entries, ambiguous: &ambiguous, nearby: OnceCell::new() };
        let mut bases = HashMap::new();
        for (key, group) in groups {
            bases.extend(search.base_of(key, &group)?.map(|base| (key, base)));
        }
        for (&key, base) in &bases {
            let id = BaseId::of(base, self.store);
            if BaseId::in_stamp(key) != Some(id) {
                entries.found_bases.insert(key, id.stamp(0));
            }
        }

        let mut locations = Locations { ambiguous, ..Locations::default() };
        let mut keys = HashSet::new();
        for (source, records) in sources {
            let key = group_key(source.stamp());
            keys.insert(key);
            let base = match bases.get(&key) {
                None if is_relative(source.path()) && !is_very_file_in(&current, &source, entries) => None,
                found => found.or(Some(&current)),
            };
            match base {
                Some(base) => locations.located.push((base.join(source.path()), Stored { source, records })),
                None => locations.unlocated.push(Stored { source, records }),
            }
        }
        entries.found_bases.retain(|key, _| keys.contains(key));
        Ok(locations)
    }
}

fn ambiguous_paths(sources: &[(Source, u64)]) -> HashSet<Vec<u8>> {
    let mut first_keys: HashMap<&[u8], u64> = HashMap::with_capacity(sources.len());
    let mut ambiguous = HashSet::new();
    for (source, _) in sources.iter().filter(|(source, _)| is_relative(source.path())) {
        let key = group_key(source.stamp());
        if *first_keys.entry(source.path()).or_insert(key) != key {
            ambiguous.insert(source.path().to_vec());
        }
    }
    ambiguous
}

/// How far the files in a directory look like those of a group of sources.
#[derive(Default)]
struct Evidence {
    sources: usize,
    /// The sources that the ledger describes.
    in_ledger: usize,
    same_name: usize,
    /// One of them has the bytes that were read.
    same_content: bool,
    /// One of them is the very file that was read.
    same_inode: bool,
}

impl Evidence {
    /// One file alone may have been moved here from the base directory.
    fn is_proof(&self) -> bool {
        self.same_inode && self.has_half_the_names()
    }

    /// Enough, if the store's own position points to the directory too. The store may have moved alone.
    fn is_plausible(&self) -> bool {
        self.same_content || self.has_half_the_names()
    }

    /// Whether the directory is the base of sources that recorded none, short of proof.
    fn suffices_without_id(&self, directory: &NormalPath, store: &NormalPath) -> bool {
        let holds_store = store.parent() == *directory;
        let is_near_store = store.is_under(&directory.parent());
        // Beside the store there may be a second checkout, whose missing files still exist in the first.
        let has_enough_names = self.same_name == self.sources || holds_store && self.has_half_the_names();
        let is_copy = is_near_store && self.same_content && has_enough_names;
        // Names alone count where nothing speaks against them, or the store itself lies here.
        let has_names = (self.in_ledger == 0 || holds_store) && self.has_most_names();
        is_copy || has_names || holds_store && self.same_inode
    }

    fn has_half_the_names(&self) -> bool {
        2 * self.same_name >= self.sources
    }

    fn has_most_names(&self) -> bool {
        2 * self.same_name > self.sources
    }
}

/// The search for base directories.
struct Search<'a> {
    locator: &'a Locator<'a>,
    current: &'a NormalPath,
    entries: &'a Entries,
    ambiguous: &'a HashSet<Vec<u8>>,
    nearby: OnceCell<Vec<(BaseId, NormalPath)>>,
}

impl Search<'_> {
    fn base_of(&self, key: u64, group: &[&Source]) -> Result<Option<NormalPath>> {
        let found_before = self.entries.found_bases.get(&key).copied();
        let ids: Vec<BaseId> = found_before.into_iter().chain([key]).filter_map(BaseId::in_stamp).collect();
        let has_same_path = |other: &BaseId| ids.iter().any(|id| id.absolute == other.absolute);
        let has_same_path_from_store = |other: &BaseId| ids.iter().any(|id| id.from_store == other.from_store);

        let current_id = BaseId::of(self.current, self.locator.store);
        if has_same_path(&current_id) {
            return Ok(Some(self.current.clone()));
        }
        let evidence = self.evidence(self.current, group)?;
        if evidence.is_proof()
            || has_same_path_from_store(&current_id) && evidence.is_plausible()
            || ids.is_empty() && evidence.suffices_without_id(self.current, self.locator.store)
        {
            return Ok(Some(self.current.clone()));
        }
        if ids.is_empty() {
            return Ok(None);
        }
        for (_, directory) in self.nearby().iter().filter(|(id, _)| has_same_path(id)) {
            // Among many directories, a hash may match by chance.
            if group.iter().any(|source| directory.join(source.path()).to_path().exists()) {
                return Ok(Some(directory.clone()));
            }
        }
        for (_, directory) in self.nearby().iter().filter(|(id, _)| has_same_path_from_store(id)) {
            if self.evidence(directory, group)?.is_plausible() {
                return Ok(Some(directory.clone()));
            }
        }
        Ok(None)
    }

    /// The directories above the current one, the store and the listed files.
    fn nearby(&self) -> &[(BaseId, NormalPath)] {
        self.nearby.get_or_init(|| {
            let store = self.locator.store;
            let parents = self.locator.listed.iter().map(|file| self.current.join(file.name()).parent());
            let deepest: BTreeSet<_> = parents.chain([self.current.clone(), store.clone()]).collect();
            let all: BTreeSet<_> = deepest.iter().flat_map(NormalPath::ancestors).collect();
            all.into_iter().map(|directory| (BaseId::of(&directory, store), directory)).collect()
        })
    }

    fn evidence(&self, directory: &NormalPath, group: &[&Source]) -> Result<Evidence> {
        let mut evidence = Evidence { sources: group.len(), ..Evidence::default() };
        for source in group {
            let entry = entry_of(source, self.entries);
            evidence.in_ledger += usize::from(entry.is_some());
            let Some((file, stat)) = file_in(directory, source) else { continue };
            let entry = entry.filter(|_| stays_inside(directory, source));
            let same_inode = entry.is_some_and(|entry| entry.stat.has_inode_of(stat));
            let same_content = match entry {
                Some(entry) if !same_inode && !evidence.same_content => self.has_content(&file, stat, entry)?,
                _ => same_inode,
            };
            evidence.same_inode |= same_inode;
            evidence.same_content |= same_content;
            // A file with an ambiguous path may be the other one's.
            evidence.same_name += usize::from(same_content || !self.ambiguous.contains(source.path()));
            if evidence.is_proof() {
                break;
            }
        }
        Ok(evidence)
    }

    fn has_content(&self, file: &InputFile, stat: Stat, entry: &Entry) -> Result<bool> {
        if stat.size != entry.stat.size || entry.checksum.is_none() {
            return Ok(false);
        }
        Ok(self.locator.meter.checksum_of(file)? == entry.checksum)
    }
}

fn entry_of<'a>(source: &Source, entries: &'a Entries) -> Option<&'a Entry> {
    entries.files.get(source.path()).filter(|entry| entry.stamp == source.stamp())
}

/// The regular file that a source's path leads to from this directory.
fn file_in(directory: &NormalPath, source: &Source) -> Option<(InputFile, Stat)> {
    let file = InputFile::argument(&directory.join(source.path()).to_path()).ok()?;
    let stat = Stat::of(&file)?;
    Some((file, stat))
}

/// A path that starts by going up leads to the same file from several directories, and so tells nothing of them.
fn stays_inside(directory: &NormalPath, source: &Source) -> bool {
    directory.join(source.path()).is_under(directory)
}

/// Whether a source's path leads from this directory to the file that was read, wherever its base is.
fn is_very_file_in(directory: &NormalPath, source: &Source, entries: &Entries) -> bool {
    let Some(entry) = entry_of(source, entries) else { return false };
    file_in(directory, source).is_some_and(|(_, stat)| entry.stat.has_inode_of(stat))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_checkout_that_lacks_a_file_is_not_taken_for_the_base() {
        let path = |path: &str| NormalPath::current_directory().join(path.as_bytes());
        let copy = |same_name| Evidence { sources: 3, in_ledger: 3, same_name, same_content: true, same_inode: false };
        assert!(!copy(2).suffices_without_id(&path("second"), &path("store")));
        assert!(copy(3).suffices_without_id(&path("second"), &path("store")));
        assert!(copy(2).suffices_without_id(&path("second"), &path("second/store")));
    }
}
