//! The ledger's entries as bytes. They share keys, since sled takes far longer over a key than over its bytes.
//!
//! An entry is nine little-endian words and then its name. A found base is stored as an entry whose name is a NUL,
//! which no path holds, and the group's key.

use xxhash_rust::xxh3::xxh3_64;

use super::entry::{Entries, Entry, Stat};

pub(super) const BUCKETS: usize = 512;
const WORDS: usize = 9;
const IS_RACY: u64 = 1;
const HAS_CHECKSUM: u64 = 2;
/// The rest of the first word is the name's length.
const FLAG_BITS: u32 = 2;

/// The bytes of each bucket. Equal entries give equal bytes.
pub(super) fn encode(entries: &Entries) -> Vec<Vec<u8>> {
    let as_entry =
        |(key, &stamp): (&u64, &u64)| ([&[0], &key.to_le_bytes()[..]].concat(), Entry { stamp, ..Entry::default() });
    let bases: Vec<(Vec<u8>, Entry)> = entries.found_bases.iter().map(as_entry).collect();
    let files = entries.files.iter().map(|(name, entry)| (&name[..], entry));
    let mut buckets = vec![Vec::new(); BUCKETS];
    for (name, entry) in files.chain(bases.iter().map(|(name, entry)| (&name[..], entry))) {
        buckets[(xxh3_64(name) % BUCKETS as u64) as usize].push((name, entry));
    }
    buckets.into_iter().map(encode_bucket).collect()
}

fn encode_bucket(mut bucket: Vec<(&[u8], &Entry)>) -> Vec<u8> {
    bucket.sort_unstable_by_key(|&(name, _)| name);
    let mut bytes = Vec::new();
    for (name, entry) in bucket {
        let Stat { size, modified, changed, inode } = entry.stat;
        let mut flags = (name.len() as u64) << FLAG_BITS;
        flags |= if entry.is_racy { IS_RACY } else { 0 };
        flags |= if entry.checksum.is_some() { HAS_CHECKSUM } else { 0 };
        let checksum = entry.checksum.unwrap_or(0);
        let words: [u64; WORDS] =
            [flags, size, modified, changed, inode, checksum, entry.records, entry.stamp, entry.fingerprint];
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        bytes.extend_from_slice(name);
    }
    bytes
}

/// `None` if any bucket is cut.
pub(super) fn decode(buckets: Vec<Vec<u8>>) -> Option<Entries> {
    let mut entries = Entries::default();
    for bucket in buckets {
        let mut bytes = &bucket[..];
        while !bytes.is_empty() {
            match decode_entry(&mut bytes)? {
                ([0, key @ ..], entry) => {
                    entries.found_bases.insert(u64::from_le_bytes(key.try_into().ok()?), entry.stamp);
                }
                (name, entry) => _ = entries.files.insert(name.into(), entry),
            }
        }
    }
    Some(entries)
}

fn decode_entry<'a>(bytes: &mut &'a [u8]) -> Option<(&'a [u8], Entry)> {
    let words: [[u8; 8]; WORDS] = bytes.split_off(..8 * WORDS)?.as_chunks().0.try_into().ok()?;
    let [flags, size, modified, changed, inode, checksum, records, stamp, fingerprint] = words.map(u64::from_le_bytes);
    let name = bytes.split_off(..usize::try_from(flags >> FLAG_BITS).ok()?)?;
    let stat = Stat { size, modified, changed, inode };
    let checksum = (flags & HAS_CHECKSUM != 0).then_some(checksum);
    Some((name, Entry { stat, is_racy: flags & IS_RACY != 0, checksum, records, stamp, fingerprint }))
}
