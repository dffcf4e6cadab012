//! Refuses the values and the repeats that a format has no place for.

use bigc_format::Field;

use super::Pieces;
use super::failure::{Result, refuse};
use crate::error::{counted, excerpt};
use crate::graph::hints;
use crate::io::read::list;
use crate::{Format, ValueColumn};

pub fn refuse_column<T>(format: Format, field: &Field, why: &str) -> Result<T> {
    refuse(format!(
        "{format} cannot hold the column {}: {why}; pick another with `values = A`, leave all out \
         with `no_values`, or use `to = parquet`",
        excerpt(&field.name)
    ))
}

/// `room` says what the format does hold.
pub fn refuse_columns<T>(format: Format, room: &str, columns: &[ValueColumn]) -> Result<T> {
    let names: Vec<&str> = columns.iter().map(|column| &*column.field.name).collect();
    refuse(format!(
        "{format} holds {room}, not {} ({}); pick with `values = A`, leave all out with \
         `no_values`, or use `to = parquet`",
        counted(names.len() as u64, "column"),
        list(&names)
    ))
}

/// The columns of a matrix: none, one, or the two parts of a complex number.
pub fn matrix_columns(graph: Pieces<'_>, format: Format) -> Result<&[ValueColumn]> {
    let is_part = |column: &ValueColumn| hints::has(&column.field, hints::COMPLEX);
    match graph.columns() {
        columns @ ([] | [_]) => Ok(columns),
        columns @ [real, imaginary] if is_part(real) && is_part(imaginary) => Ok(columns),
        columns => refuse_columns(format, "one value an entry", columns),
    }
}

/// For a format that is a set of pairs and nothing else.
pub fn check_only_pairs(graph: Pieces, format: Format) -> Result<()> {
    if !graph.columns().is_empty() {
        let names: Vec<&str> = graph.columns().iter().map(|column| &*column.field.name).collect();
        return refuse(format!(
            "{format} cannot hold the values ({}); leave them out with `no_values`, or use \
             `to = parquet`",
            list(&names)
        ));
    }
    check_no_repeats(graph, format)
}

pub fn check_no_repeats(graph: Pieces, format: Format) -> Result<()> {
    match graph.records - graph.edges {
        0 => Ok(()),
        repeats => refuse(format!(
            "{format} cannot hold the {}; `no_values` writes each pair once",
            counted(repeats, "repeated pair")
        )),
    }
}
