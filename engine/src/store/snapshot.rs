//! Reading one commit.

use std::fmt;
use std::sync::Arc;

use super::config::Config;
use super::info::Info;
use super::records::Records;
use super::shared::Commit;
use crate::error::{Error, Result};
use crate::query::{Matches, Query, Scope, Searches};
use crate::segment::{Catalog, Live, Record, Source, find_name};

/// One commit of a store. It never changes, and outlasts later commits and compactions. Clones are cheap, and any
/// thread may use them.
#[derive(Clone)]
pub struct Snapshot(pub(super) Arc<Commit>);

impl Snapshot {
    /// Starts a search. This only checks the query: the work is done as rows are taken.
    pub fn search(&self, query: &Query) -> Result<Matches> {
        Matches::new(self.scope().clone(), query)
    }

    /// Gives what [`Snapshot::search`] would for each query, but reads the text once for many that must scan it.
    ///
    /// It may take a few dozen queries ahead, and hold a megabyte of rows for each.
    /// [`for_each_in_order`](crate::for_each_in_order) spreads groups of queries over threads.
    ///
    /// ```
    /// # use gramstore::{Config, Query, Store};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let store = Store::create(folder.path(), &Config::default())?;
    /// # let mut writer = store.writer()?;
    /// # writer.add("list", "rope, more rope, and a lantern")?;
    /// # writer.commit()?;
    /// let queries = ["ropy", "lanturn"].map(|word| Query::new(word).edits(1));
    /// let counts = store.snapshot()?.search_many(queries).map(|matches| matches?.count_rows());
    /// assert_eq!(counts.collect::<Result<Vec<_>, _>>()?, [2, 1]);
    /// # Ok::<(), gramstore::Error>(())
    /// ```
    pub fn search_many<I: IntoIterator<Item = Query>>(&self, queries: I) -> Searches<I::IntoIter> {
        Searches::new(self.scope().clone(), queries.into_iter())
    }

    /// The first record with this name.
    pub fn get(&self, name: impl AsRef<[u8]>) -> Result<Option<Record>> {
        Ok(self.named(name.as_ref(), 1)?.pop())
    }

    /// Every record with this name, in order.
    pub fn get_all(&self, name: impl AsRef<[u8]>) -> Result<Vec<Record>> {
        self.named(name.as_ref(), usize::MAX)
    }

    fn named(&self, name: &[u8], most: usize) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for Live { segment, deleted } in &self.scope().segments {
            let (mut catalog, mut reader) = (Catalog::new(segment), segment.reader());
            let mut next = find_name(segment, name)?;
            while let Some(run) = next(deleted)? {
                records.push(catalog.record_at(&mut reader, run.start)?);
                if records.len() == most {
                    return Ok(records);
                }
            }
        }
        Ok(records)
    }

    /// Every record, in the order in which they were added.
    pub fn records(&self) -> Records {
        Records::new(self.scope().segments.clone())
    }

    /// The sources, in order, each with the number of its records that are left. One whose records were not added
    /// together comes several times.
    pub fn sources(&self) -> Result<Vec<(Source, u64)>> {
        let mut sources: Vec<(Source, u64)> = Vec::new();
        for Live { segment, deleted } in &self.scope().segments {
            Catalog::new(segment).for_each_group(&mut segment.reader(), 0, |_, _, group| {
                let records = deleted.alive(group.records.clone()).map(|run| run.end - run.start).sum();
                match sources.last_mut() {
                    Some(last) if last.0 == *group.source => last.1 += records,
                    _ => sources.extend((records > 0).then(|| ((*group.source).clone(), records))),
                }
                Ok::<bool, Error>(true)
            })?;
        }
        Ok(sources)
    }

    /// What the store was created with.
    pub fn config(&self) -> &Config {
        &self.0.config
    }

    /// Its sizes. No page is read.
    pub fn info(&self) -> Result<Info> {
        Info::of(&self.0)
    }

    pub(crate) fn scope(&self) -> &Arc<Scope> {
        &self.0.scope
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Snapshot").field("segments", &self.scope().segments.len()).finish_non_exhaustive()
    }
}
