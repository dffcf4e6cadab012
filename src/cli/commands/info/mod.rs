//! `bigc info`

mod facts;

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Map, Value, json};

use self::facts::Facts;
use crate::cli::console::{Console, bits_per_edge, print, unit};
use crate::cli::files::open;
use crate::cli::flags::BudgetFlags;
use crate::error::printable;
use crate::{Part, Side};

/// Show the counts of a bigc file or a dataset, the options used, and where the bits go
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc info ratings.bigc
  bigc info ratings.bigc --json | jq .bits_per_edge")]
pub struct Args {
    /// The bigc file or the dataset, at a path or a URL; or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    budget: BudgetFlags,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let facts = Facts::of(&self.budget.for_dataset(open(&self.file, console)?))?;
        print(if self.json { format!("{:#}\n", as_json(&facts)) } else { as_text(&facts)? })
    }
}

fn as_json(info: &Facts) -> Value {
    let stores = info.stores.iter().map(|store| {
        json!({
            "side": store.side.to_string(),
            "codec": store.codec,
            "blocks": store.blocks,
            "seekable": store.is_seekable,
            "stripes": store.stripes,
        })
    });
    let options = info.notes.iter().map(|(key, value)| (key.clone(), json!(value)));
    let bits = info.bits.iter().map(|&(part, bits)| (part.to_owned(), json!(bits)));
    let values = info.values.iter().map(
        |(field, bits)| json!({ "name": field.name, "type": field.kind.to_string(), "bits": bits }),
    );
    let mut all = json!({
        "format_version": info.version,
        "bytes": info.file_bytes,
        "edges": info.edges,
        "records": info.records,
        "left_vertices": info.vertices[Side::Left],
        "right_vertices": info.vertices[Side::Right],
        "bits_per_edge": bits_per_edge(8 * info.file_bytes, info.edges),
        "bits_per_record": bits_per_edge(8 * info.file_bytes, info.records),
        "relabelled": info.is_relabelled,
        "left_names": info.name_kinds[Side::Left],
        "right_names": info.name_kinds[Side::Right],
        "stored": Value::from_iter(stores),
        "values": info.has_schema.then(|| Value::from_iter(values)),
        "keeps_order": info.keeps_order,
        "left_table": info.has_tables[Side::Left],
        "right_table": info.has_tables[Side::Right],
        "attachments": info.attachments,
        "options": Map::from_iter(options),
        "bits": Map::from_iter(bits),
    });
    if let Some(manifest) = &info.manifest {
        all["memory"] = manifest.memory().into();
        all["stable_positions"] = manifest.has_stable_positions().into();
        all["batch_ids"] = manifest.batch_ids().into();
        all["fragmented"] = manifest.is_fragmented().into();
        all["parts"] = manifest.parts().iter().map(part_as_json).collect();
    }
    all
}

fn part_as_json(part: &Part) -> Value {
    let range = |side| part.range(side).map(|names| names.map(|name| name.to_string()));
    json!({
        "file": part.file_name(),
        "bytes": part.file_bytes(),
        "edges": part.edge_count(),
        "records": part.record_count(),
        "left_range": range(Side::Left),
        "right_range": range(Side::Right),
    })
}

fn as_text(info: &Facts) -> Result<String> {
    let mut facts = vec![
        ("format version".to_owned(), info.version.to_string()),
        ("bytes".to_owned(), info.file_bytes.to_string()),
        ("edges".to_owned(), info.edges.to_string()),
    ];
    facts.extend(info.has_schema.then(|| ("records".to_owned(), info.records.to_string())));
    for side in Side::BOTH {
        let (count, kind) = (info.vertices[side], info.name_kinds[side]);
        let table = if info.has_tables[side] { ", with a table" } else { "" };
        facts.push((format!("{side} vertices"), format!("{count} (names: {kind}){table}")));
    }
    facts.extend(info.keeps_order.then(|| ("input order".to_owned(), "kept".to_owned())));
    if !info.attachments.is_empty() {
        facts.push(("attachments".into(), printable(&info.attachments.join(", "))));
    }
    for store in &info.stores {
        let speed = if store.is_seekable { "quick" } else { "slow" };
        let how = match (store.codec, store.stripes) {
            (_, Some(stripes)) => {
                format!("packed, quick queries on both sides, stripes: {stripes}")
            }
            ("packed", _) => format!("packed, quick queries, chunks: {}", store.blocks),
            (codec, _) => format!("{codec} codec, {speed} queries, blocks: {}", store.blocks),
        };
        facts.push((format!("{} lists", store.side), how));
    }
    if let Some(manifest) = &info.manifest {
        let advice = if manifest.is_fragmented() {
            "; `bigc compact` would make queries quicker"
        } else {
            ""
        };
        facts.push(("parts".into(), format!("{}{advice}", manifest.parts().len())));
        facts.extend(
            manifest.has_stable_positions().then(|| ("positions".to_owned(), "stable".to_owned())),
        );
        if let [.., last] = manifest.batch_ids() {
            facts.push((
                "batches".into(),
                format!("{}, the last {}", manifest.batch_ids().len(), printable(last)),
            ));
        }
        facts.push(("memory".into(), format!("{}M", manifest.memory().div_ceil(1 << 20))));
    }
    let mut text = String::new();
    for (label, value) in facts.iter().chain(&info.notes) {
        writeln!(text, "{label:19} {value}")?;
    }
    let (total, unit) = (8 * info.file_bytes, format!("bits/{}", unit(info.has_schema)));
    let figures = |bits: u64| {
        let rate = bits_per_edge(bits, info.records);
        let rate = rate.map_or("-".into(), |rate| format!("{rate:.3}"));
        format!("{bits:16}{rate:>12}{:8.1}%", 100.0 * bits as f64 / total as f64)
    };
    let heading = format!("{:>16}{unit:>12}{:>9}", "bits", "share");
    writeln!(text, "\n{:14}{heading}", "part")?;
    for &(part, bits) in info.bits.iter().chain([&("total", total)]) {
        writeln!(text, "{part:14}{}", figures(bits))?;
    }
    if !info.values.is_empty() {
        writeln!(text, "\n{:14}{heading}  type", "column")?;
    }
    for (field, bits) in &info.values {
        let [name, kind] = [&field.name, &field.kind.to_string()].map(|text| printable(text));
        writeln!(text, "{name:14}{}  {kind}", figures(*bits))?;
    }
    if let Some(manifest) = &info.manifest {
        let side = manifest.stored_side();
        writeln!(text, "\n{:32}{:>14}{:>14}  {side} names", "file", "bytes", "records")?;
        for part in manifest.parts() {
            let range = part.range(side).map(|[first, last]| format!("{first} to {last}"));
            let (bytes, records) = (part.file_bytes(), part.record_count());
            let range = printable(&range.unwrap_or("none".into()));
            writeln!(text, "{:32}{bytes:14}{records:14}  {range}", part.file_name())?;
        }
    }
    Ok(text)
}
