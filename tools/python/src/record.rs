//! A stored record.

use gramstore::Alphabet;
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::text::{string, text};

/// A stored record. Its text is read when it is asked for, and stays readable whatever writers do.
#[pyclass(frozen, eq, module = "gramstore")]
#[derive(PartialEq)]
pub struct Record(pub gramstore::Record, pub Alphabet);

#[pymethods]
impl Record {
    /// Its name, which need not be unique.
    #[getter]
    fn name<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        string(py, self.0.name())
    }

    /// What followed the name in a FASTA header.
    #[getter]
    fn description<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        string(py, self.0.description())
    }

    /// The path of the file that it came from, or "".
    #[getter]
    fn source<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        string(py, self.0.source().path())
    }

    /// The length of its text in bytes.
    #[getter]
    fn size(&self) -> u64 {
        self.0.len()
    }

    /// All of its text, read afresh each time.
    #[getter]
    fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.read(py, 0, u64::MAX)
    }

    /// Its text between two offsets in bytes, as far as there is any.
    fn read<'py>(&self, py: Python<'py>, start: u64, end: u64) -> PyResult<Bound<'py, PyAny>> {
        text(py, self.1, &py.detach(|| self.0.read(start..end)).or_raise()?)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("<gramstore.Record {}, {} bytes>", self.name(py)?.repr()?, self.0.len()))
    }
}
