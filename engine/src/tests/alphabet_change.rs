//! Changing the alphabet of a store that is being loaded.

use gramstore_pagefile::MemoryDisk;

use super::support::{contents, leftovers, rows, shared};
use crate::*;

fn load(disk: &MemoryDisk, alphabet: Alphabet) -> Writer {
    Options::new().load_on(shared(disk), &Config::new(alphabet).with_nfc(true), false, Default::default()).unwrap()
}

#[test]
fn changing_to_text_normalises_what_was_added() {
    for &alphabet in Alphabet::ALL {
        let disk = MemoryDisk::default();
        let mut writer = load(&disk, alphabet);
        writer.set_source(Source::new("first")).and_then(|()| writer.add("whole", "cafe\u{301}")).unwrap();
        writer.set_source(Source::new("second")).and_then(|()| writer.append(b"cafe")).unwrap();
        writer.set_alphabet(Alphabet::Text).unwrap();
        writer.append("\u{301}".as_bytes()).and_then(|()| writer.end_record(Name::Given(b"split"), b"")).unwrap();
        writer.commit().unwrap();

        let store = Options::new().open_on(shared(&disk)).unwrap();
        let snapshot = store.snapshot().unwrap();
        assert_eq!(rows(&snapshot, &Query::new("cafe\u{301}")).unwrap(), ["whole 0-5 + 0", "split 0-5 + 0"]);
        assert_eq!(snapshot.sources().unwrap(), [(Source::new("first"), 1), (Source::new("second"), 1)]);
        assert_eq!(leftovers(&disk, &store), 0);
    }
}

#[test]
fn changing_to_bytes_is_refused_once_normalising_has_changed_text() {
    let disk = MemoryDisk::default();
    let mut writer = load(&disk, Alphabet::Text);
    writer.append("e\u{301}".as_bytes()).unwrap();
    assert!(matches!(writer.set_alphabet(Alphabet::Bytes), Err(Error::Invalid(_))));
    writer.end_record(Name::Path, b"").unwrap();
    assert!(matches!(writer.set_alphabet(Alphabet::Bytes), Err(Error::Invalid(_))));

    writer.rollback().and_then(|()| writer.add("composed", "é")).unwrap();
    writer.set_alphabet(Alphabet::Bytes).and_then(|()| writer.add("raw", "e\u{301}")).unwrap();
    writer.commit().unwrap();
    let records = contents(&Options::new().open_on(shared(&disk)).unwrap().snapshot().unwrap()).unwrap();
    assert_eq!(records, [("composed".into(), "é".into()), ("raw".into(), "e\u{301}".into())]);
}

#[test]
fn a_rollback_undoes_the_change() {
    let mut writer = load(&MemoryDisk::default(), Alphabet::Text);
    // First during the load, and then in the empty store that it made.
    for _ in 0..2 {
        writer.set_alphabet(Alphabet::Dna).and_then(|()| writer.rollback()).unwrap();
        assert_eq!(writer.config().alphabet(), Alphabet::Text);
        writer.commit().unwrap();
    }
}
