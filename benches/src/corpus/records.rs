//! Reading a corpus's records.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use gramstore::Alphabet;
use gramstore_input::{Format, InputFile, InputOptions, Name, Outcome, SequenceSample, Sink, SinkError, list, read};

use crate::units;

/// What is kept of each record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Take {
    Text,
    Letters,
    Header,
}

/// Files, and how to read them.
#[derive(Clone, Debug)]
pub struct Corpus {
    name: String,
    inputs: Vec<PathBuf>,
    options: InputOptions,
    /// Stands for `options` in the fingerprint. A named corpus has its name here, so that a new option of the readers
    /// does not make every peer's index out of date.
    pub(super) settings: String,
    /// The encoding that `options` names, for programs that read the files themselves.
    pub encoding: Option<&'static str>,
    alphabet: Alphabet,
    take: Take,
    limit: Option<u64>,
}

/// One record, as it was read.
pub struct Item<'a> {
    pub file: &'a InputFile,
    pub format: Format,
    pub name: Name<'a>,
    pub description: &'a [u8],
    pub text: &'a [u8],
}

impl Corpus {
    pub(super) fn new(name: &str, inputs: Vec<PathBuf>, options: InputOptions, alphabet: Alphabet, take: Take) -> Self {
        let settings = format!("{options:?}");
        Self { name: name.into(), inputs, options, settings, encoding: None, alphabet, take, limit: None }
    }

    /// A user's own files and directories. Without an alphabet, their first records decide.
    pub fn of_files(inputs: &[PathBuf], options: InputOptions, alphabet: Option<Alphabet>) -> Result<Self> {
        ensure!(inputs.iter().all(|path| path.as_os_str() != "-"), "an input is read several times; name a file");
        let names: Vec<_> = inputs.iter().map(|path| path.file_name().unwrap_or(path.as_os_str())).collect();
        let name = names.join(" ".as_ref()).to_string_lossy().into_owned();
        let options = options.raw_bytes(alphabet == Some(Alphabet::Bytes));
        let corpus = Self::new(&name, inputs.into(), options, Alphabet::Text, Take::Text);
        let mut sample = SequenceSample::default();
        let mut are_sequences = true;
        corpus.clone().first(Some(units::MB)).for_each(|item| {
            are_sequences &= matches!(item.format, Format::Fasta | Format::Fastq);
            sample.add(item.text);
            Ok(())
        })?;
        let sequences = if sample.looks_like_dna() { Alphabet::Dna } else { Alphabet::Protein };
        Ok(Self { alphabet: alphabet.unwrap_or(if are_sequences { sequences } else { Alphabet::Text }), ..corpus })
    }

    /// At most its first so many bytes of text.
    pub fn first(self, bytes: Option<u64>) -> Self {
        Self { limit: self.limit.into_iter().chain(bytes).min(), ..self }
    }

    pub fn is_whole(&self) -> bool {
        self.limit.is_none()
    }

    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// Its name, with its size if it is cut short.
    pub fn label(&self) -> String {
        self.limit.map_or_else(|| self.name.clone(), |bytes| format!("{}:{}", self.name, units::size(bytes)))
    }

    /// The files and directories that it is read from.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    pub fn files(&self) -> Result<Vec<InputFile>> {
        Ok(list(&self.inputs, &self.options)?.into_files())
    }

    /// Changes whenever its files or their reading do.
    pub fn fingerprint(&self) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(format!("{:?}", (&self.settings, self.alphabet, self.take, self.limit)).as_bytes());
        for file in self.files()? {
            let state = file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()));
            hasher.update(format!("{:?}", (file.path().file_name(), state)).as_bytes());
        }
        Ok(hasher.finalize())
    }

    /// The text of every record.
    pub fn texts(&self) -> Result<Vec<Vec<u8>>> {
        let mut texts = Vec::new();
        self.for_each(|item| {
            texts.push(item.text.to_vec());
            Ok(())
        })?;
        Ok(texts)
    }

    /// Hands over each record whole. Files in directories that are not text are named and left out.
    pub fn for_each(&self, mut visit: impl FnMut(Item) -> Result<()>) -> Result<()> {
        let mut left = self.limit.unwrap_or(u64::MAX);
        let mut take = |item: Item| {
            let text = &item.text[..item.text.len().min(usize::try_from(left).unwrap_or(usize::MAX))];
            left -= text.len() as u64;
            match visit(Item { text, ..item }) {
                Ok(()) if left > 0 => ControlFlow::Continue(()),
                ended => ControlFlow::Break(ended),
            }
        };
        for file in &self.files()? {
            let (format, text) = Default::default();
            let mut sink = Collector { file, format, kept: self.take, text, take: &mut take, ended: None };
            let outcome = read(file, &self.options, &mut sink);
            if let Some(ended) = sink.ended {
                return ended;
            }
            if let Outcome::Skipped(reason) = outcome? {
                eprintln!("skipped {:?}: {reason}", file.path());
            }
        }
        Ok(())
    }
}

struct Collector<'a> {
    file: &'a InputFile,
    format: Format,
    kept: Take,
    text: Vec<u8>,
    take: &'a mut dyn FnMut(Item) -> ControlFlow<Result<()>>,
    ended: Option<Result<()>>,
}

impl Sink for Collector<'_> {
    fn start(&mut self, format: Format) -> Result<(), SinkError> {
        self.format = format;
        Ok(())
    }

    fn text(&mut self, part: &[u8]) -> Result<(), SinkError> {
        match self.kept {
            Take::Text => self.text.extend_from_slice(part),
            Take::Letters => self.text.extend(part.iter().filter(|byte| byte.is_ascii_alphabetic())),
            Take::Header => {}
        }
        Ok(())
    }

    fn end(&mut self, mut name: Name<'_>, mut description: &[u8]) -> Result<(), SinkError> {
        if let (Take::Header, Name::Given(given)) = (self.kept, name) {
            self.text = [given, description].join(&b' ').trim_ascii_end().to_vec();
            (name, description) = (Name::Path, b"");
        }
        let item = Item { file: self.file, format: self.format, name, description, text: &self.text };
        self.ended = (self.take)(item).break_value();
        self.text.clear();
        if self.ended.is_some() { Err("the reader was stopped".into()) } else { Ok(()) }
    }
}
