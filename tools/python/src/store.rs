//! Opening and checking stores.

use std::path::PathBuf;

use gramstore::Cancel;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{OrRaise, Raise};
use crate::feed::{Feed, Taken};
use crate::settings::Keywords;
use crate::snapshot::Snapshot;

#[pyclass(frozen, module = "gramstore._native")]
pub struct Store(gramstore::Store);

#[pymethods]
impl Store {
    #[new]
    fn open(py: Python, path: PathBuf, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = Keywords::read(options, Keywords::options)?;
        py.detach(|| options.open(path)).map(Self).or_raise()
    }

    fn snapshot(&self, py: Python) -> PyResult<Snapshot> {
        py.detach(|| self.0.snapshot()).map(Snapshot::new).or_raise()
    }
}

/// A check cannot be cancelled. It only reads, so at Ctrl-C it is left to run out.
#[pyfunction]
pub fn check(py: Python, path: PathBuf) -> PyResult<Vec<Py<PyBaseException>>> {
    let mut feed = Feed::<(), _>::start(&Cancel::new(), |_| gramstore::Options::new().check(path))?;
    loop {
        if let Taken::End(problems) = feed.take(py)? {
            return Ok(problems.or_raise()?.into_iter().map(|problem| problem.raise().into_value(py)).collect());
        }
    }
}
