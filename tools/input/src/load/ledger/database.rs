//! Using sled without ever waiting for it for good.
//!
//! sled hands its writes to a pool of threads that it starts once in a process, and waits for them. If the pool could
//! not start, or was left behind by a fork, it waits for ever. Both cases are detected beforehand. For those that
//! cannot be, such as a host that used sled itself and then forked, sled runs on a thread that can be abandoned.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::RwLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::buckets::BUCKETS;

/// The seven of sled's pool, and the one that calls it.
const THREADS_NEEDED: usize = 8;
/// sled is abandoned after this long, and a second more for each [`SLOWEST_BYTES_A_SECOND`] of the ledger.
const TIMEOUT: Duration = Duration::from_secs(20);
const SLOWEST_BYTES_A_SECOND: u64 = 1 << 20;

/// The process in which sled's pool was started, or 0. A forked child inherits its parent's number.
static POOL_PROCESS: AtomicU32 = AtomicU32::new(0);
static WAS_ABANDONED: AtomicBool = AtomicBool::new(false);

/// Fails with the reason if sled cannot work in this process.
pub(super) fn check_available() -> io::Result<()> {
    let process = std::process::id();
    let problem = match POOL_PROCESS.load(Ordering::SeqCst) {
        _ if WAS_ABANDONED.load(Ordering::SeqCst) => "its database stopped responding",
        0 if !can_start_threads() => "too few threads can be started for its database",
        0 => return Ok(()),
        owner if owner == process => return Ok(()),
        _ => "its database does not work in a forked process",
    };
    Err(io::Error::other(problem))
}

fn can_start_threads() -> bool {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        // The threads must all exist at once.
        let closed = gate.write();
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, || drop(gate.read())).ok();
        let started: Vec<_> = (0..THREADS_NEEDED).map_while(spawn).collect();
        drop(closed);
        started.into_iter().filter_map(|thread| thread.join().ok()).count() == THREADS_NEEDED
    })
}

/// The bytes of each bucket. This changes the files of the database, which has about `size` bytes.
pub(super) fn read(folder: &Path, size: u64) -> io::Result<Vec<Vec<u8>>> {
    run(folder, size, |database| {
        (0..BUCKETS)
            .map(|bucket| Ok(database.get(key(bucket))?.map_or_else(Vec::new, |bytes| bytes.to_vec())))
            .collect()
    })
}

/// Replaces some buckets, each given by its number.
pub(super) fn write(folder: &Path, size: u64, changed: Vec<(usize, Vec<u8>)>) -> io::Result<()> {
    run(folder, size, |database| {
        changed.into_iter().try_for_each(|(bucket, bytes)| database.insert(key(bucket), bytes).map(drop))
    })
}

fn key(bucket: usize) -> [u8; 2] {
    (bucket as u16).to_be_bytes()
}

/// Opens the database, does `work` and closes it.
fn run<T: Send + 'static>(
    folder: &Path,
    size: u64,
    work: impl FnOnce(&sled::Db) -> sled::Result<T> + Send + 'static,
) -> io::Result<T> {
    let (handle, folder) = pin(folder)?;
    let use_database = move || -> sled::Result<T> {
        let _handle = handle;
        let config = sled::Config::new().path(folder).flush_every_ms(None);
        let database = config.segment_size(256 << 10).cache_capacity(4 << 20).open()?;
        let outcome = work(&database)?;
        database.flush()?;
        Ok(outcome)
    };
    let (sender, outcome) = mpsc::channel();
    thread::Builder::new().name("ledger".into()).spawn(move || {
        POOL_PROCESS.store(std::process::id(), Ordering::SeqCst);
        let _ = sender.send(use_database());
    })?;
    match outcome.recv_timeout(TIMEOUT + Duration::from_secs(size / SLOWEST_BYTES_A_SECOND)) {
        Ok(outcome) => Ok(outcome?),
        Err(RecvTimeoutError::Disconnected) => Err(io::Error::other("its database failed")),
        Err(RecvTimeoutError::Timeout) => {
            WAS_ABANDONED.store(true, Ordering::SeqCst);
            Err(io::Error::other("its database stopped responding"))
        }
    }
}

/// A path through the writer's descriptor would lead elsewhere once an abandoned thread has outlived the writer. This
/// gives a path through a descriptor of its own.
fn pin(folder: &Path) -> io::Result<(Option<File>, PathBuf)> {
    #[cfg(target_os = "linux")]
    if folder.starts_with("/proc/self/fd") {
        let handle = File::open(folder)?;
        let path = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&handle));
        return Ok((Some(handle), path.into()));
    }
    Ok((None, folder.to_owned()))
}
