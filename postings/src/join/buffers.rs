//! A round's working memory. Each thread keeps its own, as touching fresh memory costs more than a round's work does.

use std::cell::Cell;

/// A thread frees buffers that have grown beyond this many hits.
const MAX_RETAINED_HITS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct RoundBuffers {
    /// The bits of [`Hit`](super::Hit)s, which the decoder writes directly.
    pub hits: Vec<u64>,
    /// For the counting filter.
    pub counters: Vec<u16>,
    /// For a part of a list that crosses a page's end.
    pub bytes: Vec<u8>,
    /// In place of `hits`, where they come in no order.
    pub partitions: Vec<Vec<u64>>,
}

thread_local! {
    static RETAINED: Cell<RoundBuffers> =
        const { Cell::new(RoundBuffers { hits: Vec::new(), counters: Vec::new(), bytes: Vec::new(), partitions: Vec::new() }) };
}

impl RoundBuffers {
    /// Lends this thread's buffers to `work`.
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut buffers = Self::take();
        let result = work(&mut buffers);
        buffers.give_back();
        result
    }

    /// This thread's buffers.
    pub fn take() -> Self {
        RETAINED.try_with(Cell::take).unwrap_or_default()
    }

    pub fn give_back(self) {
        if self.hits.capacity() + self.partitions.iter().map(Vec::capacity).sum::<usize>() <= MAX_RETAINED_HITS {
            let _ = RETAINED.try_with(|retained| retained.set(self));
        }
    }
}
