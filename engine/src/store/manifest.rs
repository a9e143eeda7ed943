//! The manifest: the one file that a commit replaces.

use std::collections::HashSet;
use std::io;
use std::sync::Arc;

use gramstore_pagefile::{Disk, Error as DiskError, IoMode, PAGE_SIZE, PAYLOAD, is_sealed, seal};
use gramstore_postings::varint;
use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::config::Config;
use crate::error::{Error, Result};
use crate::index::validate;
use crate::segment::Tombstones;

pub(super) const FORMAT_VERSION: u32 = 1;
pub(super) const MANIFEST: &str = "manifest";
pub(super) const STAGED_MANIFEST: &str = "manifest.new";
const MAGIC: [u8; 8] = *b"GRAMSTOR";
/// Far more than any store needs. It keeps a foreign file from being read whole.
const LARGEST: u64 = 1 << 30;

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: U32,
    /// The CRC-32 of the body, so that pages of two manifests cannot pass as one.
    checksum: U32,
    body_bytes: U64,
}

pub(super) struct Entry {
    pub id: u64,
    pub pages: u64,
    pub deleted: Arc<Tombstones>,
}

pub(super) struct Manifest {
    pub config: Config,
    /// In the order of their records.
    pub segments: Vec<Entry>,
}

/// Whether the folder has a file that starts like a manifest.
pub(super) fn looks_like_one(disk: &dyn Disk) -> bool {
    let mut magic = [0; 8];
    disk.open(MANIFEST, IoMode::Buffered).and_then(|file| file.read_at(0, &mut magic)).is_ok() && magic == MAGIC
}

/// The file's bytes, unchecked.
pub(super) fn read_file(disk: &dyn Disk) -> io::Result<Vec<u8>> {
    let file = disk.open(MANIFEST, IoMode::Buffered)?;
    let mut bytes = vec![0; file.size().map(|size| if size > LARGEST { PAGE_SIZE } else { size as usize })?];
    file.read_at(0, &mut bytes)?;
    Ok(bytes)
}

/// Writes a manifest's file, durably, under the staged name.
pub(super) fn stage(disk: &dyn Disk, bytes: &[u8]) -> Result<()> {
    let path = disk.root().join(STAGED_MANIFEST);
    let file = disk.create(STAGED_MANIFEST).map_err(DiskError::io("create", &path))?;
    file.write_at(0, bytes).map_err(DiskError::io("write", &path))?;
    Ok(file.sync().map_err(DiskError::io("sync", &path))?)
}

/// The body, if it matches its own checksum, and the number of pages that the file should have.
fn body_of(file: &[u8]) -> Option<(Vec<u8>, usize)> {
    let payloads: Vec<&[u8]> = file.chunks(PAGE_SIZE).map(|page| page.get(..PAYLOAD).unwrap_or(page)).collect();
    let stream = payloads.concat();
    let (header, rest) = Header::ref_from_prefix(&stream).ok()?;
    let body = rest.get(..usize::try_from(header.body_bytes.get()).ok()?)?;
    let pages = (size_of::<Header>() + body.len()).div_ceil(PAYLOAD);
    (crc32fast::hash(body) == header.checksum.get()).then(|| (body.to_vec(), pages))
}

impl Manifest {
    /// Its file.
    pub fn encode(&self) -> Vec<u8> {
        let mut body = Vec::new();
        self.config.encode(&mut body);
        varint::put(&mut body, self.segments.len() as u64);
        for entry in &self.segments {
            varint::put(&mut body, entry.id);
            varint::put(&mut body, entry.pages);
            entry.deleted.encode(&mut body);
        }
        let (checksum, body_bytes) = (crc32fast::hash(&body).into(), (body.len() as u64).into());
        let header = Header { magic: MAGIC, version: FORMAT_VERSION.into(), checksum, body_bytes };
        let stream = [header.as_bytes(), &body].concat();
        let mut pages = vec![[0; PAGE_SIZE]; stream.len().div_ceil(PAYLOAD)];
        for ((page, payload), number) in pages.iter_mut().zip(stream.chunks(PAYLOAD)).zip(0..) {
            page[..payload.len()].copy_from_slice(payload);
            seal(0, number, page);
        }
        pages.into_flattened()
    }

    /// What a damaged file says, if the damage missed its body.
    pub fn salvage(file: &[u8]) -> Option<Self> {
        Self::decode(&body_of(file)?.0)
    }

    pub fn parse(file: &[u8], disk: &dyn Disk) -> Result<Self> {
        let damaged = |page: usize, problem: &str| Error::Damaged {
            path: disk.root().join(MANIFEST),
            page: page as u64,
            problem: problem.into(),
        };
        let (pages, rest) = file.as_chunks::<PAGE_SIZE>();
        let unsealed = pages.iter().zip(0..).position(|(page, number)| !is_sealed(0, number, page));
        let version =
            Header::ref_from_prefix(file).ok().filter(|(header, _)| header.magic == MAGIC).map(|h| h.0.version.get());
        match (version, unsealed) {
            (Some(found @ 2..), Some(0)) => {
                return Err(damaged(
                    0,
                    &format!(
                        "its checksum is wrong, unless it is in a newer format ({found}) that needs a newer gramstore"
                    ),
                ));
            }
            (Some(found @ 2..), _) if !pages.is_empty() => {
                return Err(Error::NewerFormat { path: disk.root().into(), found, supported: FORMAT_VERSION });
            }
            (_, Some(page)) => return Err(damaged(page, "its checksum is wrong")),
            _ => {}
        }
        let body = body_of(file).filter(|body| rest.is_empty() && body.1 == pages.len());
        let (body, _) = body.ok_or_else(|| damaged(pages.len(), "it is cut short, or has been added to"))?;
        Self::decode(&body).filter(|_| version == Some(FORMAT_VERSION)).ok_or_else(|| damaged(0, "it makes no sense"))
    }

    fn decode(mut body: &[u8]) -> Option<Self> {
        let bytes = &mut body;
        let config = Config::decode(bytes).filter(|config| validate(config.indexes(), config.alphabet).is_ok())?;
        let count = varint::take(bytes)?;
        let mut ids = HashSet::new();
        let entry = |_| {
            let id = varint::take(bytes).filter(|&id| ids.insert(id))?;
            Some(Entry { id, pages: varint::take(bytes)?, deleted: Arc::new(Tombstones::decode(bytes)?) })
        };
        let segments = (0..count).map(entry).collect::<Option<_>>()?;
        body.is_empty().then_some(Self { config, segments })
    }
}
