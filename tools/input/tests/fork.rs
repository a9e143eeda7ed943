//! A load in a forked child. It is alone in its process, since a fork would copy the locks that other tests hold.
#![cfg(unix)]
#![allow(unsafe_code)]

use std::fs;

use gramstore::Store;
use gramstore_input::Loader;

#[test]
fn a_child_builds_and_syncs_after_its_parent_has() {
    let folder = tempfile::tempdir().unwrap();
    let [file, first, second] = ["a", "first", "second"].map(|name| folder.path().join(name));
    fs::write(&file, "ash\n").unwrap();
    Loader::new().build(&first, [&file]).unwrap();
    fs::write(&file, "ash\nbirch\n").unwrap();

    let mut status = -1;
    // SAFETY: the parent's other threads are idle, and the child never returns. The alarm ends one that hangs.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(15);
            let loaded = Loader::new().build(&second, [&file]).and_then(|_| Loader::new().sync(&first, [&file]));
            libc::_exit(loaded.is_err().into());
        }
        libc::waitpid(child, &mut status, 0);
    }
    assert_eq!(status, 0);
    for store in [first, second] {
        assert_eq!(Store::open(&store).unwrap().snapshot().unwrap().info().unwrap().records, 2);
        Loader::new().sync(&store, [&file]).unwrap();
        assert_eq!(Loader::new().sync(&store, [&file]).unwrap().unchanged_files, cfg!(feature = "ledger").into());
    }
}
