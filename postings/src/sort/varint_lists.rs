//! Sorting pairs into varint lists.

use std::sync::Arc;

use gramstore_pagefile::{Disk, PageWriter, Result, Spool};

use super::driver::{Budget, Built, sort_pairs};
use super::output::{ListEncoder, ListEntry, Lists, Output};
use super::pairs::Pairs;
use crate::dictionary::DictionaryWriter;
use crate::list::ListWriter;
use crate::shape::Shape;

/// Sorts about `estimate` pairs into lists, and writes these and then their dictionary as two streams of `out`.
///
/// # Errors
/// [`Error::Io`](gramstore_pagefile::Error::Io) if a file cannot be written or read back, or the progress callback
/// stops it; any error of `source`.
pub fn build_lists(
    disk: &Arc<dyn Disk>,
    out: &mut PageWriter,
    source: &dyn Pairs,
    estimate: u64,
    shape: Shape,
    budget: Budget,
) -> Result<Built> {
    let mut dictionary = DictionaryWriter::new(Spool::new(disk.clone()));
    let mut add_entry = |list: ListEntry| dictionary.push(list.key, list.values, list.bytes);
    let output = Output { encoder: VarintEncoder::default(), out, add_entry: &mut add_entry };
    sort_pairs(&**disk, source, estimate, shape, budget, output)?;
    let lists = out.end_extent()?;
    let list_count = dictionary.lists();
    dictionary.finish()?.copy_to(out)?;
    Ok(Built { lists, dictionary: out.end_extent()?, list_count })
}

#[derive(Clone, Default)]
struct VarintEncoder {
    lists: Lists,
    /// A list that lacks some of its values, with its entry so far.
    open: Option<(ListWriter, ListEntry)>,
}

impl ListEncoder for VarintEncoder {
    #[inline]
    fn push(&mut self, key: u64, count: u64, values: &[u64]) {
        if values.is_empty() {
            return;
        }
        let new_list = || (ListWriter::new(count), ListEntry { key, values: 0, bytes: 0 });
        let (writer, entry) = self.open.get_or_insert_with(new_list);
        let start = self.lists.bytes.len();
        writer.push(values, &mut self.lists.bytes);
        entry.values += values.len() as u64;
        entry.bytes += (self.lists.bytes.len() - start) as u64;
        if entry.values >= count {
            self.lists.entries.push(*entry);
            self.open = None;
        }
    }

    fn encoded(&mut self) -> &mut Lists {
        &mut self.lists
    }

    fn finish(self) -> Lists {
        self.lists
    }
}
