//! Checking a query, and choosing for each segment and strand between its indexes' plans and the scan.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

use gramstore_pagefile::Reader;

use super::options::{Edits, Query, Report};
use crate::alphabet::{Alphabet, Equality, Pattern, normalized, reverse_complement, unicode};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::index::{Costs, Filter, IndexKind, Method, Request, Tolerance, driver};
use crate::limits::{self, PATTERN_SYMBOLS};
use crate::segment::{Live, Segment};

/// What a search sees of a snapshot.
pub(crate) struct Scope {
    pub alphabet: Alphabet,
    pub nfc: bool,
    pub indexes: Vec<IndexKind>,
    pub segments: Vec<Live>,
    pub cache_bytes: usize,
}

impl Scope {
    /// A pattern as the store would hold it, and its length in symbols. Refuses one that is too long.
    pub fn pattern<'a>(&self, bytes: &'a [u8]) -> Result<(Cow<'a, [u8]>, u64)> {
        let is_text = self.alphabet == Alphabet::Text;
        limits::check("the pattern", bytes.len() as u64 / 16, PATTERN_SYMBOLS, "symbols")?;
        let bytes = if is_text && self.nfc { normalized(bytes) } else { Cow::Borrowed(bytes) };
        let length = if is_text { unicode::symbols(&bytes).count() } else { bytes.len() } as u64;
        limits::check("the pattern", length, PATTERN_SYMBOLS, "symbols")?;
        Ok((bytes, length))
    }
}

/// A query that has been checked.
#[derive(Clone)]
pub(super) struct Task {
    pub strands: Arc<[Pattern]>,
    pub k: u32,
    pub hamming: bool,
    pub report: Report,
    pub method: Method,
    pub limit: u64,
    pub control: Control,
}

/// How one strand finds its candidates in one segment.
pub(super) struct Plan {
    pub filter: Option<Filter>,
    pub tolerance: Tolerance,
    pub costs: Costs,
    pub postings: u64,
}

impl Task {
    pub fn new(query: &Query, scope: &Scope) -> Result<Self> {
        let (bytes, length) = scope.pattern(&query.pattern)?;
        let k = match query.edits {
            _ if length == 0 => return Err(Error::Invalid("the pattern is empty".into())),
            Edits::Count(k) if u64::from(k) >= length => {
                return Err(Error::Invalid(format!("k is {k}, and must be less than the pattern's length, {length}")));
            }
            Edits::Count(k) => k,
            // The small excess keeps 0.29 of 100 from rounding down to 28.
            Edits::Rate(rate @ 0.0..1.0) => ((rate * length as f64 + 1e-9) as u32).min(length as u32 - 1),
            Edits::Rate(rate) => {
                return Err(Error::Invalid(format!("the error rate is {rate}, and must be from 0 to below 1")));
            }
        };
        let serves = |kind: &IndexKind| driver(*kind).methods().contains(&query.method);
        if !matches!(query.method, Method::Auto | Method::Scan) && !scope.indexes.iter().any(serves) {
            let kinds: Vec<&str> = IndexKind::ALL.iter().filter(|kind| serves(kind)).map(|kind| kind.name()).collect();
            let (method, kinds) = (query.method, kinds.join(" or "));
            return Err(Error::Invalid(format!(
                "the {method} method needs a store that was built with the index {kinds}"
            )));
        }
        let equated = query.equated.iter().map(|symbols| Ok(scope.pattern(symbols)?.0.into_owned()));
        let equality = Equality::new(scope.alphabet, query.ignore_case, &equated.collect::<Result<Vec<_>>>()?);
        let both = scope.alphabet == Alphabet::Dna && query.reverse_complement;
        let reverse = both.then(|| Pattern::new(&reverse_complement(&bytes), equality.complemented()));
        Ok(Self {
            strands: std::iter::once(Pattern::new(&bytes, equality)).chain(reverse).collect(),
            k,
            hamming: query.hamming,
            report: if query.hamming { Report::Ends } else { query.report },
            method: query.method,
            limit: query.limit,
            control: query.control.clone(),
        })
    }

    pub fn plan(
        &self,
        scope: &Scope,
        segment: &Segment,
        strand: usize,
        reader: &mut Reader,
        explanation: Option<&mut String>,
    ) -> Result<Plan> {
        let (pattern, method) = (&self.strands[strand], self.method);
        let tolerance = Tolerance::new(pattern, self.k, self.hamming, segment.widest());
        let all_pages = scope.segments.iter().map(|live| live.segment.file.pages()).sum();
        let costs = Costs::new(segment, pattern, self.k, self.strands.len(), all_pages);
        let scan = costs.scan(segment.text.bytes());
        let bound = if method == Method::Auto { scan } else { f64::INFINITY };
        let weighed = explanation.is_some().then(Vec::new);
        let mut request = Request {
            segment,
            reader,
            pattern,
            tolerance,
            method,
            costs,
            control: &self.control,
            bound,
            best: None,
            weighed,
            postings: 0,
        };
        for &kind in scope.indexes.iter().filter(|kind| segment.section(kind.owner(), 0).is_some()) {
            if method == Method::Auto || driver(kind).methods().contains(&method) {
                driver(kind).plan(&mut request)?;
            }
        }
        if let (Some(out), Some(mut weighed)) = (explanation, request.weighed.take()) {
            let chosen = if request.best.is_some() { request.bound } else { scan };
            weighed.push((scan, format!("scan: {} text pages", segment.text.pages())));
            weighed.sort_by(|a, b| (a.0 != chosen).cmp(&(b.0 != chosen)).then(a.0.total_cmp(&b.0)));
            let _ = writeln!(out, "segment {:016x}, strand {}, k {}", segment.id, ["+", "-"][strand], self.k);
            for (rank, (cost, plan)) in weighed.iter().enumerate() {
                let _ =
                    writeln!(out, "  {} {:>10.3} ms  {plan}", if rank == 0 { "chosen" } else { "lost  " }, cost / 1e6);
            }
        }
        Ok(Plan { filter: request.best, tolerance, costs, postings: request.postings })
    }
}
