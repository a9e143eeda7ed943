use std::path::PathBuf;

use tempfile::TempDir;

use crate::{Format, InputOptions, Name, Outcome, Report, Result, Sink, SinkError, list, read};

/// Keeps each record as `name=text` or `name (description)=text`, with `:LINE` or `PATH` for a record with no name.
#[derive(Default)]
pub struct Collector {
    pub records: Vec<Vec<u8>>,
    pub starts: Vec<Format>,
    pub raw: Vec<u8>,
    pub largest_part: usize,
    open: Vec<u8>,
}

impl Sink for Collector {
    fn start(&mut self, format: Format) -> std::result::Result<(), SinkError> {
        self.starts.push(format);
        Ok(())
    }

    fn text(&mut self, part: &[u8]) -> std::result::Result<(), SinkError> {
        self.largest_part = self.largest_part.max(part.len());
        self.open.extend_from_slice(part);
        Ok(())
    }

    fn end(&mut self, name: Name<'_>, description: &[u8]) -> std::result::Result<(), SinkError> {
        let mut record = match name {
            Name::Line(line) => format!(":{line}").into_bytes(),
            Name::Path => b"PATH".to_vec(),
            Name::Given(name) => name.to_vec(),
        };
        if !description.is_empty() {
            record.extend([b" (", description, b")"].concat());
        }
        record.push(b'=');
        record.append(&mut self.open);
        self.records.push(record);
        Ok(())
    }

    fn raw(&mut self, bytes: &[u8]) {
        self.raw.extend_from_slice(bytes);
    }
}

impl Collector {
    pub fn shown(&self) -> Vec<String> {
        self.records.iter().map(|record| String::from_utf8_lossy(record).into_owned()).collect()
    }
}

pub fn saved(name: &str, content: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(name);
    std::fs::write(&path, content).unwrap();
    (directory, path)
}

pub fn load(name: &str, content: impl AsRef<[u8]>, options: &InputOptions) -> Result<(Collector, Report)> {
    let (_directory, path) = saved(name, content);
    let mut collector = Collector::default();
    match read(&list(&[path], options)?.files()[0], options, &mut collector)? {
        Outcome::Read(report) => {
            assert_eq!(collector.starts, [report.format()]);
            Ok((collector, report))
        }
        Outcome::Skipped(reason) => panic!("an argument was skipped: {reason}"),
    }
}

pub fn plain() -> InputOptions {
    InputOptions::default()
}

#[track_caller]
pub fn records(name: &str, content: impl AsRef<[u8]>, options: &InputOptions) -> Vec<String> {
    load(name, content, options).unwrap().0.shown()
}

#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, options: &InputOptions, expected: &str) {
    let message = load(name, content, options).map(|(collector, _)| collector.shown()).unwrap_err().to_string();
    assert!(message.contains(expected) && !message.contains('\n'), "{message:?} lacks {expected:?}");
}

#[cfg(feature = "gzip")]
pub fn gzip(content: &[u8]) -> Vec<u8> {
    drain(flate2::read::GzEncoder::new(content, flate2::Compression::fast()))
}

#[cfg(feature = "gzip")]
pub fn drain(mut source: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}
