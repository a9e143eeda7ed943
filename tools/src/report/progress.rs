//! A progress bar, on a terminal only and only once the work has proved long.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);
const READING: &str = "reading  [{wide_bar}] {binary_bytes} of {binary_total_bytes}";
const READING_PIPE: &str = "reading  {binary_bytes}";
const INDEXING: &str = "indexing [{wide_bar}] {percent}%";

pub struct Progress {
    /// `None` off a terminal.
    started: Option<Instant>,
    shown: Mutex<Option<Shown>>,
}

struct Shown {
    template: &'static str,
    bar: ProgressBar,
}

impl Progress {
    pub fn new() -> Self {
        Self { started: io::stderr().is_terminal().then(Instant::now), shown: Mutex::new(None) }
    }

    pub fn reading(&self, done: u64, total: Option<u64>) {
        let total = total.filter(|&total| total > 0);
        if done > 0 {
            self.show(if total.is_some() { READING } else { READING_PIPE }, done, total.unwrap_or(0));
        }
    }

    pub fn indexing(&self, done: u64, total: u64) {
        self.show(INDEXING, done, total);
    }

    /// Makes room for a line. The next step brings the bar back.
    pub fn clear(&self) {
        if let Some(Shown { bar, .. }) = self.shown.lock().unwrap_or_else(PoisonError::into_inner).take() {
            bar.finish_and_clear();
        }
    }

    fn show(&self, template: &'static str, done: u64, total: u64) {
        if self.started.is_none_or(|started| started.elapsed() < DELAY) {
            return;
        }
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Shown { bar, .. }) =
            shown.take_if(|last| last.template != template || last.bar.length() != Some(total))
        {
            bar.finish_and_clear();
        }
        let start = || {
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            Shown { template, bar: ProgressBar::new(total).with_position(done).with_style(style.progress_chars("=> ")) }
        };
        shown.get_or_insert_with(start).bar.set_position(done);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
