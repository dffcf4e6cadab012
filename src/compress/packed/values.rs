//! Puts a graph's values in the order of a packed side.

use std::borrow::Cow;
use std::ops::Range;

use bigc_format::raw::{Lists, PackedColumn, packed_values_section};
use rayon::prelude::*;

use crate::Graph;
use crate::compress::values::Numbering;
use crate::graph::values::ValueTable;

pub struct PackedValueWriter {
    pub numberings: Vec<Numbering>,
}

impl PackedValueWriter {
    pub fn new(table: &ValueTable) -> Self {
        Self { numberings: table.columns.par_iter().map(Numbering::new).collect() }
    }

    /// The values section for `lists`, which hold the edges of `graph`. That is the writer's own
    /// graph or a renumbering of it. `in_graph` is the index there of each edge of `lists`, and
    /// `stored` is the index in `lists` of each edge of the file; `None` stands for the same order.
    pub fn section(
        &self,
        graph: &Graph,
        lists: &Lists,
        in_graph: Option<Vec<u32>>,
        stored: Option<Vec<u32>>,
    ) -> Vec<u8> {
        let table = graph.table.as_ref().expect("the graph has values");
        let mut rows = Vec::with_capacity(lists.edges());
        lists.iter().zip(0..).for_each(|(list, row)| rows.resize(rows.len() + list.len(), row));
        let (mut ends, mut order) = ([Cow::Owned(rows), Cow::Borrowed(lists.items())], in_graph);
        if let Some(stored) = stored {
            let pick =
                |items: &[u32]| Vec::from_iter(stored.iter().map(|&edge| items[edge as usize]));
            ends = ends.map(|end| Cow::Owned(pick(&end)));
            order = order.as_deref().map(pick).or(Some(stored));
        }

        // From here on, `ends` and `order` have an item for each record.
        let mut repeats = None;
        if table.starts.is_some() {
            let edges = order.unwrap_or_else(|| (0..lists.edges() as u32).collect());
            let records = || edges.iter().map(|&edge| graph.records(edge as usize));
            let repeat = |(item, own): (u32, Range<usize>)| std::iter::repeat_n(item, own.len());
            ends = ends.map(|end| end.iter().copied().zip(records()).flat_map(repeat).collect());
            repeats = Some(Vec::from_iter(records().map(|own| own.len() as u32 - 1)));
            order = Some(records().flatten().map(|record| record as u32).collect());
        }

        let columns = table.columns.par_iter().zip(&self.numberings).map(|(column, numbering)| {
            let half = |shift: u32| {
                let of_cell = |&cell: &u32| (numbering.codes[cell as usize] >> shift) as u32;
                match &order {
                    Some(order) => {
                        order.iter().map(|&at| of_cell(&column.cells[at as usize])).collect()
                    }
                    None => column.cells.iter().map(of_cell).collect(),
                }
            };
            let code_count = numbering.book.code_count();
            PackedColumn {
                code_count,
                low: half(0),
                high: (code_count > 1 << 32).then(|| half(32)),
            }
        });
        let ends = [(lists.rows(), &*ends[0]), (lists.columns(), &*ends[1])];
        packed_values_section(repeats.as_deref(), ends, &columns.collect::<Vec<_>>())
    }
}
