//! Matrix Market coordinates.

use bigc_format::raw::TextNames;

use super::Piece;
use super::capacity::matrix_columns;
use super::failure::Result;
use super::numerals::numerals;
use super::positions::Positions;
use super::records::{RecordLines, RecordText};
use super::spelling::Spelling;
use crate::conversion::{Changes, Form};
use crate::graph::hints;
use crate::output::Stream;
use crate::{Format, Report, ValueColumn, ValueType};

/// Whether the values of the first column are all signed integers, and all unsigned ones.
struct Integers([bool; 2]);

pub fn write(matrix: Positions, out: &mut Stream, report: &mut Report) -> Result<()> {
    let (graph, [rows, width]) = (matrix.graph, matrix.counts);
    let (columns, mut integers) = (matrix_columns(graph, Format::Mtx)?, Integers([true; 2]));
    graph.check_first(|piece| integers.fields(piece).map(drop))?;
    let mut changes = Changes::default();
    graph.for_each(|piece| {
        let fields = integers.fields(piece)?;
        let are_integers = integers.field(columns).ends_with("integer");
        for ValueColumn { field, dictionary, .. } in piece.columns() {
            changes.add(field, dictionary, if are_integers { Form::Integers } else { Form::Reals });
        }
        if piece.is_first {
            writeln!(out, "%%MatrixMarket matrix coordinate {} general", integers.field(columns))?;
            writeln!(out, "{rows} {width} {}", graph.records)?;
        }
        // Positions count from 1, so they are the names.
        let lines = RecordLines { names: Spelling::as_is(piece.names), separator: b' ' };
        RecordText::new(lines, piece, fields, false).write(out)
    })?;
    report.extend(changes.diagnostics());
    Ok(())
}

impl Integers {
    fn fields(&mut self, piece: Piece) -> Result<Vec<TextNames>> {
        let fields = piece.columns().iter().map(|column| numerals(column, Format::Mtx, false));
        let fields = fields.collect::<Result<Vec<_>>>()?;
        for (all, test) in self.0.iter_mut().zip([is::<i64>, is::<u64>]) {
            *all = *all && fields.first().is_none_or(|first| first.iter().all(test));
        }
        Ok(fields)
    }

    /// The banner's word for the values.
    fn field(&self, columns: &[ValueColumn]) -> &'static str {
        let ([signed, unsigned], [column]) = (self.0, columns) else {
            return if columns.is_empty() { "pattern" } else { "complex" };
        };
        match (hints::get(&column.field, hints::MTX), &column.field.kind) {
            (Some("double"), _) => "double",
            (Some("unsigned-integer"), _) if unsigned => "unsigned-integer",
            (Some("real" | "complex"), _) | (None, ValueType::Float32 | ValueType::Float64) => {
                "real"
            }
            _ if signed => "integer",
            _ if unsigned => "unsigned-integer",
            _ => "real",
        }
    }
}

fn is<T: std::str::FromStr>(text: &str) -> bool {
    text.parse::<T>().is_ok()
}
