//! The one way to storage, and its implementations.

mod directory;
mod interface;
#[cfg(target_os = "linux")]
mod linux;
mod memory;

pub use directory::Directory;
pub use interface::{Disk, DiskFile, IoMode, Lock, ReadRequest};
pub use memory::MemoryDisk;
