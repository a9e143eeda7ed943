//! Surviving `fork`.
//!
//! A forked child has a copy of all memory, but only the thread that forked. A lock that another thread held stays
//! locked for ever, and what it guards may be half changed.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};

/// How many forks lie between the first process and this one.
static GENERATION: AtomicU64 = AtomicU64::new(0);
/// Set beside a generation while one of its threads takes a mutex over.
const ADOPTING: u64 = 1 << 63;

#[cfg(unix)]
fn count_forks() {
    static IS_COUNTING: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);

    extern "C" fn in_child() {
        GENERATION.fetch_add(1, Ordering::Relaxed);
    }

    // A `Once` could itself be copied while it is locked. If threads race here, a fork counts twice, which is harmless.
    if !IS_COUNTING.load(Ordering::Acquire) {
        // SAFETY: the handler only adds to an atomic, which is allowed in the child of a process with threads.
        let status = unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
        IS_COUNTING.fetch_or(status == 0, Ordering::Release);
    }
}

#[cfg(not(unix))]
fn count_forks() {}

/// Tells a process from its forked children, without a system call.
#[derive(Clone, Copy, Debug)]
pub struct Process {
    generation: u64,
}

impl Process {
    /// The calling process.
    pub fn current() -> Self {
        count_forks();
        Self { generation: GENERATION.load(Ordering::Relaxed) }
    }

    /// False in a child that inherited the value.
    #[inline]
    pub fn is_current(self) -> bool {
        self.generation == GENERATION.load(Ordering::Relaxed)
    }
}

/// A mutex for a cache. If it was locked when the process forked, the child starts with a new value.
///
/// Hold it only briefly, and never across I/O: waiting threads poll. They must not park, because `parking_lot` keeps
/// parked threads in a global table, which a fork can also copy half changed.
pub struct ForkSafeMutex<T> {
    /// The generation of the process whose threads may lock the mutex.
    owner: AtomicU64,
    mutex: ManuallyDrop<Mutex<T>>,
    new_value: Box<dyn Fn() -> T + Send + Sync>,
}

impl<T> ForkSafeMutex<T> {
    /// `new_value` makes the first value, and any that a child needs.
    pub fn new(new_value: impl Fn() -> T + Send + Sync + 'static) -> Self {
        Self {
            owner: AtomicU64::new(Process::current().generation),
            mutex: ManuallyDrop::new(Mutex::new(new_value())),
            new_value: Box::new(new_value),
        }
    }

    /// Waits for the lock.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        if self.owner.load(Ordering::Acquire) == GENERATION.load(Ordering::Relaxed)
            && let Some(guard) = self.mutex.try_lock()
        {
            return guard;
        }
        self.lock_slowly()
    }

    #[cold]
    fn lock_slowly(&self) -> MutexGuard<'_, T> {
        let mut backoff = Backoff::default();
        while !self.try_adopt() {
            backoff.wait();
        }
        loop {
            match self.mutex.try_lock() {
                Some(guard) => return guard,
                None => backoff.wait(),
            }
        }
    }

    /// Makes the mutex this process's. Returns false while another of its threads is doing so.
    fn try_adopt(&self) -> bool {
        let generation = GENERATION.load(Ordering::Relaxed);
        let owner = self.owner.load(Ordering::Acquire);
        if owner & !ADOPTING == generation {
            return owner == generation;
        }
        if self.owner.compare_exchange(owner, generation | ADOPTING, Ordering::Acquire, Ordering::Relaxed).is_err() {
            return false;
        }
        if self.mutex.is_locked() {
            let value = (self.new_value)();
            // SAFETY: no thread of this process has locked the mutex, or can until `owner` is stored below. So its
            // holder is a thread that the fork left behind. The old value may be invalid, and is leaked unread.
            // Nobody ever parks on the mutex, so unlocking it only clears a bit.
            unsafe {
                self.mutex.data_ptr().write(value);
                self.mutex.force_unlock();
            }
        }
        self.owner.store(generation, Ordering::Release);
        true
    }
}

impl<T> Drop for ForkSafeMutex<T> {
    fn drop(&mut self) {
        // Only a thread that a fork left behind can hold it now, and then its value must be leaked.
        if !self.mutex.is_locked() {
            // SAFETY: the field is not used again.
            unsafe { ManuallyDrop::drop(&mut self.mutex) };
        }
    }
}

/// Waits longer each time: it spins, then yields, then sleeps.
#[derive(Default)]
struct Backoff {
    waits: u32,
}

impl Backoff {
    const SPINS: u32 = 4;
    const YIELDS: u32 = 16;
    const SLEEP: Duration = Duration::from_micros(20);

    fn wait(&mut self) {
        if self.waits < Self::SPINS {
            (0..2 << self.waits).for_each(|_| std::hint::spin_loop());
        } else if self.waits < Self::SPINS + Self::YIELDS {
            std::thread::yield_now();
        } else {
            std::thread::sleep(Self::SLEEP);
        }
        self.waits = self.waits.saturating_add(1);
    }
}

/// Runs `work` in a forked child, and says whether it returned without a panic within ten seconds.
#[cfg(all(test, unix))]
pub(crate) fn succeeds_in_forked_child(work: impl FnOnce()) -> bool {
    // SAFETY: the child runs only `work`, and ends without unwinding into its copy of the caller.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(10);
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            libc::_exit(outcome.is_err().into());
        }
        let mut status = 0;
        child > 0 && libc::waitpid(child, &mut status, 0) == child && status == 0
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_child_keeps_the_value_unless_it_was_locked() {
        let parent = Process::current();
        let mutex = ForkSafeMutex::new(|| "new");
        *mutex.lock() = "changed";
        assert!(succeeds_in_forked_child(|| assert!(*mutex.lock() == "changed" && !parent.is_current())));

        // A forgotten guard is what a child sees of another thread's.
        std::mem::forget(mutex.lock());
        assert!(succeeds_in_forked_child(|| {
            assert_eq!(*mutex.lock(), "new");
            std::mem::forget(mutex.lock());
            assert!(succeeds_in_forked_child(|| assert_eq!(*mutex.lock(), "new")));
        }));
        assert!(parent.is_current());
    }
}
