//! Puts records back in the input's order.
//!
//! A *keyed* graph ends in its forms, and then in columns whose cells sort the records so: the run, the
//! key and the rank. Its names and its other values may then change, and the order stays.

use bigc_format::raw::{Dictionary, Lists, NameTable};
use bigc_format::{Name, Side};

use super::key::sortable_values;
use super::{Direction, Form, InputOrder, Presence};
use crate::graph::values::ValueTable;
use crate::graph::{GraphSchema, NameKind, numbered};
use crate::{Graph, ValueColumn};

/// Consecutive records of the input.
pub struct OrderedRecords {
    pub names: [NameTable; 2],
    /// For each side, the vertex of each record. The two numbers after the last vertex stand for the
    /// empty text and for a null.
    pub ends: [Vec<u32>; 2],
    pub table: ValueTable,
    pub forms: ValueColumn,
}

impl InputOrder {
    /// What [`Self::keyed`] needs of a file with so many `values`, to give the `asked` ones.
    pub fn stored_columns(&self, asked: &[usize], values: usize) -> Vec<usize> {
        let keys = self.key.iter().filter_map(|by| by.column.checked_sub(2));
        asked.iter().copied().chain([values, values + 1]).chain(keys).chain([values + 2]).collect()
    }

    /// `graph` has the [stored columns](Self::stored_columns).
    pub fn keyed(&self, mut graph: Graph) -> Graph {
        let names = self.key.iter().map(|by| {
            Side::BOTH.get(by.column).map(|&side| graph.sortable_names(side, by.direction))
        });
        let mut names = Vec::from_iter(names);
        let columns = &mut graph.table.as_mut().expect("it has the hidden columns").columns;
        let mut keyed = Vec::from_iter(columns.pop());
        for by in self.key.iter().rev() {
            let values = || columns.pop().map(|values| sortable_values(&values, by.direction));
            keyed.extend(names.pop().flatten().or_else(values));
        }
        columns.extend(keyed.into_iter().rev());
        graph
    }

    /// The records of a keyed graph.
    pub fn restore(&self, graph: &Graph) -> OrderedRecords {
        let records = self.sorted_records(graph);
        let ends = Side::BOTH.map(|side| {
            let ends = graph.record_ends(side);
            records.iter().map(|&record| ends[record as usize]).collect()
        });
        let kept = &graph.columns()[..graph.columns().len() - self.sort_column_count()];
        let columns = kept.iter().map(|column| column.rearranged(&records)).collect();
        let table = graph.table.as_ref().expect("it is keyed");
        OrderedRecords::new(graph.names.clone(), ends, table.with_columns(columns))
    }

    /// The records of a keyed graph as those of a single edge, whose cells sort them in the input's
    /// order. That lets them be sorted on disk like any others.
    pub fn flattened(&self, graph: &Graph) -> Graph {
        let records = self.sorted_records(graph);
        let count = records.len();
        let (kept, keys) =
            graph.columns().split_at(graph.columns().len() - self.sort_column_count());
        let names = Side::BOTH.map(|side| graph.sortable_names(side, Direction::Ascending));
        let columns = keys.iter().chain(&names).chain(kept).map(|own| own.rearranged(&records));
        let mut table = graph.table.as_ref().expect("it is keyed").with_columns(columns.collect());
        table.starts = (count > 1).then(|| vec![0, count as u32]);
        let edges = count.min(1);
        let lists = Lists::from_parts((0..=edges).collect(), vec![0; edges], edges as u32);
        Graph::new([(); 2].map(|()| numbered(0, edges as u32)), lists, Some(table))
    }

    /// The records of a [flattened](Self::flattened) graph. `keyed` is the schema that it had before.
    pub fn unflattened(&self, flat: Graph, keyed: &GraphSchema) -> OrderedRecords {
        let flat = flat.table.expect("it has columns");
        let mut columns = flat.columns.into_iter().skip(self.sort_column_count());
        let [(left_names, lefts), (right_names, rights)] = keyed.name_kinds.map(|kind| {
            let ValueColumn { dictionary, cells, .. } = columns.next().expect("it has both sides");
            (names_in(dictionary, kind), cells)
        });
        let table = keyed.empty_graph().table.expect("it is keyed").with_columns(columns.collect());
        OrderedRecords::new([left_names, right_names], [lefts, rights], table)
    }

    /// The number of columns that follow the forms in a keyed graph.
    pub fn sort_column_count(&self) -> usize {
        self.key.len() + 2
    }

    /// A counting sort by each column, the least significant first.
    fn sorted_records(&self, graph: &Graph) -> Vec<u32> {
        let mut records = Vec::from_iter(0..graph.record_count() as u32);
        let mut sorted = records.clone();
        let columns = graph.columns().iter().rev().take(self.sort_column_count());
        for ValueColumn { dictionary, cells, .. } in
            columns.filter(|own| own.dictionary.count() > 1)
        {
            let mut next = vec![0u32; dictionary.count()];
            cells.iter().for_each(|&cell| next[cell as usize] += 1);
            next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
            for &record in &records {
                let next = &mut next[cells[record as usize] as usize];
                sorted[*next as usize] = record;
                *next += 1;
            }
            std::mem::swap(&mut records, &mut sorted);
        }
        records
    }
}

impl OrderedRecords {
    /// The last column of `table` is the forms.
    fn new(names: [NameTable; 2], mut ends: [Vec<u32>; 2], mut table: ValueTable) -> Self {
        let forms = table.columns.pop().expect("it has forms");
        let found = Form::of_cells(&forms);
        for side in Side::BOTH.into_iter().filter(|_| !found.iter().all(Form::is_complete)) {
            for (end, &form) in ends[side].iter_mut().zip(&forms.cells) {
                match found[form as usize].names[side] {
                    Presence::Named => {}
                    Presence::Empty => *end = names[side].count(),
                    Presence::Null => *end = names[side].count() + 1,
                }
            }
        }
        Self { names, ends, table, forms }
    }

    pub fn len(&self) -> usize {
        self.forms.cells.len()
    }

    /// Adds the two cells that follow the names of a side.
    #[cfg(feature = "parquet")]
    pub fn add_missing_names(names: &mut Dictionary) {
        names.texts.push("");
        names.exceptions.push(Default::default());
    }
}

fn names_in(dictionary: Dictionary, kind: NameKind) -> NameTable {
    let name = |&key: &i128| u64::try_from(key).map_or(Name::Signed(key as i64), Name::Unsigned);
    match kind {
        NameKind::Text => NameTable::Text(dictionary.texts),
        _ => kind.table(dictionary.keys.iter().map(name)),
    }
}
