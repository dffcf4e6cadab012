//! Matrix Market coordinate files.

use std::io::Read;

use bigc_format::Side;

use super::chunks::{MAX_ROW_BYTES, Text};
use super::records::{Record, Records, Syntax};
use super::tally::{Seen, Tally};
use crate::error::{Fault, counted, excerpt};
use crate::graph::{Shape, Sink};
use crate::io::read::{Format, Reading};

struct Matrix {
    /// The numbers on a line after its row and column.
    values: usize,
    mirrored: bool,
    shape: Shape,
    entries: u64,
}

pub fn read(text: &mut Text<impl Read>, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Mtx, "a Matrix Market file")?;
    text.fill_head(MAX_ROW_BYTES)?;
    let (matrix, size_line) = Matrix::from_head(text.head_records(Syntax::WORDS))?;
    text.skip_lines(size_line + 1 - text.line(), MAX_ROW_BYTES)?;
    let tally =
        text.parse(Syntax::WORDS, MAX_ROW_BYTES, &reading.intake, |records, sink, tally| {
            matrix.parse(records, sink, tally)
        })?;
    let entries = reading.intake.pairs() - tally.lines(Seen::Mirrored);
    if entries != matrix.entries {
        let cause = format!(
            "{} entries are declared but {entries} follow; the file is cut short or was edited, \
             so get a fresh copy or mend the count",
            matrix.entries
        );
        return Err(Fault::at(size_line, cause));
    }
    if matrix.mirrored {
        let added = counted(tally.lines(Seen::Mirrored), "edge");
        reading.note(format!("the matrix lists one triangle, so {added} of the other were added"));
    }
    reading.lose_entries(tally.lines(Seen::FurtherValues));
    reading.shape = Some(matrix.shape);
    Ok(())
}

impl Matrix {
    /// Also returns the number of the size line.
    fn from_head(head: Records) -> Result<(Self, u64), Fault> {
        let mut lines = head.well_formed().filter(|record| !record.fields.is_empty());
        let banner = lines.next().unwrap_or_default();
        let (values, mirrored) =
            parse_banner(banner.raw).map_err(|f| f.on_line(banner.line.max(1)))?;
        let size = lines.find(|record| !record.is_marked());
        let size = size.ok_or_else(|| Fault::damaged("it has no size line"))?;
        let numbers: Result<Vec<u64>, _> = size.cells().map(str::parse).collect();
        let Ok(&[rows, columns, entries]) = numbers.as_deref() else {
            let cause = format!("{} should be: rows, columns, entries", excerpt(size.raw));
            return Err(Fault::at(size.line, cause));
        };
        if mirrored && rows != columns {
            let cause = "a symmetric matrix must be square; call it general, or mend the size";
            return Err(Fault::at(size.line, cause));
        }
        let shape = Shape { first: 1, counts: [rows, columns] };
        Ok((Self { values, mirrored, shape, entries }, size.line))
    }

    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        while records.read(&mut record)? {
            if !record.fields.is_empty() && !record.raw.trim_ascii_start().starts_with('%') {
                self.add(&record, sink, tally).map_err(|fault| fault.on_line(record.line))?;
            }
        }
        Ok(())
    }

    fn add(&self, record: &Record, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let index = |side: Side| record.cell(side as usize).parse::<u64>();
        let (Ok(row), Ok(column), true) =
            (index(Side::Left), index(Side::Right), record.fields.len() == 2 + self.values)
        else {
            return Err(Fault::new(format!(
                "{} is not a row, a column and {}, as the banner promises; mend one of them",
                excerpt(record.raw),
                counted(self.values as u64, "value"),
            )));
        };
        if !self.shape.holds(Side::Left, row) || !self.shape.holds(Side::Right, column) {
            let [rows, columns] = self.shape.counts;
            return Err(Fault::new(format!(
                "the entry {row} {column} is outside the declared {rows} × {columns}; indices \
                 start at 1, so mend the entry or the size line"
            )));
        }
        sink.id_edge(row, column)?;
        if self.mirrored && row != column {
            sink.id_edge(column, row)?;
            tally.add(Seen::Mirrored, record);
        }
        if self.values > 0 {
            tally.add(Seen::FurtherValues, record);
        }
        Ok(())
    }
}

/// The number of values of an entry, and whether it stands for two.
fn parse_banner(banner: &str) -> Result<(usize, bool), Fault> {
    let unknown = || {
        Fault::new(format!(
            "{} is not a banner like \"%%MatrixMarket matrix coordinate pattern general\"; mend \
             it, or use `from = tsv` for a plain edge list",
            excerpt(banner)
        ))
    };
    let lowered = banner.trim_start_matches(['%', ' ']).to_ascii_lowercase();
    match lowered.split_whitespace().collect::<Vec<_>>()[..] {
        ["matrixmarket", "matrix", "array", ..] => {
            Err(Fault::new("this is a dense array; save it as a sparse (coordinate) matrix"))
        }
        ["matrixmarket", "matrix", "coordinate", field, symmetry] => {
            let values = match field {
                "pattern" => 0,
                "real" | "double" | "integer" | "unsigned-integer" => 1,
                "complex" => 2,
                _ => return Err(unknown()),
            };
            match symmetry {
                "general" => Ok((values, false)),
                "symmetric" | "skew-symmetric" | "hermitian" => Ok((values, true)),
                _ => Err(unknown()),
            }
        }
        _ => Err(unknown()),
    }
}
