//! Running numbered jobs on several threads, and taking their results in order.
//!
//! The locks are the standard library's: waiting for one of `parking_lot` can hang in a forked child.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

const WAITING_RESULTS_PER_THREAD: usize = 2;

/// Ignores poisoning, since a panic stops all the work and reaches the caller anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Queue<T, E> {
    /// Results that wait their turn, by job.
    ready: BTreeMap<usize, T>,
    /// How many results have been taken.
    taken: usize,
    error: Option<E>,
    is_stopped: bool,
}

impl<T, E> Queue<T, E> {
    fn pop_next(&mut self) -> Option<T> {
        self.ready.remove(&self.taken)
    }
}

/// A reorder buffer, which also hands out the jobs.
struct Schedule<T, E> {
    jobs: usize,
    /// A job starts only when it is fewer than so many after the next to be taken.
    window: usize,
    next_job: AtomicUsize,
    queue: Mutex<Queue<T, E>>,
    queue_changed: Condvar,
}

impl<T, E> Schedule<T, E> {
    /// Waits until the next job may start. `None` means that there is no more to do.
    fn claim_job(&self) -> Option<usize> {
        let job = self.next_job.fetch_add(1, Ordering::Relaxed);
        if job >= self.jobs {
            return None;
        }
        let must_wait = |queue: &mut Queue<T, E>| job >= queue.taken + self.window && !queue.is_stopped;
        let queue = self.queue_changed.wait_while(lock(&self.queue), must_wait).unwrap_or_else(PoisonError::into_inner);
        (!queue.is_stopped).then_some(job)
    }

    /// Queues a result, and takes those whose turn has come.
    fn deliver(&self, job: usize, result: T, take: impl Fn(T) -> Result<(), E>) -> Result<(), E> {
        let mut queue = lock(&self.queue);
        queue.ready.insert(job, result);
        // `taken` moves only after `take` returns, so one thread at a time finds the next result.
        while let Some(result) = queue.pop_next() {
            drop(queue);
            take(result)?;
            queue = lock(&self.queue);
            queue.taken += 1;
            self.queue_changed.notify_all();
        }
        Ok(())
    }

    fn stop(&self, error: Option<E>) {
        let mut queue = lock(&self.queue);
        queue.is_stopped = true;
        queue.error = queue.error.take().or(error);
        self.queue_changed.notify_all();
    }
}

/// Runs `work` for each job below `jobs`, with a state for each thread, and hands the results to `take` in order.
///
/// At most two results a thread wait their turn. The caller's thread is one of the `threads`, and no other outlives
/// the call.
///
/// # Errors
/// The first error of `work` or `take`, which stops the rest.
pub fn in_order<S: Default, T: Send, E: Send>(
    jobs: usize,
    threads: usize,
    work: impl Fn(&mut S, usize) -> Result<T, E> + Sync,
    take: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = threads.clamp(1, jobs.max(1));
    let schedule = Schedule {
        jobs,
        window: WAITING_RESULTS_PER_THREAD * threads,
        next_job: AtomicUsize::new(0),
        queue: Mutex::new(Queue { ready: BTreeMap::new(), taken: 0, error: None, is_stopped: false }),
        queue_changed: Condvar::new(),
    };
    let take = Mutex::new(take);
    let run_jobs = || {
        let mut state = S::default();
        while let Some(job) = schedule.claim_job() {
            let result = work(&mut state, job)?;
            schedule.deliver(job, result, |result| lock(&take)(result))?;
        }
        Ok(())
    };
    let worker = || match panic::catch_unwind(AssertUnwindSafe(run_jobs)) {
        Ok(Ok(())) => {}
        Ok(Err(error)) => schedule.stop(Some(error)),
        Err(panic) => {
            schedule.stop(None);
            panic::resume_unwind(panic)
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no more threads to give, fewer do the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    let error = lock(&schedule.queue).error.take();
    error.map_or(Ok(()), Err)
}
