//! What is made from a corpus once and kept: its stores, and its text as one file.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use gramstore::{Alphabet, Config, Name, Options, Source, Store};

use super::indexes::Indexes;
use super::records::Corpus;
use crate::bench::Bench;
use crate::progress::step;

/// Ends each record in [`Corpus::flat_text`].
pub(super) const RECORD_END: u8 = 0;
const FINGERPRINT_NOTE: &str = "bench.corpus";

impl Corpus {
    /// The path of its store with these indexes, which is built unless it is up to date.
    pub fn store(&self, bench: &Bench, indexes: &Indexes) -> Result<PathBuf> {
        let path = bench.folder("stores")?.join(format!("{}.{}", self.stem(), file_name(&indexes.to_string())));
        let config = indexes.config(self.alphabet()).with_note(FINGERPRINT_NOTE, self.fingerprint()?.to_string());
        let is_current = Store::open(&path).and_then(|store| store.snapshot()).is_ok_and(|old| *old.config() == config);
        if bench.rebuilds_store(&path) || !is_current {
            if path.exists() {
                fs::remove_dir_all(&path).with_context(|| format!("cannot remove {}", path.display()))?;
            }
            step(&format!("building {} with {indexes}", self.label()), || self.load(&path, &config))?;
        }
        Ok(path)
    }

    /// Builds a new store of its records.
    pub fn load(&self, path: &Path, config: &Config) -> Result<()> {
        let mut writer = Options::new().load(path, config)?;
        let mut source = Vec::new();
        self.for_each(|item| {
            if item.file.name() != source {
                source = item.file.name().to_vec();
                writer.set_source(Source::new(item.file.name()))?;
            }
            let name = match item.name {
                gramstore_input::Name::Given(name) => Name::Given(name),
                gramstore_input::Name::Line(line) => Name::Line(line),
                gramstore_input::Name::Path => Name::Path,
            };
            writer.append(item.text)?;
            Ok(writer.end_record(name, item.description)?)
        })?;
        Ok(writer.commit()?)
    }

    /// The path of a file that holds each record's text and a NUL. Patterns are drawn from it, and peers read it.
    pub fn flat_text(&self, bench: &Bench) -> Result<PathBuf> {
        self.kept_file(&bench.folder("texts")?, |path| self.write_separated(path, RECORD_END))
    }

    /// The file that a command builds its store from: the corpus's own, or a copy of its start. Sequences in a copy
    /// are named by their numbers.
    pub fn input_file(&self, bench: &Bench) -> Result<PathBuf> {
        let path = match (self.inputs(), self.alphabet()) {
            ([own], _) if self.is_whole() => own.clone(),
            (_, Alphabet::Dna | Alphabet::Protein) => {
                self.kept_file(&bench.folder("inputs")?, |path| self.write_fasta(path))?
            }
            _ => self.kept_file(&bench.folder("inputs")?, |path| self.write_separated(path, b'\n'))?,
        };
        Ok(std::path::absolute(path)?)
    }

    /// Its file in a folder, which `write` makes unless it is up to date.
    fn kept_file(&self, folder: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        let stem = self.stem();
        let path = folder.join(format!("{stem}.{:08x}", self.fingerprint()?));
        if !path.exists() {
            for old in fs::read_dir(folder)?.flatten().filter(|old| old.path().file_stem() == Some(stem.as_ref())) {
                fs::remove_file(old.path())?;
            }
            let draft = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
            write(&draft)?;
            draft.persist(&path)?;
        }
        Ok(path)
    }

    fn write_separated(&self, path: &Path, separator: u8) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 20, fs::File::create(path)?);
        self.for_each(|item| {
            out.write_all(item.text)?;
            Ok(out.write_all(&[separator])?)
        })?;
        Ok(out.flush()?)
    }

    /// Writes its records as FASTA, each named by its number.
    pub fn write_fasta(&self, path: &Path) -> Result<()> {
        let mut out = BufWriter::new(fs::File::create(path)?);
        let mut number = 0u64;
        self.for_each(|item| {
            number += 1;
            writeln!(out, ">{number}")?;
            out.write_all(item.text)?;
            Ok(writeln!(out)?)
        })?;
        Ok(out.flush()?)
    }

    /// Names what is made from it.
    pub fn stem(&self) -> String {
        file_name(&self.label())
    }
}

/// A short, harmless name for a file.
fn file_name(label: &str) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '-' };
    let name: String = label.chars().map(plain).take(60).collect();
    match label.len() <= 60 && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-:=".contains(&byte)) {
        true => name,
        false => format!("{name}-{:08x}", crc32fast::hash(label.as_bytes())),
    }
}
