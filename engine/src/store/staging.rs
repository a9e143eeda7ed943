//! Turning records into segments of a transaction.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use gramstore_postings::Budget;

use super::commit::Transaction;
use super::merge;
use super::records::Records;
use crate::error::Result;
use crate::index::{driver, validate};
use crate::segment::{Live, Record, SegmentWriter, Tombstones};

/// Buffers, stacks and the program itself, which the sort's budget must leave room for.
const FIXED_MEMORY: usize = 16 << 20;
const COPY_BYTES: u64 = 1 << 20;

impl Transaction {
    pub fn new_segment(&mut self) -> Result<SegmentWriter> {
        self.is_changed = true;
        // Ids go into checksums and cache keys, so they must differ between stores and between forked processes.
        let id = std::hash::BuildHasher::hash_one(
            &std::hash::RandomState::new(),
            (std::time::SystemTime::now(), std::process::id()),
        );
        SegmentWriter::create(&self.shared.disk, id | 1 << 63)
    }

    /// Builds the segment's indexes and opens it.
    pub fn finish_segment(&mut self, writer: SegmentWriter) -> Result<Live> {
        let (options, alphabet, bytes) = (&self.shared.options, self.config.alphabet, writer.bytes());
        validate(self.config.indexes(), alphabet)?;
        let indexes = if self.is_load() || bytes >= options.unindexed_bytes { self.config.indexes() } else { &[] };
        let (done, total) = (AtomicU64::new(0), bytes * indexes.len() as u64);
        let progress = |steps| {
            let done = done.fetch_add(steps, Ordering::Relaxed) + steps;
            options.progress.as_ref().is_none_or(|report| report(done.min(total), total))
        };
        let runs: usize = self.segments.iter().map(|live| live.deleted.runs()).sum();
        let taken = FIXED_MEMORY + options.cache + runs * Tombstones::RUN_BYTES;
        let memory = options.memory.saturating_sub(taken).max(options.memory.min(2 * FIXED_MEMORY) / 4).max(1 << 20);
        let threads = if bytes < 1 << 18 { 1 } else { options.thread_count().min(memory >> 23).max(1) };
        let mut draft = writer.into_draft(alphabet, Budget { memory, threads, progress: &progress })?;
        indexes.iter().try_for_each(|index| driver(index.kind()).build(index, &mut draft))?;
        let (id, (pages, file)) = (draft.segment.id, draft.finish()?);
        if bytes >= options.segment_bytes {
            // No merge will take it, and a long load should not keep a buffer for each.
            file.finish()?;
        } else {
            self.unsynced.insert(id, file);
        }
        Ok(Live { segment: self.shared.open_segment(id, pages, alphabet)?, deleted: Arc::default() })
    }

    /// Merges until the segments are few and mostly alive.
    pub fn tidy(&mut self) -> Result<()> {
        while let Some(run) = merge::next_run(&self.segments, &self.shared.options) {
            self.rewrite(run, |_| true)?;
        }
        Ok(())
    }

    /// Rewrites every segment that is not both full and free of deleted records.
    pub fn compact(&mut self) -> Result<()> {
        let is_settled = |live: &Live| live.deleted.records() == 0 && live.bytes() >= self.shared.options.segment_bytes;
        let run = self.segments.iter().take_while(|live| is_settled(live)).count()..self.segments.len();
        match &self.segments[run.clone()] {
            [] => Ok(()),
            [last] if last.deleted.records() == 0 => Ok(()),
            _ => self.rewrite(run, |_| true),
        }
    }

    /// Replaces neighbouring segments with those of their live records that are to be kept, in the same order.
    pub fn rewrite(&mut self, run: Range<usize>, keep: impl Fn(&Record) -> bool) -> Result<()> {
        self.is_changed = true;
        let (mut open, mut merged) = (None, Vec::new());
        let sources = self.segments[run.clone()].to_vec();
        let records = sources.iter().flat_map(|live| Records::new(vec![live.clone()]).map(move |found| (live, found)));
        for (live, record) in records {
            let record = record?;
            if !keep(&record) {
                continue;
            }
            let writer = match &mut open {
                Some(writer) => writer,
                None => open.insert(self.new_segment()?),
            };
            SegmentWriter::check_labels(record.naming(), record.description())
                .map_err(|_| live.segment.damaged("a record's name or description is too long"))?;
            for_each_part(&record, |part| writer.append(part))?;
            writer.end_record(record.shared_source(), record.naming(), record.description())?;
            if let Some(full) = open.take_if(|writer| writer.bytes() >= self.shared.options.segment_bytes) {
                merged.push(self.finish_segment(full)?);
            }
        }
        merged.extend(open.map(|writer| self.finish_segment(writer)).transpose()?);
        let replaced: Vec<Live> = self.segments.splice(run, merged).collect();
        replaced.iter().for_each(|live| self.discard(live.segment.id));
        Ok(())
    }
}

pub(super) fn for_each_part(record: &Record, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    (0..record.len()).step_by(COPY_BYTES as usize).try_for_each(|at| visit(&record.read(at..at + COPY_BYTES)?))
}
