//! A whole bigc file back to a graph.

use bigc_format::raw::{Lists, NameTable};
use bigc_format::{Reader, Records, Schema, Side};
use rayon::prelude::*;

use super::intake::{Attached, End, Intake, Shape};
use super::keys::too_many;
use super::values::{ValueColumn, rank_numbers};
use super::{Graph, Key};
use crate::Result;

impl Graph {
    /// Decodes a whole bigc file, with all its values. [`Maps::restore`](crate::Maps::restore) gives
    /// a relabelled one its names back.
    pub fn decode(reader: &Reader) -> Result<Graph> {
        Self::decode_with(reader, all_columns(reader).as_deref())
    }

    /// Decodes a file with these value columns, by their index in its schema. With `None`, the graph
    /// is the set of pairs; with no column, it still has each pair's records.
    pub fn decode_with(reader: &Reader, columns: Option<&[usize]>) -> Result<Graph> {
        let names = [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?];
        columns.map(|columns| reader.records_with(columns)).transpose()?;
        match reader.schema().zip(columns) {
            Some((schema, columns)) => decode_records(reader, names, schema, columns),
            None => Ok(Graph { names, lists: reader.lists(Side::Left)?, table: None }),
        }
    }

    /// The vertices of a file, with none of its edges.
    pub(crate) fn vertices_of(reader: &Reader) -> Result<Graph> {
        let names = [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?];
        let offsets = vec![0; names[Side::Left].count() as usize + 1];
        let lists = Lists::from_parts(offsets, Vec::new(), names[Side::Right].count());
        Ok(Graph { names, lists, table: None })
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
) -> Result<Graph> {
    let (intake, records) = (Intake::default(), reader.records_with(columns)?);
    let read = |own: &mut Records, index: usize| -> Result<Vec<Vec<u64>>> {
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
    let new_buffer = || reader.records_with(columns).expect("the columns were checked");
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
