//! Running numbered jobs on several threads, and taking their results in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::{Condvar, Mutex};

struct Queue<T, E> {
    ready: BTreeMap<usize, T>,
    taken: usize,
    error: Option<E>,
    stopped: bool,
}

impl<T, E> Queue<T, E> {
    fn next(&mut self) -> Option<T> {
        self.ready.remove(&self.taken)
    }
}

/// Runs `work` for each job below `jobs`, with a state for each thread, and hands the results to `take` in order.
///
/// At most two results a thread wait their turn. The first error stops the rest. The caller's thread is one of the
/// `threads`, and no other outlives the call.
pub fn in_order<S: Default, T: Send, E: Send>(
    jobs: usize,
    threads: usize,
    work: impl Fn(&mut S, usize) -> Result<T, E> + Sync,
    take: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = threads.clamp(1, jobs.max(1));
    let queue = Mutex::new(Queue { ready: BTreeMap::new(), taken: 0, error: None, stopped: false });
    let (claimed, moved, take) = (AtomicUsize::new(0), Condvar::new(), Mutex::new(take));
    let serve = || {
        let mut state = S::default();
        loop {
            let job = claimed.fetch_add(1, Ordering::Relaxed);
            let mut waiting = queue.lock();
            moved.wait_while(&mut waiting, |queue| job < jobs && job >= queue.taken + 2 * threads && !queue.stopped);
            if job >= jobs || waiting.stopped {
                return Ok(());
            }
            drop(waiting);
            let result = work(&mut state, job)?;
            let mut waiting = queue.lock();
            waiting.ready.insert(job, result);
            // `taken` moves only after `take` returns, so one thread at a time finds the next result.
            while let Some(result) = waiting.next() {
                drop(waiting);
                take.lock()(result)?;
                waiting = queue.lock();
                waiting.taken += 1;
                moved.notify_all();
            }
        }
    };
    let run = || {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(serve));
        if !matches!(outcome, Ok(Ok(()))) {
            queue.lock().stopped = true;
            moved.notify_all();
        }
        match outcome {
            Ok(Ok(())) => {}
            Ok(Err(error)) => _ = queue.lock().error.get_or_insert(error),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no more threads to give, fewer do the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, run);
        }
        run();
    });
    queue.into_inner().error.map_or(Ok(()), Err)
}
