//! Choosing the pieces whose costs are least in sum, by dynamic programming (Navarro and Salmela, section 2).
//!
//! Here pieces may have errors too. One with a budget of e stands for e + 1 exact ones: that is its *weight*.

use std::ops::Range;

use gramstore_postings::accelerated;

use super::piece::Piece;
use super::table::PieceTable;

/// A pattern is cut in blocks, each with its share of the weight, once the table would have more cells than this.
const MAX_CELLS: usize = 1 << 16;
const BLOCK_SYMBOLS: usize = 192;

/// Cuts a part of the pattern into pieces of any total weight. What it works out for less serves for more.
pub(in crate::index) struct Partitioner<'a> {
    costs: &'a PieceTable,
    part: Range<usize>,
    /// For each total weight, and each number of the part's first symbols, the least sum of costs.
    sums: Vec<f32>,
}

impl<'a> Partitioner<'a> {
    pub fn new(costs: &'a PieceTable) -> Self {
        Self::of_part(costs, 0..costs.pattern_length)
    }

    fn of_part(costs: &'a PieceTable, part: Range<usize>) -> Self {
        Self { costs, sums: vec![0.0; part.len() + 1], part }
    }

    /// The best disjoint pieces of this total weight, which is at most the pattern's length. They need not cover it.
    pub fn best_pieces(&mut self, weight: usize) -> Vec<Piece> {
        let length = self.part.len();
        if weight * length <= MAX_CELLS {
            return self.cut(weight);
        }
        let blocks = length.div_ceil(BLOCK_SYMBOLS).min(weight);
        let cut_block = |block: usize| {
            let [first, end] = [block, block + 1].map(|block| weight * block / blocks);
            Self::of_part(self.costs, length * first / weight..length * end / weight).cut(end - first)
        };
        (0..blocks).flat_map(cut_block).collect()
    }

    /// Fills in the table for one more unit of weight.
    #[inline(always)]
    fn add_row(&mut self) {
        let width = self.part.len() + 1;
        let filled = self.sums.len();
        self.sums.resize(filled + width, f32::INFINITY);
        let (earlier, row) = self.sums.split_at_mut(filled);
        for (errors, before) in earlier.rchunks_exact(width).take(self.costs.budgets).enumerate() {
            for length in errors + 1..=self.costs.longest.min(width - 1) {
                let last_piece = &self.costs.row(errors, length)[self.part.start..];
                for ((sum, before), cost) in row[length..].iter_mut().zip(before).zip(last_piece) {
                    // Unlike `f32::min`, this is one vector instruction.
                    *sum = if before + cost < *sum { before + cost } else { *sum };
                }
            }
        }
        // The last piece may also end earlier.
        let mut least = f32::INFINITY;
        for sum in row {
            least = if least < *sum { least } else { *sum };
            *sum = least;
        }
    }

    fn cut(&mut self, weight: usize) -> Vec<Piece> {
        debug_assert!(weight <= self.part.len());
        let width = self.part.len() + 1;
        self.sums.reserve(((weight + 1) * width).saturating_sub(self.sums.len()));
        while self.sums.len() < (weight + 1) * width {
            accelerated(
                #[inline(always)]
                || self.add_row(),
            );
        }
        self.trace_back(weight)
    }

    fn trace_back(&self, mut weight: usize) -> Vec<Piece> {
        let width = self.part.len() + 1;
        let mut pieces = Vec::with_capacity(weight);
        let mut end = width - 1;
        while weight > 0 {
            let row = &self.sums[weight * width..];
            while end > weight && row[end - 1] == row[end] {
                end -= 1;
            }
            let piece = self.last_piece(weight, end);
            end -= piece.length;
            weight -= piece.errors as usize + 1;
            pieces.push(piece);
        }
        pieces.reverse();
        pieces
    }

    /// The best piece to end at this symbol of the part. It leaves a symbol for each unit of weight before it.
    fn last_piece(&self, weight: usize, end: usize) -> Piece {
        let mut best = None;
        for errors in 0..self.costs.budgets.min(weight) {
            let weight_before = weight - errors - 1;
            let before = &self.sums[weight_before * (self.part.len() + 1)..];
            for length in (errors + 1..=self.costs.longest.min(end - weight_before)).rev() {
                let start = self.part.start + end - length;
                let sum = before[end - length] + self.costs.row(errors, length)[start];
                if best.is_none_or(|(least, _)| sum < least) {
                    best = Some((sum, Piece { start, length, errors: errors as u32 }));
                }
            }
        }
        best.expect("one symbol without errors always fits").1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_sum(costs: &PieceTable, start: usize, weight: usize) -> f32 {
        if weight == 0 || start == costs.pattern_length {
            return if weight == 0 { 0.0 } else { f32::INFINITY };
        }
        let mut least = least_sum(costs, start + 1, weight);
        for errors in 0..costs.budgets.min(weight) {
            for length in errors + 1..=costs.longest.min(costs.pattern_length - start) {
                let rest = least_sum(costs, start + length, weight - errors - 1);
                least = least.min(costs.row(errors, length)[start] + rest);
            }
        }
        least
    }

    #[test]
    fn pieces_with_errors_cost_as_little_as_the_best_of_all_choices() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let symbols = random.usize(1..11);
            let mut costs = PieceTable::new(symbols, random.usize(1..=symbols), random.usize(1..=3));
            for errors in 0..costs.budgets {
                (1..=costs.longest).for_each(|length| costs.row_mut(errors, length).fill_with(|| random.u8(..).into()));
            }
            let weight = random.usize(1..=symbols);
            let pieces = Partitioner::new(&costs).best_pieces(weight);
            assert!(pieces.is_sorted_by(|a, b| a.end() <= b.start));
            assert_eq!(pieces.iter().map(|piece| piece.weight(0) as usize).sum::<usize>(), weight);
            let sum: f32 = pieces.iter().map(|piece| costs.row(piece.errors as usize, piece.length)[piece.start]).sum();
            assert_eq!(sum, least_sum(&costs, 0, weight));
        }
    }
}
