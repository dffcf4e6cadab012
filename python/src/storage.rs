//! A Python object as the library's storage, and as its remote files. `RemoteStorage` is the one that the package has.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bigc::{Fetched, RemoteFiles, Storage};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

pub struct PythonStorage {
    object: Py<PyAny>,
    location: PathBuf,
}

impl PythonStorage {
    pub fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self {
            location: object.getattr("location")?.extract()?,
            object: object.clone().unbind(),
        })
    }

    /// The error holds what the method raised, and has the kind that goes with it.
    fn call<T>(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) -> io::Result<T>
    where
        T: for<'py> FromPyObjectOwned<'py>,
    {
        let call = |py: Python| -> PyResult<T> {
            self.object.call_method1(py, method, arguments)?.extract(py).map_err(Into::into)
        };
        Ok(Python::attach(call)?)
    }

    fn act(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) -> io::Result<()> {
        self.call::<Py<PyAny>>(method, arguments).map(drop)
    }
}

impl Storage for PythonStorage {
    fn location(&self) -> &Path {
        &self.location
    }

    fn list(&self) -> io::Result<Vec<(String, u64)>> {
        self.call("files", ())
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        self.call("read", (name,))
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.act("write", (name, bytes))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.act("remove", (name,))
    }

    fn lock(&self) -> io::Result<()> {
        self.act("lock", ())
    }

    fn unlock(&self) {
        // The next writer's message says how to remove a lock that stays.
        let _ = self.act("unlock", ());
    }

    fn age(&self, name: &str) -> Option<Duration> {
        Duration::try_from_secs_f64(self.call("age", (name,)).ok()?).ok()
    }
}

impl RemoteFiles for PythonStorage {
    fn fetch(&self, name: &str, range: Range<u64>) -> io::Result<Fetched> {
        let bytes: Vec<u8> = self.call("fetch", (name, range.start, range.end))?;
        let is_whole = bytes.len() as u64 > range.end - range.start;
        let mut fetched = Fetched::new(io::Cursor::new(bytes));
        fetched.is_whole = is_whole;
        Ok(fetched)
    }
}
