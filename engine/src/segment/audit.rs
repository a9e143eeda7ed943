//! Checking a segment's pages, and its tables against its text.

use std::sync::Arc;

use gramstore_pagefile::{Error, Extent, PAYLOAD, Reader, Region, Result};
use gramstore_postings::{Dictionary, audit_lists};

use super::catalog::Catalog;
use super::file::{Live, PageClass, Part, Segment};
use super::footer::RECORDS_OWNER;
use super::names::{NamePairs, SHAPE};
use super::writer::SegmentWriter;
use crate::alphabet::{SEPARATOR, unicode};

const STEP_PAGES: u64 = 256;

/// Reads every page from the file, and reports each that fails until told to stop.
pub(crate) fn audit_pages(segment: &Segment, mut report: impl FnMut(Error) -> bool) -> Result<()> {
    let pages = segment.file.pages();
    let stride = PAYLOAD as u64;
    let whole = Region::new(
        segment.file.clone(),
        Extent { first_page: 0, bytes: pages * stride },
        PageClass::Records as usize,
    )?;
    let mut reader = segment.reader();
    let mut bytes = Vec::new();
    let mut read = |from: u64, to: u64| {
        bytes.clear();
        reader.stream(&whole, from * stride..to * stride, &mut bytes)
    };
    for first in (0..pages).step_by(STEP_PAGES as usize) {
        let end = pages.min(first + STEP_PAGES);
        if read(first, end).is_ok() {
            continue;
        }
        let mut errors = (first..end).filter_map(|page| read(page, page + 1).err());
        if !errors.all(&mut report) {
            break;
        }
    }
    Ok(())
}

/// Checks that records tile the text, that each has a source and a name by which it is found, and that the totals
/// hold.
pub(crate) fn audit_records(live: &Live) -> Result<()> {
    let segment = &live.segment;
    let mut reader = segment.reader();
    segment.text.audit(&mut reader)?;
    let mut catalog = Catalog::new(segment);
    let mut text = Vec::new();
    let mut base = 0;
    let mut next = 0;
    let mut deleted = 0;
    for ordinal in 0..segment.footer.records {
        let span = catalog.span(&mut reader, ordinal)?;
        let record = catalog.record(&mut reader, &span)?;
        if SegmentWriter::check_labels(record.naming(), record.description()).is_err() {
            return Err(segment.names.damaged(u64::MAX, "a record's name or description is too long"));
        }
        while span.text.end >= base + text.len() as u64 {
            base += text.len().saturating_sub(3) as u64;
            text.clear();
            segment.text.stream(&mut reader, base..segment.text.bytes().min(base + (1 << 20)), &mut text)?;
            let widths = (0..text.len()).filter(|&at| text[at] >= 0xc2).map(|at| unicode::first_symbol(&text[at..]).1);
            if widths.max() > Some(segment.footer.widest.into()) {
                return Err(segment.damaged("the text has wider characters than it says"));
            }
        }
        let is_located = catalog.locate(&mut reader, span.text.start)?.ordinal == ordinal;
        if span.text.start != next || text[(span.text.end - base) as usize] != SEPARATOR || !is_located {
            return Err(segment.records.damaged("the record table does not fit the text"));
        }
        next = span.text.end + 1;
        deleted += live.deleted.run_end(ordinal).map_or(0, |_| next - span.text.start);
    }
    if (next, deleted) != (segment.text.bytes(), live.deleted.bytes()) {
        return Err(segment.damaged("its records do not add up to its totals"));
    }
    audit_name_lists(segment, &mut reader)
}

fn audit_name_lists(segment: &Arc<Segment>, reader: &mut Reader) -> Result<()> {
    if segment.section(RECORDS_OWNER, Part::NameLists as u8).is_none() {
        return Ok(());
    }
    let dictionary =
        Dictionary::new(segment.region(RECORDS_OWNER, Part::NameDictionary as u8, PageClass::Records)?, SHAPE);
    let count = segment.section(RECORDS_OWNER, Part::NameDictionary as u8).map_or(0, |section| section.parameters[0]);
    let lists = segment.region(RECORDS_OWNER, Part::NameLists as u8, PageClass::Records)?;
    audit_lists(reader, &dictionary, &lists, count, &NamePairs(segment), 1)
}
