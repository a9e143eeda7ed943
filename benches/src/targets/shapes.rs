//! The shapes that searches are measured at.

use crate::corpus::Workload;

pub(super) struct SearchShape {
    pub corpus: &'static str,
    /// The count is that of its pattern file, which takes most of a second.
    pub workload: Workload,
    /// How many times faster than sassy a warm search should be.
    pub target: f64,
}

const fn shape(corpus: &'static str, workload: Workload, target: f64) -> SearchShape {
    SearchShape { corpus, workload, target }
}

pub(super) const SHAPES: [SearchShape; 14] = [
    shape("protein", Workload::edits(20, 0, 8_000), 2000.0),
    shape("protein", Workload::edits(20, 2, 4_000), 1000.0),
    shape("protein", Workload::edits(50, 8, 2_500), 1000.0),
    shape("protein", Workload::edits(100, 11, 2_000), 1000.0),
    shape("protein", Workload::edits(40, 8, 600), 200.0),
    shape("protein", Workload::edits(100, 22, 600), 100.0),
    shape("protein", Workload::edits(33, 11, 40), 1.0),
    shape("dna", Workload::edits(100, 5, 4_000), 500.0),
    shape("dna", Workload::edits(100, 11, 300), 50.0),
    shape("dna", Workload::edits(23, 3, 150), 20.0),
    shape("dna", Workload::edits(50, 8, 150), 10.0),
    shape("english", Workload::edits(10, 1, 40), 50.0),
    shape("english", Workload::edits(20, 2, 200), 400.0),
    shape("english", Workload::edits(50, 8, 400), 300.0),
];
