//! General-purpose compression around an output.

use std::io::{self, Write};

use anyhow::Result;
use bzip2::write::BzEncoder;
use flate2::write::GzEncoder;
use liblzma::write::XzEncoder;

use crate::io::Compression;

/// Where an output's bytes go.
pub type Stream<'a> = dyn Write + Send + 'a;

pub fn packed(
    compression: Option<Compression>,
    out: &mut Stream,
    fill: impl FnOnce(&mut Stream) -> Result<()>,
) -> Result<()> {
    match compression {
        None => fill(out),
        Some(Compression::Gzip) => {
            through(GzEncoder::new(out, Default::default()), fill, GzEncoder::finish)
        }
        Some(Compression::Bzip2) => {
            through(BzEncoder::new(out, Default::default()), fill, BzEncoder::finish)
        }
        Some(Compression::Xz) => through(XzEncoder::new(out, 6), fill, XzEncoder::finish),
        Some(Compression::Zstd) => {
            let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            through(encoder, fill, zstd::Encoder::finish)
        }
    }
}

fn through<W: Write + Send, T>(
    mut encoder: W,
    fill: impl FnOnce(&mut Stream) -> Result<()>,
    finish: impl FnOnce(W) -> io::Result<T>,
) -> Result<()> {
    fill(&mut encoder)?;
    Ok(finish(encoder).map(drop)?)
}
