//! `bigc info`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use bigc::{Info, Reader, Side};
use serde_json::{Map, Value, json};

use crate::console::{bits_per_edge, print};
use crate::files::with_reader;

/// Show a bigc file's counts, the options used, and the bits spent on each part
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc info ratings.bigc
  bigc info ratings.bigc --json | jq .bits_per_edge")]
pub struct Args {
    /// The bigc file, or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        print(with_reader(&self.file, |reader| {
            let info = reader.info()?;
            Ok(if self.json {
                format!("{:#}\n", as_json(reader, &info))
            } else {
                as_text(reader, &info)?
            })
        })?)
    }
}

fn as_json(reader: &Reader, info: &Info) -> Value {
    let stores = info.stores.iter().map(|store| {
        json!({
            "side": store.side.to_string(),
            "codec": store.codec,
            "blocks": store.blocks,
            "seekable": store.is_seekable,
        })
    });
    let options = info.notes.iter().map(|(key, value)| (key.clone(), json!(value)));
    let bits = info.bits.iter().map(|&(part, bits)| (part.to_owned(), json!(bits)));
    json!({
        "format_version": info.version,
        "bytes": info.file_bytes,
        "edges": reader.edge_count(),
        "left_vertices": reader.vertex_count(Side::Left),
        "right_vertices": reader.vertex_count(Side::Right),
        "bits_per_edge": bits_per_edge(8 * info.file_bytes, reader.edge_count()),
        "relabelled": info.is_relabelled,
        "left_names": info.name_kinds[Side::Left],
        "right_names": info.name_kinds[Side::Right],
        "stored": Value::from_iter(stores),
        "options": Map::from_iter(options),
        "bits": Map::from_iter(bits),
    })
}

fn as_text(reader: &Reader, info: &Info) -> Result<String> {
    let mut facts = vec![
        ("format version".to_owned(), info.version.to_string()),
        ("bytes".to_owned(), info.file_bytes.to_string()),
        ("edges".to_owned(), reader.edge_count().to_string()),
    ];
    for side in Side::BOTH {
        let (count, kind) = (reader.vertex_count(side), info.name_kinds[side]);
        facts.push((format!("{side} vertices"), format!("{count} (names: {kind})")));
    }
    for store in &info.stores {
        let speed = if store.is_seekable { "quick" } else { "slow" };
        let how = format!("{} codec, {speed} queries, blocks: {}", store.codec, store.blocks);
        facts.push((format!("{} lists", store.side), how));
    }
    let mut text = String::new();
    for (label, value) in facts.iter().chain(&info.notes) {
        writeln!(text, "{label:19} {value}")?;
    }
    writeln!(text, "\n{:12}{:>16}{:>12}{:>9}", "part", "bits", "bits/edge", "share")?;
    let total = 8 * info.file_bytes;
    for &(part, bits) in info.bits.iter().chain([&("total", total)]) {
        let rate = bits_per_edge(bits, reader.edge_count());
        let rate = rate.map_or("-".into(), |rate| format!("{rate:.3}"));
        let share = 100.0 * bits as f64 / total as f64;
        writeln!(text, "{part:12}{bits:16}{rate:>12}{share:8.1}%")?;
    }
    Ok(text)
}
