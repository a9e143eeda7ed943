//! The programs that are measured from outside: the peers, and the gramstore command.

mod command;
mod kept;
mod sassy;
mod sqlite;
mod vmatch;

pub use command::Gramstore;
pub use kept::Built;
pub use sassy::Sassy;
pub use sqlite::Sqlite;
pub use vmatch::{Start, Vmatch};

/// Whether a peer is installed. If not, this says so on standard error.
pub fn is_present(program: &str, package: &str) -> bool {
    let is_present = crate::process::is_installed(program);
    if !is_present {
        eprintln!("{program} is not measured: install Debian's package {package}");
    }
    is_present
}
