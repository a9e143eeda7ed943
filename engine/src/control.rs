//! Stopping a search from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, Result};

/// Stops the searches that were given it, from any thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// One that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes those searches end with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been triggered.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What may stop a search. It lies below `search/` because the indexes' long loops check it too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    pub cancel: Option<Cancel>,
    pub deadline: Option<Instant>,
}

impl Control {
    /// Call this every few milliseconds of work.
    pub fn check(&self) -> Result<()> {
        match self {
            Self { cancel: Some(cancel), .. } if cancel.is_cancelled() => Err(Error::Cancelled),
            Self { deadline: Some(deadline), .. } if Instant::now() >= *deadline => Err(Error::TimedOut),
            _ => Ok(()),
        }
    }
}
