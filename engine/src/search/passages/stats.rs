//! What a search read and did.

use std::fmt;
use std::ops::AddAssign;
use std::time::Duration;

use crate::search::Stats;

/// What a search for passages read and did, phase by phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassageStats {
    /// Pages and rows. Its candidates are the windows of rules that the lower bound let through.
    pub common: Stats,
    /// Nodes of grammars that were visited.
    pub nodes: u64,
    /// Candidates whose score was low enough. Each is a row wherever its rule occurs.
    pub true_positives: u64,
    /// Windows that were scored by parsing the text.
    pub scanned_windows: u64,
    /// Time spent finding candidates.
    pub candidate_time: Duration,
    /// Time spent scoring them.
    pub scoring_time: Duration,
    /// Time spent climbing to their positions.
    pub position_time: Duration,
    /// Time spent scanning.
    pub scan_time: Duration,
}

impl AddAssign for PassageStats {
    fn add_assign(&mut self, other: Self) {
        self.common += other.common;
        self.nodes += other.nodes;
        self.true_positives += other.true_positives;
        self.scanned_windows += other.scanned_windows;
        self.candidate_time += other.candidate_time;
        self.scoring_time += other.scoring_time;
        self.position_time += other.position_time;
        self.scan_time += other.scan_time;
    }
}

impl fmt::Display for PassageStats {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { common, nodes, true_positives, scanned_windows, .. } = self;
        let [candidates, scoring, positions, scan] =
            [self.candidate_time, self.scoring_time, self.position_time, self.scan_time].map(|t| t.as_secs_f64() * 1e3);
        write!(out, "{common}, nodes {nodes}, true positives {true_positives}, windows scanned {scanned_windows}")?;
        write!(out, ", ms: candidates {candidates:.2}, scoring {scoring:.2}, positions {positions:.2}, scan {scan:.2}")
    }
}
