//! Measuring each point of a sweep.

use anyhow::{Result, ensure};
use gramstore::{CachePolicy, Method, Query};
use indicatif::ProgressBar;

use super::options::{Args, Opening};
use crate::bench::Bench;
use crate::corpus::{Corpus, Patterns, Shape};
use crate::measure::{Effort, Io, Session, Timings};
use crate::progress;

pub(super) struct Point {
    pub corpus: String,
    pub text_bytes: u64,
    pub store_bytes: u64,
    pub index: String,
    pub method: Method,
    pub io: Io,
    pub cache: u64,
    pub policy: CachePolicy,
    pub shape: Shape,
    pub timings: Timings,
}

impl Point {
    /// How it searched.
    pub fn way(&self) -> String {
        format!("{}, {}, {}, {}", self.index, self.method, self.io, self.policy)
    }
}

pub(super) fn measure(bench: &Bench, args: &Args) -> Result<Vec<Point>> {
    let corpora = args.corpora(bench)?;
    let sizes = args.sizes();
    let shapes = args.shapes()?;
    let lists = [corpora.len(), sizes.len(), shapes.len(), args.index.len(), args.method.len(), args.openings().len()];
    let bar = progress::bar(lists.iter().product());
    let mut points = Vec::new();
    for corpus in &corpora {
        for &size in &sizes {
            let measured = measure_text(bench, args, &corpus.clone().first(size), &shapes, &bar)?;
            points.extend(measured.into_iter().map(|point| Point { corpus: corpus.label(), ..point }));
        }
    }
    for method in &args.method {
        ensure!(points.iter().any(|point| point.method == *method), "no index of --index offers the method {method}");
    }
    Ok(points)
}

/// All points over one text, whose rows must therefore agree.
fn measure_text(
    bench: &Bench,
    args: &Args,
    corpus: &Corpus,
    shapes: &[Shape],
    bar: &ProgressBar,
) -> Result<Vec<Point>> {
    let source = Patterns::of(bench, corpus)?;
    let draw = |&shape| Ok((shape, source.others(shape, 200)?, source.timed(shape, args.patterns as usize)?));
    let workloads = shapes.iter().map(draw).collect::<Result<Vec<_>>>()?;
    let mut points: Vec<Point> = Vec::new();
    for indexes in &args.index {
        let path = corpus.store(bench, indexes)?;
        for Opening { io, cache, policy } in args.openings() {
            let session = Session::with_policy(&path, io, Some(cache), policy)?;
            let info = session.snapshot().info()?;
            for &method in &args.method {
                if session.snapshot().search(&Query::new("A").method(method)).is_err() {
                    bar.inc(shapes.len() as u64);
                    continue;
                }
                for (shape, others, patterns) in &workloads {
                    bar.set_message(format!("{} {shape} {indexes} {method} {io}", corpus.label().escape_debug()));
                    let query = shape.query().method(method).ignore_case(args.ignore_case);
                    let point = Point {
                        corpus: corpus.label(),
                        text_bytes: info.text_bytes,
                        store_bytes: info.store_bytes,
                        index: indexes.to_string(),
                        method,
                        io,
                        cache,
                        policy,
                        shape: *shape,
                        timings: session.measure(&query, others, patterns, Effort::seconds(args.seconds, 3))?,
                    };
                    for earlier in points.iter().filter(|earlier| earlier.shape == *shape) {
                        let who = format!("at k = {}, ({}) and ({})", shape.k, earlier.way(), point.way());
                        earlier.timings.check_against(&point.timings, patterns, &who)?;
                    }
                    points.push(point);
                    bar.inc(1);
                }
            }
        }
    }
    Ok(points)
}
