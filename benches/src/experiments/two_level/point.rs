//! The points of the paper's Table 3, and timing one.

use anyhow::Result;
use gramstore::Method;

use crate::corpus::Shape;
use crate::measure::{Effort, Session, Timings};
use crate::units::{MB, figure};

pub(super) const FIRST: &str = "1: 50/8";

/// A series of Table 3: its name, its shapes, and the best speed-up that the paper reports for it.
pub(super) fn series() -> [(&'static str, Vec<Shape>, f64); 5] {
    let by_length = |ninths| [20, 40, 60, 80, 100].map(|length| Shape::new(length, length * ninths / 9)).to_vec();
    [
        (FIRST, vec![Shape::new(50, 8)], 3.9),
        ("2: k = length/9", by_length(1), 4.2),
        ("2: k = 2 length/9", by_length(2), 2.2),
        ("3: length 33", [0, 3, 5, 7, 9, 11].map(|k| Shape::new(33, k)).to_vec(), 1.9),
        ("3: length 66", [0, 4, 8, 12, 16, 22].map(|k| Shape::new(66, k)).to_vec(), 3.5),
    ]
}

pub(super) struct Point {
    pub series: &'static str,
    pub corpus: String,
    pub megabytes: f64,
    pub shape: Shape,
    pub count: Timings,
    pub two_level: Timings,
    pub qsample: Option<Timings>,
    pub scan: f64,
}

impl Point {
    pub fn speed_up(&self) -> f64 {
        self.count.mean() / self.two_level.mean()
    }

    pub fn basis(&self) -> String {
        let count = figure(self.count.mean());
        let two_level = figure(self.two_level.mean());
        format!("{} MB, {}: {count} and {two_level} ms", figure(self.megabytes), self.shape)
    }
}

pub(super) fn measure(
    session: &Session,
    patterns: &[Vec<u8>],
    (series, corpus, shape): (&'static str, &str, Shape),
    effort: Effort,
) -> Result<Point> {
    let time = |method, most: usize| session.time(&shape.query().method(method), &patterns[..most], effort);
    let count = time(Method::Count, patterns.len())?;
    let two_level = time(Method::TwoLevel, count.len())?;
    let qsample = (series == FIRST).then(|| time(Method::Qsample, two_level.len())).transpose()?;
    let scan = session.time(&shape.query().method(Method::Scan), &patterns[..1], Effort::ALL)?;
    for (other, name) in [(Some(&count), "count"), (qsample.as_ref(), "qsample"), (Some(&scan), "scan")] {
        let who = format!("on {corpus} {shape}, 2l and {name}");
        if let Some(other) = other {
            two_level.check_against(other, patterns, &who)?;
        }
    }
    let shared = qsample.as_ref().unwrap_or(&two_level).len();
    let megabytes = session.snapshot().info()?.text_bytes as f64 / MB as f64;
    let count = count.first(shared);
    let two_level = two_level.first(shared);
    let scan = scan.mean();
    Ok(Point { series, corpus: corpus.into(), megabytes, shape, count, two_level, qsample, scan })
}
