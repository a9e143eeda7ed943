//! The loop over levels.

use std::sync::Arc;

use super::blocks::{BlockTable, LevelNode};
use super::context::BuildContext;
use super::rules::{Numbering, RuleWriter, write_sorted};
use super::spill::SpillBuffer;
use crate::error::Result;
use crate::index::esp::layout::Part;
use crate::index::esp::parse::{Level, leaf_hash};
use crate::index::esp::text::{SymbolReader, width};
use crate::index::spec::IndexKind;
use crate::segment::{Catalog, Draft, Segment};

const STEP_BYTES: u64 = 2048;

/// Cuts one level of all records into blocks.
struct Pass<'a, 'r> {
    context: &'a BuildContext<'a>,
    level: Level<LevelNode>,
    blocks: BlockTable<'a>,
    roots: &'r mut SpillBuffer,
}

impl<'a, 'r> Pass<'a, 'r> {
    fn new(context: &'a BuildContext<'a>, roots: &'r mut SpillBuffer) -> Self {
        Self { context, level: Level::new(), blocks: BlockTable::new(context), roots }
    }

    /// `ended` is the record's ordinal, if these are its last nodes.
    fn feed(&mut self, nodes: &[LevelNode], ended: Option<u64>) -> Result<()> {
        let mut outcome = self.context.advance(nodes.len() as u64);
        let root = self.level.feed(nodes, ended.is_some(), |block| {
            if outcome.is_ok()
                && let Err(error) = self.blocks.push(block)
            {
                outcome = Err(error);
            }
        });
        outcome?;
        match (ended, root) {
            (Some(record), Some(root)) => Ok(self.roots.put([root.id, record])?),
            (Some(record), None) => self.blocks.end_record(record),
            (None, _) => Ok(()),
        }
    }

    fn feed_text(&mut self, segment: &Arc<Segment>) -> Result<()> {
        let mut reader = segment.reader();
        let mut catalog = Catalog::new(segment);
        let mut text = SymbolReader::new(segment);
        let alphabet = segment.coding.alphabet;
        let mut leaves = Vec::new();
        let leaf = |&s: &u32| LevelNode { id: s.into(), hash: leaf_hash(s), symbols: 1, bytes: width(alphabet, s) };
        for record in 0..segment.footer.records {
            let mut rest = catalog.span(&mut reader, record)?.text;
            while !rest.is_empty() {
                leaves.clear();
                leaves.extend(text.take(&mut reader, &mut rest, STEP_BYTES)?.iter().map(leaf));
                self.feed(&leaves, rest.is_empty().then_some(record))?;
            }
        }
        Ok(())
    }
}

pub(in crate::index::esp) fn build(draft: &mut Draft) -> Result<()> {
    let context = &BuildContext::new(draft);
    let owner = IndexKind::Esp.owner();
    let mut roots = SpillBuffer::new(&context.disk);
    let mut rules = RuleWriter::new(context, &mut draft.out);
    let mut pass = Pass::new(context, &mut roots);
    let mut levels = 0;
    pass.feed_text(&draft.segment)?;
    while let Some((distinct, sequence)) = pass.blocks.finish()? {
        levels += 1;
        let Numbering { mut ranks, first_ids } = rules.add_level(context, levels, distinct)?;
        let mut ranks = ranks.sorted()?;
        let next_id = || Ok(ranks.next()?.map_or(0, |[_, rank]| first_ids[(rank % 2) as usize] + rank / 2));
        pass = Pass::new(context, &mut roots);
        sequence.replay(next_id, |nodes, ended| pass.feed(nodes, ended))?;
    }
    let (rule_count, parents) = rules.finish()?;
    let rule_table = draft.out.end_extent()?;
    write_sorted(context, parents, &mut draft.out)?;
    let parent_table = draft.out.end_extent()?;
    let root_count = write_sorted(context, roots, &mut draft.out)?;
    let root_table = draft.out.end_extent()?;
    draft.add_section(owner, Part::Rules as u8, rule_table, [rule_count, root_count, levels.into(), 0]);
    draft.add_section(owner, Part::Parents as u8, parent_table, [0; 4]);
    draft.add_section(owner, Part::Roots as u8, root_table, [0; 4]);
    context.finish()
}
