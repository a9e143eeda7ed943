//! Whether so many moves and so many edits are enough. The search is exhaustive, as far as its budget lasts.
//!
//! Each edit deletes a symbol from the string, deletes one from the text, or lets one of the string match anything.
//! Moves alone must then do the rest. The symbols that either side has in excess must be among those edited, which
//! leaves few ways to choose when there is no edit to spare.

use super::blocks::{Move, OverBudget, StepBudget};
use super::counts::CountBounds;
use super::rearrange::{ANY, Outcome, StringPair};

/// More than this would not finish, and the search recurses once for each.
const MAX_EDITS: usize = 24;
const MAX_MOVES: usize = 3;
const DELETED: u16 = ANY - 1;

/// Edits that are still to be placed.
#[derive(Clone, Copy)]
struct EditsLeft {
    deletions: usize,
    substitutions: usize,
    insertions: usize,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// The two strings, with their edits marked.
    marked_own: Vec<u16>,
    marked_text: Vec<u16>,
    /// The same without their deleted symbols.
    own: Vec<u16>,
    text: Vec<u16>,
}

pub(super) struct ExactSearch<'a> {
    pub pair: StringPair<'a>,
    pub counts: &'a mut CountBounds,
    pub scratch: &'a mut Scratch,
    pub budget: &'a mut StepBudget,
}

impl ExactSearch<'_> {
    /// The moves of a script with at most `moves` of them, and exactly `edits` edits. The balance must be this pair's,
    /// and is left as it was.
    pub fn find(&mut self, moves: usize, edits: usize) -> Outcome {
        if edits > MAX_EDITS || moves > MAX_MOVES {
            return Err(OverBudget);
        }
        let StringPair { own, text, .. } = self.pair;
        for (marked, ids) in [(&mut self.scratch.marked_own, own), (&mut self.scratch.marked_text, text)] {
            marked.clear();
            marked.extend_from_slice(ids);
        }
        let owed = self.counts.balance.iter().map(|&excess| excess.max(0) as usize).sum();
        let longer = own.len().saturating_sub(text.len());
        let shorter = text.len().saturating_sub(own.len());
        for pairs in 0..=edits {
            let Some(substitutions) = edits.checked_sub(longer + shorter + 2 * pairs) else { break };
            let left = EditsLeft { deletions: longer + pairs, substitutions, insertions: shorter + pairs };
            if owed <= left.deletions + substitutions
                && let Some(found) = self.edit_string(0, owed, left, moves)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Places the string's edits from `from` on. `owed` of them must fall on symbols that it has in excess.
    fn edit_string(&mut self, from: usize, owed: usize, left: EditsLeft, moves: usize) -> Outcome {
        let own = self.pair.own;
        let EditsLeft { deletions, substitutions, .. } = left;
        if deletions + substitutions == 0 {
            return self.edit_text(0, left.insertions, moves);
        }
        self.budget.spend(own.len() - from)?;
        for (at, &id) in own.iter().enumerate().skip(from) {
            let owed = owed - usize::from(self.counts.balance[usize::from(id)] > 0);
            if owed >= deletions + substitutions {
                continue;
            }
            let deleted = deletions.checked_sub(1).map(|deletions| (DELETED, EditsLeft { deletions, ..left }));
            let substituted =
                substitutions.checked_sub(1).map(|substitutions| (ANY, EditsLeft { substitutions, ..left }));
            for (mark, left) in [deleted, substituted].into_iter().flatten() {
                self.scratch.marked_own[at] = mark;
                self.counts.balance[usize::from(id)] -= 1;
                let outcome = self.edit_string(at + 1, owed, left, moves);
                self.scratch.marked_own[at] = id;
                self.counts.balance[usize::from(id)] += 1;
                if !matches!(outcome, Ok(None)) {
                    return outcome;
                }
            }
        }
        Ok(None)
    }

    /// Every symbol that is left of the string needs a partner, so only the text's excess can be deleted.
    fn edit_text(&mut self, from: usize, insertions: usize, moves: usize) -> Outcome {
        if insertions == 0 {
            return self.finish(moves);
        }
        self.budget.spend(self.pair.text.len() - from)?;
        for (at, &id) in self.pair.text.iter().enumerate().skip(from) {
            if self.counts.balance[usize::from(id)] < 0 {
                self.scratch.marked_text[at] = DELETED;
                self.counts.balance[usize::from(id)] += 1;
                let outcome = self.edit_text(at + 1, insertions - 1, moves);
                self.scratch.marked_text[at] = id;
                self.counts.balance[usize::from(id)] -= 1;
                if !matches!(outcome, Ok(None)) {
                    return outcome;
                }
            }
        }
        Ok(None)
    }

    fn finish(&mut self, moves: usize) -> Outcome {
        let Scratch { marked_own, marked_text, own, text } = &mut *self.scratch;
        for (kept, marked) in [(&mut *own, &*marked_own), (&mut *text, &*marked_text)] {
            kept.clear();
            kept.extend(marked.iter().filter(|&&id| id != DELETED));
        }
        self.budget.spend(8 + own.len())?;
        Ok(StringPair { own, text, ..self.pair }
            .rearrange(moves, self.budget)?
            .map(|moves| with_deleted(moves, marked_own)))
    }
}

/// The same moves in the whole string, where a deleted symbol travels with the one before it.
fn with_deleted(moves: Vec<Move>, marked: &[u16]) -> Vec<Move> {
    let mut marked = marked.to_vec();
    let widen = |step: Move| {
        let widen_cut =
            |cut: usize| (0..marked.len()).filter(|&at| marked[at] != DELETED).nth(cut).unwrap_or(marked.len());
        let step = Move { start: widen_cut(step.start), middle: widen_cut(step.middle), end: widen_cut(step.end) };
        step.apply(&mut marked);
        step
    };
    moves.into_iter().map(widen).collect()
}
