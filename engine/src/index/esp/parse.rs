//! Edit-sensitive parsing: cutting a sequence into blocks of two and three by what is near, level after level.
//!
//! Cuts depend only on hashes of content, so a record has one tree wherever it is stored. Stored grammars and all
//! scores depend on this file: what it computes must never change.

/// The finaliser of SplitMix64.
#[inline]
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
pub(crate) fn leaf_hash(symbol: u32) -> u64 {
    mix(GOLDEN.wrapping_add(symbol.into()))
}

#[inline]
pub(crate) fn pair_hash(left: u64, right: u64) -> u64 {
    mix(left.wrapping_mul(GOLDEN).wrapping_add(right.rotate_left(32)))
}

/// A node of a tree. Hashes only place the cuts and never identify a node, so a collision does no harm.
pub(crate) trait Hashed: Copy {
    fn hash(&self) -> u64;
}

impl Hashed for u64 {
    fn hash(&self) -> u64 {
        *self
    }
}

/// The label of a node that repeats the one before it.
const REPEAT: u8 = 0;
/// The label of the first node, and of the positions after the last.
const EDGE: u8 = 1;
/// A block's size depends on the labels of its first node and of so many more.
const LOOKAHEAD: usize = 5;

/// Alphabet reduction: the lowest bit in which a node differs from the one before, and its value there.
#[inline]
fn label(before: u64, hash: u64) -> u8 {
    let bit = (before ^ hash).trailing_zeros();
    if before == hash { REPEAT } else { (1 + 2 * bit + (hash >> (bit % 64) & 1) as u32) as u8 }
}

/// Whether a block must start at the middle one of five nodes with these labels.
#[inline]
fn is_anchor(far: u8, before: u8, own: u8, after: u8, beyond: u8) -> bool {
    let starts_repetition = after == REPEAT;
    let follows_repetition = before == REPEAT;
    let is_landmark = (far != REPEAT) & (own > before) & (own > after);
    (own != REPEAT) & (starts_repetition | (beyond != REPEAT) & (follows_repetition | is_landmark))
}

/// One level of one record at a time, taken in parts of any size.
pub(super) struct Level<T> {
    waiting: Vec<T>,
    labels: Vec<u8>,
    anchors: Vec<bool>,
}

impl<T: Hashed> Level<T> {
    pub fn new() -> Self {
        Self { waiting: Vec::new(), labels: Vec::new(), anchors: Vec::new() }
    }

    /// Takes more nodes, and visits the blocks that are now certain. Returns the root: a record's only node.
    #[inline]
    pub fn feed(&mut self, nodes: &[T], is_last: bool, mut visit: impl FnMut(&[T])) -> Option<T> {
        if let Some(first) = nodes.first() {
            self.labels.push(self.waiting.last().map_or(EDGE, |last| label(last.hash(), first.hash())));
            self.labels.extend(nodes.windows(2).map(|pair| label(pair[0].hash(), pair[1].hash())));
            self.waiting.extend_from_slice(nodes);
        }
        let count = self.waiting.len();
        if is_last && count < 2 {
            self.labels.clear();
            return self.waiting.pop();
        }
        if is_last {
            self.labels.extend([EDGE; LOOKAHEAD]);
        }
        // Entry i is about node i + 2, as no block is shorter than that.
        self.anchors.clear();
        self.anchors.extend(self.labels.windows(5).map(|l| is_anchor(l[0], l[1], l[2], l[3], l[4])));
        if is_last {
            self.anchors[count.saturating_sub(3)] = false;
            self.anchors[count - 2] = true;
        }
        let mut start = 0;
        while start + LOOKAHEAD < self.labels.len() {
            // Pairs from the left, and a triple where one node would be left over before an anchor.
            let size = 2 + usize::from(!self.anchors[start] & self.anchors[start + 1]);
            visit(&self.waiting[start..start + size]);
            start += size;
        }
        self.waiting.drain(..start);
        self.labels.drain(..start);
        self.labels.truncate(self.waiting.len());
        None
    }
}

/// Parses one record after another, holding a few nodes a level.
pub(crate) struct Parser<T> {
    levels: Vec<Level<T>>,
    above: Vec<T>,
}

impl<T: Hashed> Parser<T> {
    /// A parser that makes at least every node of up to `longest` symbols. One of level l has 2^l or more.
    pub fn new(longest: u64) -> Self {
        Self { levels: (0..longest.max(1).ilog2()).map(|_| Level::new()).collect(), above: Vec::new() }
    }

    /// One that goes all the way to the root.
    pub fn whole() -> Self {
        Self::new(u64::MAX)
    }

    /// Empties `nodes`, which are the record's next leaves, and makes each new node with `join`. A block of three is
    /// its first node joined to the pair of the others. Returns the root, once it is reached.
    #[inline]
    pub fn feed(&mut self, nodes: &mut Vec<T>, is_last: bool, mut join: impl FnMut(T, T) -> T) -> Option<T> {
        let mut root = None;
        for level in &mut self.levels {
            root = level.feed(nodes, is_last, |block| {
                let pair = join(block[block.len() - 2], block[block.len() - 1]);
                self.above.push(if block.len() == 3 { join(block[0], pair) } else { pair });
            });
            nodes.clear();
            std::mem::swap(nodes, &mut self.above);
            if root.is_some() {
                break;
            }
        }
        nodes.clear();
        root
    }

    /// The first node that still awaits its parent. Every node that ends before it has been made.
    pub fn first_waiting(&self) -> Option<&T> {
        self.levels.iter().rev().find_map(|level| level.waiting.first())
    }
}
