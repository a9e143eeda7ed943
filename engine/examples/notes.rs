//! Keeps notes in a store, and searches them from one thread while another edits.
//!
//! `cargo run -p gramstore --example notes`

use std::time::{Duration, Instant};

use gramstore::{Alphabet, Config, Error, Options, Query, Snapshot};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let config = Config::new(Alphabet::Text).with_nfc(true);
    let store = Options::new().cache(8 << 20).open_or_create(folder.path().join("notes.gram"), &config)?;

    let mut writer = store.writer()?;
    writer.add("monday", "The lantern is in the boathouse.")?;
    writer.add("tuesday", "Bring a Lanturn, and rope.")?;
    writer.commit()?;
    assert!(matches!(store.writer(), Err(Error::Locked { .. })), "there is one writer at a time");

    // A snapshot keeps its commit, whatever the writer does meanwhile.
    let before = store.snapshot()?;
    let reader = std::thread::spawn(move || show("before", &before));

    writer.replace("monday", "The lamp is in the attic.")?;
    writer.add("wednesday", "Paper lanterns for the fair.")?;
    writer.commit()?;

    writer.delete("tuesday")?;
    writer.rollback()?;

    reader.join().expect("the reader does not panic")?;
    show("after", &store.snapshot()?)?;
    Ok(())
}

fn show(title: &str, snapshot: &Snapshot) -> gramstore::Result<()> {
    let query = Query::new("lantern").edits(1).ignore_case(true).deadline(Instant::now() + Duration::from_secs(5));
    for row in snapshot.search(&query)? {
        let row = row?;
        let (name, text) = (String::from_utf8_lossy(row.record().name()), String::from_utf8_lossy(row.text()));
        println!("{title}: {name} {}..{} {text:?} costs {}", row.start(), row.end(), row.cost());
    }
    Ok(())
}
