//! A bigc file, a dataset or a graph in memory as an input.

use std::borrow::Cow;
use std::io::{self, Read};

use bigc_format::Reader;
use bigc_format::raw::NameTable;

use super::resolve::Origin;
use super::source::Source;
use super::{Reading, columns};
use crate::error::Fault;
use crate::manifest::PartFiles;
use crate::spill::for_each_slice;
use crate::{Diagnostic, Graph};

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
    let manifest = store.manifest();
    let name = reading.file.name.take();
    reading.found_bigc("a bigc dataset")?;
    if manifest.parts().is_empty() {
        let has_records = manifest.keeps_repeats() && !reading.settings.no_values;
        let mut schema = manifest.graph_schema();
        schema.fields.take_if(|_| !has_records);
        return add_graph(&schema.empty_graph(), has_records, reading);
    }
    for index in 0..manifest.parts().len() {
        reading.file.name.clone_from(&name);
        reading.file.is_of_union = true;
        let reader = store.open_part(index)?;
        let kept = match manifest.keeps_repeats() {
            true => kept_columns(&reader, reading)?,
            false => reading.kept_among(&[]).map(|_| None)?,
        };
        add_file(&reader, kept.as_deref(), reading).map_err(store.blame(index))?;
        reading.end_file()?;
    }
    Ok(())
}

/// A graph that only names the columns of its ends is taken as a set of pairs.
pub fn read_graph(graph: &Graph, reading: &mut Reading) -> Result<(), Fault> {
    let is_numbered = |names: &NameTable| matches!(names, NameTable::Range { first: 0, .. });
    let is_named = graph.table.as_ref().is_some_and(|table| table.is_named);
    reading.file.is_matrix = !is_named && graph.names.iter().all(is_numbered);
    let has_records = !graph.columns().is_empty() || graph.record_count() > graph.edge_count();
    add_graph(graph, has_records, reading)
}

fn add_graph(graph: &Graph, has_records: bool, reading: &mut Reading) -> Result<(), Fault> {
    reading.add_graph(Cow::Borrowed(graph), true)?;
    reading.keeps_ends = true;
    reading.file.insists_on_values = has_records;
    reading.end_file()
}

/// `kept` are the columns as [`Graph::decode_with`] takes them.
fn add_file(reader: &Reader, kept: Option<&[usize]>, reading: &mut Reading) -> crate::Result<()> {
    reader.verify_checksums()?;
    reading.file.insists_on_values = kept.is_some();
    let keeps_isolated = !reading.settings.drop_isolated;
    let budget = reading.budget();
    let mut add = |graph| Ok(reading.add_graph(Cow::Owned(graph), keeps_isolated)?);
    match budget {
        Some(budget) => for_each_slice(reader, kept, keeps_isolated, budget, add),
        None => add(Graph::decode_with(reader, kept)?),
    }?;
    reading.file.columns.values.iter_mut().for_each(|source| source.origin = Origin::Bigc);
    Ok(())
}

/// `None` for the set of pairs.
fn kept_columns(reader: &Reader, reading: &mut Reading) -> Result<Option<Vec<usize>>, Fault> {
    let Some(schema) = reader.schema() else { return reading.kept_among(&[]).map(|_| None) };
    let labels: Vec<&str> = schema.values.iter().map(|field| &*field.name).collect();
    if reading.settings.no_values {
        let loss = Diagnostic::loss(match labels.is_empty() {
            true => "the repeats of pairs not stored, as `no_values` says".into(),
            false => {
                format!("the values ({}) not stored, as `no_values` says", columns::list(&labels))
            }
        });
        reading.say(loss.about_option("no_values"));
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
