//! A segment's last page: its totals, and where its sections are.

use gramstore_pagefile::Extent;
use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

const MAGIC: [u8; 8] = *b"GRAMSEGM";
/// Where the text is packed. A release that knows no packing must not rescue it as if it were plain.
const PACKED_MAGIC: [u8; 8] = *b"GRAMSEG2";

/// Whose a section is: the records', or else an index's by its number from 1.
pub(crate) type Owner = u8;
pub(super) const RECORDS_OWNER: Owner = 0;

/// One stream of a segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    pub owner: Owner,
    pub part: u8,
    pub extent: Extent,
    /// Their meaning is the owner's.
    pub parameters: [u64; 4],
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct StoredHeader {
    magic: [u8; 8],
    records: U64,
    groups: U64,
    widest: u8,
    sections: u8,
    shares: [U16; 256],
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct StoredSection {
    owner: u8,
    part: u8,
    first_page: U64,
    bytes: U64,
    parameters: [U64; 4],
}

#[derive(Clone)]
pub(crate) struct Footer {
    pub records: u64,
    pub groups: u64,
    /// No UTF-8 character in the text has more bytes.
    pub widest: u8,
    /// How common each byte is in a sample of the text, out of 65,535.
    pub shares: [u16; 256],
    /// The text's comes first.
    pub sections: Vec<Section>,
}

impl Footer {
    pub(super) fn encode(&self) -> Vec<u8> {
        let header = StoredHeader {
            magic: if self.sections[0].parameters == [0; 4] { MAGIC } else { PACKED_MAGIC },
            records: self.records.into(),
            groups: self.groups.into(),
            widest: self.widest,
            sections: self.sections.len() as u8,
            shares: self.shares.map(U16::from),
        };
        let mut bytes = header.as_bytes().to_vec();
        for &Section { owner, part, extent, parameters } in &self.sections {
            let first_page = extent.first_page.into();
            let length = extent.bytes.into();
            let parameters = parameters.map(U64::from);
            bytes.extend_from_slice(StoredSection { owner, part, first_page, bytes: length, parameters }.as_bytes());
        }
        bytes
    }

    pub(super) fn decode(page: &[u8]) -> Option<Self> {
        let (header, rest) = StoredHeader::ref_from_prefix(page).ok()?;
        let (sections, _) = <[StoredSection]>::ref_from_prefix_with_elems(rest, header.sections.into()).ok()?;
        let section = |stored: &StoredSection| Section {
            owner: stored.owner,
            part: stored.part,
            extent: Extent { first_page: stored.first_page.get(), bytes: stored.bytes.get() },
            parameters: stored.parameters.map(U64::get),
        };
        ([MAGIC, PACKED_MAGIC].contains(&header.magic) && (1..=4).contains(&header.widest)).then(|| Self {
            records: header.records.get(),
            groups: header.groups.get(),
            widest: header.widest,
            shares: header.shares.map(U16::get),
            sections: sections.iter().map(section).collect(),
        })
    }
}
