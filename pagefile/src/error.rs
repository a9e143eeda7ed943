use std::io;
use std::path::{Path, PathBuf};

/// The result of anything that touches pages.
pub type Result<T> = std::result::Result<T, Error>;

/// Why pages could not be read or written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The operating system refused. The message includes its reason, so that is not also the error's `source()`.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// What was being done, as a verb.
        action: &'static str,
        /// The file or directory.
        path: PathBuf,
        /// The system's reason.
        // The raw spelling keeps `thiserror` from returning it as the source.
        r#source: io::Error,
    },
    /// The bytes are not those that were written.
    #[error("{} is damaged at page {page}: {problem}", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// The page, from 0.
        page: u64,
        /// What is wrong with it.
        problem: String,
    },
}

impl Error {
    /// An adapter for `map_err` that says what failed and where.
    pub fn io<'a>(action: &'static str, path: &'a Path) -> impl FnOnce(io::Error) -> Self + 'a {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }
}
