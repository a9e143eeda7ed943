//! Page-aligned memory for I/O, cut from slabs.
//!
//! Direct I/O needs aligned buffers, and the first touch of fresh memory costs more than reading a cached page
//! does. So frames are recycled, and large slabs ask for huge pages.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::ptr::NonNull;
use std::sync::Arc;

use crate::fork::ForkSafeMutex;

const FRAME: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;
/// A process that reads only a few pages should not pay for clearing a huge page.
const FIRST_SLAB: usize = 1 << 20;

struct Address(NonNull<u8>);

// SAFETY: an address names plain bytes, and whoever holds it is their only owner.
unsafe impl Send for Address {}
// SAFETY: shared access only reads the bytes.
unsafe impl Sync for Address {}

struct Slab {
    start: Address,
    layout: Layout,
}

#[derive(Default)]
struct Slabs {
    all: Vec<Slab>,
    /// Bytes of the newest slab that have been handed out.
    used: usize,
    free: Vec<Address>,
}

impl Slabs {
    fn grow(&mut self) {
        let (size, align) = if self.all.is_empty() { (FIRST_SLAB, FRAME) } else { (HUGE_PAGE, HUGE_PAGE) };
        let layout = Layout::from_size_align(size, align).expect("both are powers of two");
        // SAFETY: the layout's size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) }).unwrap_or_else(|| handle_alloc_error(layout));
        #[cfg(target_os = "linux")]
        if size == HUGE_PAGE {
            // SAFETY: the range is ours, and the advice changes no byte. A refusal only costs speed.
            unsafe { libc::madvise(start.as_ptr().cast(), size, libc::MADV_HUGEPAGE) };
        }
        self.all.push(Slab { start: Address(start), layout });
        self.used = 0;
    }

    fn take(&mut self) -> Address {
        loop {
            if let Some(address) = self.free.pop() {
                return address;
            }
            match self.all.last() {
                Some(Slab { start, layout }) if self.used < layout.size() => {
                    // SAFETY: slabs are whole frames long, so the next frame lies inside this one, and nobody
                    // has it yet. Clearing it makes its bytes initialised.
                    let frame = unsafe {
                        let frame = start.0.add(self.used);
                        frame.write_bytes(0, FRAME);
                        frame
                    };
                    self.used += FRAME;
                    return Address(frame);
                }
                _ => self.grow(),
            }
        }
    }
}

impl Drop for Slabs {
    fn drop(&mut self) {
        for Slab { start, layout } in &self.all {
            // SAFETY: allocated with this layout, and each frame keeps the arena alive, so none is left.
            unsafe { dealloc(start.0.as_ptr(), *layout) };
        }
    }
}

/// Owns the slabs. It grows to the largest number of frames alive at once.
///
/// A forked child may have to start with new slabs. The old ones are then never freed, so their frames stay valid.
#[derive(Clone)]
pub(crate) struct Arena(Arc<ForkSafeMutex<Slabs>>);

impl Default for Arena {
    fn default() -> Self {
        Self(Arc::new(ForkSafeMutex::new(Slabs::default)))
    }
}

impl Arena {
    #[cfg(all(test, unix))]
    pub(crate) fn lock_for_ever(&self) {
        std::mem::forget(self.0.lock());
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame { address: self.0.lock().take(), arena: self.clone() }
    }
}

/// 4,096 aligned bytes, returned to their arena on drop.
pub(crate) struct Frame {
    address: Address,
    arena: Arena,
}

impl Frame {
    #[inline]
    pub(crate) fn bytes(&self) -> &[u8; FRAME] {
        // SAFETY: the frame owns these initialised bytes until it is dropped.
        unsafe { self.address.0.cast().as_ref() }
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8; FRAME] {
        // SAFETY: as in `bytes`, and the frame is borrowed exclusively.
        unsafe { self.address.0.cast().as_mut() }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.arena.0.lock().free.push(Address(self.address.0));
    }
}

/// Many frames, in an array that is small enough to stay in the processor's caches.
pub(crate) struct FrameTable {
    addresses: Vec<Address>,
    arena: Arena,
}

impl FrameTable {
    pub(crate) fn with_capacity(arena: &Arena, frames: usize) -> Self {
        Self { addresses: Vec::with_capacity(frames), arena: arena.clone() }
    }

    /// Adds so many frames, and lends them to be filled.
    pub(crate) fn grow(&mut self, frames: usize) -> impl Iterator<Item = &mut [u8; FRAME]> {
        let first = self.addresses.len();
        self.addresses.extend((0..frames).map(|_| self.arena.0.lock().take()));
        // SAFETY: as in `Frame::bytes_mut`. No two addresses are the same frame.
        self.addresses[first..].iter_mut().map(|address| unsafe { address.0.cast().as_mut() })
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<&[u8; FRAME]> {
        // SAFETY: the table owns these initialised bytes until it is dropped.
        self.addresses.get(index).map(|address| unsafe { address.0.cast().as_ref() })
    }
}

impl Drop for FrameTable {
    fn drop(&mut self) {
        self.arena.0.lock().free.append(&mut self.addresses);
    }
}
