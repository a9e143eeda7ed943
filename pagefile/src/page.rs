//! The page: 4,092 bytes of payload and a CRC-32.

use std::ops::Deref;
use std::sync::Arc;

use crate::frame::Frame;

/// Bytes in a page.
pub const PAGE_SIZE: usize = 4096;
/// Bytes of a page that hold data.
pub const PAYLOAD: usize = PAGE_SIZE - 4;

/// Seeding the CRC with the page's address catches a whole, valid page at the wrong address.
fn checksum(file_id: u64, number: u64, payload: &[u8]) -> [u8; 4] {
    let mut address = [0; 16];
    address[..8].copy_from_slice(&file_id.to_le_bytes());
    address[8..].copy_from_slice(&number.to_le_bytes());
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&address);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}

/// Stores the checksum of page `number` of file `file_id` in the page's last four bytes.
pub fn write_checksum(file_id: u64, number: u64, page: &mut [u8; PAGE_SIZE]) {
    let (payload, sum) = page.split_at_mut(PAYLOAD);
    sum.copy_from_slice(&checksum(file_id, number, payload));
}

/// Whether the page is what [`write_checksum`] left at this address.
pub fn has_valid_checksum(file_id: u64, number: u64, page: &[u8; PAGE_SIZE]) -> bool {
    let (payload, sum) = page.split_at(PAYLOAD);
    checksum(file_id, number, payload) == sum
}

/// The old name of [`write_checksum`].
#[deprecated(note = "renamed to `write_checksum`")]
pub fn seal(file_id: u64, number: u64, page: &mut [u8; PAGE_SIZE]) {
    write_checksum(file_id, number, page);
}

/// The old name of [`has_valid_checksum`].
#[deprecated(note = "renamed to `has_valid_checksum`")]
pub fn is_sealed(file_id: u64, number: u64, page: &[u8; PAGE_SIZE]) -> bool {
    has_valid_checksum(file_id, number, page)
}

/// The payload of a checked page, pinned in memory for as long as a clone lives.
#[derive(Clone)]
pub struct Page(pub(crate) Arc<Frame>);

impl Page {
    /// The payload followed by the checksum, for decoders that load whole words near the payload's end.
    #[inline]
    pub fn padded(&self) -> &[u8; PAGE_SIZE] {
        self.0.bytes()
    }
}

impl Deref for Page {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0.bytes()[..PAYLOAD]
    }
}
