//! General-purpose compressors on the sorted edge list, and Parquet: the same data that bigc stores.

use std::io::{self, Read};

use anyhow::Result;

use super::row::{Progress, Row, timed};
use crate::{ExportOptions, Format, Formulas, Graph};

type CompressedSize = fn(&[u8]) -> io::Result<u64>;

const COMPRESSORS: [(&str, &str, CompressedSize); 3] = [
    ("gzip", "-6", |text| length(flate2::bufread::GzEncoder::new(text, Default::default()))),
    ("zstd", "-9", |text| length(zstd::stream::read::Encoder::with_buffer(text, 9)?)),
    ("xz", "-6", xz_size),
];

pub fn rows(graph: &Graph, phase: Progress) -> Result<Vec<Row>> {
    // Some names that TSV cannot hold can be quoted in CSV.
    let text = spell(graph, Format::Tsv).or_else(|_| spell(graph, Format::Csv))?;
    let bytes = text.len() as u64;
    let mut rows = vec![Row { method: "text", variant: "sorted", bytes, ..Row::default() }];
    for (method, variant, size) in COMPRESSORS {
        phase(method);
        let (bytes, seconds) = timed(|| size(&text));
        rows.push(Row { method, variant, bytes: bytes?, seconds: Some(seconds), ..Row::default() });
    }
    phase("parquet");
    let (file, seconds) = timed(|| spell(graph, Format::Parquet));
    let (bytes, seconds) = (file?.len() as u64, Some(seconds));
    rows.push(Row { method: "parquet", variant: "sorted", bytes, seconds, ..Row::default() });
    Ok(rows)
}

pub fn xz_size(text: &[u8]) -> io::Result<u64> {
    length(liblzma::bufread::XzEncoder::new(text, 6))
}

fn spell(graph: &Graph, format: Format) -> Result<Vec<u8>> {
    let (mut text, mut options) = (Vec::new(), ExportOptions::new(format));
    options.formulas = Formulas::Keep;
    graph.export(&mut text, &options)?;
    Ok(text)
}

fn length(mut stream: impl Read) -> io::Result<u64> {
    io::copy(&mut stream, &mut io::sink())
}
