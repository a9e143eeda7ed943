//! Linux's fast paths: direct I/O, vectored reads and io_uring. Each may fail; the caller then reads plainly.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::fs::{File, OpenOptions};
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use io_uring::{IoUring, opcode, types};

use super::interface::ReadRequest;

const RING_ENTRIES: usize = 128;

thread_local! {
    /// This thread's ring if it could have one, and the process that made it: a forked child needs its own.
    static RING: RefCell<Option<(u32, Option<IoUring>)>> = const { RefCell::new(None) };
}

pub(super) fn open_direct(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(libc::O_DIRECT).open(path)
}

pub(super) fn start_writeback(file: &File, range: Range<u64>) {
    let (start, length) = (range.start as _, (range.end - range.start) as _);
    // SAFETY: the call takes no memory. It is a hint: errors surface in the sync that follows.
    unsafe { libc::sync_file_range(file.as_raw_fd(), start, length, libc::SYNC_FILE_RANGE_WRITE) };
}

/// Returns the number of system calls made, and the indexes of the requests that were not served in full.
pub(super) fn read_batch(file: &File, direct: bool, requests: &mut [ReadRequest<'_, '_>]) -> (u64, Vec<usize>) {
    if let [request] = requests {
        return (1, if read_vectored(file, request, 0) { Vec::new() } else { vec![0] });
    }
    // Cached pages are cheapest to copy at once. The first that would wait for the device starts the ring.
    let cached = match direct {
        true => 0,
        false => requests.iter_mut().map(|r| read_vectored(file, r, libc::RWF_NOWAIT)).take_while(|&ok| ok).count(),
    };
    let mut calls = if direct { 0 } else { requests.len().min(cached + 1) as u64 };
    let mut unserved = Vec::new();
    for (batch, first) in requests[cached..].chunks_mut(RING_ENTRIES).zip((cached..).step_by(RING_ENTRIES)) {
        let served = with_ring(|ring| submit(ring, file, batch, &mut calls)).unwrap_or_else(|| {
            calls += batch.len() as u64;
            batch.iter_mut().map(|request| read_vectored(file, request, 0)).collect()
        });
        unserved.extend(served.iter().zip(first..).filter(|(ok, _)| !**ok).map(|(_, index)| index));
    }
    (calls, unserved)
}

fn length(request: &ReadRequest<'_, '_>) -> i64 {
    request.buffers.iter().map(|buffer| buffer.len() as i64).sum()
}

fn read_vectored(file: &File, request: &mut ReadRequest<'_, '_>, flags: i32) -> bool {
    let (vectors, count) = (request.buffers.as_mut_ptr().cast(), request.buffers.len() as i32);
    // SAFETY: `IoSliceMut` has the layout of `iovec`, and its buffers are borrowed exclusively for the call.
    let read = unsafe { libc::preadv2(file.as_raw_fd(), vectors, count, request.offset as _, flags) };
    read as i64 == length(request)
}

fn with_ring<T>(work: impl FnOnce(&mut IoUring) -> Option<T>) -> Option<T> {
    let run = |slot: &RefCell<Option<(u32, Option<IoUring>)>>| {
        let (mut slot, process) = (slot.borrow_mut(), std::process::id());
        slot.take_if(|(owner, _)| *owner != process);
        let (_, ring) = slot.get_or_insert_with(|| (process, IoUring::new(RING_ENTRIES as u32).ok()));
        let result = work(ring.as_mut()?);
        if result.is_none() {
            *ring = None;
        }
        result
    };
    RING.try_with(run).ok().flatten()
}

/// Says which requests were served in full. `None` means that the ring is broken and must be dropped.
fn submit(ring: &mut IoUring, file: &File, batch: &mut [ReadRequest<'_, '_>], calls: &mut u64) -> Option<Vec<bool>> {
    for (request, index) in batch.iter_mut().zip(0..) {
        let (vectors, count) = (request.buffers.as_mut_ptr().cast(), request.buffers.len() as u32);
        let read = opcode::Readv::new(types::Fd(file.as_raw_fd()), vectors, count).offset(request.offset);
        // SAFETY: the buffers outlive the read. This function returns only when every entry that the kernel
        // took has completed, and entries that it never took are dropped with the ring.
        unsafe { ring.submission().push(&read.build().user_data(index)) }.ok()?;
    }
    let mut served = vec![false; batch.len()];
    let mut pending = batch.len();
    while pending > 0 {
        *calls += 1;
        let refused = ring.submit_and_wait(pending).is_err_and(|error| error.kind() != io::ErrorKind::Interrupted);
        for done in ring.completion() {
            let index = done.user_data() as usize;
            served[index] = i64::from(done.result()) == length(&batch[index]);
            pending -= 1;
        }
        if refused && pending == ring.submission().len() {
            return None;
        }
    }
    Some(served)
}
