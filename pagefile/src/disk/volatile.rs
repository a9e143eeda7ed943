//! What a power cut may do to files and names that were not synced.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::memory::overwrite;

/// The most that a device writes atomically.
const SECTOR: usize = 512;

/// A file's bytes as programs see them, and as the device is sure to have them.
#[derive(Default)]
pub(super) struct Contents {
    pub seen: Vec<u8>,
    durable: Vec<u8>,
    /// The offset and bytes of each write since the last sync. `None` empties the file.
    pending: Vec<Option<(usize, Vec<u8>)>>,
}

impl Contents {
    pub fn durable(bytes: Vec<u8>) -> Self {
        Self { seen: bytes.clone(), durable: bytes, pending: Vec::new() }
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        overwrite(&mut self.seen, offset, bytes);
        self.pending.push(Some((offset, bytes.to_vec())));
    }

    pub fn empty(&mut self) {
        self.seen.clear();
        self.pending.push(None);
    }

    pub fn sync(&mut self) {
        for change in self.pending.drain(..) {
            match change {
                Some((offset, bytes)) => overwrite(&mut self.durable, offset, &bytes),
                None => self.durable.clear(),
            }
        }
    }

    /// After a failed sync Linux calls the pages clean: they can be read, and no later sync writes them.
    pub fn forget(&mut self) {
        self.pending.clear();
    }

    /// Keeps none, some or all of the unsynced sectors, in any order. A lost one may leave rubbish.
    pub fn after_crash(&self, random: &mut Rng) -> Vec<u8> {
        let mut image = self.durable.clone();
        let mut changes: Vec<_> = self.pending.iter().collect();
        let kept_share = [0.0, 0.5, 0.95, 1.0][random.usize(..4)];
        if kept_share < 1.0 {
            random.shuffle(&mut changes);
        }
        for change in changes {
            let Some((offset, bytes)) = change else {
                image.truncate(if random.f64() < kept_share { 0 } else { usize::MAX });
                continue;
            };
            for (sector, at) in bytes.chunks(SECTOR).zip((*offset..).step_by(SECTOR)) {
                if random.f64() < kept_share {
                    overwrite(&mut image, at, sector);
                } else if kept_share > 0.0 && random.bool() {
                    overwrite(&mut image, at, &vec![random.u8(..); sector.len()]);
                }
            }
        }
        image
    }
}

/// Takes one name away and gives another to a file, atomically.
pub(super) struct Relink {
    pub removed: Option<String>,
    pub added: Option<(String, usize)>,
}

impl Relink {
    fn apply(&self, names: &mut BTreeMap<String, usize>) {
        self.removed.iter().for_each(|name| _ = names.remove(name));
        names.extend(self.added.clone());
    }
}

/// Each name's file, as programs see it and as the device is sure to have it. Syncing a file does not sync its name.
#[derive(Default)]
pub(super) struct Names {
    pub seen: BTreeMap<String, usize>,
    durable: BTreeMap<String, usize>,
    pending: Vec<Relink>,
}

impl Names {
    pub fn change(&mut self, change: Relink) {
        change.apply(&mut self.seen);
        self.pending.push(change);
    }

    pub fn sync(&mut self) {
        self.pending.drain(..).for_each(|change| change.apply(&mut self.durable));
    }

    /// Keeps any of the unsynced changes, so that a later one may outlive an earlier.
    pub fn after_crash(&self, random: &mut Rng) -> BTreeMap<String, usize> {
        let mut names = self.durable.clone();
        self.pending.iter().filter(|_| random.bool()).for_each(|change| change.apply(&mut names));
        names
    }
}
