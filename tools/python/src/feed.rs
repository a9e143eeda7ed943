//! Work on another thread, whose output Python's thread takes while it watches for Ctrl-C.
//!
//! Python runs signal handlers only on its main thread and with the GIL, so that thread must never be inside the
//! engine for long. The work never touches the interpreter.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, PoisonError};
use std::time::Duration;

use gramstore::{Cancel, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::lock::Mutex;
use crate::stop::check_stop;
use crate::thread_pool;

/// The longest that an item, or a signal, waits to be noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// The work pauses once this many bytes of items wait.
const BUFFER_BYTES: usize = 512 << 10;

struct State<T, R> {
    items: Vec<T>,
    bytes: usize,
    outcome: Option<Result<R, ()>>,
}

struct Shared<T, R> {
    state: Mutex<State<T, R>>,
    changed: Condvar,
    cancel: Cancel,
}

/// The work's end of a feed.
pub struct Producer<T, R>(Arc<Shared<T, R>>);

impl<T, R> Producer<T, R> {
    /// Hands over an item of about this size. It fails once no more are wanted.
    pub fn put(&self, item: T, bytes: usize) -> gramstore::Result<()> {
        let mut state = self.0.state.lock();
        state.items.push(item);
        state.bytes += bytes;
        // Waking the taker for every item would cost more than finding it.
        while state.bytes >= BUFFER_BYTES && !self.0.cancel.is_cancelled() {
            self.0.changed.notify_all();
            state = self.0.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        if self.0.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

pub enum Taken<T, R> {
    Items(Vec<T>),
    /// What the work returned. Take nothing after it.
    End(R),
}

/// Dropping it cancels the work, unless that has ended.
pub struct Feed<T, R> {
    shared: Arc<Shared<T, R>>,
    process: u32,
    has_ended: bool,
}

impl<T: Send + 'static, R: Send + 'static> Feed<T, R> {
    /// The work should heed `cancel`.
    pub fn start(cancel: &Cancel, work: impl FnOnce(Producer<T, R>) -> R + Send + 'static) -> PyResult<Self> {
        let state = Mutex::new(State { items: Vec::new(), bytes: 0, outcome: None });
        let shared = Arc::new(Shared { state, changed: Condvar::new(), cancel: cancel.clone() });
        let theirs = shared.clone();
        thread_pool::start(Box::new(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(Producer(theirs.clone()))));
            theirs.state.lock().outcome = Some(outcome.map_err(drop));
            theirs.changed.notify_all();
        }))?;
        Ok(Self { shared, process: std::process::id(), has_ended: false })
    }

    /// Waits, without the GIL, for items or for the end. A signal or this thread's stop flag ends the wait.
    pub fn take(&mut self, py: Python) -> PyResult<Taken<T, R>> {
        self.take_unless(py, check_stop)
    }

    fn take_unless(&mut self, py: Python, check: fn() -> PyResult<()>) -> PyResult<Taken<T, R>> {
        if self.process != std::process::id() {
            return Err(PyRuntimeError::new_err("this search began before a fork; start it again in this process"));
        }
        loop {
            py.check_signals()?;
            check()?;
            if let Some(taken) = py.detach(|| self.poll()) {
                return taken.map_err(|()| PyRuntimeError::new_err("gramstore met a bug; see standard error"));
            }
        }
    }

    /// Hands each item to `take`. If that or a signal handler raises, the work is cancelled and then waited for, so
    /// that its locks and files are gone. A second Ctrl-C gives up the wait.
    pub fn finish(mut self, py: Python, mut take: impl FnMut(Vec<T>) -> PyResult<()>) -> PyResult<R> {
        let error = loop {
            match self.take(py) {
                Ok(Taken::End(outcome)) => return Ok(outcome),
                Ok(Taken::Items(items)) => match take(items) {
                    Ok(()) => {}
                    Err(error) => break error,
                },
                Err(error) => break error,
            }
        };
        self.shared.cancel.cancel();
        while !self.has_ended && self.process == std::process::id() {
            self.take_unless(py, || Ok(()))?;
        }
        Err(error)
    }

    fn poll(&mut self) -> Option<Result<Taken<T, R>, ()>> {
        let mut state = self.shared.state.lock();
        if state.outcome.is_none() && state.bytes < BUFFER_BYTES {
            (state, _) = self.shared.changed.wait_timeout(state, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner);
        }
        if state.items.is_empty() {
            let outcome = state.outcome.take()?;
            self.has_ended = true;
            return Some(outcome.map(Taken::End));
        }
        state.bytes = 0;
        self.shared.changed.notify_all();
        Some(Ok(Taken::Items(std::mem::take(&mut state.items))))
    }
}

impl<T, R> Drop for Feed<T, R> {
    fn drop(&mut self) {
        if !self.has_ended && self.process == std::process::id() {
            let _state = self.shared.state.lock();
            self.shared.cancel.cancel();
            self.shared.changed.notify_all();
        }
    }
}

/// Runs work that gives only a result.
pub fn run<R: Send + 'static>(py: Python, cancel: &Cancel, work: impl FnOnce() -> R + Send + 'static) -> PyResult<R> {
    Feed::<(), R>::start(cancel, |_| work())?.finish(py, |_| Ok(()))
}
