//! A writer touches only the directory that it locked, whatever comes to be at its path.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::support::{contents, files_in};
use crate::*;

fn build(path: &Path, name: &str, alphabet: Alphabet) -> Store {
    let mut writer = Options::new().load(path, &Config::new(alphabet)).unwrap();
    writer.add(name, "GATTACA").and_then(|()| writer.commit()).unwrap();
    Store::open(path).unwrap()
}

fn names(store: &Store) -> Vec<String> {
    let records = contents(&store.snapshot().unwrap()).unwrap();
    records.into_iter().map(|(name, _)| String::from_utf8(name).unwrap()).collect()
}

#[test]
fn a_store_that_takes_a_writers_path_is_left_alone() {
    let starts: [fn(&Path) -> Result<Writer>; 3] = [
        |path| Options::new().load(path, &Config::default()),
        |path| build(path, "old", Alphabet::Text).writer(),
        |path| Options::new().load_replacing(build(path, "old", Alphabet::Text).path(), &Config::default()),
    ];
    let evictions: [fn(&Path); 2] =
        [|path| fs::remove_dir_all(path).unwrap(), |path| fs::rename(path, path.with_extension("moved")).unwrap()];
    let ends: [fn(&mut Writer) -> Result<()>; 4] = [
        Writer::commit,
        Writer::compact,
        |writer| writer.rollback().and_then(|()| writer.commit()),
        |writer| writer.locked_directory().map(drop),
    ];
    for start in starts {
        for (evict, end) in evictions.into_iter().flat_map(|evict| ends.map(|end| (evict, end))) {
            let folder = TempDir::new().unwrap();
            let path = folder.path().join("store");
            let mut writer = start(&path).unwrap();
            writer.add("slow", "words").unwrap();
            evict(&path);
            let newcomer = build(&path, "new", Alphabet::Dna);
            let before = files_in(&path);

            let outcome = end(&mut writer);
            assert!(matches!(outcome, Err(Error::Moved { .. })), "{outcome:?}");
            drop(writer);
            assert!(files_in(&path) == before);
            assert_eq!(names(&newcomer), ["new"]);
            if let Ok(moved) = Store::open(path.with_extension("moved")) {
                assert_eq!(names(&moved), ["old"]);
            }
        }
    }
}

#[test]
fn an_abandoned_load_removes_only_the_directories_that_it_made() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("parent/store");
    let writer = Options::new().load(&path, &Config::default()).unwrap();
    fs::rename(folder.path().join("parent"), folder.path().join("moved")).unwrap();
    fs::create_dir_all(&path).unwrap();
    drop(writer);
    assert!(path.is_dir());
}

#[test]
fn an_open_store_follows_its_path() {
    let folder = TempDir::new().unwrap();
    let [path, moved] = ["store", "moved"].map(|name| folder.path().join(name));
    let store = build(&path, "old", Alphabet::Text);
    fs::rename(&path, &moved).unwrap();
    assert!(matches!(store.writer(), Err(Error::NotAStore { .. })));
    let before = files_in(&moved);

    build(&path, "new", Alphabet::Dna);
    let mut writer = store.writer().unwrap();
    assert_eq!(writer.config().alphabet(), Alphabet::Dna);
    writer.add("added", "ACGT").and_then(|()| writer.commit()).unwrap();
    assert_eq!(names(&store), ["new", "added"]);
    assert!(files_in(&moved) == before);

    fs::write(writer.locked_directory().unwrap().join("beside"), "").unwrap();
    assert!(path.join("beside").exists());
}

#[test]
fn a_commit_fails_if_the_directory_was_emptied() {
    let folder = TempDir::new().unwrap();
    let mut writer = build(folder.path(), "old", Alphabet::Text).writer().unwrap();
    files_in(folder.path()).keys().for_each(|name| fs::remove_file(folder.path().join(name)).unwrap());
    let outcome = writer.add("new", "words").and_then(|()| writer.commit());
    assert!(matches!(outcome, Err(Error::Damaged { .. })), "{outcome:?}");
}
