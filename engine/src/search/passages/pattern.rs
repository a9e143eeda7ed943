//! The pattern's parse tree, as its distinct nodes and how often each occurs.

use rustc_hash::FxHashMap;

use crate::alphabet::Alphabet;
use crate::index::esp::{Hashed, Parser, decode, leaf_hash, pair_hash, tier_above, width};

/// A distinct node's number. Children have lower ones than their parents.
pub(super) type Slot = u32;
/// The slot of every node that the pattern lacks.
pub(super) const FOREIGN: Slot = 0;

#[derive(Clone, Copy, Default)]
pub(super) struct PatternNode {
    /// Both are [`FOREIGN`] in a leaf.
    pub children: [Slot; 2],
    /// A leaf's symbol.
    pub symbol: u32,
    pub tier: u8,
    pub symbols: u32,
    pub bytes: u32,
    /// How often the pattern has it.
    pub count: u32,
}

pub(super) struct PatternTree {
    /// In symbols, at least 1.
    pub length: u32,
    /// By slot.
    pub distinct_nodes: Vec<PatternNode>,
    narrow_leaves: [Slot; 256],
    wide_leaves: FxHashMap<u32, Slot>,
    pairs: FxHashMap<u64, Slot>,
}

/// A node while the pattern is parsed.
#[derive(Clone, Copy)]
struct HashedSlot {
    hash: u64,
    slot: Slot,
}

impl Hashed for HashedSlot {
    fn hash(&self) -> u64 {
        self.hash
    }
}

fn pair_key(left: Slot, right: Slot) -> u64 {
    u64::from(left) << 32 | u64::from(right)
}

impl PatternTree {
    pub fn new(alphabet: Alphabet, pattern: &[u8]) -> Self {
        let mut symbols = Vec::new();
        decode(alphabet, pattern, pattern.len(), &mut symbols);
        let length = symbols.len() as u32;
        let distinct_nodes = vec![PatternNode::default()];
        let mut tree = Self {
            length,
            distinct_nodes,
            narrow_leaves: [FOREIGN; 256],
            wide_leaves: FxHashMap::default(),
            pairs: FxHashMap::default(),
        };
        let mut leaves = symbols
            .iter()
            .map(|&symbol| HashedSlot { hash: leaf_hash(symbol), slot: tree.add_leaf(alphabet, symbol) })
            .collect();
        Parser::whole().feed(&mut leaves, true, |a, b| HashedSlot {
            hash: pair_hash(a.hash, b.hash),
            slot: tree.add_pair(a.slot, b.slot),
        });
        tree
    }

    fn add_leaf(&mut self, alphabet: Alphabet, symbol: u32) -> Slot {
        let narrow = self.narrow_leaves.get_mut(symbol as usize);
        let slot = narrow.unwrap_or_else(|| self.wide_leaves.entry(symbol).or_default());
        let node = PatternNode { symbol, symbols: 1, bytes: width(alphabet, symbol) as u32, ..PatternNode::default() };
        Self::count(&mut self.distinct_nodes, slot, node)
    }

    fn add_pair(&mut self, left: Slot, right: Slot) -> Slot {
        let a = self.node(left);
        let b = self.node(right);
        let tier = tier_above(a.tier, b.tier);
        let symbols = a.symbols + b.symbols;
        let bytes = a.bytes + b.bytes;
        let node = PatternNode { children: [left, right], tier, symbols, bytes, ..PatternNode::default() };
        Self::count(&mut self.distinct_nodes, self.pairs.entry(pair_key(left, right)).or_default(), node)
    }

    fn count(distinct_nodes: &mut Vec<PatternNode>, slot: &mut Slot, node: PatternNode) -> Slot {
        if *slot == FOREIGN {
            *slot = distinct_nodes.len() as Slot;
            distinct_nodes.push(node);
        }
        distinct_nodes[*slot as usize].count += 1;
        *slot
    }

    #[inline]
    pub fn node(&self, slot: Slot) -> &PatternNode {
        &self.distinct_nodes[slot as usize]
    }

    #[inline]
    pub fn leaf(&self, symbol: u32) -> Slot {
        *self.narrow_leaves.get(symbol as usize).or_else(|| self.wide_leaves.get(&symbol)).unwrap_or(&FOREIGN)
    }

    #[inline]
    pub fn pair(&self, left: Slot, right: Slot) -> Slot {
        if left.min(right) == FOREIGN { FOREIGN } else { *self.pairs.get(&pair_key(left, right)).unwrap_or(&FOREIGN) }
    }

    /// The most nodes that a window within `max_score` can have and the pattern lack: the bound on the paper's mu.
    ///
    /// The pattern's tree has 2m - 1 nodes, and a window that falls into d maximal subtrees has 2m - d. So for each
    /// node that the window has in excess, it misses one of the pattern's too, and then d - 1 more.
    pub fn max_foreign(max_score: u32) -> u32 {
        max_score / 2
    }

    /// The most of the pattern's nodes that a window within `max_score` can miss.
    ///
    /// By the same count the score is twice the missing nodes, less d - 1. Each end of the window cuts one block a
    /// level, which leaves at most one subtree at its start and two at its end, and levels stop at lg m.
    pub fn max_missing(&self, max_score: u32) -> u32 {
        max_score.min(max_score.saturating_add(3 * (self.length.ilog2() + 1)) / 2)
    }
}
