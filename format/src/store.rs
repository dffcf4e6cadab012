//! One side's lists together with the orders that they were stored in.

use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::container::{Body, Container, Section};
use crate::layout::StoredRows;
use crate::order::{DigitOrder, Order};
use crate::packed::PackedReader;
use crate::rows::{AllRows, Batch, Query};
use crate::side::Side;
use crate::sort::Sorter;
use crate::values::RecordRows;

pub struct Store {
    pub side: Side,
    /// The number of vertices on the other side.
    pub columns: u32,
    pub rows: StoredRows,
    row_order: Option<Order>,
    column_order: Option<Order>,
}

impl Store {
    /// The store of the lists of `side`, if the file has one.
    pub fn open(
        file: &Container,
        side: Side,
        digit_orders: &[Option<Arc<DigitOrder>>; 2],
    ) -> Result<Option<Self>> {
        let Some(rows) = StoredRows::open(file, side)? else { return Ok(None) };
        let order = |section, of: Side| {
            Order::open(digit_orders[of].clone(), file.fields(section), file.counts.vertices[of])
        };
        Ok(Some(Self {
            side,
            columns: file.counts.vertices[side.other()],
            rows,
            row_order: order(Section::RowOrder(side), side)?,
            column_order: order(Section::ColumnOrder(side), side.other())?,
        }))
    }

    /// The rows, unless they are packed.
    pub fn coded(&self) -> Option<&AllRows> {
        match &self.rows {
            StoredRows::Coded(rows) => Some(rows),
            StoredRows::Packed(_) => None,
        }
    }

    /// Whether it answers for the other side without a scan.
    pub fn is_striped(&self) -> bool {
        matches!(&self.rows, StoredRows::Packed(rows) if rows.stripe_count().is_some())
    }

    pub fn has_row_order(&self) -> bool {
        self.row_order.is_some()
    }

    pub fn has_column_order(&self) -> bool {
        self.column_order.is_some()
    }

    /// A row for each distinct one of `vertices`, which are of the other side, and the place of
    /// each among those rows. Their neighbours are vertices, in stored order.
    pub fn read_columns(
        &self,
        reader: PackedReader,
        vertices: &[u32],
    ) -> Result<(RecordRows, Vec<usize>)> {
        let column_of = |&vertex: &u32| position(&self.column_order, reader.body, vertex);
        let columns = vertices.iter().map(column_of).collect::<Result<Vec<_>>>()?;
        let mut distinct = columns.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let mut found = reader.read_columns(&distinct)?;
        self.to_vertices(reader.body, &mut found.neighbors, &mut [])?;
        let place = |column| distinct.partition_point(|other| other < column);
        Ok((found, columns.iter().map(place).collect()))
    }

    /// Decodes the row of `vertex` into `query.row`, as positions of columns.
    pub fn read_row(&self, body: Body, vertex: u32, query: &mut Query) -> Result<()> {
        self.rows.read_row(body, self.row_of(body, vertex)?, query)
    }

    pub fn row_of(&self, body: Body, vertex: u32) -> Result<u32> {
        position(&self.row_order, body, vertex)
    }

    /// Turns the positions of some rows and of some columns into vertices.
    pub fn to_vertices(&self, body: Body, rows: &mut [u32], columns: &mut [u32]) -> Result<()> {
        let mut orders = [(&self.row_order, rows), (&self.column_order, columns)].into_iter();
        orders.try_for_each(|(order, positions)| {
            order.as_ref().map_or(Ok(()), |order| order.to_vertices(body, positions))
        })
    }

    /// Some batches that hold the rows of `vertices`, or all if none are given.
    pub fn batches_with(&self, body: Body, vertices: Option<&[u32]>) -> Result<Vec<usize>> {
        self.whole_orders(body)?;
        let Some((vertices, rows)) = vertices.zip(self.coded()) else {
            return Ok((0..self.rows.batch_count()).collect());
        };
        let batch_of = |&vertex: &u32| rows.batch_of(body, self.row_of(body, vertex)?);
        let mut batches = vertices.iter().map(batch_of).collect::<Result<Vec<_>>>()?;
        batches.sort_unstable();
        batches.dedup();
        Ok(batches)
    }

    /// Decodes the neighbours of `vertex` into `query.row`, ascending.
    pub fn read_neighbors(&self, body: Body, vertex: u32, query: &mut Query) -> Result<()> {
        self.read_row(body, vertex, query)?;
        self.to_neighbors(body, &mut query.row, &mut query.sorter)
    }

    /// The neighbours that a row's `columns` stand for, ascending. They may be put into `list`.
    #[inline]
    pub fn neighbors_in<'a>(
        &self,
        body: Body,
        columns: &'a [u32],
        list: &'a mut Vec<u32>,
        sorter: &mut Sorter,
    ) -> Result<&'a [u32]> {
        if self.column_order.is_none() {
            return Ok(columns);
        }
        list.clear();
        list.extend_from_slice(columns);
        self.to_neighbors(body, list, sorter).map(|()| &list[..])
    }

    /// Turns a row's positions of columns into vertices, ascending.
    fn to_neighbors(&self, body: Body, row: &mut [u32], sorter: &mut Sorter) -> Result<()> {
        if let Some(order) = &self.column_order {
            order.to_vertices(body, row)?;
            sorter.sort(row, self.columns);
        }
        Ok(())
    }

    pub fn has_edge(&self, body: Body, vertex: u32, neighbor: u32) -> Result<bool> {
        let mut query = Query::default();
        self.read_row(body, vertex, &mut query)?;
        Ok(query.row.binary_search(&position(&self.column_order, body, neighbor)?).is_ok())
    }

    /// Decodes the batches at `indexes` as one, with vertices in place of positions.
    pub fn read_batches(&self, body: Body, indexes: Range<usize>, batch: &mut Batch) -> Result<()> {
        batch.clear();
        let [rows, columns] = self.whole_orders(body)?;
        self.rows.read_batches(body, indexes, batch)?;
        batch.translate(rows, columns);
        Ok(())
    }

    /// The vertex at each row and at each column. Call it before threads race to decode them.
    pub fn whole_orders(&self, body: Body) -> Result<[Option<&[u32]>; 2]> {
        let [rows, columns] = [&self.row_order, &self.column_order]
            .map(|order| order.as_ref().map(|order| order.vertices(body)).transpose());
        Ok([rows?, columns?])
    }
}

fn position(order: &Option<Order>, body: Body, vertex: u32) -> Result<u32> {
    order.as_ref().map_or(Ok(vertex), |order| order.position(body, vertex))
}
