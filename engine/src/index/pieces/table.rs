//! A number for every piece that a pattern has: how often it occurs, or what it would cost.

use super::piece::Piece;

pub(in crate::index) struct PieceTable {
    pub pattern_length: usize,
    /// It has pieces up to this long, with error budgets below `budgets`.
    pub longest: usize,
    pub budgets: usize,
    values: Vec<f32>,
}

impl PieceTable {
    /// Every value starts infinite, and stays so for a piece that would pass the pattern's end.
    pub fn new(pattern_length: usize, longest: usize, budgets: usize) -> Self {
        debug_assert!(longest <= pattern_length && (1..=Piece::MAX_WEIGHT).contains(&budgets));
        Self { pattern_length, longest, budgets, values: vec![f32::INFINITY; budgets * longest * pattern_length] }
    }

    /// The values of the pieces of one budget and length, by start.
    #[inline(always)]
    pub fn row(&self, errors: usize, length: usize) -> &[f32] {
        &self.values[self.row_start(errors, length)..][..self.pattern_length + 1 - length]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, errors: usize, length: usize) -> &mut [f32] {
        let start = self.row_start(errors, length);
        &mut self.values[start..][..self.pattern_length + 1 - length]
    }

    #[inline(always)]
    fn row_start(&self, errors: usize, length: usize) -> usize {
        (errors * self.longest + length - 1) * self.pattern_length
    }

    /// The value of a piece's symbols without errors, as far as the table has them.
    pub fn of_exact(&self, piece: &Piece) -> f64 {
        self.row(0, piece.length.min(self.longest))[piece.start].into()
    }
}
