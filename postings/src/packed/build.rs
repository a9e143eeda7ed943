//! Sorting pairs into packed lists.

use std::sync::Arc;

use gramstore_pagefile::{Disk, PageWriter, Result, Spool};

use super::encoder::LeafEncoder;
use super::layout::PackedLayout;
use crate::sort::{Budget, Built, ListEntry, Output, Pairs, sort_pairs};
use crate::table::TableWriter;

/// Sorts about `estimate` pairs into leaves, and writes these and then their dictionary as two streams of `out`.
/// [`Built::list_count`] is the number of leaves.
///
/// # Errors
/// As [`build_lists`](crate::build_lists).
pub fn build_packed_lists(
    disk: &Arc<dyn Disk>,
    out: &mut PageWriter,
    source: &dyn Pairs,
    estimate: u64,
    layout: PackedLayout,
    budget: Budget,
) -> Result<Built> {
    let mut fences = TableWriter::new(Spool::new(disk.clone()));
    let mut values = 0;
    let mut add_entry = |leaf: ListEntry| {
        fences.push([leaf.key, values])?;
        values += leaf.values;
        Ok(())
    };
    let output = Output { encoder: LeafEncoder::new(layout), out, add_entry: &mut add_entry };
    sort_pairs(&**disk, source, estimate, layout.shape(), budget, output)?;
    let lists = out.end_extent()?;
    let list_count = fences.rows();
    fences.finish([layout.closing_fence(), values])?.copy_to(out)?;
    Ok(Built { lists, dictionary: out.end_extent()?, list_count })
}
