//! A bigc file, a dataset or a graph in memory as an input.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use bigc_format::raw::{NameTable, Notation};
use bigc_format::{Field, Reader, Schema, Side};

use super::resolve::Origin;
use super::source::Source;
use super::tables::TableSource;
use super::{Reading, columns};
use crate::dataset::OrderedScan;
use crate::error::Fault;
use crate::graph::Shape;
use crate::graph::input_order::placeholder;
use crate::spill::for_each_slice;
use crate::{ColumnBuilder, Dataset, Diagnostic, Graph, Level, Options, Part};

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
    let file = Dataset::of_file(Ok(reader), Path::new(""))?;
    let reader = file.file().expect("it is one");
    if take_extras(&file, reading)? {
        return Ok(());
    }
    let kept = kept_columns(reader.schema(), reader.record_count(), reading)?;
    Ok(add_file(reader, kept.as_deref(), reading)?)
}

pub fn read_dataset(dataset: &Dataset, reading: &mut Reading) -> Result<(), Fault> {
    let manifest = dataset.manifest();
    let name = reading.file.name.clone();
    reading.found_bigc("a bigc dataset")?;
    if take_extras(dataset, reading)? {
        return reading.end_file();
    }
    if manifest.parts().is_empty() {
        let has_records = manifest.keeps_repeats() && !reading.settings.no_values;
        let mut schema = manifest.graph_schema();
        schema.fields.take_if(|_| !has_records);
        return add_graph(&schema.empty_graph(), has_records, reading);
    }
    for (index, part) in manifest.parts().iter().enumerate() {
        reading.file.name.clone_from(&name);
        reading.file.is_of_union = true;
        let reader = dataset.part_once(index)?;
        let kept = match manifest.keeps_repeats() {
            true => kept_columns(reader.schema(), part.record_count(), reading)?,
            false => reading.kept_among(&[]).map(|_| None)?,
        };
        dataset.in_part(index, || add_file(&reader, kept.as_deref(), reading))?;
        reading.end_file()?;
    }
    Ok(())
}

/// Takes the tables and the attachments of `dataset`, or says that they are lost. If its order is kept
/// too, this takes its records, and returns that it has.
fn take_extras(dataset: &Dataset, reading: &mut Reading) -> Result<bool, Fault> {
    let manifest = dataset.manifest();
    let is_alone = !reading.has_more_inputs && reading.earlier.is_empty();
    for side in Side::BOTH.into_iter().filter(|&side| manifest.has_table(side)) {
        match reading.tables[side] {
            None if is_alone => reading.tables[side] = dataset.named_table(side)?.map(TableSource::Named),
            None => reading.say(Diagnostic::loss(format!(
                "the {side} table of one of several inputs not stored; give one for all in `{side}_table`"
            ))),
            Some(_) => reading.note(format!("the input's own {side} table was replaced")),
        }
    }
    match dataset.attachments(|_| true)? {
        mut own if is_alone => {
            own.append(&mut reading.attachments);
            reading.attachments = own;
        }
        own if own.is_empty() => {}
        _ => reading.say(Diagnostic::loss("the attachments of one of several inputs not stored")),
    }
    if !manifest.keeps_order() {
        return Ok(false);
    }
    let is_free = reading.target.is_none_or(|target| !target.is_extended);
    reading.keeps_order |= is_alone && is_free && !reading.settings.no_values;
    if !reading.keeps_order {
        let loss = "the order of the input's records, and any that lack a name, not stored without `keep_order`";
        reading.say(Diagnostic::loss(loss).about_option("keep_order"));
        return Ok(false);
    }
    let records = manifest.parts().iter().map(Part::record_count).sum();
    let kept = kept_columns(manifest.schema(), records, reading)?.unwrap_or_default();
    add_in_order(&dataset.ordered_scan(&kept, true)?.expect("it keeps its order"), reading)
        .map(|()| true)
}

fn add_in_order(scan: &OrderedScan, reading: &mut Reading) -> Result<(), Fault> {
    let fields = scan.schema.fields.clone().expect("it has records");
    let count = fields.values.len() - scan.order.sort_column_count();
    let builder = |(field, notation): (&Field, &Notation)| {
        ColumnBuilder::in_notation(notation.clone(), field.clone())
    };
    reading.builders =
        fields.values.iter().zip(&scan.schema.notations).take(count).map(builder).collect();
    (reading.file.order.layout, reading.file.order.has_forms) = (scan.order.layout.clone(), true);
    reading.file.insists_on_values = true;
    let labels = fields.ends.each_ref().map(|field| field.name.clone());
    if fields.is_named && *reading.graph_labels.get_or_insert(labels.clone()) != labels {
        return Err(Fault::new(
            "its sides are not those of the other inputs; decompress it, and give that",
        ));
    }
    // Half of the budget is for the records that have been read.
    let half = reading.budget().map(|budget| budget.halved());
    for records in scan.pieces(half.as_ref())? {
        let records = records?;
        let step = reading.step(count);
        for start in (0..records.len()).step_by(step) {
            let mut sink = reading.intake.sink();
            for record in start..records.len().min(start + step) {
                let [left, right] = Side::BOTH.map(|side| {
                    let (names, vertex) = (&records.names[side], records.ends[side][record]);
                    sink.name_key(
                        side,
                        if vertex < names.count() {
                            names.get(vertex)
                        } else {
                            placeholder(&fields.ends[side]).into()
                        },
                    )
                });
                sink.edge(left?, right?);
                for (builder, column) in reading
                    .builders
                    .iter_mut()
                    .zip(records.table.columns.iter().chain([&records.forms]))
                {
                    builder.push(column.dictionary.cell(column.cells[record]));
                }
            }
            drop(sink);
            reading.relieve()?;
        }
    }
    reading.keep_built(fields.is_named.then_some(fields.ends))?;
    reading.file.columns.values.iter_mut().for_each(|source| source.origin = Origin::Bigc);
    Ok(())
}

/// A graph that only names the columns of its ends is taken as a set of pairs.
pub fn read_graph(graph: &Graph, reading: &mut Reading) -> Result<(), Fault> {
    if graph.has_extras() {
        let options = Options { level: Level::Fast, ..Options::default() };
        let bytes = io::Cursor::new(crate::compress(graph, &options).bytes);
        return reading.read(Source::new(bytes, Path::new("the graph"))?);
    }
    note_shape(graph, reading);
    let has_records = !graph.columns().is_empty() || graph.record_count() > graph.edge_count();
    add_graph(graph, has_records, reading)
}

/// A graph is a matrix if its vertices are numbered from 0, and its columns have no names.
pub fn note_shape(graph: &Graph, reading: &mut Reading) {
    let is_numbered = |names: &NameTable| matches!(names, NameTable::Range { first: 0, .. });
    let is_named = graph.table.as_ref().is_some_and(|table| table.is_named);
    reading.file.is_matrix = !is_named && graph.names.iter().all(is_numbered);
    let counts = Side::BOTH.map(|side| graph.vertex_count(side).into());
    reading.file.graph_shape = Some(Shape { first: 0, counts });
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
        None => add(Graph::decode_stored(reader, kept)?),
    }?;
    reading.file.columns.values.iter_mut().for_each(|source| source.origin = Origin::Bigc);
    Ok(())
}

/// `None` for the set of pairs.
fn kept_columns(
    schema: Option<&Schema>,
    records: u64,
    reading: &mut Reading,
) -> Result<Option<Vec<usize>>, Fault> {
    let Some(schema) = schema else { return reading.kept_among(&[]).map(|_| None) };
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
        reading.left_out.add_columns(records, &lost);
    }
    Ok(Some(kept))
}

impl From<bigc_format::Error> for Fault {
    fn from(error: bigc_format::Error) -> Self {
        Self::new(error.to_string())
    }
}
