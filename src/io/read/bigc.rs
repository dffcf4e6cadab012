//! A bigc file, a dataset or a graph in memory as an input.

use std::io::{self, Read};

use bigc_format::Reader;

use super::source::Source;
use super::{Reading, columns};
use crate::Graph;
use crate::error::Fault;
use crate::manifest::PartFiles;
use crate::spill::for_each_slice;

pub fn read(mut source: Source, reading: &mut Reading) -> Result<(), Fault> {
    reading.found_bigc("a bigc file")?;
    let reader = match reading.budget() {
        _ if source.is_plain_file() => Reader::open(&source.name)?,
        Some(budget) => {
            let most = budget.room() / 4;
            let mut bytes = Vec::new();
            source.stream.by_ref().take(most).read_to_end(&mut bytes)?;
            let length = bytes.len() as u64 + io::copy(&mut source.stream, &mut io::sink())?;
            budget.require(4 * length, "a bigc file that is piped or packed")?;
            Reader::from_bytes(bytes)?
        }
        None => {
            let mut bytes = Vec::new();
            source.stream.read_to_end(&mut bytes)?;
            Reader::from_bytes(bytes)?
        }
    };
    if reader.info()?.is_relabelled {
        reading
            .note("the input is relabelled, so its names are line numbers of its maps; keep those");
    }
    let kept = kept_columns(&reader, reading)?;
    Ok(add_file(&reader, kept.as_deref(), reading)?)
}

pub fn read_dataset(store: &PartFiles, reading: &mut Reading) -> Result<(), Fault> {
    let (manifest, name) = (store.manifest(), reading.part.name.take());
    reading.found_bigc("a bigc dataset")?;
    if manifest.parts().is_empty() {
        let has_records = manifest.keeps_repeats() && !reading.settings.no_values;
        let mut schema = manifest.graph_schema();
        schema.fields.take_if(|_| !has_records);
        return add_graph(&schema.empty_graph(), has_records, reading);
    }
    for index in 0..manifest.parts().len() {
        (reading.part.name, reading.part.is_of_union) = (name.clone(), true);
        let reader = store.open_part(index)?;
        let kept = match manifest.keeps_repeats() {
            true => kept_columns(&reader, reading)?,
            false => reading.kept_among(&[]).map(|_| None)?,
        };
        add_file(&reader, kept.as_deref(), reading).map_err(store.blame(index))?;
        reading.end_part()?;
    }
    Ok(())
}

/// A graph that only names the columns of its ends is taken as a set of pairs.
pub fn read_graph(graph: &Graph, reading: &mut Reading) -> Result<(), Fault> {
    let has_records = !graph.columns().is_empty() || graph.record_count() > graph.edge_count();
    add_graph(graph, has_records, reading)
}

fn add_graph(graph: &Graph, has_records: bool, reading: &mut Reading) -> Result<(), Fault> {
    match &mut reading.overflow {
        Some(overflow) => overflow.push(graph, graph.record_count(), reading.earlier.len())?,
        None => reading.intake.add_graph(graph, true)?,
    }
    let ends = graph.table.as_ref().filter(|table| table.is_named).map(|table| table.ends.clone());
    let columns = if reading.overflow.is_some() { Vec::new() } else { graph.columns().to_vec() };
    reading.keep_typed(ends.clone(), columns);
    (reading.kept_ends, reading.part.insists_on_values) = (ends, has_records);
    reading.end_part()
}

/// `kept` are the columns as [`Graph::decode_with`] takes them.
fn add_file(reader: &Reader, kept: Option<&[usize]>, reading: &mut Reading) -> crate::Result<()> {
    reader.verify_checksums()?;
    let (keeps_isolated, owner) = (!reading.settings.drop_isolated, reading.earlier.len());
    let mut table = None;
    match &mut reading.overflow {
        Some(overflow) => {
            for_each_slice(reader, kept, keeps_isolated, overflow.budget, |mut slice| {
                overflow.push(&slice, slice.record_count(), owner)?;
                slice
                    .table
                    .iter_mut()
                    .for_each(|table| (table.starts, table.columns) = (None, vec![]));
                table = slice.table;
                Ok(())
            })?;
        }
        None => {
            let graph = Graph::decode_with(reader, kept)?;
            reading.intake.add_graph(&graph, keeps_isolated)?;
            table = graph.table;
        }
    }
    if let Some(table) = table {
        reading.keep_typed(table.is_named.then_some(table.ends), table.columns);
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

impl From<bigc_format::Error> for Fault {
    fn from(error: bigc_format::Error) -> Self {
        Self::new(error.to_string())
    }
}
