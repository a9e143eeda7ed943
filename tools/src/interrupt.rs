//! Ctrl-C while a store is being written: stop, clear up, and only then die of the signal.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// The signal that came, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// While this lives, the first signal only sets [`is_interrupted`]. A second one ends the process at once.
pub struct Guard {
    is_fatal: Arc<AtomicBool>,
}

impl Guard {
    pub fn new() -> Self {
        let is_fatal = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Without handlers a signal is as a crash, which a store survives too.
            let _ = flag::register_conditional_default(signal, is_fatal.clone());
            let _ = flag::register(signal, is_fatal.clone());
            let _ = flag::register_usize(signal, SIGNAL.clone(), signal as usize);
        }
        Self { is_fatal }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.is_fatal.store(true, Ordering::SeqCst);
    }
}

pub fn is_interrupted() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Lets the shell see the signal, so that it stops a loop or a script too.
pub fn die_if_interrupted() {
    if let signal @ 1.. = SIGNAL.load(Ordering::Relaxed) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}
