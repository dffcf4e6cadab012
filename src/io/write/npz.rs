//! A CSR matrix of ones, as `scipy.sparse.load_npz` reads it.

use std::io::{self, Seek, Write};
use std::iter::repeat_n;

use bigc_format::raw::Lists;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Stream;
use super::binary::write_words;
use crate::io::format::NPY_MAGIC;

/// NumPy pads a header so that the values start at a multiple of 64.
const HEADER_BYTES: usize = 128;

pub fn write(lists: &Lists, out: &mut Stream) -> io::Result<()> {
    let mut zip = ZipWriter::new_stream(out);
    let wide = |number: usize| (number as u64).to_le_bytes();
    let (rows, columns, edges) = (lists.rows() as usize, lists.columns() as usize, lists.edges());
    let indices = lists.items().iter().map(|item| item.to_le_bytes());
    add(&mut zip, "indices", "<i4", Some(edges), indices)?;
    add(&mut zip, "indptr", "<i8", Some(rows + 1), lists.offsets().iter().copied().map(wide))?;
    add(&mut zip, "format", "|S3", None, [*b"csr"].into_iter())?;
    add(&mut zip, "shape", "<i8", Some(2), [rows, columns].into_iter().map(wide))?;
    // Products of matrices count common neighbours, which would overflow a narrower type.
    add(&mut zip, "data", "<i4", Some(edges), repeat_n(1i32.to_le_bytes(), edges))?;
    zip.finish()?;
    Ok(())
}

/// Adds an array of `length` values, or a scalar.
fn add<const N: usize>(
    zip: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    descr: &str,
    length: Option<usize>,
    values: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    let large = length.is_some_and(|length| length * N > i32::MAX as usize);
    let options = SimpleFileOptions::default().compression_level(Some(1)).large_file(large);
    zip.start_file(format!("{name}.npy"), options)?;
    let shape = length.map_or(String::new(), |length| format!("{length},"));
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    let padded = HEADER_BYTES - NPY_MAGIC.len() - 4;
    zip.write_all(&NPY_MAGIC)?;
    zip.write_all(&[1, 0, padded as u8, 0])?;
    writeln!(zip, "{header:width$}", width = padded - 1)?;
    write_words(values, zip)
}
