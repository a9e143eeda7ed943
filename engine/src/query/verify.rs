//! Finding one strand's rows in a window.

use std::ops::Range;

use gramstore_pagefile::{Reader, Result};

use super::options::Report;
use super::planner::Task;
use super::windows::Window;
use crate::alphabet::{Pattern, Symbols, unicode};
use crate::distance::{Aligner, Alignment, Myers, Screen, Sieve, hamming_alignment};
use crate::index::Tolerance;
use crate::segment::{Catalog, Live, Span};

/// Bytes beyond a match's reach that let a window start and end between characters, and see the next end.
pub(super) const MARGIN: u64 = 8;
/// More anchors than this are sieved first.
const SIEVED: u64 = 1024;
/// Where matches are this close, most of what the sieve passes is one too.
const NEAR: u64 = 1024;

/// Some of a segment's text.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub bytes: &'a [u8],
    pub base: u64,
}

impl Text<'_> {
    pub fn get(&self, range: Range<u64>) -> &[u8] {
        &self.bytes[(range.start - self.base) as usize..(range.end - self.base) as usize]
    }

    fn end(&self) -> u64 {
        self.base + self.bytes.len() as u64
    }
}

/// Finds the record of each position, remembering the last.
pub(super) struct Records {
    pub live: Live,
    pub catalog: Catalog,
    last: Option<Span>,
    /// Everything before this is known to be deleted or passed.
    pub deleted_to: u64,
}

impl Records {
    pub fn new(live: Live) -> Self {
        Self { catalog: Catalog::new(&live.segment), live, last: None, deleted_to: 0 }
    }

    fn known(&self, position: u64) -> Option<&Span> {
        self.last.as_ref().filter(|span| span.text.start <= position && position <= span.text.end)
    }

    pub fn at(&mut self, reader: &mut Reader, position: u64) -> Result<Span> {
        match self.known(position) {
            Some(span) => Ok(span.clone()),
            None => Ok(self.last.insert(self.catalog.locate(reader, position)?).clone()),
        }
    }
}

pub(super) struct Verifier {
    tolerance: Tolerance,
    report: Report,
    /// Bytes that are needed before and after an anchor.
    pub margins: [u64; 2],
    /// A match without edits ends this far after its anchor.
    pub lead: u64,
    myers: Myers,
    screen: Option<Screen>,
    sieve: Option<Sieve>,
    aligner: Aligner,
    symbols: Symbols,
    costs: Vec<(usize, u32)>,
    /// The last end within k: its position, its cost, and whether its run of equal costs began with a fall.
    run: (u64, u32, bool),
}

impl Verifier {
    pub fn new(task: &Task, pattern: &Pattern, tolerance: Tolerance) -> Self {
        let (by_start, reach) = (task.report == Report::Starts, pattern.bytes() + tolerance.band() + MARGIN);
        Self {
            tolerance,
            report: task.report,
            margins: if by_start { [MARGIN, reach] } else { [reach, MARGIN] },
            lead: if by_start { pattern.bytes() } else { 1 },
            myers: Myers::new(pattern, by_start),
            screen: None,
            sieve: None,
            aligner: Aligner::default(),
            symbols: Symbols::default(),
            costs: Vec::new(),
            run: (u64::MAX, 0, false),
        }
    }

    pub fn is_short(anchors: &Range<u64>) -> bool {
        anchors.end - anchors.start <= SIEVED
    }

    /// Takes this strand's bit off most of the short windows that hold no match, many windows at a time.
    pub fn screen(&mut self, pattern: &Pattern, strand_bit: u8, batch: &mut [Window], bytes: &[u8]) {
        if !Screen::suits(self.tolerance.k, batch.len()) {
            return;
        }
        let is_own = |window: &Window| window.strands & strand_bit != 0 && Self::is_short(&window.anchors);
        let mut own: Vec<_> = batch
            .iter_mut()
            .filter(|window| is_own(window) && pattern.coding.is_narrow(&bytes[window.place()]))
            .collect();
        let places: Vec<_> = own.iter().map(|window| window.place()).collect();
        let screen = self.screen.get_or_insert_with(|| Screen::new(pattern, self.tolerance.k));
        screen.run(bytes, &places, |failed| own[failed].strands ^= strand_bit);
    }

    /// Ignores the records' edges, which can only lower a cost, and so spares most false candidates a look-up.
    pub fn may_match(&mut self, pattern: &Pattern, text: Text, anchors: &Range<u64>) -> bool {
        self.translate(pattern, text, anchors, &(0..u64::MAX));
        self.find_costs(pattern, 1);
        !self.costs.is_empty()
    }

    /// Visits the anchor and cost of each row among `anchors`, in order. Windows must come in order too.
    pub fn verify(
        &mut self,
        pattern: &Pattern,
        text: Text,
        anchors: Range<u64>,
        records: &mut Records,
        reader: &mut Reader,
        visit: &mut impl FnMut(u64, u32),
    ) -> Result<()> {
        if Self::is_short(&anchors) {
            return self.verify_range(pattern, text, anchors, records, reader, visit);
        }
        let Tolerance { k, substitutions_only, .. } = self.tolerance;
        let sieve = self
            .sieve
            .get_or_insert_with(|| Sieve::new(pattern, k, substitutions_only, &records.live.segment.footer.shares));
        let (band, reach, mut passed) = (self.tolerance.band(), self.margins[0].max(self.margins[1]), Vec::new());
        let anchor = |end: u64| (text.base + end).saturating_sub(self.lead + band).clamp(anchors.start, anchors.end);
        // Ranges that stay apart by more than twice the band do not overlap once each is widened by it.
        sieve.run(pattern, text.bytes, text.base > 0, (reach + 2 * band) as usize, |ends| {
            passed.push(anchor(ends.start as u64)..anchor(ends.end as u64 + 2 * band));
        });
        for anchors in passed.into_iter().filter(|anchors| !anchors.is_empty()) {
            let is_near_a_match = anchors.start.abs_diff(self.run.0) < NEAR;
            let is_look_up_cheap =
                !Self::is_short(&anchors) || is_near_a_match || records.known(anchors.start).is_some();
            if is_look_up_cheap || self.may_match(pattern, text, &anchors) {
                self.verify_range(pattern, text, anchors, records, reader, visit)?;
            }
        }
        Ok(())
    }

    fn verify_range(
        &mut self,
        pattern: &Pattern,
        text: Text,
        mut anchors: Range<u64>,
        records: &mut Records,
        reader: &mut Reader,
        visit: &mut impl FnMut(u64, u32),
    ) -> Result<()> {
        while !anchors.is_empty() {
            let span = records.at(reader, anchors.start)?;
            if let Some(end) = records.live.deleted.run_end(span.ordinal) {
                let deleted = records.catalog.extent(reader, &(span.ordinal..end))?;
                records.deleted_to = deleted.end.max(span.text.end + 1);
                anchors.start = records.deleted_to;
                continue;
            }
            let own = anchors.start..anchors.end.min(span.text.end);
            let is_long_enough = span.text.end - span.text.start + u64::from(self.tolerance.k) >= pattern.len() as u64;
            if is_long_enough && !own.is_empty() {
                let base = self.translate(pattern, text, &own, &span.text);
                self.find_costs(pattern, usize::MAX);
                self.report(base, &own, visit);
            }
            anchors.start = span.text.end + 1;
        }
        Ok(())
    }

    /// Translates the text around `anchors`, within a record, and returns where that starts.
    fn translate(&mut self, pattern: &Pattern, text: Text, anchors: &Range<u64>, record: &Range<u64>) -> u64 {
        let mut start = anchors.start.saturating_sub(self.margins[0]).max(text.base).max(record.start);
        let end = (anchors.end + self.margins[1]).min(text.end()).min(record.end);
        if start > record.start && !pattern.coding.is_narrow(text.get(start..start + 1)) {
            start += unicode::misalignment(text.get(start..end)) as u64;
        }
        pattern.translate(text.get(start..end), &mut self.symbols);
        start
    }

    /// Finds up to `most` symbols at which a match ends, or starts, with their costs.
    fn find_costs(&mut self, pattern: &Pattern, most: usize) {
        let (ids, k, costs) = (&self.symbols.ids, self.tolerance.k, &mut self.costs);
        costs.clear();
        let mut keep = |index, cost| {
            costs.push((index, cost));
            costs.len() < most
        };
        if self.tolerance.substitutions_only {
            for (start, window) in ids.windows(pattern.len()).enumerate() {
                let wrong = pattern.ids.iter().zip(window).filter(|(own, id)| !pattern.accepts(**own, **id));
                let cost = wrong.take(k as usize + 1).count() as u32;
                if cost <= k && !keep(start + pattern.len() - 1, cost) {
                    break;
                }
            }
        } else if self.report == Report::Starts {
            self.myers.scan(ids.iter().rev().copied(), k, |index, cost| keep(ids.len() - 1 - index, cost));
            costs.reverse();
        } else {
            self.myers.scan(ids.iter().copied(), k, keep);
        }
    }

    /// Every end within k is an anchor, so a neighbour that was not seen costs more, or does not exist.
    fn report(&mut self, base: u64, anchors: &Range<u64>, visit: &mut impl FnMut(u64, u32)) {
        for (position, &(index, cost)) in self.costs.iter().enumerate() {
            let [start, end] = [index, index + 1].map(|index| base + self.symbols.offset(index) as u64);
            let anchor = if self.report == Report::Starts { start } else { end - 1 };
            if !anchors.contains(&anchor) {
                continue;
            }
            let (last_end, last_cost, fell) = self.run;
            let fell = last_end != start || cost < last_cost || cost == last_cost && fell;
            self.run = (end, cost, fell);
            let rises = || self.costs.get(position + 1).is_none_or(|&next| next.0 > index + 1 || next.1 > cost);
            if self.report != Report::Minima || cost == 0 || fell && rises() {
                visit(anchor, cost);
            }
        }
    }

    /// The span and CIGAR of a row that `verify` visited.
    pub fn align(
        &mut self,
        pattern: &Pattern,
        text: Text,
        anchor: u64,
        cost: u32,
        record: &Range<u64>,
    ) -> Option<(Range<u64>, String)> {
        let by_end = self.report != Report::Starts;
        let side = if by_end { record.start..anchor + 1 } else { anchor..record.end };
        let base = self.translate(pattern, text, &(anchor..anchor + 1), &side);
        let ids = &self.symbols.ids;
        let Alignment { symbols, cigar } = match self.tolerance.substitutions_only {
            true => hamming_alignment(pattern, ids)?,
            false => self.aligner.align(pattern, ids, cost, by_end)?,
        };
        let [start, end] = if by_end { [ids.len() - symbols, ids.len()] } else { [0, symbols] };
        Some((base + self.symbols.offset(start) as u64..base + self.symbols.offset(end) as u64, cigar))
    }
}
