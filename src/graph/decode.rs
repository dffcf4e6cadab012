//! A bigc file, or some of its rows, back to a graph.

use std::sync::Arc;

use bigc_format::raw::{Lists, NameTable};
use bigc_format::{NeighborLists, Reader, Records, Schema, Side};
use rayon::prelude::*;

use super::extras::Extras;
use super::input_order::InputOrder;
use super::intake::{Attached, End, Intake, Shape};
use super::keys::too_many;
use super::values::{ValueColumn, ValueTable, rank_numbers};
use super::{Graph, Key, NameKind};
use crate::{Monitor, Result};

impl Graph {
    /// Decodes a whole bigc file, with all its values, and any input order, tables and attachments.
    /// [`Maps::restore`](crate::Maps::restore) gives a relabelled one its names back.
    pub fn decode(reader: &Reader) -> Result<Graph> {
        let columns = reader.stored_schema().map(|schema| Vec::from_iter(0..schema.values.len()));
        let mut graph = Self::decode_stored(reader, columns.as_deref())?;
        if let Some(table) = &mut graph.table {
            table.order = InputOrder::of_file(reader)?.map(Arc::new);
        }
        Ok(Graph { extras: Extras::of_file(reader)?, ..graph })
    }

    /// Decodes a file with these value columns, by their index in its schema. With `None`, the graph
    /// is the set of pairs; with no column, it still has each pair's records.
    pub fn decode_with(reader: &Reader, columns: Option<&[usize]>) -> Result<Graph> {
        reader.records_with(columns.unwrap_or_default())?;
        Self::decode_stored(reader, columns)
    }

    /// The same, but the columns that keep the input's order may be asked for too.
    pub(crate) fn decode_stored(reader: &Reader, columns: Option<&[usize]>) -> Result<Graph> {
        Self::decode_monitored(reader, columns, &Monitor::default())
    }

    pub(crate) fn decode_monitored(
        reader: &Reader,
        columns: Option<&[usize]>,
        monitor: &Monitor,
    ) -> Result<Graph> {
        let names = [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?];
        columns.map(|columns| reader.stored_records(columns)).transpose()?;
        match reader.stored_schema().zip(columns) {
            Some((schema, columns)) => decode_records(reader, names, schema, columns, monitor),
            None => Ok(Graph::new(names, reader.lists(Side::Left)?, None)),
        }
    }

    /// Some ascending `vertices` of `side` with their edges. They are the graph's left vertices.
    /// `records` is the buffer to read with, which only `columns` or a filter need.
    /// The records of a pair stay in the order of the file.
    pub(crate) fn decode_rows(
        reader: &Reader,
        side: Side,
        vertices: &[u32],
        columns: Option<&[usize]>,
        records: Option<Records>,
    ) -> Result<Graph> {
        let (offsets, neighbors, table) = match records {
            Some(mut records) => {
                records.read_many(side, vertices)?;
                let codes = |place| records.codes(place).to_vec();
                let values = reader.stored_schema().zip(columns).map(|(schema, columns)| {
                    value_columns(&records, schema, columns, codes).map(|own| (schema, own))
                });
                edges_of(&records, values.transpose()?)
            }
            None => {
                let mut lists = NeighborLists::default();
                reader.neighbor_lists(side, vertices, &mut lists)?;
                (lists.offsets().to_vec(), lists.items().iter().map(|&v| v.into()).collect(), None)
            }
        };
        let (distinct, items) = rank_numbers(&neighbors);
        let names = [
            names_of(reader, side, vertices.iter().copied())?,
            names_of(reader, side.other(), distinct.iter().map(|&vertex| vertex as u32))?,
        ];
        Ok(Graph::new(names, Lists::from_parts(offsets, items, distinct.len() as u32), table))
    }

    /// The vertices of a file, with none of its edges.
    pub(crate) fn vertices_of(reader: &Reader) -> Result<Graph> {
        Ok(Graph::without_edges([reader.name_table(Side::Left)?, reader.name_table(Side::Right)?]))
    }
}

pub(crate) fn all_columns(reader: &Reader) -> Option<Vec<usize>> {
    reader.schema().map(|schema| (0..schema.values.len()).collect())
}

fn decode_records(
    reader: &Reader,
    names: [NameTable; 2],
    schema: &Schema,
    columns: &[usize],
    monitor: &Monitor,
) -> Result<Graph> {
    let intake = Intake::default();
    let records = reader.stored_records(columns)?;
    let read = |own: &mut Records, index: usize| -> Result<Vec<Vec<u64>>> {
        monitor.check()?;
        own.read_batch(index)?;
        let mut sink = intake.sink_at(index as u64);
        for (vertex, range) in own.rows() {
            for &neighbor in &own.neighbors()[range] {
                let ends = [key(vertex)?, key(neighbor)?];
                sink.edge(ends[reader.stored_side()], ends[reader.stored_side().other()]);
            }
        }
        Ok((0..columns.len()).map(|column| own.codes(column).to_vec()).collect())
    };
    let new_buffer = || reader.stored_records(columns).expect("the columns were checked");
    let batches = (0..records.batch_count()).into_par_iter().map_init(new_buffer, read);
    let mut batches: Vec<Vec<Vec<u64>>> = batches.collect::<Result<_>>()?;

    let codes = |place: usize| -> Vec<u64> {
        batches.iter_mut().flat_map(|batch| std::mem::take(&mut batch[place])).collect()
    };
    let columns = value_columns(&records, schema, columns, codes)?;
    let ends = Some(schema.ends.clone().map(End::Typed));
    let shape = Shape { first: 0, counts: Side::BOTH.map(|side| reader.vertex_count(side).into()) };
    let mut graph = intake.finish_with_values(Some(shape), Attached { ends, columns })?;
    graph.table.iter_mut().for_each(|table| table.is_named = schema.is_named);
    graph.names = names;
    if reader.info()?.is_relabelled {
        graph.retype_ends();
    }
    Ok(graph)
}

/// The offsets of the rows of `records`, the neighbour of each edge, and the table of `values`.
fn edges_of(
    records: &Records,
    values: Option<(&Schema, Vec<ValueColumn>)>,
) -> (Vec<usize>, Vec<u64>, Option<ValueTable>) {
    let mut offsets = vec![0];
    let mut neighbors = Vec::with_capacity(records.len());
    let mut starts = vec![0];
    for (_, own) in records.rows() {
        for pair in records.neighbors()[own].chunk_by(|a, b| a == b) {
            starts.push(starts[neighbors.len()] + pair.len() as u32);
            neighbors.push(pair[0].into());
        }
        offsets.push(neighbors.len());
    }
    let Some((schema, columns)) = values else { return (offsets, neighbors, None) };
    let starts = Some(starts).filter(|_| neighbors.len() < records.len());
    let table =
        ValueTable { starts, ..ValueTable::new(schema.ends.clone(), schema.is_named, columns) };
    (offsets, neighbors, Some(table))
}

/// The names of some ascending `vertices`.
pub(crate) fn names_of(
    reader: &Reader,
    side: Side,
    vertices: impl Iterator<Item = u32>,
) -> Result<NameTable> {
    let names = vertices.map(|vertex| reader.name(side, vertex)).collect::<Result<Vec<_>, _>>()?;
    Ok(NameKind::ending_in(names.last().copied()).table(names.into_iter()))
}

/// A vertex's number stands in for its name until the graph is built.
pub(super) fn key(vertex: u32) -> Result<Key> {
    Ok(Key::of_id(vertex.into()).ok_or_else(too_many)?)
}

/// The `columns` that `records` reads, of the records that have `codes(place)` in each.
pub(super) fn value_columns(
    records: &Records,
    schema: &Schema,
    columns: &[usize],
    mut codes: impl FnMut(usize) -> Vec<u64>,
) -> Result<Vec<ValueColumn>> {
    let column = |(place, &index): (usize, &usize)| {
        let (distinct, ranks) = rank_numbers(&codes(place));
        let (notation, cells) = records.cells(place, &distinct)?;
        Ok(ValueColumn::new(schema.values[index].clone(), notation.clone(), &cells, ranks))
    };
    columns.iter().enumerate().map(column).collect()
}
