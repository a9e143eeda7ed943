//! Threads to work on while Python's own waits. They linger, as the engine keeps buffers and an I/O ring in each.

use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{SendError, SyncSender, sync_channel};
use std::time::Duration;

type Job = Box<dyn FnOnce() + Send>;

const IDLE_TIMEOUT: Duration = Duration::from_secs(1);

struct Idle {
    /// The process that the threads are in.
    process: u32,
    threads: Vec<SyncSender<Job>>,
}

static IDLE: Mutex<Idle> = Mutex::new(Idle { process: 0, threads: Vec::new() });

pub fn start(mut job: Job) -> io::Result<()> {
    while let Some(thread) = with_idle(Vec::pop).flatten() {
        match thread.send(job) {
            Ok(()) => return Ok(()),
            Err(SendError(refused)) => job = refused,
        }
    }
    std::thread::Builder::new().name("gramstore".into()).spawn(move || serve(job)).map(drop)
}

fn serve(first: Job) {
    // The channel holds nothing, so a job is either taken or handed back.
    let (sender, jobs) = sync_channel(0);
    let mut next = Some(first);
    while let Some(job) = next {
        job();
        next = with_idle(|idle| idle.push(sender.clone())).and_then(|()| jobs.recv_timeout(IDLE_TIMEOUT).ok());
    }
}

/// Never waits, since a fork may have copied the lock while it was held.
fn with_idle<T>(act: impl FnOnce(&mut Vec<SyncSender<Job>>) -> T) -> Option<T> {
    let mut idle = IDLE.try_lock().ok()?;
    let process = std::process::id();
    if idle.process != process {
        // The parent's threads are not here, and their channels may be locked.
        std::mem::forget(std::mem::take(&mut idle.threads));
        idle.process = process;
    }
    Some(act(&mut idle.threads))
}
