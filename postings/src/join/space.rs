//! A round's working memory. Each thread keeps its own, as touching fresh memory costs more than a round's work does.

use std::cell::Cell;

/// A thread gives back the room for more hits than this.
const MOST_KEPT: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Space {
    pub hits: Vec<u64>,
    pub tallies: Vec<u16>,
    pub bytes: Vec<u8>,
}

thread_local! {
    static KEPT: Cell<Space> = const { Cell::new(Space { hits: Vec::new(), tallies: Vec::new(), bytes: Vec::new() }) };
}

impl Space {
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut space = KEPT.try_with(Cell::take).unwrap_or_default();
        let result = work(&mut space);
        if space.hits.capacity() <= MOST_KEPT {
            let _ = KEPT.try_with(|kept| kept.set(space));
        }
        result
    }
}
