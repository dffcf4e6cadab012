//! The records of a packed side.

use std::ops::Range;

use super::Records;
use crate::packed::{PackedReader, PackedWork};
use crate::store::Store;
use crate::values::RecordRows;
use crate::{Reader, Result, Side};

#[derive(Default)]
pub struct PackedSource {
    pub work: PackedWork,
    positions: Vec<u32>,
    /// Rows whose neighbours do not ascend yet.
    unsorted: RecordRows,
}

impl Records<'_> {
    /// Takes the rows of some `batches` of `store`, which is packed.
    pub(super) fn take_packed_batches(
        &mut self,
        store: &Store,
        batches: &Range<usize>,
        must_ascend: bool,
    ) -> Result<()> {
        let Self { reader, wanted, found, packed, .. } = self;
        let source = reader.packed_reader(store, wanted);
        store.whole_orders(source.body)?;
        source.read_batches(batches, &mut packed.work, found)?;
        store.to_vertices(source.body, &mut found.vertices, &mut found.neighbors)?;
        if must_ascend {
            self.sort_rows(store);
        }
        Ok(())
    }

    /// Takes a row for each of `vertices` of `side`, from `store`, which is packed.
    pub(super) fn take_packed(
        &mut self,
        store: &Store,
        side: Side,
        vertices: &[u32],
    ) -> Result<()> {
        let Self { reader, wanted, found, packed, sorter, .. } = self;
        let source = reader.packed_reader(store, wanted);
        if side != store.side {
            let (columns, places) = store.read_columns(source, vertices)?;
            let limit = reader.vertex_count(store.side);
            places.into_iter().for_each(|place| sorter.append(&columns, place, limit, found));
            found.vertices.copy_from_slice(vertices);
            return Ok(());
        }
        packed.positions.clear();
        for &vertex in vertices {
            packed.positions.push(store.row_of(source.body, vertex)?);
        }
        source.read_rows(&packed.positions, &mut packed.work, found)?;
        store.to_vertices(source.body, &mut [], &mut found.neighbors)?;
        found.vertices.copy_from_slice(vertices);
        self.sort_rows(store);
        Ok(())
    }

    /// Makes the neighbours of each row ascend, where an order of the columns has mixed them.
    fn sort_rows(&mut self, store: &Store) {
        if store.has_column_order() {
            let Self { found, packed: PackedSource { unsorted, .. }, sorter, .. } = self;
            std::mem::swap(found, unsorted);
            found.clear();
            found.codes.resize_with(unsorted.codes.len(), Vec::new);
            unsorted.all_rows().for_each(|row| sorter.append(unsorted, row, store.columns, found));
        }
    }
}

impl Reader {
    /// A reader of `store`, which is packed, with the value columns `wanted`.
    fn packed_reader<'a>(&'a self, store: &'a Store, wanted: &'a [usize]) -> PackedReader<'a> {
        let lists = store.rows.packed(self.file.body()).expect("the store is packed");
        PackedReader { values: self.packed_values(store.side, wanted), ..lists }
    }
}
