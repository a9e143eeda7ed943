//! What a result was measured on.

use std::fs;

use crate::bench::Bench;
use crate::json;

/// The processor and memory, and the device's rates if `device` has saved them.
pub fn describe(bench: &Bench) -> Vec<String> {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_owned())
    };
    let kibibytes = field("/proc/meminfo", "MemTotal").and_then(|total| total.split(' ').next()?.parse::<f64>().ok());
    let parts = [
        field("/proc/cpuinfo", "model name"),
        std::thread::available_parallelism().ok().map(|cores| format!("{cores} cores")),
        widest_simd().map(String::from),
        kibibytes.map(|total| format!("{:.0} GiB of memory", total / f64::from(1 << 20))),
        Some(format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH)),
        cfg!(debug_assertions).then(|| "a debug build, whose times mean little".into()),
    ];
    let processor = format!("Machine: {}.", parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
    let device = json::load::<String>(&bench.data.join("device.json")).ok().flatten();
    std::iter::once(processor).chain(device).collect()
}

fn widest_simd() -> Option<&'static str> {
    #[cfg(target_arch = "x86_64")]
    return [(is_x86_feature_detected!("avx512bw"), "AVX-512"), (is_x86_feature_detected!("avx2"), "AVX2")]
        .into_iter()
        .find_map(|(present, name)| present.then_some(name));
    #[cfg(not(target_arch = "x86_64"))]
    None
}
