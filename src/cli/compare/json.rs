//! A comparison for scripts. Unlike the tables, it has Zuckerli's rows for both sides.

use serde_json::{Map, Value, json};

use super::comparison::Comparison;

pub fn as_json(comparison: &Comparison) -> Value {
    let rows = comparison.rows.iter().map(|row| {
        let parts = row.parts.iter().map(|&(part, bits)| (part.to_owned(), json!(bits)));
        json!({
            "contract": row.contract.name(),
            "method": row.method,
            "variant": row.variant,
            "order": row.order,
            "side": row.side.map(|side| side.to_string()),
            "bytes": row.bytes,
            "added_bytes": row.added_bytes,
            "bits_per_edge": comparison.bits_per_edge(row.bytes),
            "bits_per_record": comparison.bits_per_record(row.bytes),
            "seconds": row.seconds,
            "queryable": row.is_queryable,
            "bits": (!row.parts.is_empty()).then(|| Map::from_iter(parts)),
        })
    });
    let ablation = comparison.experiments.iter().flat_map(|experiment| {
        experiment.sizes.iter().map(|(setting, bytes)| {
            json!({
                "technique": experiment.technique,
                "coder": experiment.coder,
                "side": experiment.side.to_string(),
                "setting": setting,
                "bytes": bytes,
                "bits_per_edge": comparison.bits_per_edge(*bytes),
                "gain_percent": experiment.gain(*bytes),
            })
        })
    });
    json!({
        "input": comparison.name,
        "edges": comparison.edges,
        "records": comparison.record_count(),
        "left_vertices": comparison.vertices[0],
        "right_vertices": comparison.vertices[1],
        "rows": Value::from_iter(rows),
        "ablation": Value::from_iter(ablation),
        "notes": comparison.notes,
    })
}
