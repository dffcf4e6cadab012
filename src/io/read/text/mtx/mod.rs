//! Matrix Market coordinate files.

mod preamble;

use std::borrow::Cow;
use std::io::Read;

use bigc_format::Side;
use preamble::{Preamble, Size, Symmetry};

use super::chunks::Text;
use super::records::{Record, Records, Syntax};
use super::tally::{Seen, Tally};
use crate::Diagnostic;
use crate::error::{Fault, counted, excerpt};
use crate::graph::Sink;
use crate::graph::hints;
use crate::io::read::resolve::{Origin, SourceColumn};
use crate::io::read::words::parse_real;
use crate::io::read::{Format, Reading};

struct Matrix {
    preamble: Preamble,
    /// Which of an entry's numbers are stored.
    kept: Vec<usize>,
}

pub fn read(text: &mut Text<impl Read>, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Mtx, "a Matrix Market file")?;
    let preamble = Preamble::read(text, reading)?;
    let matrix = Matrix { kept: reading.kept_among(preamble.labels())?, preamble };
    reading.expect_fields(matrix.kept.len());
    let tally = text.parse(Syntax::WORDS, reading, &|records, sink, tally| {
        matrix.parse(records, sink, tally)
    })?;
    let Size { line, shape, entries: declared } = matrix.preamble.size;
    let entries = reading.records() - tally.lines(Seen::Mirrored);
    if entries != declared {
        let cause = format!(
            "{declared} entries are declared but {entries} follow; the file is cut short or was \
             edited, so get a fresh copy or mend the count{}",
            matrix.other_reading()
        );
        return Err(Fault::at(line, cause));
    }
    // Without values, a pair that comes twice is reported as any other.
    if (1..tally.lines(Seen::Mirrored)).contains(&tally.lines(Seen::AboveDiagonal))
        && reading.keeps_repeats()
    {
        reading.say(Diagnostic::loss(
            "the banner promises one triangle, but entries lie in both, so one that is listed in \
             both was stored twice; call the matrix general if it is complete, or else list only \
             the lower triangle",
        ));
    } else if matrix.preamble.symmetry != Symmetry::General {
        let added = counted(tally.lines(Seen::Mirrored), "edge");
        reading.note(format!("the matrix lists one triangle, so {added} of the other were added"));
    }
    if tally.lines(Seen::FurtherValues) > 0 {
        reading.left_out.entries += entries;
    }
    reading.file.shape = Some(shape);
    matrix.keep_values(reading)
}

impl Matrix {
    fn parse(&self, mut records: Records, sink: &mut Sink, tally: &mut Tally) -> Result<(), Fault> {
        let mut record = Record::default();
        let count = self.preamble.labels().len();
        let mut room = [""; 2];
        loop {
            records.read_id_rows(&mut room[..count], |ends, values| {
                self.add(ends, values, sink, tally)
            })?;
            if !records.read(&mut record)? {
                return Ok(());
            }
            if record.fields.is_empty() || record.raw.trim_ascii_start().starts_with('%') {
                continue;
            }
            let values = [record.cell(2), record.cell(3)];
            let added = match (record.cell(0).parse(), record.cell(1).parse()) {
                (Ok(row), Ok(column)) if record.fields.len() == 2 + count => {
                    self.add([row, column], &values[..count], sink, tally)
                }
                _ => Err(Fault::new(format!(
                    "{} is not a row, a column and {}, as the {} promises; mend one of them",
                    excerpt(record.raw),
                    counted(count as u64, "value"),
                    if self.preamble.has_banner { "banner" } else { "start of the file" },
                ))),
            };
            added.map_err(|fault| fault.on_line(record.line))?;
        }
    }

    #[inline]
    fn add(
        &self,
        [row, column]: [u64; 2],
        values: &[&str],
        sink: &mut Sink,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let shape = self.preamble.size.shape;
        let symmetry = self.preamble.symmetry;
        if !shape.holds(Side::Left, row) || !shape.holds(Side::Right, column) {
            let [rows, columns] = shape.counts;
            return Err(Fault::new(format!(
                "the entry {row} {column} is outside the declared {rows} × {columns}; indices \
                 start at 1, so mend the entry or the size line{}",
                self.other_reading()
            )));
        }
        // A matrix of ones says no more than its pattern.
        let is_one = || {
            symmetry != Symmetry::Skew && matches!(values, [one] if parse_real(one) == Some(1.0))
        };
        if self.kept.len() < values.len() && tally.lines(Seen::FurtherValues) == 0 && !is_one() {
            tally.add_lines(Seen::FurtherValues, 1);
        }
        sink.id_edge(row, column)?;
        for (index, &part) in self.kept.iter().enumerate() {
            sink.field(index, checked_number(values[part])?)?;
        }
        if symmetry != Symmetry::General && row != column {
            sink.id_edge(column, row)?;
            tally.add_lines(Seen::Mirrored, 1);
            tally.add_lines(Seen::AboveDiagonal, u64::from(row < column));
            for (index, &part) in self.kept.iter().enumerate() {
                match (symmetry, part) {
                    (Symmetry::Skew, _) | (Symmetry::Hermitian, 1) => {
                        sink.field(index, &negated(values[part]))
                    }
                    _ => sink.field(index, values[part]),
                }?;
            }
        }
        Ok(())
    }

    fn keep_values(&self, reading: &mut Reading) -> Result<(), Fault> {
        let names = self.kept.iter().map(|&part| self.preamble.labels()[part].into());
        for SourceColumn { column, origin, .. } in reading.keep_fields(None, names.collect())? {
            *origin = Origin::Numbers;
            if let Some(field) = self.preamble.field {
                hints::set(&mut column.field, hints::MTX, field);
            }
            if self.preamble.labels().len() == 2 {
                hints::add(&mut column.field, hints::COMPLEX);
            }
        }
        Ok(())
    }

    fn other_reading(&self) -> &'static str {
        match self.preamble.has_banner {
            true => "",
            false => ". With no banner it may be a plain edge list, which `from = tsv` reads",
        }
    }
}

#[inline]
fn checked_number(word: &str) -> Result<&str, Fault> {
    let is_count = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    match is_count || parse_real(word).is_some() {
        true => Ok(word),
        false => Err(Fault::new(format!(
            "the value {} is no number; mend it, or leave out `values`",
            excerpt(word)
        ))),
    }
}

/// A number with the other sign, and otherwise as typed. Zero and NaN have none.
fn negated(number: &str) -> Cow<'_, str> {
    match number.strip_prefix('-') {
        _ if parse_real(number).is_none_or(|value| value == 0.0 || value.is_nan()) => number.into(),
        Some(positive) => positive.into(),
        None => format!("-{}", number.trim_start_matches('+')).into(),
    }
}
