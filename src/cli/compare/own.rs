//! bigc's own levels and codecs.

use anyhow::Result;

use super::row::{Contract, Progress, Row, timed};
use crate::{Codec, Graph, Level, Options, Reader};

pub const METHOD: &str = "bigc";

const VARIANTS: [(&str, Level, Codec); 4] = [
    ("fast", Level::Fast, Codec::Entropy),
    ("default", Level::Default, Codec::Entropy),
    ("max", Level::Max, Codec::Entropy),
    ("zeta", Level::Default, Codec::Zeta),
];

pub fn rows(graph: &Graph, phase: Progress) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for contract in Contract::BOTH {
        for (variant, level, codec) in VARIANTS {
            phase(&format!("{METHOD} {variant}, {}", contract.name()));
            let mut options = Options::default();
            (options.level, options.codec) = (level, codec);
            options.relabel = contract == Contract::Relabel;
            let (bytes, seconds) = timed(|| crate::compress(graph, &options).bytes);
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
