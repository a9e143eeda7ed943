//! Several processes at one store, and processes that are stopped.

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Output, Stdio};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use crate::support::{BINARY, Run, Sandbox, genome, words};

/// Starts a command that reads standard input, and returns once it is writing and waits for more.
fn stalled(sandbox: &Sandbox, line: &str) -> Child {
    stall(sandbox.command(line), libc::SIG_DFL)
}

/// As [`stalled`], with this action for SIGINT inherited.
#[allow(unsafe_code)]
fn stall(mut command: Command, on_interrupt: libc::sighandler_t) -> Child {
    // SAFETY: `signal` may be called between a fork and an exec.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGINT, on_interrupt);
            Ok(())
        })
    };
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(genome(1, 900_000).as_bytes()).unwrap();
    child
}

/// The command as run by someone whom permissions and limits bind, which they do not the superuser.
fn unprivileged_command(sandbox: &Sandbox, line: &str) -> Command {
    if fs::metadata(sandbox.path("")).unwrap().uid() != 0 {
        return sandbox.command(line);
    }
    // A child makes the copy: one made here could be open in another test's fork, and so be too busy to run.
    let copy = sandbox.path("gramstore");
    assert!(copy.exists() || Command::new("cp").arg(BINARY).arg(&copy).status().unwrap().success());
    chmod(sandbox, "", 0o777);
    let mut command = Command::new(copy);
    command.args(words(line)).current_dir(sandbox.path("")).uid(65534).gid(65534);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn unprivileged(sandbox: &Sandbox, line: &str) -> Run {
    unprivileged_command(sandbox, line).output().unwrap().into()
}

/// Fails the test if the child hangs. Its output must fit in the pipes.
#[track_caller]
fn finished(mut child: Child) -> Output {
    let deadline = Instant::now() + Duration::from_secs(15);
    while child.try_wait().unwrap().is_none() {
        if Instant::now() > deadline {
            child.kill().unwrap();
            panic!("it hangs: {:?}", child.wait_with_output());
        }
        sleep(Duration::from_millis(5));
    }
    child.wait_with_output().unwrap()
}

fn send(signal: i32, child: &Child) {
    Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())).status().unwrap();
}

fn chmod(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_second_writer_is_locked_out_until_the_first_is_killed() {
    let sandbox = Sandbox::with_store("a", "ash\n", "");
    let mut first = stalled(&sandbox, "add s -");
    for second in ["add s a", "remove s a:1", "sync s a", "compact s", "build s a --force"] {
        sandbox.refuses(second, "locked");
    }
    assert_eq!(sandbox.rows("ash").len(), 1);
    let patient = sandbox.write("a", "elm\n").spawn("search s elm -c --sync a");
    sleep(Duration::from_millis(200));
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(Run::from(patient.wait_with_output().unwrap()).out, "1\n");
    assert_eq!((sandbox.records("s"), sandbox.segments("s").len()), (vec!["a:1=elm".into()], 1));
}

#[test]
fn an_interrupted_build_leaves_nothing_and_keeps_the_old_store() {
    let sandbox = Sandbox::with_store("a", "ash\n", "");
    let before = [sandbox.list(""), sandbox.list("s")];
    for (line, signal) in [("build t -", 2), ("build t -", 15), ("build s - --force", 2), ("add s -", 2)] {
        let mut child = stalled(&sandbox, line);
        let _still_open = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!([sandbox.list(""), sandbox.list("s")], before, "{line}");
    }
}

#[test]
fn a_killed_build_is_no_store_and_no_obstacle() {
    let sandbox = Sandbox::new();
    let mut child = stalled(&sandbox, "build s -");
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.refuses("search s ash", "did not finish");
    sandbox.write("a", "ash\n").ok("build s a");
    assert_eq!((sandbox.rows("ash").len(), sandbox.segments("s").len()), (1, 1));
}

#[test]
fn a_writer_killed_at_any_moment_leaves_one_commit_whole() {
    let sandbox = Sandbox::with_store("a.fa", genome(200, 999), "");
    sandbox.write("b.fa", genome(20, 999));
    let records = || sandbox.info("s")["records"].as_u64().unwrap();
    for (line, growth) in [("add s b.fa", 20), ("compact s", 0)] {
        // The delay grows until the command has had the time to finish.
        let (mut delay, mut kills) = (Duration::from_micros(500), 0);
        sandbox.ok(&format!("remove s r{}", 100 + growth));
        loop {
            let (before, mut child) = (records(), sandbox.spawn(line));
            sleep(delay);
            child.kill().unwrap();
            let status = child.wait().unwrap();
            sandbox.ok("check s");
            if status.signal().is_none() {
                assert!(status.success() && kills > 0 && records() == before + growth, "{line}");
                break;
            }
            assert!([before, before + growth].contains(&records()), "{line}");
            (delay, kills) = (delay.mul_f64(1.3), kills + 1);
        }
    }
    assert_eq!(sandbox.segments("s").len(), 1);
    sandbox.ok("sync s a.fa b.fa");
    assert_eq!(records(), 220);
}

#[test]
fn readers_see_whole_commits_while_a_writer_commits_and_compacts() {
    let sandbox = Sandbox::with_store("a", "a line of padding\n".repeat(3000) + "needle\nneedle\n", "");
    sandbox.write("b", "needle\nneedle\n");
    let (sandbox, deadline) = (&sandbox, Instant::now() + Duration::from_secs(120));
    thread::scope(|scope| {
        let read = move || {
            let mut last = 0;
            while last < 26 {
                let rows = sandbox.rows("-k 1 neadle").len();
                assert!(
                    rows.is_multiple_of(2) && rows >= last && Instant::now() < deadline,
                    "{rows} rows after {last}"
                );
                last = rows;
            }
        };
        scope.spawn(read);
        scope.spawn(read);
        for _ in 0..12 {
            sandbox.ok("add s b");
            sandbox.ok("compact s");
        }
    });
}

#[test]
fn searches_that_sync_at_once_all_succeed() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a.fa", genome(50, 999) + ">x\nGATTACAGATTACAGATTACA\n");
    for child in [0; 4].map(|_| sandbox.spawn("search s GATTACAGATTACAGATTACA -l --sync d")) {
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.out, "x\n", "{}", run.err);
    }
}

#[test]
fn readers_need_no_write_access() {
    let sandbox = Sandbox::with_store("a", "ash\n", "");
    sandbox.list("s").iter().for_each(|path| fs::set_permissions(path, Permissions::from_mode(0o555)).unwrap());
    chmod(&sandbox, "s", 0o555);
    let lines = ["search s ash", "get s a:1", "info s", "export s", "check s", "add s a"];
    let runs = lines.map(|line| unprivileged(&sandbox, line));
    ["s", "s/ledger"].iter().for_each(|name| chmod(&sandbox, name, 0o755));
    assert_eq!(runs.each_ref().map(|run| run.code.unwrap()), [0, 0, 0, 0, 0, 2], "{runs:?}");
    assert!(runs[5].err.contains("Permission denied"));
}

#[test]
fn sync_keeps_what_it_cannot_read_now() {
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "ash\n").write("d/e/b", "birch\n").write("d/c", "cedar\n");
    unprivileged(&sandbox, "build s d");
    sandbox.write("d/a", "aspen\n").write("d/c", "cherry\n");
    ["d/a", "d/e"].iter().for_each(|name| chmod(&sandbox, name, 0));
    let said = unprivileged(&sandbox, "sync s d").err;
    ["d/a", "d/e"].iter().for_each(|name| chmod(&sandbox, name, 0o755));
    assert!(said.contains("d/a: unreadable") && said.contains("d/e: unreadable"), "{said}");
    assert_eq!(sandbox.records("s"), ["d/a:1=ash", "d/c:1=cherry", "d/e/b:1=birch"]);
    assert!(unprivileged(&sandbox, "sync s d").err.starts_with("1 file read, 2 unchanged"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let sandbox = Sandbox::with_store("a.fa", genome(1, 400_000), "");
    sandbox.write("p", "AC\n".repeat(9999));
    for line in ["search s A", "search s -f p --format tsv --threads 3", "export s", "get s r0"] {
        let mut child = sandbox.spawn(line);
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!((run.code, &*run.err), (Some(0), ""), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_the_output_is_an_error() {
    let sandbox = Sandbox::with_store("a", "ash\n", "");
    for line in ["search s ash", "export s", "get s a:1", "info s"] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let run = Run::from(sandbox.command(line).stdout(full).output().unwrap());
        assert!(run.code == Some(2) && run.err.contains("cannot write the output"), "{line}: {run:?}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = stall(sandbox.command("build s -"), libc::SIG_IGN);
    send(libc::SIGINT, &child);
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(sandbox.info("s")["records"], 1);
}

#[test]
fn a_build_waits_for_a_named_pipe_until_it_is_told_to_stop() {
    let sandbox = Sandbox::new();
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    let waiting = || {
        let child = sandbox.spawn("build s pipe");
        while !sandbox.path("s/manifest.new").exists() {
            sleep(Duration::from_millis(5));
        }
        sleep(Duration::from_millis(250));
        child
    };
    let child = waiting();
    send(libc::SIGTERM, &child);
    assert_eq!(finished(child).status.signal(), Some(libc::SIGTERM));
    assert!(!sandbox.path("s").exists());

    let child = waiting();
    sandbox.write("pipe", "ash\n");
    assert!(finished(child).status.success());
    assert_eq!(sandbox.records("s"), ["pipe:1=ash"]);
}

#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code)]
fn every_command_works_where_few_threads_or_none_can_be_started() {
    for most in [1, 2, 4] {
        let sandbox = Sandbox::new();
        sandbox
            .write("d/a.fa", genome(30, 999))
            .write("d/e/b.fa", ">b\nACGTTGCA\n")
            .write("p", "ACGTTGCA\nACGTTGCAT\n");
        assert_eq!(unprivileged(&sandbox, "build s d").code, Some(0));
        let writers = ["build t d/a.fa", "build u d", "sync s d", "add s d/e", "compact s", "merge v s t"];
        for line in
            writers.into_iter().chain(["check s", "search s -f p -c --threads 3 --sync d", "similar s -f p -k 1"])
        {
            let mut command = unprivileged_command(&sandbox, line);
            let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
            // SAFETY: `setrlimit` only makes a system call, so it may be called between a fork and an exec.
            unsafe {
                command.pre_exec(move || {
                    libc::setrlimit(libc::RLIMIT_NPROC, &limit);
                    Ok(())
                })
            };
            let run = Run::from(finished(command.spawn().unwrap()));
            assert_eq!(run.code, Some(0), "{line} with {most}: {}", run.err);
        }
        assert_eq!(sandbox.records("s"), sandbox.records("u"));
    }
}

#[test]
fn an_unreadable_ignore_file_draws_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("d/e/secret", "x\n").write("d/.git/HEAD", "");
    for name in ["d/.gitignore", "d/e/.ignore"] {
        chmod(sandbox.write(name, "secret\n"), name, 0);
        let said = unprivileged(&sandbox, "build s d/e --force").err;
        assert!(said.contains(&format!("{name}: an unreadable ignore file")), "{said}");
    }
    assert!(!unprivileged(&sandbox, "build s d/e --force --no-ignore").err.contains("ignore file"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_writer_leaves_the_ledger_of_a_store_that_was_swapped_in() {
    let sandbox = Sandbox::with_store("a", "ash\n", "");
    sandbox.write("b", "birch\n").ok("build t b");
    let ledger = |store| sandbox.list(store).into_iter().map(|path| fs::read(path).ok()).collect::<Vec<_>>();
    let before = ledger("t/ledger");
    let child = stalled(&sandbox, "add s -");
    fs::rename(sandbox.path("s"), sandbox.path("old")).unwrap();
    fs::rename(sandbox.path("t"), sandbox.path("s")).unwrap();
    let written = || fs::metadata(sandbox.path("s/ledger/seal")).unwrap().modified().unwrap();
    let written_before = written();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(2));
    assert!(ledger("s/ledger") == before && written() == written_before);
}
