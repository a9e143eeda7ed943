//! The stored form of a grammar: three tables.
//!
//! Rules are numbered tier by tier. Tier 2l holds the pairs of level l, and tier 2l + 1 its triples, each of which is
//! a node of the level below joined to a pair. A tier is sorted by its *major* child, the left of a pair and the right
//! of a triple, and then by the other, *minor* one. So the rules over a major child are neighbours, and only the
//! minor children need a table of parents.

/// A terminal's symbol, or `TERMINALS` plus a rule's row. Children have lower ones than their parents.
pub(crate) type Id = u64;

/// Every character, and every stray byte.
pub(crate) const TERMINALS: Id = 0x11_0100;

const TIER_SHIFT: u32 = 48;
const COMMONNESS_BITS: u32 = 6;
/// Greater than the first column of any row.
pub(super) const CLOSING: u64 = 1 << 56;

#[derive(Clone, Copy)]
pub(super) enum Part {
    /// A row for each rule. Its parameters are the [`Totals`].
    Rules,
    /// Each rule's minor child and id, sorted.
    Parents,
    /// Each root and its record, sorted. An empty record has none.
    Roots,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub rules: u64,
    pub roots: u64,
    pub levels: u64,
}

/// A rule, or a terminal: that has tier 0 and no children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rule {
    pub left: Id,
    pub right: Id,
    pub symbols: u64,
    pub bytes: u64,
    pub tier: u8,
    /// The logarithm of how often it occurs, rounded down. It only guides the choice of seeds.
    pub commonness: u8,
}

/// The tier of a rule whose children have these.
pub(crate) fn tier_above(left: u8, right: u8) -> u8 {
    if left / 2 == right / 2 { (left | 1).wrapping_add(1) } else { right.wrapping_add(1) }
}

/// The first column of the rules of a tier that have this major child.
pub(super) fn key(tier: u8, major: Id) -> u64 {
    u64::from(tier) << TIER_SHIFT | major
}

/// Turns left and right into major and minor, and back.
pub(super) fn orient(tier: u8, first: Id, second: Id) -> (Id, Id) {
    if tier.is_multiple_of(2) { (first, second) } else { (second, first) }
}

impl Rule {
    pub(super) fn encode(&self) -> [u64; 4] {
        let (major, minor) = orient(self.tier, self.left, self.right);
        let widening = self.bytes - self.symbols;
        [key(self.tier, major), minor, self.symbols, widening << COMMONNESS_BITS | u64::from(self.commonness)]
    }

    pub(super) fn decode([key, minor, symbols, rest]: [u64; 4]) -> Option<Self> {
        let tier = u8::try_from(key >> TIER_SHIFT).ok().filter(|tier| (2..128).contains(tier))?;
        let (left, right) = orient(tier, key % (1 << TIER_SHIFT), minor);
        let bytes = symbols.checked_add(rest >> COMMONNESS_BITS)?;
        Some(Self { left, right, symbols, bytes, tier, commonness: (rest % (1 << COMMONNESS_BITS)) as u8 })
    }
}
