//! Finds every place where a pattern occurs with up to k edits, in text, protein or DNA collections larger than memory.
//!
//! A [`Store`] is a directory that holds records and their indexes. A [`Writer`] changes it, and a [`Snapshot`]
//! searches one commit of it.
//!
//! ```
//! use gramstore::{Alphabet, Config, Query, Store};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("notes.gram");
//! let store = Store::create(path, &Config::new(Alphabet::Text))?;
//! let mut writer = store.writer()?;
//! writer.add("monday", "The lantern is in the boathouse.")?;
//! writer.add("tuesday", "Bring a Lanturn, and rope.")?;
//! writer.commit()?;
//!
//! let query = Query::new("lantern").edits(1).ignore_case(true);
//! let rows = store.snapshot()?.search(&query)?.collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(rows[1].record().name(), b"tuesday");
//! assert_eq!((rows[1].start(), rows[1].end(), rows[1].cost()), (8, 15, 1));
//! assert_eq!((rows[1].text(), rows[1].cigar()), (&b"Lanturn"[..], "4=1X2="));
//! # Ok::<(), gramstore::Error>(())
//! ```
//!
//! # Changing a store that is being searched
//!
//! There is one writer at a time, and any number of readers, in any processes. A commit is atomic and durable, and
//! a snapshot keeps seeing its own.
//!
//! ```
//! # use gramstore::{Config, Store};
//! # let folder = tempfile::tempdir().unwrap();
//! # let store = Store::create(folder.path(), &Config::default())?;
//! let mut writer = store.writer()?;
//! writer.add("draft", "first words")?;
//! writer.commit()?;
//!
//! let before = store.snapshot()?;
//! writer.replace("draft", "second thoughts")?;
//! writer.commit()?;
//!
//! assert_eq!(before.get("draft")?.unwrap().text()?, b"first words");
//! assert_eq!(store.snapshot()?.get("draft")?.unwrap().text()?, b"second thoughts");
//! # Ok::<(), gramstore::Error>(())
//! ```
//!
//! # What to rely on
//!
//! - Rows never depend on the indexes, the [`Method`], the [`Options`] or how the records were committed.
//! - Every page is checked as it is read. Damage is an [`Error::Damaged`], never a wrong row.
//! - The library prints nothing, and starts no thread that outlives the call that needed it.

mod alphabet;
mod control;
mod distance;
mod error;
mod index;
pub mod limits;
mod named;
mod parallel;
mod passages;
mod query;
mod segment;
mod similar;
mod store;

pub use alphabet::Alphabet;
pub use control::Cancel;
pub use error::{Error, Result};
pub use index::{Index, IndexKind, Method, Parameter};
pub use parallel::for_each_in_order;
pub use passages::{MovesQuery, MovesStats, Passage, Passages};
pub use query::{Match, Matches, Query, Report, Searches, Stats, Strand};
pub use segment::{Name, Record, Source, SourceKind};
pub use similar::{Operation, Similar, SimilarQuery, SimilarRecords};
pub use store::{Config, IndexInfo, Info, Options, Records, Snapshot, Store, Writer};

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
