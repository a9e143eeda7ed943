use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::support::{Collector, plain};
use crate::{InputOptions, Outcome, SkipReason, list, read};

fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    root
}

fn names(root: &Path, options: &InputOptions) -> Vec<String> {
    let listing = list(&[root.to_owned()], options).unwrap();
    listing.files().iter().map(|file| file.path().strip_prefix(root).unwrap().display().to_string()).collect()
}

#[test]
fn directories_are_sorted_and_filtered() {
    let root = tree(&[("b.c", ""), ("a.txt", ""), ("a/z.c", ""), ("x.log", ""), (".ignore", "*.log\n")]);
    let root = root.path();
    assert_eq!(names(root, &plain()), ["a/z.c", "a.txt", "b.c"]);
    assert_eq!(names(root, &plain().hidden(true)), [".ignore", "a/z.c", "a.txt", "b.c"]);
    assert_eq!(names(root, &plain().no_ignore(true)), ["a/z.c", "a.txt", "b.c", "x.log"]);
    assert_eq!(names(root, &plain().glob("*.c").glob("!b*")), ["a/z.c"]);
    assert_eq!(names(root, &plain().glob("a/**")), ["a/z.c"]);
    assert!(list(&[root.to_owned()], &plain().glob("a[")).unwrap_err().to_string().starts_with("--glob"));
}

#[test]
fn stores_are_left_out() {
    let root = tree(&[("new/part", ""), ("old/manifest", "GRAMSTOR\x01"), ("app/manifest", "name: app")]);
    let options = plain().exclude(root.path().join("app/../new")).exclude("absent");
    assert_eq!(names(root.path(), &options), ["app/manifest"]);
    let listing = list(&[root.path().to_owned()], &options).unwrap();
    let skipped: Vec<_> = listing.skipped().iter().map(|skipped| (skipped.path(), skipped.reason())).collect();
    assert_eq!(skipped, [(root.path().join("old").as_path(), &SkipReason::Store)]);
}

#[test]
fn arguments_keep_their_order_and_count_once() {
    let root = tree(&[("a", ""), ("b", ""), ("c", "")]);
    let at = |name| root.path().join(name);
    let listing = list(&[at("c"), "-".into(), root.path().to_owned(), at("b"), "-".into()], &plain()).unwrap();
    let files: Vec<_> =
        listing.files().iter().map(|it| (it.path().to_owned(), it.is_explicit(), it.is_stdin())).collect();
    assert_eq!(
        files,
        [(at("c"), true, false), ("-".into(), true, true), (at("a"), false, false), (at("b"), true, false)]
    );
    assert!(list(&[at("absent.txt")], &plain()).unwrap_err().to_string().contains("absent.txt"));
}

#[test]
fn unfit_files_are_skipped_before_the_sink_starts() {
    let root = tree(&[("a.o", "\0\x01"), ("b.txt", "Some prose.\n"), ("c.csv", "t,u\n1,2\n"), ("d.csv", "t\n")]);
    let options = plain().text_field("t");
    let listing = list(&[root.path().to_owned()], &options).unwrap();
    fs::remove_file(root.path().join("d.csv")).unwrap();
    let mut sink = Collector::default();
    let outcomes: Vec<_> = listing.files().iter().map(|file| read(file, &options, &mut sink).unwrap()).collect();
    use {Outcome::*, SkipReason::*};
    assert!(matches!(outcomes[..], [Skipped(Binary(_)), Skipped(NoSuchField(_)), Read(_), Skipped(Unreadable(_))]));
    assert_eq!((sink.starts.len(), sink.shown()), (1, vec![":2=1".to_owned()]));
}

#[cfg(target_os = "linux")]
#[test]
fn links_and_pipes_are_read_only_as_arguments() {
    use std::os::unix::ffi::OsStrExt;

    let root = tree(&[]);
    let pipe = root.path().join("pipe");
    let odd_name = root.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    fs::write(&odd_name, "").unwrap();
    std::os::unix::fs::symlink(root.path(), root.path().join("loop")).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());

    let listing = list(&[root.path().join("loop")], &plain()).unwrap();
    assert!(matches!(listing.files(), [file] if file.name().ends_with(b"/loop/caf\xe9")));
    let reasons: Vec<_> = listing.skipped().iter().map(|skipped| skipped.reason()).collect();
    assert_eq!(reasons, [&SkipReason::SymbolicLink, &SkipReason::Special]);

    let listing = list(std::slice::from_ref(&pipe), &plain()).unwrap();
    let writer = std::thread::spawn(move || fs::write(pipe, "piped\n").unwrap());
    let mut sink = Collector::default();
    read(&listing.files()[0], &plain(), &mut sink).unwrap();
    writer.join().unwrap();
    assert_eq!(sink.shown(), [":1=piped"]);
}

#[test]
fn only_a_flag_or_a_glob_lets_hidden_files_in() {
    for rules in [".gitignore", ".ignore"] {
        let root = tree(&[(rules, "*\n!*/\n!*.*\n"), (".git/a.txt", ""), (".env", ""), ("d/a.txt", ""), ("d/b", "")]);
        assert_eq!(names(root.path(), &plain()), ["d/a.txt"]);
        assert_eq!(names(root.path(), &plain().glob(".env")), [".env"]);
        assert!(names(root.path(), &plain().hidden(true)).contains(&".env".into()));
    }
}

#[test]
fn an_ignore_file_that_is_not_utf8_is_reported() {
    let root = tree(&[("secret", "")]);
    fs::write(root.path().join(".ignore"), b"# caf\xe9\nsecret\n").unwrap();
    let listing = list(&[root.path().to_owned()], &plain()).unwrap();
    assert!(listing.skipped().iter().any(|skipped| matches!(skipped.reason(), SkipReason::IgnoreFile(_))));
}
