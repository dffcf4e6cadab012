//! Any Arrow table as bytes: the IPC stream format, under zstd.

use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow_array::RecordBatch;
use arrow_ipc::reader::StreamDecoder;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{ArrowError, Schema};
use bigc_format::Error as FileError;

use crate::graph::extras::{compressed, expanded};
use crate::{Error, Result};

/// There is at least one batch, and all have one schema.
pub fn to_stream(batches: &[RecordBatch]) -> Result<Vec<u8>> {
    let write = |schema: &Schema| {
        let mut writer = StreamWriter::try_new(Vec::new(), schema)?;
        batches.iter().try_for_each(|batch| writer.write(batch))?;
        writer.into_inner()
    };
    let refusal = |cause| Error::Table(format!("Arrow cannot store the table ({cause})"));
    write(batches[0].schema_ref()).map(|bytes| compressed(&bytes)).map_err(refusal)
}

/// At least one batch.
pub fn from_stream(bytes: &[u8]) -> Result<Vec<RecordBatch>> {
    let bytes = expanded(bytes, u64::MAX)?;
    let read = || {
        let (mut decoder, mut rest) = (StreamDecoder::new(), bytes.into());
        let batches = std::iter::from_fn(|| decoder.decode(&mut rest).transpose());
        let batches = batches.collect::<Result<Vec<_>, ArrowError>>().ok()?;
        decoder.finish().ok().and(Some(batches).filter(|batches| !batches.is_empty()))
    };
    // The arrow crates panic on some damaged streams.
    let batches = catch_unwind(AssertUnwindSafe(read)).ok().flatten();
    Ok(batches.ok_or(FileError::Damaged("a table is no Arrow stream"))?)
}
