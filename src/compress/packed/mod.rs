//! Writes the packed layout. There is nothing to plan: each side that may be stored is written,
//! and the smaller one is kept.

mod values;

use std::borrow::Cow;

use bigc_format::raw::{
    Layout, Lists, StoredRecords, StoredSide, Striping, inverse, packed_section, striped_section,
};

use self::values::PackedValueWriter;
use super::control::Control;
use super::file::{File, assemble};
use super::order::{Bisection, Permutations, Thoroughness, bisect, degree_classes, paper_order};
use super::plan::{ascending_runs, maps_by_side, order_section};
use super::reference::Groups;
use super::values::stored_table;
use crate::graph::values::{edges_when_rearranged, edges_when_transposed};
use crate::{Graph, Index, Level, Options, Order, Phase, Result, Side};

/// Long rows get a stripe for this many of their edges. Each stripe adds about a chunk to a query.
const EDGES_A_STRIPE: usize = 48;
/// With fewer stripes a column is little quicker than a scan, and with more a row is slow.
const STRIPES: (usize, usize) = (10, 64);

/// One side's sections, and the orders that they were written in.
struct PackedSide {
    stored: StoredSide,
    values: Option<StoredRecords>,
    rows: Option<Vec<u32>>,
    columns: Option<Vec<u32>>,
    /// The orders in words.
    note: String,
}

impl PackedSide {
    fn bytes(&self) -> usize {
        self.stored.bytes() + self.values.as_ref().map_or(0, StoredRecords::bytes)
    }
}

pub fn packed_file(graph: &Graph, options: &Options, control: Control) -> Result<File> {
    let values = graph.table.as_ref().map(PackedValueWriter::new);
    let writer = SideWriter { options, control, values: values.as_ref() };
    let write = |&side: &Side| writer.write(graph, side, options.relabel);
    let mut sides = options.candidate_sides().iter().map(write).collect::<Result<Vec<_>>>()?;
    sides.sort_by_key(PackedSide::bytes);
    sides.truncate(if options.index == Index::Both && !options.relabel { 2 } else { 1 });

    let maps = options.relabel.then(|| {
        let PackedSide { stored: StoredSide { side, .. }, rows, columns, .. } = &mut sides[0];
        let rows = rows.take().unwrap_or_else(|| (0..graph.vertex_count(*side)).collect());
        maps_by_side(*side, rows, columns.take(), graph.vertex_count(side.other()))
    });
    if let Some(maps) = maps.as_ref().filter(|_| options.index == Index::Both) {
        // The first side has fixed the numbering, so the second would pay for any order.
        sides.push(writer.write(&graph.reordered(maps)?, sides[0].stored.side.other(), false)?);
    }

    let (mut stores, mut records) = (Vec::new(), Vec::new());
    for PackedSide { stored, values, note, .. } in sides {
        stores.push((stored, note));
        records.extend(values);
    }
    let table = values.zip(graph.table.as_ref()).map(|(values, table)| {
        stored_table(table, graph.record_count(), &values.numberings, records)
    });
    control.start(Phase::WritingNames)?;
    Ok((assemble(graph, options, maps.as_ref(), [None, None], stores, table), maps))
}

/// A lower bound on the packed lists of `side`, without stripes. For every chunk of 128 rows, their
/// index counts the empty rows before it, in as many bits as the number of all empty rows has.
pub fn least_packed_bytes(graph: &Graph, side: Side) -> usize {
    let rows = graph.vertex_count(side) as usize;
    let empty = rows.saturating_sub(graph.lists.edges());
    rows / 128 * (usize::BITS - empty.leading_zeros()) as usize / 8
}

struct SideWriter<'a> {
    options: &'a Options,
    control: Control<'a>,
    values: Option<&'a PackedValueWriter>,
}

impl SideWriter<'_> {
    /// Stores the lists of `side`. Orders that are `free` are not written.
    fn write(&self, graph: &Graph, side: Side, is_free: bool) -> Result<PackedSide> {
        let given = graph.lists.of_side(side);
        let Permutations { rows, columns: classes } = self.orders(&given, is_free)?;
        let columns = classes.as_ref().map(|classes| classes.order());
        let positions = columns.as_deref().map(inverse);
        let is_reordered = rows.is_some() || columns.is_some();
        let lists = match is_reordered {
            true => Cow::Owned(given.rearranged(rows.as_deref(), positions.as_deref())),
            false => Cow::Borrowed(&*given),
        };

        self.control.start(Phase::Coding)?;
        let striping =
            self.options.is_striped().then(|| Striping::new(&lists, stripe_count(&lists)));
        let (layout, section) = match &striping {
            Some(striping) => (Layout::Striped, striped_section(striping)),
            None => (Layout::Packed, packed_section(&lists)),
        };
        let mut stored = StoredSide { layout, ..StoredSide::new(side, section) };
        if !is_free {
            stored.row_order = rows.as_ref().and_then(|rows| order_section(&ascending_runs(rows)));
            stored.column_order = classes.as_ref().and_then(order_section);
        }

        let values = self.values.map(|values| -> Result<_> {
            self.control.start(Phase::CodingValues)?;
            let mut in_graph = (side == Side::Right).then(|| edges_when_transposed(&graph.lists));
            if is_reordered {
                let rows = rows.clone().unwrap_or_else(|| (0..given.rows()).collect());
                let in_given = edges_when_rearranged(&given, &rows, positions.as_deref());
                in_graph = Some(match in_graph {
                    Some(in_graph) => {
                        in_given.iter().map(|&edge| in_graph[edge as usize]).collect()
                    }
                    None => in_given,
                });
            }
            let values = values.section(
                graph,
                &lists,
                in_graph,
                striping.as_ref().map(Striping::edge_order),
            );
            Ok(StoredRecords { side, values, runs: None })
        });
        let name = |order: &Option<_>| if order.is_some() { "reordered" } else { "input" };
        let note = format!("rows {}, columns {}", name(&rows), name(&columns));
        Ok(PackedSide { stored, values: values.transpose()?, rows, columns, note })
    }

    /// A query would have to undo an order, and then sort. So `Auto` takes one only if it is free.
    fn orders(&self, lists: &Lists, is_free: bool) -> Result<Permutations> {
        let (Options { order, level, techniques, .. }, stop) = (self.options, self.control.stop);
        if *order == Order::Input || *order == Order::Auto && !is_free {
            return Ok(Permutations::default());
        }
        self.control.start(Phase::Planning)?;
        if *order != Order::Auto {
            return paper_order(lists, &lists.transposed(), *order, techniques, stop);
        }
        let classes = if *level == Level::Fast {
            degree_classes(&lists.column_degrees(), u32::BITS as u8)
        } else {
            self.control.start(Phase::Bisecting)?;
            let settings =
                Bisection { swap_flip: techniques.swap_flip, thoroughness: Thoroughness::Quick };
            bisect(Cow::Owned(lists.transposed()), &settings, stop)?
        };
        // Sorted rows have first columns that hardly differ.
        let sorted = Groups::sorted(&lists.rearranged(None, Some(&inverse(&classes.order()))));
        Ok(Permutations { rows: Some(sorted.vertices().to_vec()), columns: Some(classes) })
    }
}

/// More stripes make a column quicker and a row slower, which long rows hardly notice.
fn stripe_count(lists: &Lists) -> usize {
    let mean_degree = lists.edges() / (lists.rows() as usize).max(1);
    (mean_degree / EDGES_A_STRIPE).clamp(STRIPES.0, STRIPES.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_of_a_mostly_empty_side_take_no_less_than_their_bound() {
        for indices in [&[][..], &[0], &[5, 299_999]] {
            let graph = Graph::from_csr(300_000, &[0, indices.len()], indices).unwrap();
            let bytes = packed_section(&graph.lists.transposed()).len();
            assert!((5_000..=bytes).contains(&least_packed_bytes(&graph, Side::Right)), "{bytes}");
        }
    }
}
