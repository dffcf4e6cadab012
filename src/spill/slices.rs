//! A bigc file as a series of graphs that each fit the budget.

use bigc_format::raw::Cell;
use bigc_format::{Name, Reader, Side, ValueType};

use super::{Budget, Footprint, GraphSize};
use crate::graph::{Excerpt, return_freed_memory};
use crate::{Graph, Result};

/// The names whose mean length stands for that of all.
const SAMPLED_NAMES: u32 = 64;
/// For a vertex: its name or where that ends, its place in an order, and its share of one long row.
const VERTEX_BYTES: u64 = 28;
/// The decoder of the mixing codec has large models, and a batch of it millions of edges.
const MIXING_BYTES_AN_EDGE: u64 = 24;
const MOST_MIXING_BYTES: u64 = 128 << 20;

/// Calls `visit` with graphs that together are the file, with the `columns` that
/// [`Graph::decode_with`] takes.
pub fn for_each_slice(
    reader: &Reader,
    columns: Option<&[usize]>,
    keeps_isolated: bool,
    budget: &Budget,
    mut visit: impl FnMut(Graph) -> Result<()>,
) -> Result<()> {
    let (held_names, text_bytes) = held_bytes(reader)?;
    let (held_values, value_bytes) = value_texts(reader, columns.unwrap_or_default())?;
    let held = held_names + held_values;
    // Text names are held twice while they are decoded.
    budget.require(held / 2 * 3, "decoding the file")?;
    let width = columns.map(|columns| columns.len() as u64);
    let record = GraphSize { records: 1, width, values: (0, value_bytes), ..GraphSize::default() };
    let named = GraphSize { rows: 2, names: (2, text_bytes), ..record };
    // A slice may have two new vertices for each record, but no more than the file has.
    let vertices = Side::BOTH.map(|side| u64::from(reader.vertex_count(side)));
    let all = GraphSize {
        rows: vertices[0] + vertices[1],
        names: (0, held_names),
        ..GraphSize::default()
    };
    let room = budget.room() - held;
    let price = |size| Footprint::HOLDING.of(size);
    let most = (room / price(&named)).max(room.saturating_sub(price(&all)) / price(&record));
    let most = most.clamp(1, 1 << 30);
    let names = [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?];
    return_freed_memory();
    Excerpt::new(reader, columns)?.slices(&names, most as usize, keeps_isolated, |slice| {
        budget.check_cancelled()?;
        visit(slice).map(|()| return_freed_memory())
    })
}

/// About the bytes of the distinct texts in `columns`, which stay in memory once they are decoded, and of
/// those that one record brings to a slice.
fn value_texts(reader: &Reader, columns: &[usize]) -> Result<(u64, u64)> {
    let records = reader.stored_records(columns)?;
    let fields = reader.stored_schema().map_or(&[][..], |schema| &schema.values);
    let (mut all, mut one_record) = (0, 0);
    for (place, &column) in columns.iter().enumerate() {
        if fields[column].kind == ValueType::Text {
            let count = reader.most_distinct(column)?;
            let step = count.div_ceil(SAMPLED_NAMES.into()).max(1);
            let (_, sample) =
                records.cells(place, &Vec::from_iter((0..count).step_by(step as usize)))?;
            let length = |cell: &Cell| if let Cell::Text(text) = cell { text.len() } else { 0 };
            let mean = (sample.iter().map(length).sum::<usize>() / sample.len().max(1)) as u64;
            all += count * mean;
            one_record += mean;
        }
    }
    Ok((all, one_record))
}

/// What stays in memory while a file is read, and the mean bytes of an edge's two names.
fn held_bytes(reader: &Reader) -> Result<(u64, u64)> {
    let info = reader.info()?;
    let mut held = info.file_bytes;
    let mut text_bytes = 0;
    for side in Side::BOTH {
        let count = reader.vertex_count(side);
        let sample = (0..count).step_by(count.div_ceil(SAMPLED_NAMES).max(1) as usize);
        let mut lengths = Vec::new();
        for vertex in sample {
            lengths.push(if let Name::Text(text) = reader.name(side, vertex)? {
                text.len()
            } else {
                0
            });
        }
        let mean = (lengths.iter().sum::<usize>() / lengths.len().max(1)) as u64;
        held += u64::from(count) * (VERTEX_BYTES + mean);
        text_bytes += mean;
    }
    if !info.stores[0].is_seekable {
        held += MOST_MIXING_BYTES.min(MIXING_BYTES_AN_EDGE * reader.record_count());
    }
    Ok((held, text_bytes))
}
