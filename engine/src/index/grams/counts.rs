//! How many places the lists of each substring of the pattern hold: estimated, or looked up.

use super::sketch;
use super::stored::Stored;
use super::walk::{Piece, walk};
use crate::error::Result;
use crate::index::plan::Request;

/// A substring that stands for more strings than this, through IUPAC codes or equated symbols, keeps its estimate.
const MAX_STRINGS: usize = 32;

pub(super) struct Counts {
    /// The pattern's length.
    pub length: usize,
    /// Longer substrings are no rarer, or cannot be told apart.
    pub longest: usize,
    /// The lengths that the sketch knows outright.
    pub sketched: usize,
    /// By length, and then by start.
    places: Vec<f32>,
}

impl Counts {
    /// Takes each symbol to depend only on the few before it.
    pub fn estimate(stored: &Stored, request: &mut Request) -> Result<Self> {
        let shares = sketch::shares(request.segment, stored.sketch.as_ref(), request.reader, request.pattern)?;
        let (length, order, bytes) = (request.pattern.len(), shares.len(), request.segment.text.bytes() as f32);
        let follows: Vec<f32> = match &shares[..] {
            [.., shorter, longer] => longer.iter().zip(shorter).map(|(long, short)| (long / short).min(1.0)).collect(),
            _ => shares[0].clone(),
        };
        let (longest, overhang) = (stored.depth().min(length), stored.overhang(request.segment) as f32);
        let (mut places, mut own) = (vec![f32::INFINITY; longest * length], vec![0.0; length]);
        for (size, places) in (1..).zip(places.chunks_exact_mut(length)) {
            own.truncate(length + 1 - size);
            match shares.get(size - 1) {
                Some(shares) => own.iter_mut().zip(shares).for_each(|(own, share)| *own = (bytes * share).min(bytes)),
                None => own.iter_mut().zip(&follows[size - order..]).for_each(|(own, follows)| *own *= follows),
            }
            places.iter_mut().zip(&own).for_each(|(places, own)| *places = own + overhang);
        }
        Ok(Self { length, longest, sketched: order, places })
    }

    /// Asks the dictionary about every substring of at least `shortest` symbols, while that costs less than
    /// the best plan.
    pub fn look_up(&mut self, stored: &Stored, request: &mut Request, shortest: usize) -> Result<()> {
        let (length, shortest) = (self.length, shortest.min(self.longest));
        let (pattern, pages, mut asked) = (request.pattern, stored.dictionary.region().pages() as f64, 0);
        let strings = |piece: &Piece| {
            let symbols = piece.start..piece.start + piece.length;
            symbols.fold(1, |strings: usize, at| strings.saturating_mul(pattern.codes(at).len()))
        };
        let mut open: Vec<Piece> =
            (0..=length - shortest).map(|start| Piece { start, length: shortest, errors: 0 }).collect();
        loop {
            open.retain(|piece| {
                let strings = Some(strings(piece)).filter(|&strings| strings <= MAX_STRINGS);
                strings.inspect(|strings| asked += strings).is_some()
            });
            if open.is_empty() || request.costs.lookups(asked as f64, pages) > request.bound {
                return Ok(());
            }
            request.control.check()?;
            let mut totals = vec![(0.0, 0); open.len()];
            for probe in walk(request.reader, &stored.dictionary, request.pattern, &open, true)? {
                totals[probe.piece].0 += probe.found.values as f32;
                totals[probe.piece].1 += u32::from(probe.found.lists.end - probe.found.lists.start > 1) + 1;
            }
            let mut totals = totals.into_iter();
            open.retain_mut(|piece| {
                let (places, lists) = totals.next().unwrap_or_default();
                let longest = self.longest.min(length - piece.start);
                (piece.length..=longest).for_each(|size| self.places[(size - 1) * length + piece.start] = places);
                piece.length += 1;
                // Once a substring is down to one list, longer ones are too.
                lists > 1 && piece.length <= longest
            });
        }
    }

    /// Of the substring of this size at each start. Those that would pass the pattern's end have infinitely many.
    pub fn of_size(&self, size: usize) -> &[f32] {
        &self.places[(size - 1) * self.length..][..self.length]
    }

    pub fn of(&self, piece: &Piece) -> f64 {
        self.of_size(piece.length.min(self.longest))[piece.start].into()
    }
}
