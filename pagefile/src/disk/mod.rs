//! The one way to storage, and its implementations.

mod directory;
mod faulty;
mod folder;
mod interface;
#[cfg(target_os = "linux")]
mod linux;
mod memory;
#[cfg(unix)]
mod sync;
mod system_file;
mod volatile;

pub use directory::Directory;
pub use faulty::{Fault, FaultyDisk};
pub use interface::{Disk, DiskFile, IoMode, Lock, ReadRequest};
pub use memory::MemoryDisk;
