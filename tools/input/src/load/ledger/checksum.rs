//! A checksum over the ledger's files. sled may panic or hang on damaged ones, so it only opens what it closed.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

const CHECKSUM_FILE: &str = "seal";
const CHECKSUM_BYTES: usize = 16;
/// Changes with the layout of the entries.
const VERSION: u64 = 1;

pub(super) fn is_intact(folder: &Path) -> bool {
    let path = folder.join(CHECKSUM_FILE);
    let is_plausible =
        fs::symlink_metadata(&path).is_ok_and(|file| file.is_file() && file.len() == CHECKSUM_BYTES as u64);
    is_plausible && fs::read(path).is_ok_and(|stored| digest(folder).is_ok_and(|digest| stored == digest))
}

/// Nothing is synced: a crash that loses bytes spoils the checksum, which is all that is needed.
pub(super) fn write(folder: &Path) -> io::Result<()> {
    fs::write(folder.join(CHECKSUM_FILE), digest(folder)?)
}

fn digest(folder: &Path) -> io::Result<[u8; CHECKSUM_BYTES]> {
    let mut hasher = Xxh3Default::new();
    hasher.update(&VERSION.to_le_bytes());
    add_folder(folder, &mut hasher, &mut vec![0; 128 << 10])?;
    Ok(hasher.digest128().to_le_bytes())
}

fn add_folder(folder: &Path, hasher: &mut Xxh3Default, buffer: &mut [u8]) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| entry.file_name() != CHECKSUM_FILE) {
        hasher.update(entry.file_name().as_encoded_bytes());
        let metadata = entry.metadata()?;
        if metadata.is_dir() {
            add_folder(&entry.path(), hasher, buffer)?;
        } else if metadata.is_file() {
            hasher.update(&metadata.len().to_le_bytes());
            let mut file = File::open(entry.path())?;
            while let count @ 1.. = file.read(buffer)? {
                hasher.update(&buffer[..count]);
            }
        } else {
            return Err(io::Error::other("a link or a device is among its files"));
        }
    }
    Ok(())
}
