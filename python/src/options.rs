//! Keyword arguments as the library's options.

use std::path::PathBuf;

use bigc::{Format, Index, Level, Options, ReadOptions, Tune, VertexTable};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;

use crate::arrow::Stream;
use crate::threads::run;

const FORMATS: [(&str, Format); 12] = [
    ("tsv", Format::Tsv),
    ("csv", Format::Csv),
    ("konect", Format::Konect),
    ("mtx", Format::Mtx),
    ("npz", Format::Npz),
    ("parquet", Format::Parquet),
    ("adjacency", Format::Adjacency),
    ("baskets", Format::Baskets),
    ("jsonl", Format::Jsonl),
    ("gmt", Format::Gmt),
    ("docs", Format::Docs),
    ("zuckerli", Format::Zuckerli),
];
const LEVELS: [(&str, Level); 3] =
    [("fast", Level::Fast), ("default", Level::Default), ("max", Level::Max)];
const TUNES: [(&str, Tune); 2] = [("size", Tune::Size), ("queries", Tune::Queries)];
const INDEXES: [(&str, Index); 5] = [
    ("auto", Index::Auto),
    ("left", Index::Left),
    ("right", Index::Right),
    ("both", Index::Both),
    ("striped", Index::Striped),
];

/// How to compress.
#[pyclass(frozen, module = "bigc._native")]
pub struct Settings(pub Options);

#[pymethods]
impl Settings {
    /// `rows` is the index that a striped file takes its rows by.
    #[new]
    fn new(level: &str, index: &str, tune: &str, rows: &str) -> PyResult<Self> {
        let mut options = Options::default();
        options.level = choose("level", level, &LEVELS)?;
        options.index = choose("index", index, &INDEXES)?;
        options.tune = choose("tune", tune, &TUNES)?;
        if options.index == Index::Striped {
            options.techniques.is_striped = true;
            options.index = choose("index", rows, &INDEXES)?;
        }
        Ok(Self(options))
    }
}

pub fn read_options(keywords: &Bound<PyDict>) -> PyResult<ReadOptions> {
    let mut options = ReadOptions::default();
    for (key, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        match key.extract()? {
            "columns" => options.columns = value.extract()?,
            "values" => options.values = value.extract()?,
            "no_values" => options.no_values = value.extract()?,
            "format" => options.from = Some(choose("format", value.extract()?, &FORMATS)?),
            "delimiter" => options.delimiter = value.extract()?,
            "header" => options.header = value.extract()?,
            "comments" => options.comments = value.extract()?,
            "quotes" => options.quotes = value.extract()?,
            "verbatim" => options.verbatim = value.extract()?,
            "skip" => options.skip = value.extract()?,
            "encoding" => options.encoding = value.extract()?,
            "skip_incomplete" => options.skip_incomplete = value.extract()?,
            "drop_isolated" => options.drop_isolated = value.extract()?,
            "keep_order" => options.keep_order = value.extract()?,
            "left_table" => options.tables[0] = Some(table_of(&value)?),
            "right_table" => options.tables[1] = Some(table_of(&value)?),
            "attachments" => {
                let all: Vec<(String, PyBackedBytes)> = value.extract()?;
                options.attachments =
                    all.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect();
            }
            other => return Err(PyTypeError::new_err(format!("there is no option `{other}`"))),
        }
    }
    Ok(options)
}

/// A path or a stream, and its key if there is one.
fn table_of(given: &Bound<PyAny>) -> PyResult<VertexTable> {
    let (rows, key): (Bound<PyAny>, Option<String>) = given.extract()?;
    let table = match rows.cast::<Stream>() {
        Ok(stream) => {
            let batches = stream.get().take()?;
            run(given.py(), || VertexTable::from_arrow(batches))?
        }
        Err(_) => {
            let path: PathBuf = rows.extract()?;
            run(given.py(), || VertexTable::read(path))?
        }
    };
    Ok(key.into_iter().fold(table, VertexTable::with_key))
}

pub fn choose<T: Copy>(option: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|(name, _)| *name == given);
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        PyValueError::new_err(format!("`{option}` takes one of {names:?}, not {given:?}"))
    })
}

/// Python names a side by its axis in the matrix.
pub fn side_of(axis: usize) -> bigc::Side {
    if axis == 0 { bigc::Side::Left } else { bigc::Side::Right }
}
