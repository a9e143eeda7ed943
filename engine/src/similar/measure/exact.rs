//! Whether so many moves and so many edits are enough. The search is exhaustive, as far as its work lasts.
//!
//! Each edit strikes a symbol from the string, strikes one from the text, or lets one of the string match anything.
//! Moves alone must then do the rest. The symbols that either side has in excess must be among those edited, which
//! leaves few ways to choose when there is no edit to spare.

use super::blocks::{GaveUp, Move, Work};
use super::counts::Counts;
use super::rearrange::{ANY, Outcome, Pair};

/// More than this would not finish, and the search recurses once for each.
const MOST_EDITS: usize = 24;
const MOST_MOVES: usize = 3;
const STRUCK: u16 = ANY - 1;

/// Edits that are still to be placed.
#[derive(Clone, Copy)]
struct Left {
    deletions: usize,
    substitutions: usize,
    insertions: usize,
}

/// The two strings with their edits marked, and then without the symbols that are struck.
#[derive(Default)]
pub(super) struct Space([Vec<u16>; 4]);

pub(super) struct Search<'a> {
    pub pair: Pair<'a>,
    pub counts: &'a mut Counts,
    pub space: &'a mut Space,
    pub work: &'a mut Work,
}

impl Search<'_> {
    /// The moves of a script with at most `moves` of them, and exactly `edits` edits. The balance must be this pair's,
    /// and is left as it was.
    pub fn find(&mut self, moves: usize, edits: usize) -> Outcome {
        if edits > MOST_EDITS || moves > MOST_MOVES {
            return Err(GaveUp);
        }
        let Pair { own, text, .. } = self.pair;
        for (marked, ids) in self.space.0.iter_mut().zip([own, text]) {
            marked.clear();
            marked.extend_from_slice(ids);
        }
        let owed = self.counts.balance.iter().map(|&excess| excess.max(0) as usize).sum();
        let (longer, shorter) = (own.len().saturating_sub(text.len()), text.len().saturating_sub(own.len()));
        for pairs in 0..=edits {
            let Some(substitutions) = edits.checked_sub(longer + shorter + 2 * pairs) else { break };
            let left = Left { deletions: longer + pairs, substitutions, insertions: shorter + pairs };
            if owed <= left.deletions + substitutions
                && let Some(found) = self.edit_string(0, owed, left, moves)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Places the string's edits from `from` on. `owed` of them must fall on symbols that it has in excess.
    fn edit_string(&mut self, from: usize, owed: usize, left: Left, moves: usize) -> Outcome {
        let (own, Left { deletions, substitutions, .. }) = (self.pair.own, left);
        if deletions + substitutions == 0 {
            return self.edit_text(0, left.insertions, moves);
        }
        self.work.spend(own.len() - from)?;
        for (at, &id) in own.iter().enumerate().skip(from) {
            let owed = owed - usize::from(self.counts.balance[usize::from(id)] > 0);
            if owed >= deletions + substitutions {
                continue;
            }
            let deleted = deletions.checked_sub(1).map(|deletions| (STRUCK, Left { deletions, ..left }));
            let substituted = substitutions.checked_sub(1).map(|substitutions| (ANY, Left { substitutions, ..left }));
            for (mark, left) in [deleted, substituted].into_iter().flatten() {
                self.space.0[0][at] = mark;
                self.counts.balance[usize::from(id)] -= 1;
                let outcome = self.edit_string(at + 1, owed, left, moves);
                self.space.0[0][at] = id;
                self.counts.balance[usize::from(id)] += 1;
                if !matches!(outcome, Ok(None)) {
                    return outcome;
                }
            }
        }
        Ok(None)
    }

    /// Every symbol that is left of the string needs a partner, so only the text's excess can be struck.
    fn edit_text(&mut self, from: usize, insertions: usize, moves: usize) -> Outcome {
        if insertions == 0 {
            return self.finish(moves);
        }
        self.work.spend(self.pair.text.len() - from)?;
        for (at, &id) in self.pair.text.iter().enumerate().skip(from) {
            if self.counts.balance[usize::from(id)] < 0 {
                self.space.0[1][at] = STRUCK;
                self.counts.balance[usize::from(id)] += 1;
                let outcome = self.edit_text(at + 1, insertions - 1, moves);
                self.space.0[1][at] = id;
                self.counts.balance[usize::from(id)] -= 1;
                if !matches!(outcome, Ok(None)) {
                    return outcome;
                }
            }
        }
        Ok(None)
    }

    fn finish(&mut self, moves: usize) -> Outcome {
        let [marked_own, marked_text, own, text] = &mut self.space.0;
        for (kept, marked) in [(&mut *own, &*marked_own), (&mut *text, &*marked_text)] {
            kept.clear();
            kept.extend(marked.iter().filter(|&&id| id != STRUCK));
        }
        self.work.spend(8 + own.len())?;
        Ok(Pair { own, text, ..self.pair }.rearrange(moves, self.work)?.map(|moves| with_struck(moves, marked_own)))
    }
}

/// The same moves in the whole string, where a struck symbol travels with the one before it.
fn with_struck(moves: Vec<Move>, marked: &[u16]) -> Vec<Move> {
    let mut marked = marked.to_vec();
    let widen = |step: Move| {
        let place = |cut: usize| (0..marked.len()).filter(|&at| marked[at] != STRUCK).nth(cut).unwrap_or(marked.len());
        let step = Move { start: place(step.start), middle: place(step.middle), end: place(step.end) };
        step.apply(&mut marked);
        step
    };
    moves.into_iter().map(widen).collect()
}
