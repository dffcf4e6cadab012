//! A bigc file as an input.

use std::io::Read;

use bigc_format::{Reader, Side};

use super::{Reading, columns};
use crate::Graph;
use crate::error::Fault;
use crate::graph::{Attached, End, Key};

pub fn read(mut stream: impl Read, reading: &mut Reading) -> Result<(), Fault> {
    reading.found_bigc()?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    let reader = Reader::from_bytes(bytes)?;
    reader.verify_checksums()?;
    if reader.info()?.is_relabelled {
        reading
            .note("the input is relabelled, so its names are line numbers of its maps; keep those");
    }
    let kept = kept_columns(&reader, reading)?;
    let graph = Graph::decode_with(&reader, kept.as_deref())?;
    drop(reader);
    add_records(&graph, reading)?;
    if let Some(table) = graph.table {
        let ends = table.is_named.then(|| table.ends.map(End::Typed));
        reading.keep_typed(Attached { ends, columns: table.columns });
        reading.part.insists_on_values = true;
    }
    Ok(())
}

/// `None` for the set of pairs.
fn kept_columns(reader: &Reader, reading: &mut Reading) -> Result<Option<Vec<usize>>, Fault> {
    let Some(schema) = reader.schema() else { return reading.kept_among(&[]).map(|_| None) };
    let labels: Vec<&str> = schema.values.iter().map(|field| &*field.name).collect();
    if reading.settings.no_values {
        reading.lose(match labels.is_empty() {
            true => "the repeats of pairs not stored, as `no_values` says".into(),
            false => {
                format!("the values ({}) not stored, as `no_values` says", columns::list(&labels))
            }
        });
        return Ok(None);
    }
    let all = Vec::from_iter(0..labels.len());
    let kept =
        if reading.settings.values.is_some() { reading.kept_among(&labels)? } else { all.clone() };
    let lost: Vec<&str> = all.iter().filter(|c| !kept.contains(c)).map(|&c| labels[c]).collect();
    if !lost.is_empty() {
        reading.left_out.add_columns(reader.record_count(), &lost);
    }
    Ok(Some(kept))
}

fn add_records(graph: &Graph, reading: &Reading) -> Result<(), Fault> {
    let mut sink = reading.intake.sink();
    let mut keys = Side::BOTH.map(|side| vec![Key::default(); graph.vertex_count(side) as usize]);
    for side in Side::BOTH {
        let mut is_kept = vec![!reading.settings.drop_isolated; keys[side].len()];
        match side {
            Side::Left => is_kept
                .iter_mut()
                .zip(graph.lists.iter())
                .for_each(|(kept, row)| *kept |= !row.is_empty()),
            Side::Right => {
                graph.lists.items().iter().for_each(|&right| is_kept[right as usize] = true)
            }
        }
        for ((key, vertex), _) in keys[side].iter_mut().zip(0..).zip(is_kept).filter(|pair| pair.1)
        {
            *key = sink.name_key(side, graph.names[side].get(vertex))?;
            sink.vertex(side, *key);
        }
    }
    let edges = graph
        .lists
        .iter()
        .zip(&keys[0])
        .flat_map(|(row, &left)| row.iter().map(move |&right| (left, right)));
    for (edge, (left, right)) in edges.enumerate() {
        let repeats = graph.table.as_ref().map_or(1, |table| table.records(edge..edge + 1).len());
        (0..repeats).for_each(|_| sink.edge(left, keys[1][right as usize]));
    }
    Ok(())
}

impl From<bigc_format::Error> for Fault {
    fn from(error: bigc_format::Error) -> Self {
        Self::new(error.to_string())
    }
}
