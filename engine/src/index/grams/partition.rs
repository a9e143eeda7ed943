//! Choosing the exact pieces whose lists are shortest in sum, by dynamic programming (Navarro and Salmela, section 2).

use std::ops::Range;

use gramstore_postings::accelerated;

use super::counts::Counts;
use super::lookup::Piece;

/// A pattern is cut in blocks, each with its share of the pieces, once the table would have more cells than this.
const MAX_CELLS: usize = 1 << 16;
const BLOCK_SYMBOLS: usize = 192;

/// Cuts a part of the pattern into any number of pieces. What it works out for fewer serves for more.
pub(super) struct Partitioner<'a> {
    counts: &'a Counts,
    part: Range<usize>,
    /// For each number of pieces, and each number of the part's first symbols, the least sum of postings.
    sums: Vec<f32>,
}

impl<'a> Partitioner<'a> {
    pub fn new(counts: &'a Counts) -> Self {
        Self::of_part(counts, 0..counts.pattern_length)
    }

    fn of_part(counts: &'a Counts, part: Range<usize>) -> Self {
        Self { counts, sums: vec![0.0; part.len() + 1], part }
    }

    /// The best `count` disjoint pieces, which is at most the pattern's length. They need not cover it.
    pub fn best_pieces(&mut self, count: usize) -> Vec<Piece> {
        let length = self.part.len();
        if count * length <= MAX_CELLS {
            return self.cut(count);
        }
        let blocks = length.div_ceil(BLOCK_SYMBOLS).min(count);
        let cut_block = |block: usize| {
            let [first, end] = [block, block + 1].map(|block| count * block / blocks);
            Self::of_part(self.counts, length * first / count..length * end / count).cut(end - first)
        };
        (0..blocks).flat_map(cut_block).collect()
    }

    /// Fills in the table for one more piece.
    #[inline(always)]
    fn add_row(&mut self) {
        let width = self.part.len() + 1;
        let filled = self.sums.len();
        self.sums.resize(filled + width, f32::INFINITY);
        let (before, row) = self.sums[filled - width..].split_at_mut(width);
        for size in 1..=self.counts.longest.min(width - 1) {
            let last_piece = &self.counts.of_size(size)[self.part.start..];
            for ((sum, before), postings) in row[size..].iter_mut().zip(&*before).zip(last_piece) {
                // Unlike `f32::min`, this is one vector instruction.
                *sum = if before + postings < *sum { before + postings } else { *sum };
            }
        }
        // The last piece may also end earlier.
        let mut least = f32::INFINITY;
        for sum in row {
            least = if least < *sum { least } else { *sum };
            *sum = least;
        }
    }

    fn cut(&mut self, count: usize) -> Vec<Piece> {
        debug_assert!(count <= self.part.len());
        let width = self.part.len() + 1;
        self.sums.reserve(((count + 1) * width).saturating_sub(self.sums.len()));
        while self.sums.len() < (count + 1) * width {
            accelerated(
                #[inline(always)]
                || self.add_row(),
            );
        }
        self.trace_back(count)
    }

    fn trace_back(&self, count: usize) -> Vec<Piece> {
        let width = self.part.len() + 1;
        let mut pieces = Vec::with_capacity(count);
        let mut end = width - 1;
        for earlier in (0..count).rev() {
            let (before, row) = self.sums[earlier * width..].split_at(width);
            while end > earlier + 1 && row[end - 1] == row[end] {
                end -= 1;
            }
            let sum = |size: &usize| before[end - size] + self.counts.of_size(*size)[self.part.start + end - size];
            let sizes = (1..=self.counts.longest.min(end - earlier)).rev();
            let length = sizes.min_by(|a, b| sum(a).total_cmp(&sum(b))).unwrap_or(1);
            end -= length;
            pieces.push(Piece { start: self.part.start + end, length, errors: 0 });
        }
        pieces.reverse();
        pieces
    }
}
