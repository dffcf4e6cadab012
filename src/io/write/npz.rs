//! A CSR matrix, as `scipy.sparse.load_npz` reads it.

use std::io::{self, BufWriter, Seek, Write};
use std::iter::repeat_n;

use bigc_format::ValueType;
use bigc_format::raw::Float;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::binary::write_words;
use super::capacity::{matrix_columns, refuse_column};
use super::typed::TypedColumn;
use super::{Listing, Result, Stream};
use crate::io::format::{NPY_MAGIC, NUMPY_TYPES};
use crate::{Format, Report, ValueColumn};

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

/// The vertices of `graph` are at their positions. A repeated pair is an index that a row repeats.
pub fn write(graph: Listing, out: &mut Stream, report: &mut Report) -> Result<()> {
    let columns = matrix_columns(graph, Format::Npz)?;
    let parts = columns.iter().map(|column| Numbers::new(column, report));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    let (letter, size) = match &parts[..] {
        // Products of matrices count common neighbours, which would overflow a narrower type.
        [] => ('i', 4),
        [only] => (only.letter, only.size),
        [real, other, ..] if (real.letter, other.letter, real.size) == ('f', 'f', other.size) => {
            ('c', 2 * real.size)
        }
        _ => {
            return refuse_column(
                Format::Npz,
                &columns[1].field,
                "it does not match the real part",
            );
        }
    };
    let (lists, records) = (graph.lists, graph.record_count());
    let mut archive = ZipWriter::new_stream(out);
    let zip = &mut archive;
    let wide = |number: usize| (number as u64).to_le_bytes();

    start(zip, "indices", ('i', 4), Some(records))?;
    let repeated = |(edge, &item): (usize, &u32)| {
        repeat_n(item.to_le_bytes(), graph.records(edge..edge + 1).len())
    };
    write_words(lists.items().iter().enumerate().flat_map(repeated), &mut *zip)?;
    start(zip, "indptr", ('i', 8), Some(lists.offsets().len()))?;
    write_words(lists.offsets().iter().map(|&edge| wide(graph.records(0..edge).end)), &mut *zip)?;
    start(zip, "format", ('S', 3), None)?;
    zip.write_all(b"csr")?;
    start(zip, "shape", ('i', 8), Some(2))?;
    write_words([lists.rows(), lists.columns()].into_iter().map(|n| wide(n as usize)), &mut *zip)?;
    start(zip, "data", (letter, size), Some(records))?;
    match parts.is_empty() {
        true => write_words(repeat_n(1i32.to_le_bytes(), records), &mut *zip)?,
        false => write_data(&parts, records, &mut *zip)?,
    }
    archive.finish().map_err(io::Error::from)?;
    Ok(())
}

impl<'a> Numbers<'a> {
    fn new(column: &'a ValueColumn, report: &mut Report) -> Result<Self> {
        let TypedColumn { field, dictionary } = TypedColumn::new(column, report);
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
            Some(bits) => Ok(Self { letter, size, bits, cells: &column.cells }),
            None => refuse_column(Format::Npz, &field, "it has missing values"),
        }
    }
}

fn write_data(parts: &[Numbers], records: usize, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    for record in 0..records {
        for Numbers { size, bits, cells, .. } in parts {
            out.write_all(&bits[cells[record] as usize].to_le_bytes()[..*size])?;
        }
    }
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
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
