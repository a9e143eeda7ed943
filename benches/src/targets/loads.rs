//! What the groups that time loads say of them.

use crate::peers::Built;
use crate::report::{Bound, Table, Verdict, row};
use crate::units::{MB, figure};

pub(super) const TIMING: &str = "Each load is one run of the whole command, from files in the system's cache to a \
    durable store, on all cores unless it says otherwise. Peak memory is the most that was resident.";

/// A row for each load: its name, its bytes of text and what it took.
pub(super) fn table(loads: &[(&str, u64, Option<Built>)]) -> Table {
    let mut table = Table::new(
        "Loads",
        "The time and peak memory of each load, and the size of what it built.",
        &["load", "text MB", "seconds", "MB/s", "peak MiB", "times the text"],
    );
    for &(name, text_bytes, built) in loads {
        let megabytes = text_bytes as f64 / MB as f64;
        let seconds = built.map(|built| built.seconds);
        let peak = built.and_then(|built| built.peak_mib);
        let size = built.map(|built| built.bytes as f64 / text_bytes as f64);
        table.push(row![name, megabytes, seconds, seconds.map(|seconds| megabytes / seconds), peak, size]);
    }
    table
}

/// A load may take a tenth more than its budget.
pub(super) fn within_budget(what: &str, built: Built, budget_mib: u32) -> Verdict {
    let basis = built.peak_mib.map(|peak| format!("{} and {budget_mib} MiB", figure(peak))).unwrap_or_default();
    let share = built.peak_mib.map(|peak| peak / f64::from(budget_mib));
    Verdict::new(format!("{what}, peak memory over its budget"), basis, share, Bound::AtMost(1.1))
}

pub(super) fn text_bytes(store: &std::path::Path) -> anyhow::Result<u64> {
    Ok(gramstore::Store::open(store)?.snapshot()?.info()?.text_bytes)
}
