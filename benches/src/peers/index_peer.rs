//! What the harness asks of another program's index.

use std::path::Path;

use anyhow::Result;

use super::hits::{Grouping, Hit};
use crate::corpus::{Layout, PatternFile, Workload};

pub trait IndexPeer {
    fn name(&self) -> &'static str;

    /// Writes every match to `output`, on one thread. Gives the milliseconds, without those of loading the index.
    fn search(&self, file: &PatternFile, output: &Path) -> Result<f64>;

    /// Reads what [`Self::search`] wrote.
    fn hits(&self, output: &Path, layout: &Layout) -> Result<Vec<Hit>>;

    /// How closely its hits follow our rows.
    fn grouping(&self, _workload: Workload) -> Grouping {
        Grouping::ROWS
    }
}
