//! bigc's own levels, codecs and layouts.

use anyhow::Result;

use super::row::{Contract, Progress, Row, timed};
use crate::{Codec, Graph, Index, Level, Options, Reader, Tune};

pub const METHOD: &str = "bigc";

/// A name, and how its options differ from the default ones.
type Variant = (&'static str, fn(&mut Options));

const VARIANTS: [Variant; 6] = [
    ("fast", |options| options.level = Level::Fast),
    ("default", |_| {}),
    ("max", |options| options.level = Level::Max),
    ("zeta", |options| options.codec = Codec::Zeta),
    ("packed", |options| options.tune = Tune::Queries),
    ("striped", |options| options.index = Index::Striped),
];

pub fn rows(graph: &Graph, phase: Progress) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for contract in Contract::BOTH {
        for (variant, choose) in VARIANTS {
            phase(&format!("{METHOD} {variant}, {}", contract.name()));
            let mut options = Options::default();
            choose(&mut options);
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
