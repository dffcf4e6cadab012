//! `bigc info`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use bigc::{Info, Reader, Side, ValueInfo};
use serde_json::{Map, Value, json};

use crate::console::{bits_per_edge, print, unit};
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
    let values = info.values.iter().map(|ValueInfo { field, bits, .. }| {
        json!({ "name": field.name, "type": field.kind.to_string(), "bits": bits })
    });
    json!({
        "format_version": info.version,
        "bytes": info.file_bytes,
        "edges": reader.edge_count(),
        "records": reader.record_count(),
        "left_vertices": reader.vertex_count(Side::Left),
        "right_vertices": reader.vertex_count(Side::Right),
        "bits_per_edge": bits_per_edge(8 * info.file_bytes, reader.edge_count()),
        "bits_per_record": bits_per_edge(8 * info.file_bytes, reader.record_count()),
        "relabelled": info.is_relabelled,
        "left_names": info.name_kinds[Side::Left],
        "right_names": info.name_kinds[Side::Right],
        "stored": Value::from_iter(stores),
        "values": reader.schema().map(|_| Value::from_iter(values)),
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
    facts
        .extend(reader.schema().map(|_| ("records".to_owned(), reader.record_count().to_string())));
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
    let (total, unit) = (8 * info.file_bytes, format!("bits/{}", unit(reader.schema().is_some())));
    let figures = |bits: u64| {
        let rate = bits_per_edge(bits, reader.record_count());
        let rate = rate.map_or("-".into(), |rate| format!("{rate:.3}"));
        format!("{bits:16}{rate:>12}{:8.1}%", 100.0 * bits as f64 / total as f64)
    };
    let heading = format!("{:>16}{unit:>12}{:>9}", "bits", "share");
    writeln!(text, "\n{:12}{heading}", "part")?;
    for &(part, bits) in info.bits.iter().chain([&("total", total)]) {
        writeln!(text, "{part:12}{}", figures(bits))?;
    }
    if !info.values.is_empty() {
        writeln!(text, "\n{:12}{heading}  type", "column")?;
    }
    for ValueInfo { field, bits, .. } in &info.values {
        let [name, kind] = [&field.name, &field.kind.to_string()].map(|text| printable(text));
        writeln!(text, "{name:12}{}  {kind}", figures(*bits))?;
    }
    Ok(text)
}

/// A file's text must not steer the terminal.
fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(shown).collect()
}
