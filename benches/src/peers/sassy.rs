//! The scan peer: a small program around the sassy crate, compiled for this very processor on first use.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use gramstore::Alphabet;

use crate::bench::{Bench, created, write};
use crate::corpus::Corpus;
use crate::measure::{Answer, Sample, Timings};
use crate::progress::step;

const SOURCES: [(&str, &str); 4] = [
    ("Cargo.toml", include_str!("../../sassy/Cargo.toml")),
    ("Cargo.lock", include_str!("../../sassy/Cargo.lock")),
    ("src/main.rs", include_str!("../../sassy/src/main.rs")),
    ("src/answer.rs", include_str!("../../sassy/src/answer.rs")),
];

/// The peer, with a corpus in its memory.
pub struct Sassy {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Sassy {
    /// None, with the reason on standard error, if the peer cannot be built here.
    pub fn start(bench: &Bench, corpus: &Corpus) -> Result<Option<Self>> {
        let Ok(program) = build(bench).inspect_err(|error| eprintln!("sassy is not measured: {error:#}")) else {
            return Ok(None);
        };
        let mut child = Command::new(program)
            .arg(corpus.flat_text(bench)?)
            .arg(if corpus.alphabet() == Alphabet::Dna { "dna" } else { "ascii" })
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (requests, replies) = child.stdin.take().zip(child.stdout.take()).context("sassy has no pipes")?;
        Ok(Some(Self { child, requests, replies: BufReader::new(replies) }))
    }

    /// Times the patterns one at a time.
    pub fn time(&mut self, patterns: &[Vec<u8>], k: u32, both_strands: bool) -> Result<Timings> {
        let search = |pattern| self.ask("each", k, std::slice::from_ref(pattern), both_strands);
        Ok(Timings(patterns.iter().map(search).collect::<Result<_>>()?))
    }

    /// Makes one request of those that `sassy/src/main.rs` lists.
    pub fn ask(&mut self, mode: &str, k: u32, patterns: &[Vec<u8>], both_strands: bool) -> Result<Sample> {
        let reverse = patterns.iter().filter(|_| both_strands).map(|pattern| reverse_complement(pattern));
        let hex = |pattern: Vec<u8>| pattern.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        let words: Vec<String> = patterns.iter().cloned().chain(reverse).map(hex).collect();
        self.requests.write_all(format!("{mode} {k} {}\n", words.join(" ")).as_bytes()).context("sassy stopped")?;
        let mut reply = String::new();
        self.replies.read_line(&mut reply)?;
        let numbers: Vec<u64> = reply.split_whitespace().map_while(|word| word.parse().ok()).collect();
        let [nanoseconds, rows, digest] = numbers[..] else { bail!("sassy stopped without an answer") };
        Ok(Sample { ms: nanoseconds as f64 / 1e6, answer: Some(Answer { rows, digest }), ..Sample::default() })
    }
}

impl Drop for Sassy {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let complement = |base: &u8| b"ACGT".iter().position(|known| known == base).map_or(*base, |at| b"TGCA"[at]);
    bases.iter().rev().map(complement).collect()
}

fn build(bench: &Bench) -> Result<PathBuf> {
    let folder = std::path::absolute(bench.folder("peers/sassy")?)?;
    let program = folder.join(format!("target/release/gramstore-bench-sassy{}", std::env::consts::EXE_SUFFIX));
    let is_current = |(name, text): &(&str, &str)| fs::read(folder.join(name)).is_ok_and(|old| old == text.as_bytes());
    if program.exists() && SOURCES.iter().all(is_current) {
        return Ok(program);
    }
    let _ = fs::remove_file(&program);
    created(folder.join("src"))?;
    SOURCES.iter().try_for_each(|(name, text)| write(&folder.join(name), text))?;
    step("compiling the sassy peer", || {
        let output = Command::new("cargo")
            .args(["build", "--release", "--quiet", "--locked", "--target-dir", "target"])
            .env("RUSTFLAGS", "-C target-cpu=native")
            .env_remove("CARGO_ENCODED_RUSTFLAGS")
            .current_dir(&folder)
            .output()
            .context("cannot run cargo")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "it needs AVX2 or NEON, and cargo said:\n{}", errors.trim());
        Ok(program)
    })
}
