//! The rows of a search for similar records.

use std::fmt;

use super::measure::Bounds;
use super::nearest::{Nearest, Rank};
use super::query::SimilarQuery;
use super::row::Similar;
use super::script::script;
use super::sweep::Sweep;
use super::task::Task;
use crate::error::Result;
use crate::query::Stats;
use crate::segment::{Catalog, Record};
use crate::store::Snapshot;

impl Snapshot {
    /// Starts a search for whole records that are near a string. This only checks the query: the work is done as
    /// rows are taken. It is fastest with the [`2ti`](crate::IndexKind::TwoTier) index, and scans without.
    ///
    /// ```
    /// use gramstore::{Config, Index, IndexKind, SimilarQuery, Store};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let store = Store::create(folder.path(), &Config::default().with_indexes([Index::new(IndexKind::TwoTier)]))?;
    /// let mut writer = store.writer()?;
    /// writer.add("first", "Ida Lind")?;
    /// writer.add("second", "Ada Lund")?;
    /// writer.commit()?;
    ///
    /// let query = SimilarQuery::new("Lund Ada").distance(2).moves(true);
    /// let rows = store.snapshot()?.similar(&query)?.collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!((rows.len(), rows[0].text(), rows[0].cost()), (1, &b"Ada Lund"[..], 2));
    /// # Ok::<(), gramstore::Error>(())
    /// ```
    pub fn similar(&self, query: &SimilarQuery) -> Result<SimilarRecords> {
        let task = Task::new(self.scope().clone(), query)?;
        Ok(SimilarRecords {
            nearest: query.top.map(Nearest::new),
            is_top: query.top.is_some(),
            reach: Some(task.k),
            task,
            sweep: Sweep::default(),
            wants_undecided: query.undecided,
            wants_scripts: query.scripts,
            undecided: 0,
        })
    }
}

/// The records that are near a string, in the order in which they were added. They are found as they are asked for,
/// in bounded memory. After an error there are no more.
///
/// With [`SimilarQuery::top`] the nearest come first, and undecided records after them all.
pub struct SimilarRecords {
    task: Task,
    nearest: Option<Nearest>,
    is_top: bool,
    /// The distance within which the sweep looks, until it is over.
    reach: Option<u32>,
    sweep: Sweep,
    wants_undecided: bool,
    wants_scripts: bool,
    undecided: u64,
}

impl SimilarRecords {
    /// How many records so far could be neither ruled in nor out. With [`SimilarQuery::top`], they are those that may
    /// be as near as the last row.
    pub fn undecided(&self) -> u64 {
        self.undecided
    }

    /// What the search has read and done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = self.task.stats;
        stats += self.sweep.stats();
        stats
    }

    /// The string, normalised as the store is. Scripts start from it.
    pub fn string(&self) -> &[u8] {
        self.task.measure.pattern.text()
    }

    /// For the harness, and no part of the stable interface: runs the filters alone, and counts what they leave.
    #[doc(hidden)]
    pub fn count_candidates(&mut self) -> Result<u64> {
        self.sweep.count_candidates(&mut self.task)
    }

    fn step(&mut self) -> Result<Option<Similar>> {
        if let Some(nearest) = &mut self.nearest {
            if let Some(rank) = nearest.next(&mut self.task)? {
                return self.ranked_row(rank);
            }
            self.reach = nearest.reach(&self.task).filter(|&k| !self.task.measure.always_decides(k));
            self.nearest = None;
        }
        let Some(k) = self.reach else { return Ok(None) };
        while let Some(found) = self.sweep.next(&mut self.task, k)? {
            let is_undecided = found.bounds.upper > k;
            self.undecided += u64::from(is_undecided);
            if (if is_undecided { self.wants_undecided } else { !self.is_top })
                && let Some(record) = self.sweep.record(&found).transpose()?
            {
                return self.row(record, found.text, &found.bounds, is_undecided).map(Some);
            }
        }
        Ok(None)
    }

    /// Only ranks are kept while the nearest are chosen, so each is measured again.
    fn ranked_row(&mut self, rank: Rank) -> Result<Option<Similar>> {
        self.task.control.check()?;
        let segment = self.task.scope.segments[rank.segment].segment.clone();
        let mut reader = segment.reader();
        let record = Catalog::new(&segment).record_at(&mut reader, rank.ordinal)?;
        let text = reader.read(&segment.text, record.place())?;
        self.task.stats += Stats::of_reader(reader.stats());
        let bounds = self.task.measure.bounds(&text, rank.cost, &self.task.control)?;
        let bounds = bounds.ok_or_else(|| segment.damaged("a record changed while it was read"))?;
        self.row(record, text, &bounds, false).map(Some)
    }

    fn row(&mut self, record: Record, text: Vec<u8>, bounds: &Bounds, is_undecided: bool) -> Result<Similar> {
        let Task { measure, control, stats, .. } = &mut self.task;
        let script = self.wants_scripts.then(|| script(&measure.pattern, &text, &bounds.moves, bounds.upper, control));
        stats.rows += u64::from(!is_undecided);
        Ok(Similar {
            record,
            text,
            cost: bounds.upper,
            lower_bound: bounds.lower,
            is_undecided,
            script: script.transpose()?,
        })
    }
}

impl Iterator for SimilarRecords {
    type Item = Result<Similar>;

    fn next(&mut self) -> Option<Result<Similar>> {
        self.step().inspect_err(|_| (self.nearest, self.reach) = (None, None)).transpose()
    }
}

impl fmt::Debug for SimilarRecords {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("SimilarRecords").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
