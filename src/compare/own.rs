//! bigc's own levels and codecs.

use anyhow::Result;
use bigc_format::Reader;

use super::row::{Contract, Row, timed};
use crate::plan::{Phase, compress_reporting};
use crate::{Codec, Graph, Level, Options};

pub const METHOD: &str = "bigc";

const VARIANTS: [(&str, Level, Codec); 4] = [
    ("fast", Level::Fast, Codec::Entropy),
    ("default", Level::Default, Codec::Entropy),
    ("max", Level::Max, Codec::Entropy),
    ("zeta", Level::Default, Codec::Zeta),
];

/// The file that `bigc compress` writes, but for the value of the digest of its maps.
pub fn file(graph: &Graph, options: &Options) -> Vec<u8> {
    compress_reporting(graph, options, &|_| Some(0), &|_| {}).bytes
}

pub fn rows(graph: &Graph, phase: Phase) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for contract in Contract::BOTH {
        for (variant, level, codec) in VARIANTS {
            phase(&format!("{METHOD} {variant}, {}", contract.name()));
            let relabel = contract == Contract::Relabel;
            let options = Options { level, codec, relabel, ..Options::default() };
            let (bytes, seconds) = timed(|| file(graph, &options));
            let info = Reader::from_bytes(bytes)?.info()?;
            rows.push(Row {
                contract,
                method: METHOD,
                variant,
                side: Some(info.stores[0].side),
                bytes: info.file_bytes,
                seconds: Some(seconds),
                is_queryable: info.stores[0].is_seekable,
                parts: info.bits,
                ..Row::default()
            });
        }
    }
    Ok(rows)
}
