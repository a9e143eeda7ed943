//! Opening and reading a pipe or a device a moment at a time, so that a load which waits for one can be cancelled.

use std::fs::File;
use std::io;

#[cfg(unix)]
use rustix::event::Timespec;

use crate::file::InputFile;

/// The longest wait between two chances to cancel.
#[cfg(unix)]
const MOMENT: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

/// Calls `keep_waiting` now and then while it waits. Wait for [`is_ready`] before each read of the file.
pub(super) fn open(file: &InputFile, keep_waiting: impl Fn() -> io::Result<()>) -> io::Result<File> {
    if file.is_stdin() { standard_input() } else { open_named(file, keep_waiting) }
}

/// Without the standard library's buffer, which would hide waiting bytes from [`is_ready`].
fn standard_input() -> io::Result<File> {
    #[cfg(unix)]
    return std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from);
    #[cfg(windows)]
    return std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned().map(File::from);
}

/// A plain open of a named pipe waits for its writer, through any signal. This one returns at once, and Linux does
/// not call the pipe ready until a writer has come.
#[cfg(target_os = "linux")]
fn open_named(file: &InputFile, _: impl Fn() -> io::Result<()>) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags, fcntl_setfl};
    let opened = rustix::fs::open(file.path(), OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?;
    fcntl_setfl(&opened, OFlags::empty())?;
    Ok(opened.into())
}

/// Other systems may take a pipe that has had no writer for one that has ended, so a thread waits in a plain open.
#[cfg(not(target_os = "linux"))]
fn open_named(file: &InputFile, keep_waiting: impl Fn() -> io::Result<()>) -> io::Result<File> {
    use std::sync::mpsc::{RecvTimeoutError, channel};
    let (sender, opened) = channel();
    let path = file.path().to_owned();
    if std::thread::Builder::new().spawn(move || _ = sender.send(File::open(path))).is_err() {
        return File::open(file.path());
    }
    loop {
        match opened.recv_timeout(std::time::Duration::from_millis(100)) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => keep_waiting()?,
            Err(RecvTimeoutError::Disconnected) => return File::open(file.path()),
        }
    }
}

/// Waits a moment for a pipe to have bytes, or to end. An error counts as ready, since the read will report it.
#[cfg(all(unix, not(target_vendor = "apple")))]
pub(super) fn is_ready(source: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};
    !matches!(poll(&mut [PollFd::new(source, PollFlags::IN)], Some(&MOMENT)), Ok(0) | Err(rustix::io::Errno::INTR))
}

/// Apple's `poll` does not report the end of a named pipe, and its `select` does.
#[cfg(target_vendor = "apple")]
pub(super) use is_selected as is_ready;

#[cfg(any(target_vendor = "apple", all(test, target_os = "linux")))]
#[allow(unsafe_code)]
pub(super) fn is_selected(source: &File) -> bool {
    use rustix::event::{FdSetElement, fd_set_insert, fd_set_num_elements, select};
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(source);
    let mut set = vec![FdSetElement::default(); fd_set_num_elements(1, descriptor + 1)];
    fd_set_insert(&mut set, descriptor);
    // SAFETY: the set's only descriptor is open for as long as `source` is borrowed.
    let ready = unsafe { select(descriptor + 1, Some(&mut set), None, None, Some(&MOMENT)) };
    !matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
pub(super) fn is_ready(_: &File) -> bool {
    true
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::io::{Read, Write};
    use std::os::fd::OwnedFd;

    use super::*;

    #[test]
    fn poll_and_select_both_see_bytes_and_the_end() {
        for is_ready in [is_ready, is_selected] {
            let (reader, mut writer) = io::pipe().unwrap();
            let mut reader = File::from(OwnedFd::from(reader));
            assert!(!is_ready(&reader));
            writer.write_all(b"a").unwrap();
            assert!(is_ready(&reader));
            reader.read_exact(&mut [0]).unwrap();
            drop(writer);
            // Another test's child may hold the writer for a moment.
            assert!((0..100).any(|_| is_ready(&reader)));
        }
    }
}
