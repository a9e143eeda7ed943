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
        for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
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

/// Whether our parent had us ignore the signal, as a shell does with Ctrl-C for a job in the background.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills that one in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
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
