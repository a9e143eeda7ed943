//! A whole region in the pool's memory.

use std::sync::Arc;

use crate::frame::FrameTable;
use crate::page::PAYLOAD;

/// Every page of a region, checked and pinned. Reaching one takes no lock and no reference count. Clones share them.
///
/// [`Reader::demand`](crate::Reader::demand) makes a region resident. Its pages count against the pool's size.
#[derive(Clone)]
pub struct Resident(pub(crate) Arc<FrameTable>);

impl Resident {
    /// The payload of the region's page `index`, if it has so many.
    #[inline(always)]
    pub fn page(&self, index: u64) -> Option<&[u8; PAYLOAD]> {
        self.0.get(usize::try_from(index).ok()?)?.first_chunk()
    }
}
