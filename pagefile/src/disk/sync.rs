//! Making a file durable on Unix file systems that lack the usual call.

use std::fs::File;
use std::io;

/// Whether the file system has no such call, as opposed to the call having failed.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let refusals = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];
    error.raw_os_error().is_some_and(|code| refusals.contains(&code))
}

/// Runs one of the standard library's syncs. On Apple's systems both are `F_FULLFSYNC`, which SMB does not have.
pub(super) fn sync_with(file: &File, sync: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    if cfg!(target_vendor = "apple") { or_fsync(file, sync(file)) } else { sync(file) }
}

/// A sync that really failed is not tried again: its pages may have been marked clean, and then the next succeeds.
fn or_fsync(file: &File, synced: io::Result<()>) -> io::Result<()> {
    match synced {
        Err(error) if is_unsupported(&error) => Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?),
        synced => synced,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_missing_full_sync_falls_back_to_fsync() {
        let file = tempfile::tempfile().unwrap();
        let after = |code| or_fsync(&file, Err(io::Error::from_raw_os_error(code))).map_err(|e| e.raw_os_error());
        assert_eq!([libc::ENOTSUP, libc::ENOTTY, libc::EINVAL].map(after), [Ok(()); 3]);
        assert_eq!([libc::EIO, libc::ENOSPC].map(after), [Err(Some(libc::EIO)), Err(Some(libc::ENOSPC))]);
    }
}
