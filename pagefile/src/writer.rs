//! Writing a page file from front to back.

use std::path::PathBuf;

use crate::disk::{Disk, DiskFile};
use crate::error::{Error, Result};
use crate::file::Extent;
use crate::page::{PAGE_SIZE, PAYLOAD, write_checksum};

const BUFFER_PAGES: usize = 128;
/// Starting the device early, in steps of this many pages, leaves little for the final sync to wait for.
const WRITEBACK_PAGES: u64 = 4096;

/// Something that a byte stream can be appended to.
pub trait Sink {
    /// Appends `bytes`.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    fn put(&mut self, bytes: &[u8]) -> Result<()>;
}

/// Writes byte streams, one after another, into the pages of a new file.
pub struct PageWriter {
    file: Box<dyn DiskFile>,
    path: PathBuf,
    id: u64,
    /// Whole pages awaiting their checksums, then the part of the open page that is filled.
    buffer: Vec<u8>,
    written_pages: u64,
    /// The pages that the device has been told to start writing.
    writeback_pages: u64,
    extent: Extent,
}

impl PageWriter {
    /// Creates the file, or empties it. `id` goes into every checksum.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn create(disk: &dyn Disk, name: &str, id: u64) -> Result<Self> {
        let path = disk.root().join(name);
        let file = disk.create(name).map_err(Error::io("create", &path))?;
        Ok(Self { file, path, id, buffer: Vec::new(), written_pages: 0, writeback_pages: 0, extent: Extent::default() })
    }

    /// Appends to the open stream.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.extent.bytes += bytes.len() as u64;
        while !bytes.is_empty() {
            let room = PAYLOAD - self.buffer.len() % PAGE_SIZE;
            let (head, rest) = bytes.split_at(room.min(bytes.len()));
            self.buffer.extend_from_slice(head);
            bytes = rest;
            if head.len() == room {
                self.close_page()?;
            }
        }
        Ok(())
    }

    /// The length of the open stream.
    pub fn position(&self) -> u64 {
        self.extent.bytes
    }

    /// Closes the open stream, padding its last page with zeros, and says where it lies.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn end_extent(&mut self) -> Result<Extent> {
        self.close_page()?;
        let next = Extent { first_page: self.extent.first_page + self.extent.pages(), bytes: 0 };
        Ok(std::mem::replace(&mut self.extent, next))
    }

    fn close_page(&mut self) -> Result<()> {
        self.buffer.resize(self.buffer.len().next_multiple_of(PAGE_SIZE), 0);
        if self.buffer.len() >= BUFFER_PAGES * PAGE_SIZE { self.flush().map(drop) } else { Ok(()) }
    }

    /// Hands the closed pages to the operating system, so that they can be read. Returns how many there are.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn flush(&mut self) -> Result<u64> {
        let (pages, _) = self.buffer.as_chunks_mut::<PAGE_SIZE>();
        for (page, number) in pages.iter_mut().zip(self.written_pages..) {
            write_checksum(self.id, number, page);
        }
        let bytes = pages.as_flattened().len();
        let offset = self.written_pages * PAGE_SIZE as u64;
        if bytes > 0 {
            self.file.write_at(offset, &self.buffer[..bytes]).map_err(Error::io("write", &self.path))?;
        }
        self.buffer.drain(..bytes);
        self.written_pages += (bytes / PAGE_SIZE) as u64;
        if self.written_pages - self.writeback_pages >= WRITEBACK_PAGES {
            self.file.start_sync(self.writeback_pages * PAGE_SIZE as u64..self.written_pages * PAGE_SIZE as u64);
            self.writeback_pages = self.written_pages;
        }
        Ok(self.written_pages)
    }

    /// Makes the file's contents durable, and returns its number of pages.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn finish(mut self) -> Result<u64> {
        self.close_page()?;
        let pages = self.flush()?;
        self.file.sync().map_err(Error::io("sync", &self.path))?;
        Ok(pages)
    }
}

impl Sink for PageWriter {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes)
    }
}
