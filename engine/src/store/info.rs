//! A snapshot's sizes.

use gramstore_pagefile::PAGE_SIZE;

use super::manifest::FORMAT_VERSION;
use super::shared::Commit;
use crate::error::Result;
use crate::index::{IndexKind, driver};
use crate::segment::Live;

/// What a snapshot holds, and the room that takes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the stored format.
    pub format_version: u32,
    /// Records, without deleted ones.
    pub records: u64,
    /// The bytes of their text.
    pub text_bytes: u64,
    /// Deleted records whose room has not come back yet.
    pub deleted_records: u64,
    /// Segment files.
    pub segments: u64,
    /// The bytes of the manifest and all segments.
    pub store_bytes: u64,
    /// Whether reads bypass the operating system's cache.
    pub direct: bool,
    /// Its indexes.
    pub indexes: Vec<IndexInfo>,
}

/// One index of a snapshot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexInfo {
    /// Its kind.
    pub kind: IndexKind,
    /// Its bytes in all segments.
    pub bytes: u64,
    /// Its parameters and other figures, by name, in the largest segment.
    pub figures: Vec<(&'static str, u64)>,
}

impl Info {
    pub(super) fn of(commit: &Commit) -> Result<Self> {
        let segments = &commit.scope.segments;
        let sum = |part: &dyn Fn(&Live) -> u64| segments.iter().map(part).fold(0, u64::saturating_add);
        let describe = |&kind: &IndexKind| {
            let indexed =
                segments.iter().map(|live| &live.segment).filter(|segment| segment.section(kind.owner(), 0).is_some());
            let figures =
                indexed.max_by_key(|segment| segment.text.bytes()).map(|segment| driver(kind).describe(segment));
            let pages = sum(&|live| {
                let sections = live.segment.footer.sections.iter().filter(|section| section.owner == kind.owner());
                sections.map(|section| section.extent.pages()).sum()
            });
            Ok(IndexInfo {
                kind,
                bytes: pages.saturating_mul(PAGE_SIZE as u64),
                figures: figures.transpose()?.unwrap_or_default(),
            })
        };
        Ok(Self {
            format_version: FORMAT_VERSION,
            records: sum(&Live::records),
            text_bytes: sum(&|live| live.bytes() - live.records()),
            deleted_records: sum(&|live| live.deleted.records()),
            segments: segments.len() as u64,
            store_bytes: commit.file.len() as u64 + sum(&|live| live.segment.file.pages() * PAGE_SIZE as u64),
            direct: segments.iter().any(|live| live.segment.file.is_direct()),
            indexes: commit.scope.indexes.iter().map(describe).collect::<Result<_>>()?,
        })
    }
}
