//! The library's errors as Python's usual ones.

use std::any::Any;
use std::io;
use std::path::Path;

use bigc::{Diagnostic, DiagnosticKind, Error, FileError, Monitor};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

pub fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Io { path, cause } => os_error(cause, &path),
        // A refusal is no failure of the system.
        Error::Output { path, cause, .. }
            if cause.raw_os_error().is_some() || cause.kind() != io::ErrorKind::InvalidInput =>
        {
            os_error(cause, &path)
        }
        Error::Write(cause) | Error::File(FileError::Io(cause)) => cause.into(),
        other => PyValueError::new_err(reworded(&Diagnostic::from(&other))),
    }
}

/// Given a number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
fn os_error(cause: io::Error, path: &Path) -> PyErr {
    // What a storage raised comes back as it was.
    let cause = match cause.downcast::<PyErr>() {
        Ok(raised) => return raised,
        Err(cause) => cause,
    };
    let Some(number) = cause.raw_os_error().filter(|_| cfg!(unix)) else {
        return io::Error::new(
            cause.kind(),
            format!("{}: {cause}", path.to_string_lossy().escape_debug()),
        )
        .into();
    };
    let text = cause.to_string().replace(&format!(" (os error {number})"), "");
    PyOSError::new_err((number, text, path.as_os_str().to_owned()))
}

/// A `PanicException` would pass through `except Exception`.
pub fn internal_error(panic: Box<dyn Any + Send>) -> PyErr {
    PyRuntimeError::new_err(panic_message(&*panic))
}

pub fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("an internal error in bigc ({text}); please report it")
}

/// Warns of the values that the reads of `monitor` have changed. `depth` is that of the user's call.
pub fn warn_of_losses(monitor: &Monitor, depth: i32) -> PyResult<()> {
    let diagnostics = monitor.take_diagnostics();
    diagnostics.iter().filter(|own| own.kind == DiagnosticKind::Loss).try_for_each(|loss| {
        Python::attach(|py| {
            let warn = py.import("warnings")?.getattr("warn")?;
            warn.call1((reworded(loss), py.get_type::<PyUserWarning>(), depth)).map(drop)
        })
    })
}

/// The message, with the options that it names as keyword arguments.
pub fn reworded(diagnostic: &Diagnostic) -> String {
    diagnostic.spelled(|option, value| match (option, value) {
        ("columns", None) => "`left` and `right`".into(),
        ("columns", Some(pair)) if let Some((left, right)) = pair.split_once(',') => {
            format!("`left={left}, right={right}`")
        }
        ("no_values", _) => "`values=[]`".into(),
        ("values", Some(_)) => "`values`".into(),
        ("to", Some(format)) => format!("`bigc decompress --to {format}`"),
        ("table", Some(side)) => format!("`table({side:?})`"),
        ("from", None) => "`format`".into(),
        ("from", Some(format)) => format!("`format={format:?}`"),
        ("add_columns" | "drop_isolated" | "keep_order" | "skip_incomplete" | "verbatim", _)
        | (_, Some("true")) => {
            format!("`{option}=True`")
        }
        (_, Some("false")) => format!("`{option}=False`"),
        ("skip", Some(lines)) => format!("`skip={lines}`"),
        (_, Some(value)) => format!("`{option}={value:?}`"),
        (_, None) => format!("`{option}`"),
    })
}
