//! Stopping work on threads that no signal reaches, such as those of Dask's workers.

use std::cell::RefCell;

use gramstore::Cancel;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::Raise;

thread_local! {
    /// The flag that this thread's calls obey.
    static CURRENT: RefCell<Option<Cancel>> = const { RefCell::new(None) };
}

/// A flag that any thread may set. Within a `with` block of it, the engine's work then stops as it does at Ctrl-C.
#[pyclass(frozen, module = "gramstore._native")]
pub struct StopFlag(Cancel);

#[pymethods]
impl StopFlag {
    #[new]
    fn new() -> Self {
        Self(Cancel::new())
    }

    fn set(&self) {
        self.0.cancel();
    }

    fn __enter__(&self) {
        CURRENT.set(Some(self.0.clone()));
    }

    #[pyo3(signature = (*_details))]
    fn __exit__(&self, _details: &Bound<PyTuple>) {
        CURRENT.set(None);
    }
}

/// Raises an error if this thread's flag is set.
#[pyfunction]
pub fn check_stop() -> PyResult<()> {
    let is_set = CURRENT.with_borrow(|flag| flag.as_ref().is_some_and(Cancel::is_cancelled));
    if is_set { Err(gramstore::Error::Cancelled.raise()) } else { Ok(()) }
}
