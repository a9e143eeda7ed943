//! The system calls on a directory and the names in it.
//!
//! A `Folder` either follows its path, or is *pinned*: it then keeps to the directory that was at the path when it
//! was pinned. Unix does that with an open descriptor and the `*at` calls. Windows refuses to move or remove a
//! directory that is held open.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(super) use unix::Folder;
#[cfg(windows)]
pub(super) use windows::Folder;
