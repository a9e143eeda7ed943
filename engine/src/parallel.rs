//! Running many searches on several threads, with their rows still in order and still streaming.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Outputs travel in batches of this many, and two batches a job may wait.
const BATCH_OUTPUTS: usize = 128;
/// A job takes as many items as should fill this time, so that handing jobs out costs little.
const JOB_TIME: Duration = Duration::from_millis(4);
const MAX_JOB_ITEMS: usize = 64;

/// For the command and the Python package, and no part of the stable interface.
///
/// Runs `work` on each item, on `threads` threads, and hands what it emits to `take`, on the caller's thread and in
/// the items' order.
///
/// Memory is bounded: a thread that runs ahead waits. Emitting returns false once nothing more is wanted, which is
/// when `take` has failed. No thread outlives the call.
///
/// ```
/// let mut lengths = Vec::new();
/// gramstore::for_each_in_order(["a", "bcd"], 2, |word, emit| _ = emit(word.len()), |length| {
///     lengths.push(length);
///     Ok::<(), ()>(())
/// })
/// .unwrap();
/// assert_eq!(lengths, [1, 3]);
/// ```
#[doc(hidden)]
pub fn for_each_in_order<I: IntoIterator<IntoIter: Send>, T: Send, E>(
    items: I,
    threads: usize,
    work: impl Fn(I::Item, &mut dyn FnMut(T) -> bool) + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    // A `parking_lot` lock that threads wait for can hang in a forked child.
    let items = Mutex::new(items.into_iter().fuse());
    let in_parallel = std::thread::scope(|scope| {
        let (jobs, queue) = sync_channel(4 * threads);
        let spawn = |_| {
            let jobs = jobs.clone();
            let items = &items;
            let work = &work;
            std::thread::Builder::new().spawn_scoped(scope, move || serve(items, &jobs, work)).ok()
        };
        let started = (0..threads).filter(|_| threads > 1).filter_map(spawn).count();
        drop(jobs);
        (started > 0).then(|| queue.into_iter().flatten().flatten().try_for_each(&mut take))
    });
    in_parallel.unwrap_or_else(|| {
        items.into_inner().unwrap_or_else(PoisonError::into_inner).try_for_each(|item| {
            let mut outcome = Ok(());
            work(item, &mut |output| {
                if outcome.is_ok() {
                    outcome = take(output);
                }
                outcome.is_ok()
            });
            outcome
        })
    })
}

fn serve<I: Iterator, T>(
    items: &Mutex<I>,
    jobs: &SyncSender<Receiver<Vec<T>>>,
    work: &impl Fn(I::Item, &mut dyn FnMut(T) -> bool),
) {
    let mut size = 1;
    let mut is_wanted = true;
    while is_wanted {
        let (batches, receiver) = sync_channel(2);
        let mut source = items.lock().unwrap_or_else(PoisonError::into_inner);
        let job: Vec<I::Item> = source.by_ref().take(size).collect();
        // Queueing under the lock keeps the jobs in the items' order.
        if job.is_empty() || jobs.send(receiver).is_err() {
            return;
        }
        drop(source);
        let started = Instant::now();
        let mut batch = Vec::new();
        for item in job {
            if is_wanted {
                work(item, &mut |output| {
                    batch.push(output);
                    is_wanted &= batch.len() < BATCH_OUTPUTS || batches.send(std::mem::take(&mut batch)).is_ok();
                    is_wanted
                });
            }
        }
        is_wanted &= batches.send(batch).is_ok();
        size = if started.elapsed() < JOB_TIME { (2 * size).min(MAX_JOB_ITEMS) } else { size.div_ceil(2) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outputs_keep_their_order_and_a_failure_stops_endless_work() {
        for threads in [1, 3] {
            let mut taken = Vec::new();
            let work = |item: usize, emit: &mut dyn FnMut((usize, usize)) -> bool| {
                _ = (0..item % 700).all(|n| emit((item, n)))
            };
            let outcome = for_each_in_order(0.., threads, work, |output| {
                taken.push(output);
                if output.0 == 900 { Err("enough") } else { Ok(()) }
            });
            assert_eq!(outcome, Err("enough"));
            assert!(
                taken
                    .iter()
                    .copied()
                    .eq((0..900).flat_map(|item| (0..item % 700).map(move |n| (item, n))).chain([(900, 0)]))
            );
        }
    }
}
