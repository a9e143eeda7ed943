//! What the harness says on standard error while it works.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A bar of this many steps, which shows on a terminal only. It draws when it is advanced, never during a timing.
pub fn bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {pos}/{len} {wide_msg}");
    ProgressBar::with_draw_target(Some(steps as u64), ProgressDrawTarget::stderr())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}

/// Says what slow step begins, and how long it took.
pub fn step<T>(what: &str, work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    let clear = if std::io::IsTerminal::is_terminal(&std::io::stderr()) { "\r\x1b[K" } else { "" };
    eprint!("{clear}{} ...", what.escape_debug());
    let start = std::time::Instant::now();
    let done = work().inspect_err(|_| eprintln!(" failed"))?;
    eprintln!(" {:.1?}", Duration::from_millis(start.elapsed().as_millis() as u64));
    Ok(done)
}
