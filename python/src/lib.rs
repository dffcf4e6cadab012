//! `bigc._native`: what the Python package needs of the library. Arguments are checked and results
//! are dressed in Python, and `_native.pyi` describes every call.

mod arrow;
mod dataset;
mod errors;
mod filter;
mod input;
mod manifest;
mod matrix;
mod names;
mod options;
mod storage;
mod table;
mod threads;
mod writer;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrow::Batches, arrow::Stream, dataset::Dataset, input::Input, manifest::Manifest,
        matrix::Matrix, options::Settings, table::Chunks, table::Table, writer::Output,
        writer::Writer,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| bigc::cli::exit_status(arguments.into_iter()))
    }
}
