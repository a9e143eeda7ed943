//! Finding records by name or source, through lists keyed by a hash of either.
//!
//! A given name's list holds its record. A source's holds the first record of each reading of it. Segments of a few
//! records have no lists, and are read through.

use std::ops::Range;
use std::sync::Arc;

use gramstore_pagefile::{Reader, Result};
use gramstore_postings::{Cut, Dictionary, ListCursor, Pairs, Shape, Visit};

use super::catalog::{Catalog, Group};
use super::file::{Class, Part, Segment};
use super::record::Naming;

pub(super) const SHAPE: Shape = Shape { bits: 4, depth: 8, cut: Cut::Fixed };
pub(super) const FEW_RECORDS: u64 = 64;

pub(crate) fn name_key(name: &[u8]) -> u64 {
    u64::from(crc32fast::hash(name)) << 32
}

pub(crate) fn source_key(path: &[u8]) -> u64 {
    u64::from(!crc32fast::hash(path)) << 32
}

/// Splits `PATH:LINE`.
fn path_and_line(name: &[u8]) -> Option<(&[u8], u64)> {
    let colon = name.iter().rposition(|&byte| byte == b':')?;
    let line: u64 = str::from_utf8(&name[colon + 1..]).ok()?.parse().ok()?;
    (line.to_string().as_bytes() == &name[colon + 1..]).then_some((&name[..colon], line))
}

/// The keys under which a record of this name could be filed.
pub(crate) fn name_keys(name: &[u8]) -> impl Iterator<Item = u64> {
    [name_key(name), source_key(name)].into_iter().chain(path_and_line(name).map(|(path, _)| source_key(path)))
}

pub(super) struct NamePairs<'a>(pub &'a Arc<Segment>);

impl Pairs for NamePairs<'_> {
    fn parts(&self) -> usize {
        1
    }

    fn scan(&self, _: usize, visit: Visit) -> Result<()> {
        let (mut keys, mut values, mut last_source) = (Vec::new(), Vec::new(), None);
        let mut push = |key, value, is_last| {
            if is_last || keys.len() == 4096 {
                visit(&std::mem::take(&mut keys), &std::mem::take(&mut values))?;
            }
            keys.push(key);
            values.push(value);
            Ok(())
        };
        Catalog::new(self.0).for_each_group(&mut self.0.reader(), 0, |catalog, reader, group| {
            if last_source.replace(group.source_offset) != Some(group.source_offset) {
                push(source_key(group.source.path()), group.records.start, false)?;
            }
            for ordinal in group.records.clone().take_while(|_| group.naming == Naming::Given) {
                push(name_key(catalog.record_at(reader, ordinal)?.name()), ordinal, false)?;
            }
            Ok(true)
        })?;
        push(0, 0, true)
    }
}

/// The records filed under a key, or `None` if the segment has no lists.
fn filed(segment: &Segment, reader: &mut Reader, key: u64) -> Result<Option<Vec<u64>>> {
    if segment.section(0, Part::NameLists as u8).is_none() {
        return Ok(None);
    }
    let lists = segment.region(0, Part::NameLists as u8, Class::Records)?;
    let dictionary = Dictionary::new(segment.region(0, Part::NameDictionary as u8, Class::Records)?, SHAPE);
    let (mut cursors, mut records) = (Vec::new(), Vec::new());
    for found in dictionary.find(reader, &[key..=key])? {
        dictionary.lists(reader, &mut dictionary.cursor(), &found, |list| cursors.push(ListCursor::new(&list)))?;
    }
    for mut cursor in cursors {
        while cursor.left() > 0 {
            cursor.next_values(reader, &lists, segment.footer.records, &mut records)?;
        }
    }
    records.dedup();
    Ok(Some(records))
}

/// The groups from this source, in order, deleted or not.
pub(crate) fn find_source(catalog: &mut Catalog, reader: &mut Reader, path: &[u8]) -> Result<Vec<Group>> {
    let mut groups: Vec<Group> = Vec::new();
    let firsts = filed(&catalog.segment, reader, source_key(path))?;
    for &first in firsts.as_deref().unwrap_or(&[0]) {
        if groups.last().is_none_or(|last| last.records.end <= first) {
            catalog.for_each_group(reader, first, |_, _, group| {
                let is_wanted = group.source.path() == path;
                groups.extend(is_wanted.then(|| group.clone()));
                Result::Ok(is_wanted || firsts.is_none())
            })?;
        }
    }
    Ok(groups)
}

/// The records with this name, in order, deleted or not.
pub(crate) fn find_name(catalog: &mut Catalog, reader: &mut Reader, name: &[u8]) -> Result<Vec<u64>> {
    let mut candidates = filed(&catalog.segment, reader, name_key(name))?;
    if let Some(candidates) = &mut candidates {
        let whole = find_source(catalog, reader, name)?.into_iter().filter(|group| group.naming == Naming::Path);
        candidates.extend(whole.flat_map(|group| group.records));
        if let Some((path, line)) = path_and_line(name) {
            let at_line = |Group { records: Range { start, end }, naming, .. }| match naming {
                Naming::Line(first) => line.checked_sub(first).filter(|&index| index < end - start).map(|i| start + i),
                _ => None,
            };
            candidates.extend(find_source(catalog, reader, path)?.into_iter().filter_map(at_line));
        }
        candidates.sort_unstable();
        candidates.dedup();
    }
    let mut records = Vec::new();
    for ordinal in candidates.unwrap_or_else(|| (0..catalog.segment.footer.records).collect()) {
        if catalog.record_at(reader, ordinal)?.name() == name {
            records.push(ordinal);
        }
    }
    Ok(records)
}
