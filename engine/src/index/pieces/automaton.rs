//! A bit-parallel Levenshtein automaton, which accepts the strings within one piece's error budget.

use super::piece::Piece;

/// Where the automaton stands after some prefix.
#[derive(Clone, Copy)]
pub(in crate::index) struct Automaton {
    /// Bit i of state e: the prefix is within e errors of the piece's first i symbols.
    states: [u32; Piece::MAX_WEIGHT],
    /// The bit of the whole piece.
    accepting: u32,
    /// States from this on are of no more use: the piece was already found with that many errors.
    live_states: u8,
    /// The errors with which this very prefix completes the piece.
    completes: Option<u8>,
    substitutions_only: bool,
}

impl Automaton {
    /// Before any symbol.
    pub fn new(piece: &Piece, substitutions_only: bool) -> Self {
        debug_assert!((piece.errors as usize) < piece.length && piece.length < 32);
        Self {
            states: std::array::from_fn(|errors| if substitutions_only { 1 } else { (2 << errors) - 1 }),
            accepting: 1 << piece.length,
            live_states: piece.errors as u8 + 1,
            completes: None,
            substitutions_only,
        }
    }

    /// After a prefix that is the piece itself, or is taken for it.
    pub fn exact(self) -> Self {
        Self { live_states: 0, completes: Some(0), ..self }
    }

    #[inline]
    pub fn completes(&self) -> Option<u32> {
        self.completes.map(u32::from)
    }

    /// The fewest errors with which a longer prefix could still complete the piece, and better than it has been.
    #[inline]
    pub fn least_errors(&self) -> Option<u32> {
        self.states[..self.live_states.into()].iter().position(|&state| state != 0).map(|errors| errors as u32)
    }

    /// Whether any symbol can follow.
    #[inline]
    pub fn has_error_to_spare(&self) -> bool {
        self.live_states > 1 && self.states[usize::from(self.live_states) - 2] != 0
    }

    /// The numbers of the piece's symbols that could be matched next.
    #[inline]
    pub fn awaited(&self) -> impl Iterator<Item = usize> + use<> {
        let mut bits = self.states[usize::from(self.live_states) - 1] & !self.accepting;
        std::iter::from_fn(move || {
            let number = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(number)
        })
    }

    /// After one more symbol. Bit i of `matching` says that it matches the piece's symbol i, if that is awaited.
    #[inline]
    pub fn step(&self, matching: u32) -> Self {
        let live_states = usize::from(self.live_states);
        let mut states = self.states.map(|state| (state & matching) << 1);
        for errors in 1..live_states {
            let before = self.states[errors - 1];
            let now = states[errors - 1];
            let substituted = before << 1;
            // An extra symbol before the piece's first is charged to what lies before the piece.
            let indels = if self.substitutions_only { 0 } else { before & !1 | now << 1 };
            states[errors] = (states[errors] | now | substituted | indels) & (self.accepting | (self.accepting - 1));
        }
        let completes = states[..live_states].iter().position(|state| state & self.accepting != 0);
        let completes = completes.map(|errors| errors as u8);
        Self { states, live_states: completes.unwrap_or(self.live_states), completes, ..*self }
    }
}
