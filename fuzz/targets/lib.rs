//! What the targets share: sound stores to start from, and the ways to change and use them.

use std::collections::BTreeMap;
use std::fs;

use gramstore::*;
use tempfile::TempDir;

pub mod parsers;
#[path = "../../engine/src/tests/tamper.rs"]
pub mod tamper;

/// The files of a store of one segment.
pub struct Sample(BTreeMap<String, Vec<u8>>);

fn options() -> Options {
    Options::new().threads(1)
}

impl Sample {
    /// One for each of [`tamper::configs`].
    pub fn all() -> Vec<Self> {
        tamper::configs().iter().map(Self::new).collect()
    }

    fn new(config: &Config) -> Self {
        let folder = TempDir::new().unwrap();
        tamper::fill(&mut options().load(folder.path(), config).unwrap()).unwrap();
        let entries = fs::read_dir(folder.path()).unwrap().map(std::io::Result::unwrap);
        Self(entries.map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap())).collect())
    }

    /// A file's bytes.
    pub fn file(&self, name: &str) -> &[u8] {
        &self.0[name]
    }

    /// Its segment's name and id.
    pub fn segment(&self) -> (&str, u64) {
        self.0
            .keys()
            .find_map(|name| Some((&**name, u64::from_str_radix(name.strip_suffix(".seg")?, 16).ok()?)))
            .unwrap()
    }

    /// Uses the store with one file replaced, or rescues it if it will not open.
    pub fn exercise(&self, replaced: &str, bytes: &[u8], choice: u8) {
        let folder = TempDir::new().unwrap();
        for (name, own) in &self.0 {
            fs::write(folder.path().join(name), if name == replaced { bytes } else { own }).unwrap();
        }
        match options().open(folder.path()) {
            Ok(store) => _ = tamper::exercise(&store, choice),
            Err(Error::Damaged { .. }) => {
                let (snapshot, problems) = options().rescue(folder.path()).unwrap();
                assert!(!problems.is_empty());
                snapshot.records().flatten().for_each(|record| _ = record.text());
            }
            Err(error) => assert!(matches!(error, Error::NewerFormat { .. }), "{error}"),
        }
    }
}
