//! The library's errors as Python's usual ones.

use std::any::Any;
use std::io;
use std::path::Path;

use bigc::{Error, FileError};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The library's words for options, where Python has others.
const OPTIONS: [(&str, &str); 6] = [
    ("`columns`", "`left` and `right`"),
    ("`values = A,B`", "`values`"),
    ("`no_values`", "`values=[]`"),
    ("`skip_incomplete`", "`skip_incomplete=True`"),
    ("`drop_isolated`", "`drop_isolated=True`"),
    ("`from`", "`format`"),
];

pub fn exception(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Io { path, cause } => os_error(cause, &path),
        Error::Write(cause) | Error::File(FileError::Io(cause)) => cause.into(),
        other => PyValueError::new_err(reworded(&other.to_string())),
    }
}

/// Given a number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
pub fn os_error(cause: io::Error, path: &Path) -> PyErr {
    // What fetching a part raised comes back as it was.
    let cause = match cause.downcast::<PyErr>() {
        Ok(raised) => return raised,
        Err(cause) => cause,
    };
    let Some(number) = cause.raw_os_error().filter(|_| cfg!(unix)) else {
        return io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into();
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

/// Spells the options that a message names as keyword arguments.
pub fn reworded(message: &str) -> String {
    let mut text =
        OPTIONS.iter().fold(message.to_owned(), |text, (old, new)| text.replace(old, new));
    for option in ["header", "comments", "quotes"] {
        for (old, new) in [("true", "True"), ("false", "False")] {
            text = text.replace(&format!("`{option} = {old}`"), &format!("`{option}={new}`"));
        }
    }
    for (option, keyword) in [("from", "format"), ("index", "index"), ("memory", "memory")] {
        while let Some((before, rest)) = text.split_once(&format!("`{option} = "))
            && let Some((value, after)) = rest.split_once('`')
        {
            text = format!("{before}`{keyword}=\"{value}\"`{after}");
        }
    }
    text
}
