//! Running a plan: reading its lists, and filtering their hits down to candidates.

use gramstore_pagefile::Reader;
use gramstore_postings::{JoinRule, PackedInput, PackedJoin, PackedLists};

use super::extension::Extender;
use crate::control::Control;
use crate::distance::BandScratch;
use crate::error::Result;
use crate::index::chain::PieceChain;
use crate::index::diagonals::Diagonals;
use crate::index::plan::{Refine, UnorderedSearch};

/// What becomes of the hits.
pub(super) enum HitFilter {
    /// Each is a candidate.
    None,
    /// Each is tested against the resident text.
    Extend(Extender),
    /// Those that lie on nearby diagonals are chained.
    Join { rule: JoinRule, chain: PieceChain, expected_hits: u64 },
}

pub(super) struct Search {
    pub lists: PackedLists,
    pub inputs: Vec<PackedInput>,
    pub filter: HitFilter,
}

impl UnorderedSearch for Search {
    fn run(&mut self, reader: &mut Reader, control: &Control, out: &mut Diagonals) -> Result<u64> {
        let Self { lists, inputs, filter } = self;
        let mut extender = match filter {
            HitFilter::None => None,
            HitFilter::Extend(extender) => Some(extender),
            HitFilter::Join { rule, chain, expected_hits } => {
                // The groups that start within a band of a candidate are likely to be the same match.
                let mut covered_to = 0;
                let join = PackedJoin::new(lists, inputs, *rule, *expected_hits);
                let joined = join.run(
                    reader,
                    || control.check(),
                    |group| {
                        let diagonal = group[0].diagonal();
                        if diagonal < covered_to || chain.passes(group) {
                            covered_to = diagonal + rule.band + 1;
                            out.push(diagonal);
                        }
                    },
                )?;
                out.push_all(joined.unfiltered);
                return Ok(joined.decoded);
            }
        };
        let mut postings = 0;
        let mut scratch = BandScratch::default();
        lists.for_each_hit(reader, inputs, |hits| {
            postings += hits.len() as u64;
            match &mut extender {
                Some(extender) => extender.extend(hits, &mut scratch, out),
                None => hits.iter().for_each(|hit| out.push(hit.diagonal())),
            }
            control.check()
        })?;
        if let Some(extender) = extender {
            extender.flush(&mut scratch, out);
        }
        Ok(postings)
    }

    fn tests_whole_pattern(&self) -> bool {
        matches!(&self.filter, HitFilter::Extend(extender) if extender.tests_whole_pattern)
    }
}
