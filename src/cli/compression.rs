//! General-purpose compression around an output.

use std::io::{self, Write};

use bzip2::write::BzEncoder;
use flate2::write::GzEncoder;
use liblzma::write::XzEncoder;

use crate::io::Compression;
use crate::output::{OutputFile, Stream, Written};
use crate::{Error, Result};

/// Has `fill` write all of `output`. A name such as `edges.tsv.gz` is compressed as it says.
pub fn prepare_compressed(
    output: OutputFile,
    fill: impl FnOnce(&mut Stream) -> Result<()>,
) -> Result<Written> {
    let compression = Compression::from_name(&output.name);
    output.prepare(|out| match compression {
        None => fill(out),
        Some(Compression::Gzip) => {
            through(GzEncoder::new(out, Default::default()), fill, GzEncoder::finish)
        }
        Some(Compression::Bzip2) => {
            through(BzEncoder::new(out, Default::default()), fill, BzEncoder::finish)
        }
        Some(Compression::Xz) => through(XzEncoder::new(out, 6), fill, XzEncoder::finish),
        Some(Compression::Zstd) => {
            let encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL);
            let mut encoder = encoder.map_err(Error::Write)?;
            encoder.include_checksum(true).map_err(Error::Write)?;
            through(encoder, fill, zstd::Encoder::finish)
        }
    })
}

fn through<W: Write + Send, T>(
    mut encoder: W,
    fill: impl FnOnce(&mut Stream) -> Result<()>,
    finish: impl FnOnce(W) -> io::Result<T>,
) -> Result<()> {
    fill(&mut encoder)?;
    finish(encoder).map(drop).map_err(Error::Write)
}
