//! A segment: one immutable file that holds records' text and names, and a section for each part of each index.

mod audit;
mod catalog;
mod codes;
mod file;
mod footer;
mod names;
mod record;
mod source;
mod tombstones;
mod warmth;
mod writer;

pub(crate) use audit::{audit_pages, audit_records};
pub(crate) use catalog::{Catalog, Span};
pub(crate) use codes::{STRETCH_BYTES, Stretch, for_each_stretch, parts_for, text_part};
pub(crate) use file::{Class, Live, Segment};
pub(crate) use footer::Owner;
pub(crate) use names::{find_name, find_source, name_key, name_keys, source_key};
pub use record::{Name, Record};
pub use source::{Source, SourceKind};
pub(crate) use tombstones::Tombstones;
pub(crate) use writer::{Draft, SegmentWriter};
