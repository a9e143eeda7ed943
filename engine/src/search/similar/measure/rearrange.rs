//! Whether a few moves, and no edit, turn one string into another of its length. The search is exhaustive.

use std::ops::Range;

use super::blocks::{Blocks, Move, OverBudget, StepBudget};
use crate::alphabet::Pattern;

/// Stands in the string for a symbol that is substituted, and so matches any.
pub(super) const ANY: u16 = u16::MAX;

pub(super) type Outcome = Result<Option<Vec<Move>>, OverBudget>;

#[derive(Clone, Copy)]
pub(super) struct StringPair<'a> {
    pub pattern: &'a Pattern,
    pub own: &'a [u16],
    pub text: &'a [u16],
}

impl StringPair<'_> {
    #[inline]
    fn fits(&self, own: u16, text: u16) -> bool {
        own == ANY || self.pattern.accepts(own, text)
    }

    /// How many symbols match from these positions on.
    #[inline]
    pub fn ahead(&self, own: usize, text: usize) -> usize {
        self.own[own..].iter().zip(&self.text[text..]).take_while(|(own, text)| self.fits(**own, **text)).count()
    }

    /// How many match before them.
    #[inline]
    pub fn behind(&self, own: usize, text: usize) -> usize {
        let pairs = self.own[..own].iter().rev().zip(self.text[..text].iter().rev());
        pairs.take_while(|(own, text)| self.fits(**own, **text)).count()
    }

    /// At most `most` moves that make the strings match.
    pub fn rearrange(self, most: usize, budget: &mut StepBudget) -> Outcome {
        let length = self.own.len();
        let head = self.ahead(0, 0);
        let tail = length - self.behind(length, length);
        budget.spend(length)?;
        match most {
            _ if head == length => Ok(Some(Vec::new())),
            1 => Ok(self.one_move(head, tail, budget)?.map(|step| vec![step])),
            _ => Tiling::new(self, most, tail, budget)?.start(head),
        }
    }

    /// The text's first mismatch, at `head`, lies in one of the two swapped blocks. Each position that it can have come
    /// from fixes that block's shift, which is the other's length. From `tail` on the strings match.
    fn one_move(self, head: usize, tail: usize, budget: &mut StepBudget) -> Result<Option<Move>, OverBudget> {
        for from in (0..self.own.len()).filter(|&from| self.fits(self.own[from], self.text[head])) {
            let first = head - self.behind(from, head);
            let last = head + self.ahead(from, head);
            let shift = from.abs_diff(head);
            budget.spend(last - first)?;
            // The block is `low..high` of the text. The other one follows it there, or goes before it.
            for high in (head + 1).max(tail.saturating_sub(if from > head { shift } else { 0 }))..=last {
                for low in (first..=head).rev() {
                    let (step, own, text) = match from > head {
                        true => (Move { start: low, middle: low + shift, end: high + shift }, low, high),
                        false => {
                            (Move { start: low - shift, middle: high - shift, end: high }, high - shift, low - shift)
                        }
                    };
                    let matched = StringPair { own: &self.own[own..own + shift], ..self }.ahead(0, text);
                    if matched == shift {
                        return Ok(Some(step));
                    }
                    budget.spend(1 + matched)?;
                }
            }
        }
        Ok(None)
    }
}

/// A search for the blocks of the string that spell the text. m moves cut in 3m places, which leaves a head and a
/// tail that stay, either maybe empty, and at most 3m - 1 blocks between them.
struct Tiling<'a> {
    pair: StringPair<'a>,
    most: usize,
    /// For each number of blocks, the least position from which they and the tail can spell the rest of the text, even
    /// if they may overlap in the string.
    earliest: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// The parts of the string that no block has yet. The first reaches its end, and is the only one that may be empty.
    gaps: Vec<Range<usize>>,
    budget: &'a mut StepBudget,
}

impl<'a> Tiling<'a> {
    fn new(pair: StringPair<'a>, most: usize, tail: usize, budget: &'a mut StepBudget) -> Result<Self, OverBudget> {
        let mut earliest = vec![tail];
        for blocks in 1..3 * most {
            let end = earliest[blocks - 1];
            let mut longest = 0;
            for matched in (1..=pair.own.len()).map(|own| pair.behind(own, end)) {
                budget.spend(1 + matched)?;
                longest = longest.max(matched);
            }
            earliest.push(end - longest);
        }
        Ok(Self { pair, most, earliest, blocks: Vec::new(), gaps: Vec::new(), budget })
    }

    fn start(&mut self, head: usize) -> Outcome {
        let left = self.earliest.len() - 1;
        for length in (self.earliest[left]..=head).rev() {
            self.blocks.splice(.., std::iter::once(0..length));
            self.gaps.splice(.., std::iter::once(length..self.pair.own.len()));
            if let Some(moves) = self.extend(length, length, left)? {
                return Ok(Some(moves));
            }
        }
        Ok(None)
    }

    /// The text is spelt up to `at`, by a block that ends at `after` in the string. `left` more may follow.
    fn extend(&mut self, at: usize, after: usize, left: usize) -> Outcome {
        if self.gaps.len() == 1 && at >= self.earliest[0] {
            let wanted = [&self.blocks[..], &self.gaps[..]].concat();
            if let Some(moves) = Blocks::new(&wanted).sort_within(self.most, self.budget)? {
                return Ok(Some(moves));
            }
        }
        for index in (0..self.gaps.len()).filter(|_| left > 0) {
            let gap = self.gaps[index].clone();
            let others = self.gaps.len() - 1 - usize::from(index > 0);
            let shortest = self.earliest[left - 1].saturating_sub(at).max(1);
            // Each gap but the first needs a block of its own.
            for start in gap.clone().filter(|&start| start != after && others + usize::from(start > gap.start) < left) {
                let longest = StringPair { own: &self.pair.own[..gap.end], ..self.pair }.ahead(start, at);
                self.budget.spend(1 + longest)?;
                for end in (start + shortest..=start + longest).rev() {
                    if others + usize::from(start > gap.start) + usize::from(index > 0 && end < gap.end) >= left {
                        break;
                    } else if let Some(moves) = self.take(index, start..end, at, left - 1)? {
                        return Ok(Some(moves));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Goes on with a block out of a gap, and then puts it back.
    fn take(&mut self, index: usize, block: Range<usize>, at: usize, left: usize) -> Outcome {
        self.budget.spend(8)?;
        let gap = self.gaps[index].clone();
        let parts = [
            (index == 0 || block.end < gap.end, block.end..gap.end),
            (gap.start < block.start, gap.start..block.start),
        ];
        let count = parts.iter().filter(|part| part.0).count();
        self.gaps.splice(index..=index, parts.into_iter().filter(|part| part.0).map(|part| part.1));
        self.blocks.push(block.clone());
        let outcome = self.extend(at + block.len(), block.end, left);
        self.blocks.pop();
        self.gaps.splice(index..index + count, [gap]);
        outcome
    }
}
