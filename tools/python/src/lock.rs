//! The binding's mutex.
//!
//! It is the standard library's, whose waiters only the kernel knows. `parking_lot` lists waiting threads in a table
//! of the whole process, which a forked child would inherit without the threads.

use std::sync::{MutexGuard, PoisonError};

/// A panic is raised in Python by the call that met it, so it does not poison the lock.
pub struct Mutex<T>(std::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self(std::sync::Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
