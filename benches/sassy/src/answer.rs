//! A summary of a search's rows that two programs can compare. The harness and its scan peer both compile this file.

/// How many rows there were, and a digest of them that ignores their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    pub rows: u64,
    pub digest: u64,
}

impl Answer {
    /// A record stands here by its length, which needs no look-up on either side.
    pub fn add(&mut self, record_length: u64, end: u64, cost: u64, reverse: bool) {
        let mix = |state: u64, value: u64| {
            let product = (state ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            product ^ product >> 29
        };
        self.rows += 1;
        self.digest = self.digest.wrapping_add([record_length, end, cost, reverse.into()].into_iter().fold(1, mix));
    }
}
