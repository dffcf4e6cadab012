//! A shifts section: the runs of rows that a rows section leaves out, and the batches of all rows.

use super::coding::{Repeated, RowRun};
use super::{BROKEN, Runs, listed_rows, runs_section};
use crate::container::{Body, Counts, Fields, put_varint};
use crate::entries::{BATCH_WEIGHT, Forest, NO_PARENT};
use crate::error::ensure;
use crate::lists::Lists;
use crate::sequence::{Access, Sequence, put_sequence};
use crate::{Result, Side};

/// A shifts section, and what the rest of the file must agree with.
pub struct ShiftedRows {
    pub section: Vec<u8>,
    pub rows: u32,
    /// The rows that no run covers, ascending.
    pub listed: Vec<u32>,
    /// The first row of each batch.
    pub batch_rows: Vec<u32>,
}

/// The section for `runs` of `lists`.
pub fn shifts_section(lists: &Lists, runs: &[RowRun]) -> ShiftedRows {
    let (rows, mut section) = (lists.rows(), Vec::new());
    let (listed, parents) =
        (Vec::from_iter(listed_rows(rows, runs)), vec![NO_PARENT; rows as usize]);
    let batches = Forest { lists, parents: &parents }.batches(BATCH_WEIGHT);
    let batch_rows = Vec::from_iter(batches.iter().map(|batch| batch.start));
    let (ends, edges): (Vec<u64>, Vec<u64>) = (batch_rows.iter().chain([&rows]))
        .map(|&row| (u64::from(row), lists.offsets()[row as usize] as u64))
        .unzip();
    put_varint(&mut section, listed.iter().map(|&row| lists.degree(row) as u64).sum());
    put_sequence(&mut section, &ends, Access::ByValue);
    put_sequence(&mut section, &edges, Access::ByIndex);
    section.extend(runs_section(rows, runs, Repeated::Columns));
    ShiftedRows { section, rows, listed, batch_rows }
}

pub struct Shifts {
    pub listed_edges: u64,
    pub batch_rows: Sequence,
    pub batch_edges: Sequence,
    pub runs: Runs,
}

impl Shifts {
    pub fn open(mut fields: Fields, counts: Counts, side: Side) -> Result<Self> {
        let (rows, listed_edges) = (counts.vertices[side], fields.varint()?);
        let batch_rows = Sequence::open_bounds(&mut fields, Access::ByValue, rows.into())?;
        let batch_edges = Sequence::open_bounds(&mut fields, Access::ByIndex, counts.edges)?;
        ensure(listed_edges <= counts.edges && batch_rows.count() == batch_edges.count(), BROKEN)?;
        let runs = Runs::open(fields, rows, Repeated::Columns)?;
        Ok(Self { listed_edges, batch_rows, batch_edges, runs })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.batch_rows.verify(body, Access::ByValue)?;
        self.batch_edges.verify(body, Access::ByIndex)?;
        self.runs.verify(body)
    }
}

/// Adds `shift` to the ascending `list`, which must then still ascend below `columns`.
#[inline]
pub fn shift_list(list: &mut [u32], shift: u32, columns: u32) -> Result<()> {
    list.iter_mut().for_each(|column| *column = column.wrapping_add(shift));
    let fits = list.first() <= list.last() && list.last().is_none_or(|&last| last < columns);
    ensure(fits, "a shifted row is out of range")
}
