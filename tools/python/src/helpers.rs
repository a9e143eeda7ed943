//! Threads to work on while Python's own waits. They linger, as the engine keeps buffers and an I/O ring in each.

use std::io;
use std::sync::mpsc::{SendError, SyncSender, sync_channel};
use std::time::Duration;

use parking_lot::Mutex;

type Job = Box<dyn FnOnce() + Send>;

const LINGER: Duration = Duration::from_secs(1);

/// The process that the threads are in, and a way to reach each.
static IDLE: Mutex<(u32, Vec<SyncSender<Job>>)> = Mutex::new((0, Vec::new()));

pub fn start(mut job: Job) -> io::Result<()> {
    while let Some(helper) = with_idle(Vec::pop).flatten() {
        match helper.send(job) {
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
        next = with_idle(|idle| idle.push(sender.clone())).and_then(|()| jobs.recv_timeout(LINGER).ok());
    }
}

/// Never waits, since a fork may have copied the lock while it was held.
fn with_idle<T>(act: impl FnOnce(&mut Vec<SyncSender<Job>>) -> T) -> Option<T> {
    let (mut idle, process) = (IDLE.try_lock()?, std::process::id());
    if idle.0 != process {
        std::mem::forget(std::mem::replace(&mut *idle, (process, Vec::new())));
    }
    Some(act(&mut idle.1))
}
