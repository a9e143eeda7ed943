use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use gramstore::Store;
use gramstore_input::{Error, Summary, sources_under};

use super::build;
use super::status::Status;
use crate::args::{InputArgs, ShapeArgs, WriteArgs};
use crate::report::{counted, file_name, grouped, note};

/// Bring a store up to date with files, reading only those that are new or changed
#[derive(clap::Args)]
#[command(after_help = "\
Records from files that are gone from under PATH are dropped; records from elsewhere stay. Files are read as the \
store's build read them, unless any input flag is given. A store that does not exist is built.

Examples:
  gramstore sync notes.gram ~/notes
  gramstore sync code.gram src tests")]
pub struct Args {
    /// The store to change
    store: PathBuf,
    /// Files and directories
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    shape: ShapeArgs,
    #[command(flatten)]
    means: WriteArgs,
}

pub fn run(args: Args) -> Result<Status> {
    report(&args.store, &update(&args.store, &args.paths, &args.input, &args.shape, &args.means, Duration::ZERO)?);
    Ok(Status::Done)
}

pub(super) fn update(
    store: &Path,
    paths: &[PathBuf],
    input: &InputArgs,
    shape: &ShapeArgs,
    means: &WriteArgs,
    patience: Duration,
) -> Result<Summary> {
    let snapshot = || Store::open(store).and_then(|store| store.snapshot()).ok();
    let is_held = |path| snapshot().is_some_and(|held| sources_under(&held, path).is_ok_and(|found| !found.is_empty()));
    means.load(input, |loader| {
        let loader = match snapshot() {
            Some(snapshot) => shape.check_against(snapshot.config()).map(|()| loader)?,
            None => shape.apply(loader)?,
        };
        match loader.patience(patience).sync(store, paths) {
            // A wrong directory or a missing mount must not empty the store.
            Err(Error::Io { path, cause }) if cause.kind() == ErrorKind::NotFound && is_held(path.clone()) => {
                bail!("cannot read {}: {cause}; if it is gone for good, use remove --source", file_name(&path))
            }
            summary => Ok(summary?),
        }
    })
}

pub(super) fn report(store: &Path, summary: &Summary) {
    if summary.created {
        return note(build::describe(store, summary));
    }
    note(format_args!(
        "{} read, {} unchanged, {} gone; {} added, {} deleted",
        counted(summary.files, "file"),
        grouped(summary.unchanged_files),
        grouped(summary.gone_files),
        counted(summary.records, "record"),
        grouped(summary.deleted_records),
    ));
}
