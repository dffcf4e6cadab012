//! A side's table as TSV, CSV or Parquet.

use std::io::Write;

use arrow_array::RecordBatch;

use super::failure::{Failure, Result, refuse};
use super::{ExportOptions, conclude, parquet, spelling, table};
use crate::conversion::{Changes, Form};
use crate::error::excerpt;
use crate::io::arrow::{extend_column, value_field_of};
use crate::output::Stream;
use crate::{ColumnBuilder, Error, Format, Report};

/// There is at least one batch. Text gets a header if it `has_header`.
pub fn export_table(
    batches: &[RecordBatch],
    has_header: bool,
    out: &mut Stream,
    options: &ExportOptions,
) -> crate::Result<Report> {
    options
        .check_strict(|lenient| export_table(batches, has_header, &mut std::io::sink(), lenient))?;
    let written = match options.to {
        Format::Parquet => write_parquet(batches, out).map(|()| Report::default()),
        Format::Tsv | Format::Csv => write_text(batches, has_header, out, options),
        other => refuse(format!("a table is written as tsv, csv or parquet, not as {other}")),
    };
    conclude(written, options, out)
}

fn write_parquet(batches: &[RecordBatch], out: &mut Stream) -> Result<()> {
    let mut bytes = Vec::new();
    let write = || {
        let mut file = parquet::open(&mut bytes, batches[0].schema())?;
        batches.iter().try_for_each(|batch| file.write(batch))?;
        file.close()
    };
    // The parquet crate panics on some types that it does not write.
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(write)) {
        Ok(Ok(_)) => Ok(out.write_all(&bytes)?),
        Ok(Err(cause)) => refuse(format!("Parquet cannot hold the table ({cause})")),
        Err(_) => refuse("Parquet cannot hold the types of the table"),
    }
}

fn write_text(
    batches: &[RecordBatch],
    has_header: bool,
    out: &mut Stream,
    options: &ExportOptions,
) -> Result<Report> {
    let (mut report, mut changes) = (Report::default(), Changes::default());
    let mut columns = Vec::new();
    for (place, arrow) in batches[0].schema_ref().fields().iter().enumerate() {
        let mut column = match value_field_of(&arrow.as_ref().clone().with_nullable(true)) {
            Ok(field) => ColumnBuilder::new(field),
            Err(cause) => {
                return refuse(format!(
                    "the column {} {cause}; use `to = parquet`",
                    excerpt(arrow.name())
                ));
            }
        };
        let extended =
            batches.iter().try_for_each(|batch| extend_column(&mut column, batch.column(place)));
        extended.map_err(|fault| Failure(Error::from(fault)))?;
        let column = column.build()?;
        changes.add(&column.field, &column.dictionary, Form::Text);
        let fields = table::fields(&column, &mut false, options, &mut report)?;
        columns.push((
            spelling::field("column name", arrow.name(), options)?,
            fields,
            column.cells,
        ));
    }
    let separator = if options.to == Format::Csv { "," } else { "\t" };
    let header = has_header.then(|| Vec::from_iter(columns.iter().map(|own| &*own.0)));
    let row = |row: usize| {
        Vec::from_iter(columns.iter().map(|(_, fields, cells)| fields.get(cells[row])))
    };
    let mut out = std::io::BufWriter::new(out);
    for fields in header.into_iter().chain((0..columns[0].2.len()).map(row)) {
        writeln!(out, "{}", fields.join(separator))?;
    }
    out.flush()?;
    report.extend(changes.diagnostics());
    Ok(report)
}
