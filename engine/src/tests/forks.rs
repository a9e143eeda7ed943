//! What a forked child can do with the stores and writers that it inherits.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;

use super::support::{contents, files_in, rows};
use crate::*;

/// Runs `work` in a forked child, and says whether it returned without a panic within ten seconds.
fn succeeds_in_forked_child(work: impl FnOnce()) -> bool {
    // SAFETY: the child runs only `work`, and ends without unwinding into its copy of the caller.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(10);
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            libc::_exit(outcome.is_err().into());
        }
        let mut status = 0;
        child > 0 && libc::waitpid(child, &mut status, 0) == child && status == 0
    }
}

#[test]
fn a_child_can_neither_use_nor_clear_up_an_inherited_writer() {
    for is_load in [false, true] {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("store");
        let mut writer = Options::new().load(&path, &Config::default()).unwrap();
        writer.add("keep", "kept").and_then(|()| writer.add("x", "doomed")).unwrap();
        if !is_load {
            writer.commit().unwrap();
        }
        writer.delete("x").and_then(|_| writer.add("a", "brief")).and_then(|()| writer.delete("a")).unwrap();
        writer.add("open", "not flushed").unwrap();
        let before = files_in(&path);

        let mut inherited = Some(writer);
        assert!(succeeds_in_forked_child(|| drop(inherited.take())));
        assert!(files_in(&path) == before);
        assert!(succeeds_in_forked_child(|| {
            let mut writer = inherited.take().unwrap();
            let outcomes = [
                writer.add("b", "text"),
                writer.append(b"text"),
                writer.end_record(Name::Path, b""),
                writer.set_source(Source::default()),
                writer.set_alphabet(Alphabet::Dna),
                writer.delete("keep").map(drop),
                writer.commit(),
                writer.compact(),
                writer.rollback(),
                writer.locked_directory().map(drop),
            ];
            assert!(outcomes.into_iter().all(|outcome| outcome.unwrap_err().to_string().contains("forked")));
        }));
        assert!(files_in(&path) == before);
        assert!(matches!(Options::new().load_replacing(&path, &Config::default()), Err(Error::Locked { .. })));

        inherited.unwrap().commit().unwrap();
        let records = contents(&Store::open(&path).unwrap().snapshot().unwrap()).unwrap();
        assert_eq!(records, [("keep".into(), "kept".into()), ("open".into(), "not flushed".into())]);
    }
}

#[test]
fn a_child_searches_a_store_whatever_other_threads_were_doing() {
    let folder = TempDir::new().unwrap();
    let mut writer = Options::new().load(folder.path(), &Config::default()).unwrap();
    writer.add("tide", "ebb, flow ".repeat(10_000) + "a lantern").and_then(|()| writer.commit()).unwrap();
    for &policy in CachePolicy::ALL {
        let store = Options::new().cache(32 << 10).cache_policy(policy).open(folder.path()).unwrap();
        let search = || {
            let found = rows(&store.snapshot().unwrap(), &Query::new("lanturn").edits(1)).unwrap();
            assert_eq!(found, ["tide 100002-100009 + 1"]);
        };
        let tasks: [&(dyn Fn() + Sync); 3] = [&search, &|| drop(store.snapshot()), &|| store.clear_cache()];
        let is_done = &AtomicBool::new(false);
        std::thread::scope(|scope| {
            for task in tasks {
                scope.spawn(move || {
                    while !is_done.load(Ordering::Relaxed) {
                        task();
                    }
                });
            }
            let all_succeed = (0..12).all(|_| succeeds_in_forked_child(search));
            is_done.store(true, Ordering::Relaxed);
            assert!(all_succeed, "{policy}");
        });
    }
}
