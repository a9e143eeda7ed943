//! Checking a grammar against the text, in bounded memory.
//!
//! A root's hash sums up its whole tree, so the text is parsed again and only the roots are compared. Tables in
//! different orders are compared by sums of hashes of their rows.

use std::sync::Arc;

use super::grammar::Grammar;
use super::layout::{Id, TERMINALS, key, orient, tier_above};
use super::parse::{Parser, leaf_hash, pair_hash};
use super::text::SymbolReader;
use crate::error::Result;
use crate::segment::{Catalog, Segment};

const REMEMBERED_HASHES: u64 = 1 << 20;
const STEP_BYTES: u64 = 8 << 10;

pub(super) fn audit(segment: &Arc<Segment>) -> Result<()> {
    let mut grammar = Grammar::open(segment)?;
    if check_rules(&mut grammar)? != sum_parents(&mut grammar)? {
        return Err(grammar.damaged("the grammar's parents and children disagree").into());
    }
    if sum_roots(&mut grammar)? != parse_records(segment)? {
        return Err(grammar.damaged("the grammar is not the parse of the text").into());
    }
    Ok(())
}

/// Checks order, tiers and lengths, and sums what the table of parents should hold.
fn check_rules(grammar: &mut Grammar) -> Result<u64> {
    let mut last = (0, 0);
    let mut sum = 0_u64;
    for id in TERMINALS..TERMINALS + grammar.totals.rules {
        let rule = grammar.rule(id)?;
        let left = grammar.rule(rule.left)?;
        let right = grammar.rule(rule.right)?;
        let (major, minor) = orient(rule.tier, rule.left, rule.right);
        let sort_key = (key(rule.tier, major), minor);
        let adds_up = (rule.symbols, rule.bytes) == (left.symbols + right.symbols, left.bytes + right.bytes);
        let is_above = rule.tier == tier_above(left.tier, right.tier) && rule.tier > left.tier.max(right.tier);
        if !adds_up || !is_above || sort_key <= last {
            return Err(grammar.damaged("a rule of the grammar does not fit its children or its place").into());
        }
        // Searches come by the first column, which takes other paths through the table.
        if sort_key.0 != last.0 && grammar.find(rule.tier, rule.left, rule.right)?.map(|found| found.0) != Some(id) {
            return Err(grammar.damaged("a rule of the grammar cannot be found").into());
        }
        last = sort_key;
        sum = sum.wrapping_add(pair_hash(minor, id));
    }
    Ok(sum)
}

fn sum_parents(grammar: &mut Grammar) -> Result<u64> {
    let mut last = None;
    let mut sum = 0_u64;
    for ordinal in 0..grammar.totals.rules {
        let row = grammar.parents.at(&mut grammar.reader, ordinal)?.row;
        if last.replace(row) >= Some(row) {
            return Err(grammar.damaged("the grammar's parents are out of order").into());
        }
        sum = sum.wrapping_add(pair_hash(row[0], row[1]));
    }
    Ok(sum)
}

fn sum_roots(grammar: &mut Grammar) -> Result<u64> {
    let mut known = vec![(0, 0); grammar.totals.rules.clamp(1, REMEMBERED_HASHES) as usize];
    let mut last = None;
    let mut sum = 0_u64;
    let mut bytes = 0;
    for ordinal in 0..grammar.totals.roots {
        let row @ [root, record] = grammar.roots.at(&mut grammar.reader, ordinal)?.row;
        // Lengths add up, so this bounds the work of hashing by the size of the text.
        bytes += grammar.rule(root)?.bytes;
        if last.replace(row) >= Some(row) || bytes > grammar.text_bytes {
            return Err(grammar.damaged("the grammar's roots do not fit the records").into());
        }
        sum = sum.wrapping_add(pair_hash(hash_of(grammar, &mut known, root)?, record));
    }
    Ok(sum)
}

/// Tiers have been seen to descend, which bounds the recursion.
fn hash_of(grammar: &mut Grammar, known: &mut [(Id, u64)], id: Id) -> Result<u64> {
    if id < TERMINALS {
        return Ok(leaf_hash(id as u32));
    }
    let slot = (id % known.len() as u64) as usize;
    if known[slot].0 != id {
        let rule = grammar.rule(id)?;
        known[slot] = (id, pair_hash(hash_of(grammar, known, rule.left)?, hash_of(grammar, known, rule.right)?));
    }
    Ok(known[slot].1)
}

fn parse_records(segment: &Arc<Segment>) -> Result<u64> {
    let mut reader = segment.reader();
    let mut catalog = Catalog::new(segment);
    let mut text = SymbolReader::new(segment);
    let mut parser = Parser::whole();
    let mut leaves = Vec::new();
    let mut sum = 0_u64;
    for record in 0..segment.footer.records {
        let mut rest = catalog.span(&mut reader, record)?.text;
        while !rest.is_empty() {
            leaves.extend(text.take(&mut reader, &mut rest, STEP_BYTES)?.iter().map(|&symbol| leaf_hash(symbol)));
            if let Some(root) = parser.feed(&mut leaves, rest.is_empty(), pair_hash) {
                sum = sum.wrapping_add(pair_hash(root, record));
            }
        }
    }
    Ok(sum)
}
