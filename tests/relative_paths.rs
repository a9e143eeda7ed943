//! A sync finds the directory that stored relative paths start from, or else keeps their records.

use std::fs;
use std::path::Path;

use gramstore::{Config, Name, Source, Store};

use crate::support::Sandbox;

const KEPT: &str = "may start from another directory";

/// The files `p/a`, `p/b` and `p/d/c`, and this store of them, built in `p`.
fn project(store: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p/a", "ash\n").write("p/b", "birch\n").write("p/d/c", "cedar\n");
    sandbox.ok_in("p", &format!("build {store} ."));
    sandbox
}

fn texts(sandbox: &Sandbox, store: &str) -> String {
    let records = sandbox.records(store);
    let mut texts: Vec<&str> = records.iter().map(|record| record.split_once('=').unwrap().1).collect();
    texts.sort();
    texts.join(" ")
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() { copy(&entry.path(), &target) } else { _ = fs::copy(entry.path(), target).unwrap() }
    }
}

#[test]
fn a_sync_from_above_or_below_follows_the_same_files() {
    for store in ["p/s", "s"] {
        let sandbox = project(&format!("../{store}"));
        let said = sandbox.ok(&format!("sync {store} .")).err;
        assert!(said.starts_with("0 files read, 3 unchanged, 0 gone"), "{said}");
        sandbox.write("p/d/c", "cherry\n").ok_in("p/d", &format!("search ../../{store} cherry --sync ."));
        assert_eq!(texts(&sandbox, store), "ash birch cherry");
        fs::remove_file(sandbox.path("p/a")).unwrap();
        sandbox.ok(&format!("sync {store} p"));
        assert_eq!(texts(&sandbox, store), "birch cherry");
    }
}

#[test]
fn another_directory_with_the_same_names_takes_nothing_away() {
    let sandbox = project("../s");
    sandbox.write("q/a", "aspen\n").write("q/b", "birch\n");
    for _ in 0..2 {
        assert!(sandbox.ok_in("q", "sync ../s .").err.contains(KEPT));
        assert_eq!(texts(&sandbox, "s"), "ash aspen birch birch cedar");
    }
    sandbox.write("q/a", "alder\n").ok_in("q", "sync ../s .");
    assert_eq!(texts(&sandbox, "s"), "alder ash birch birch cedar");
    fs::remove_file(sandbox.path("p/a")).unwrap();
    sandbox.ok_in("p", "sync ../s .");
    assert_eq!(texts(&sandbox, "s"), "alder birch birch cedar");
}

#[test]
fn a_project_that_is_moved_or_copied_with_its_store_still_syncs() {
    let moved: fn(&Path, &Path) = |from, to| fs::rename(from, to).unwrap();
    for relocate in [moved, copy] {
        let sandbox = project("s");
        relocate(&sandbox.path("p"), &sandbox.path("q"));
        fs::remove_file(sandbox.path("q/a")).unwrap();
        assert!(!sandbox.write("q/b", "beech\n").ok_in("q", "sync s .").err.contains(KEPT));
        assert_eq!(texts(&sandbox, "q/s"), "beech cedar");
        // The last file from before the move, which leaves nothing to recognise the directory by.
        fs::remove_file(sandbox.path("q/d/c")).unwrap();
        sandbox.ok_in("q", "sync s .");
        assert_eq!(texts(&sandbox, "q/s"), "beech");
    }
}

#[test]
fn a_project_or_a_store_may_move_alone() {
    let sandbox = project("../s");
    fs::rename(sandbox.path("p"), sandbox.path("q")).unwrap();
    fs::remove_file(sandbox.path("q/a")).unwrap();
    sandbox.ok_in("q", "sync ../s .");
    assert_eq!(texts(&sandbox, "s"), "birch cedar");

    let sandbox = project("s");
    fs::rename(sandbox.path("p/s"), sandbox.write("q/a", "aspen\n").path("q/s")).unwrap();
    assert!(sandbox.ok_in("q", "sync s .").err.contains(KEPT));
    assert_eq!(texts(&sandbox, "q/s"), "ash aspen birch cedar");
}

#[test]
fn sources_that_recorded_no_directory_are_kept_until_their_files_show_it() {
    let sandbox = Sandbox::new();
    let mut writer = Store::create(sandbox.path("s"), &Config::default()).unwrap().writer().unwrap();
    for (name, text) in [("a", "ash"), ("b", "birch"), ("c", "cedar")] {
        sandbox.write(&format!("p/{name}"), text);
        // Version 0.1.0 stamped its sources with an odd random number.
        writer.set_source(Source::new(format!("./{name}")).with_stamp(0x5eed)).unwrap();
        writer.append(text.as_bytes()).and_then(|()| writer.end_record(Name::Line(1), b"")).unwrap();
    }
    writer.commit().unwrap();
    drop(writer);
    assert!(sandbox.write("q/a", "aspen").ok_in("q", "sync ../s .").err.contains(KEPT));
    assert_eq!(texts(&sandbox, "s"), "ash aspen birch cedar");
    fs::remove_dir_all(sandbox.path("s/ledger")).unwrap();
    sandbox.write("p/b", "beech").ok_in("p", "sync ../s .");
    assert_eq!(texts(&sandbox, "s"), "ash aspen beech cedar");
}

#[test]
fn one_file_that_was_moved_does_not_make_its_new_directory_the_base() {
    let sandbox = project("../s");
    fs::rename(sandbox.path("p/a"), sandbox.write("q/e", "elm\n").path("q/a")).unwrap();
    assert!(sandbox.ok_in("q", "sync ../s .").err.contains(KEPT));
    assert_eq!(texts(&sandbox, "s"), "ash birch cedar elm");
}
