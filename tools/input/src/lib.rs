//! Turns files, directories and standard input into records, in a few megabytes of memory at any record size.
//!
//! A [`Loader`] builds a store from them, adds them to one, or keeps one in step with them, and [`export`] writes a
//! store out again. Nothing here prints.
//!
//! Beneath that, [`list`] finds the files, and [`read`] hands the records of each to a [`Sink`]. Compression, encoding
//! and format are recognised on the way. [`read_patterns`] does the same for a file of search patterns.
//!
//! ```
//! use gramstore_input::{Format, InputOptions, Name, Sink, SinkError, list, read};
//!
//! #[derive(Default)]
//! struct Totals {
//!     bytes: usize,
//!     records: usize,
//! }
//!
//! impl Sink for Totals {
//!     fn start(&mut self, _: Format) -> Result<(), SinkError> {
//!         Ok(())
//!     }
//!     fn text(&mut self, part: &[u8]) -> Result<(), SinkError> {
//!         self.bytes += part.len();
//!         Ok(())
//!     }
//!     fn end(&mut self, _: Name<'_>, _description: &[u8]) -> Result<(), SinkError> {
//!         self.records += 1;
//!         Ok(())
//!     }
//! }
//!
//! let directory = tempfile::tempdir()?;
//! std::fs::write(directory.path().join("two.fa"), ">a\nACGT\nAC\n>b\nTT\n")?;
//!
//! let options = InputOptions::default();
//! let mut totals = Totals::default();
//! for file in list(&[directory.path().to_owned()], &options)?.files() {
//!     read(file, &options, &mut totals)?;
//! }
//! assert_eq!((totals.records, totals.bytes), (2, 8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod detect;
mod error;
mod export;
mod fields;
mod file;
mod format;
mod json;
mod listing;
mod load;
mod note;
mod options;
mod outcome;
mod parse;
mod patterns;
mod reader;
mod record;
mod sample;
mod sink;
mod stream;
mod table;

#[cfg(test)]
mod tests;

pub use error::{Error, Result, SinkError};
pub use export::{ExportFormat, Loss, export, write_record};
pub use file::InputFile;
pub use format::{Format, Records};
pub use listing::{Listing, list};
pub use load::{Event, Loader, Summary, sources_under};
pub use options::InputOptions;
pub use outcome::{Outcome, Report, SkipReason, Skipped, Warning};
pub use patterns::{Pattern, Patterns, read_patterns};
pub use record::Name;
pub use sample::SequenceSample;
pub use sink::{Sink, read};
