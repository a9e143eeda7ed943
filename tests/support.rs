//! A folder to run the command in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_gramstore");

pub struct Sandbox(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Self { code: output.status.code(), bytes: output.stdout, out, err }
    }
}

/// Splits at spaces, except between single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces.flat_map(|(at, piece)| if at % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }).collect()
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One that holds this file, and the store `s` built from it with these flags.
    #[track_caller]
    pub fn with_store(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content).ok(&format!("build s {name} {flags}"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// The paths in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<PathBuf> {
        let mut paths: Vec<_> = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    }

    pub fn segments(&self, store: &str) -> Vec<PathBuf> {
        self.list(store).into_iter().filter(|path| path.extension().is_some_and(|kind| kind == "seg")).collect()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(words(line)).current_dir(self.0.path()).env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.spawn(line);
        // A command that is refused reads nothing.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.code, Some(0), "{line}: {}", run.err);
        run
    }

    /// As [`Sandbox::ok`], from a folder inside the sandbox.
    #[track_caller]
    pub fn ok_in(&self, folder: &str, line: &str) -> Run {
        let run = Run::from(self.command(line).current_dir(self.path(folder)).output().unwrap());
        assert_eq!(run.code, Some(0), "{line}: {}", run.err);
        run
    }

    /// Expects exit status 2, no output, and these words in the last line of the message.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &str) {
        let run = self.run(line);
        assert_eq!((run.code, &*run.out), (Some(2), ""), "{line}: {}", run.err);
        let message = run.err.lines().rfind(|line| line.starts_with("gramstore: ") || line.starts_with("error: "));
        assert!(message.is_some_and(|message| message.contains(words)), "{line}: {}", run.err);
    }

    /// The rows of a search of `s`, each as `NAME COST STRAND START END`. It checks the exit status.
    #[track_caller]
    pub fn rows(&self, search: &str) -> Vec<String> {
        let run = self.run(&format!("search s --format tsv {search}"));
        let cells = |row: &str| row.split('\t').skip(1).take(5).collect::<Vec<_>>().join(" ");
        let rows: Vec<String> = run.out.lines().skip(1).map(cells).collect();
        assert_eq!(run.code, Some(rows.is_empty().into()), "{search}: {}", run.err);
        rows
    }

    /// Every record of a store as `NAME=TEXT`, sorted.
    pub fn records(&self, store: &str) -> Vec<String> {
        let snapshot = gramstore::Store::open(self.path(store)).unwrap().snapshot().unwrap();
        let show = |record: gramstore::Record| {
            format!("{}={}", record.name().escape_ascii(), record.text().unwrap().escape_ascii())
        };
        let mut records: Vec<String> = snapshot.records().map(Result::unwrap).map(show).collect();
        records.sort();
        records
    }

    pub fn info(&self, store: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("info {store} --json")).out).unwrap()
    }
}

pub fn bases(seed: u64, length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| char::from(b"ACGT"[random.usize(..4)])).collect()
}

/// FASTA records named `r0`, `r1` and so on.
pub fn genome(records: u64, length: usize) -> String {
    (0..records).map(|record| format!(">r{record}\n{}\n", bases(record, length))).collect()
}

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}
