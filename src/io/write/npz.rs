//! A CSR matrix, as `scipy.sparse.load_npz` reads it.

use std::io::{self, Seek, Write};
use std::iter::repeat_n;

use bigc_format::ValueType;
use bigc_format::raw::Float;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Piece;
use super::binary::{buffered, write_items, write_offsets, write_words};
use super::capacity::{matrix_columns, refuse_column};
use super::failure::Result;
use super::positions::Positions;
use super::typed::{ColumnTypes, TypedColumn};
use crate::io::format::{NPY_MAGIC, NUMPY_TYPES};
use crate::output::Stream;
use crate::{Format, Report};

/// NumPy pads a header so that the values start at a multiple of 64.
const HEADER_BYTES: usize = 128;

/// One column as NumPy stores it.
struct Numbers<'a> {
    letter: char,
    size: usize,
    /// The bits of each distinct value.
    bits: Vec<u64>,
    cells: &'a [u32],
}

/// A repeated pair is an index that a row repeats.
pub fn write(matrix: Positions, out: &mut Stream, report: &mut Report) -> Result<()> {
    let (graph, records) = (matrix.graph, matrix.graph.records as usize);
    let (columns, types) = (matrix_columns(graph, Format::Npz)?, ColumnTypes::of(graph, report)?);
    // Products of matrices count common neighbours, which would overflow a narrower type.
    let mut dtype = ('i', 4);
    graph.for_each(|piece| {
        match &Numbers::of(piece, &types)?[..] {
            [] => {}
            [only] => dtype = (only.letter, only.size),
            [real, other] if (real.letter, other.letter, real.size) == ('f', 'f', other.size) => {
                dtype = ('c', 2 * real.size);
            }
            _ => refuse_column(Format::Npz, &columns[1].field, "it does not match the real part")?,
        }
        Ok(())
    })?;
    let mut archive = ZipWriter::new_stream(out);
    let zip = &mut archive;

    start(zip, "indices", ('i', 4), Some(records))?;
    write_items(matrix, &mut *zip)?;
    start(zip, "indptr", ('i', 8), Some(matrix.counts[0] as usize + 1))?;
    write_offsets(matrix, &mut *zip)?;
    start(zip, "format", ('S', 3), None)?;
    zip.write_all(b"csr")?;
    start(zip, "shape", ('i', 8), Some(2))?;
    write_words(matrix.counts.into_iter().map(|count| u64::from(count).to_le_bytes()), &mut *zip)?;
    start(zip, "data", dtype, Some(records))?;
    match columns.is_empty() {
        true => write_words(repeat_n(1i32.to_le_bytes(), records), &mut *zip)?,
        false => graph.for_each(|piece| {
            Ok(write_data(&Numbers::of(piece, &types)?, piece.record_count(), &mut *zip)?)
        })?,
    }
    archive.finish().map_err(io::Error::from)?;
    Ok(())
}

impl<'a> Numbers<'a> {
    fn of(piece: Piece<'a>, types: &ColumnTypes) -> Result<Vec<Self>> {
        let columns = types.apply(piece.columns()).zip(piece.columns());
        columns.map(|(typed, column)| Self::new(typed, &column.cells)).collect()
    }

    fn new(TypedColumn { field, dictionary }: TypedColumn, cells: &'a [u32]) -> Result<Self> {
        let Some((letter, size, _)) =
            NUMPY_TYPES.into_iter().find(|(.., kind)| *kind == field.kind)
        else {
            return refuse_column(Format::Npz, &field, &format!("its type is {}", field.kind));
        };
        let bits = |key: i128| match field.kind {
            ValueType::Float32 => f32::from_key(key).to_bits().into(),
            ValueType::Float64 => f64::from_key(key).to_bits(),
            _ => key as u64,
        };
        match (0..dictionary.count() as u32)
            .map(|cell| dictionary.cell(cell).key().map(bits))
            .collect()
        {
            Some(bits) => Ok(Self { letter, size, bits, cells }),
            None => refuse_column(Format::Npz, &field, "it has missing values"),
        }
    }
}

fn write_data(parts: &[Numbers], records: usize, out: impl Write) -> io::Result<()> {
    buffered(out, |out| {
        for record in 0..records {
            for Numbers { size, bits, cells, .. } in parts {
                out.write_all(&bits[cells[record] as usize].to_le_bytes()[..*size])?;
            }
        }
        Ok(())
    })
}

/// Starts an array of `length` values, or a scalar.
fn start(
    zip: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    (letter, size): (char, usize),
    length: Option<usize>,
) -> io::Result<()> {
    let large = length.is_some_and(|length| length * size > i32::MAX as usize);
    let options = SimpleFileOptions::default().compression_level(Some(1)).large_file(large);
    zip.start_file(format!("{name}.npy"), options)?;
    let order = if letter == 'S' || size == 1 { '|' } else { '<' };
    let shape = length.map_or(String::new(), |length| format!("{length},"));
    let header = format!(
        "{{'descr': '{order}{letter}{size}', 'fortran_order': False, 'shape': ({shape}), }}"
    );
    let padded = HEADER_BYTES - NPY_MAGIC.len() - 4;
    zip.write_all(&NPY_MAGIC)?;
    zip.write_all(&[1, 0, padded as u8, 0])?;
    writeln!(zip, "{header:width$}", width = padded - 1)
}
