//! Matrix Market coordinates.

use super::capacity::matrix_columns;
use super::numerals::numerals;
use super::records::{RecordLines, RecordText};
use super::spelling::Spelling;
use super::{Listing, Result, Stream};
use crate::graph::numbered;
use crate::io::hints;
use crate::{Format, ValueType};

/// The vertices of `graph` are at their positions.
pub fn write(graph: Listing, out: &mut Stream) -> Result<()> {
    let columns = matrix_columns(graph, Format::Mtx)?;
    let fields = columns.iter().map(|column| numerals(column, Format::Mtx, false));
    let fields = fields.collect::<Result<Vec<_>>>()?;
    let all = |test: fn(&str) -> bool| fields[0].iter().all(test);
    let field = match columns {
        [] => "pattern",
        [column] => match (hints::get(&column.field, hints::MTX), &column.field.kind) {
            (Some("double"), _) => "double",
            (Some("unsigned-integer"), _) if all(is::<u64>) => "unsigned-integer",
            (Some("real" | "complex"), _) | (None, ValueType::Float32 | ValueType::Float64) => {
                "real"
            }
            _ if all(is::<i64>) => "integer",
            _ if all(is::<u64>) => "unsigned-integer",
            _ => "real",
        },
        _ => "complex",
    };
    let lists = graph.lists;
    writeln!(out, "%%MatrixMarket matrix coordinate {field} general")?;
    writeln!(out, "{} {} {}", lists.rows(), lists.columns(), graph.record_count())?;
    let names = [numbered(1, lists.rows()), numbered(1, lists.columns())];
    let lines = RecordLines { names: Spelling::as_is(&names), separator: b' ' };
    RecordText { lines, graph, fields, is_ragged: false }.write(out)
}

fn is<T: std::str::FromStr>(text: &str) -> bool {
    text.parse::<T>().is_ok()
}
