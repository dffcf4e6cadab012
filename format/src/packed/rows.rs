//! A section of packed rows: its batches, and its lists either row by row or in stripes.

use std::ops::Range;

use super::BROKEN;
use super::areas::{AreaFields, Areas};
use super::array::{Array, put_array};
use super::lists::{RowLists, put_lists};
use super::stripes::StripedLists;
use super::striping::Striping;
use crate::container::{Body, Container, Section, put_varint};
use crate::error::ensure;
use crate::lists::Lists;
use crate::rows::shared_out;
use crate::{Result, Side};

/// A batch ends at this many edges and rows, so that it is decoded within the first cache level.
const BATCH_WEIGHT: usize = 1 << 12;
/// A batch of stripes takes a search and a part of a chunk in each, so it has this much for each.
const STRIPE_BATCH_WEIGHT: usize = 1 << 10;
/// About the edges and rows that a thread takes at a time.
const SPAN_WEIGHT: u64 = 1 << 18;

/// The section that holds `lists` row by row.
pub fn packed_section(lists: &Lists) -> Vec<u8> {
    let mut areas = Areas::default();
    put_batches(&mut areas, lists, BATCH_WEIGHT);
    put_lists(&mut areas, lists);
    areas.into_bytes()
}

/// The section that holds some lists in stripes.
pub fn striped_section(striping: &Striping) -> Vec<u8> {
    let (mut areas, weight) = (Areas::default(), STRIPE_BATCH_WEIGHT * striping.stripes.len());
    put_batches(&mut areas, striping.lists, weight.max(BATCH_WEIGHT));
    striping.write(&mut areas);
    areas.into_bytes()
}

fn put_batches(areas: &mut Areas, lists: &Lists, weight: usize) {
    let (mut rows, mut edges, mut full) = (Vec::new(), Vec::new(), 0);
    for (row, &before) in lists.offsets().iter().enumerate() {
        if row + before >= full || row == lists.rows() as usize {
            rows.push(row as u64);
            edges.push(before as u64);
            full = row + before + weight;
        }
    }
    put_varint(&mut areas.head, rows.len() as u64 - 1);
    put_array(areas, &rows);
    put_array(areas, &edges);
}

pub struct PackedRows {
    count: u32,
    edges: u64,
    /// The rows and the edges before each batch, then their numbers.
    batch_rows: Array,
    batch_edges: Array,
    pub(super) lists: Arrangement,
    pub head_bytes: usize,
    pub index_bytes: usize,
}

pub(super) enum Arrangement {
    ByRow(RowLists),
    Striped(StripedLists),
}

impl PackedRows {
    /// The rows of `side`, if the file has them in this layout.
    pub fn open(file: &Container, side: Side) -> Result<Option<Self>> {
        let (by_row, striped) =
            (file.fields(Section::PackedRows(side)), file.fields(Section::StripedRows(side)));
        let is_striped = striped.is_some();
        ensure(!is_striped || by_row.is_none(), "it holds a side's lists twice")?;
        let Some(fields) = by_row.or(striped) else { return Ok(None) };
        let (vertices, edges) = (file.counts.vertices, file.counts.edges);
        let (count, columns) = (vertices[side], vertices[side.other()]);
        let areas = &mut AreaFields::open(fields)?;
        let (head_bytes, index_bytes) = (areas.head.rest().len(), areas.index.rest().len());

        let batches = areas.head.varint()?;
        ensure(batches <= count.into(), BROKEN)?;
        let mut bounds = |total| {
            let (array, body) = (Array::open(areas, batches + 1)?, file.body());
            ensure(array.between(body, 0..batches, total)? == (0..total), BROKEN).map(|()| array)
        };
        let (batch_rows, batch_edges) = (bounds(count.into())?, bounds(edges)?);
        let lists = match is_striped {
            true => Arrangement::Striped(StripedLists::open(areas, count, columns, edges)?),
            false => Arrangement::ByRow(RowLists::open(areas, count, columns, edges)?),
        };
        Ok(Some(Self { count, edges, batch_rows, batch_edges, lists, head_bytes, index_bytes }))
    }

    /// The number of stripes, unless the lists stand row by row.
    pub fn stripe_count(&self) -> Option<usize> {
        match &self.lists {
            Arrangement::ByRow(_) => None,
            Arrangement::Striped(lists) => Some(lists.stripes.len()),
        }
    }

    /// The chunks of the gaps.
    pub fn chunk_count(&self) -> u64 {
        match &self.lists {
            Arrangement::ByRow(lists) => lists.gaps.chunk_count(),
            Arrangement::Striped(lists) => lists.gaps.chunk_count(),
        }
    }

    /// The bytes of the chunks that hold degrees, and of those that hold columns.
    pub fn data_bytes(&self) -> [usize; 2] {
        match &self.lists {
            Arrangement::ByRow(RowLists { heads, gaps, .. }) => {
                [heads.degrees.stream.data_bytes(), heads.firsts.data_bytes() + gaps.data_bytes()]
            }
            Arrangement::Striped(lists) => {
                [0, lists.gaps.data_bytes() + lists.high_gaps.data_bytes()]
            }
        }
    }

    pub fn batch_count(&self) -> usize {
        self.batch_rows.count() as usize - 1
    }

    pub fn rows_in(&self, body: Body, batches: &Range<usize>) -> Result<Range<u32>> {
        let batches = batches.start as u64..batches.end as u64;
        let rows = self.batch_rows.between(body, batches, self.count.into())?;
        ensure(!rows.is_empty(), BROKEN).map(|()| rows.start as u32..rows.end as u32)
    }

    /// The edges that some `batches` declare.
    pub fn edges_in(&self, body: Body, batches: &Range<usize>) -> Result<u64> {
        let batches = batches.start as u64..batches.end as u64;
        self.batch_edges.between(body, batches, self.edges).map(|edges| edges.end - edges.start)
    }

    /// Shares the batches out into about equal spans, at least `least` if there are as many.
    pub fn spans(&self, least: usize) -> Vec<Range<usize>> {
        let spans = (self.edges + u64::from(self.count)).div_ceil(SPAN_WEIGHT).max(1);
        shared_out(self.batch_count(), (self.batch_count() / spans as usize).max(1), least)
    }

    pub fn verify_index(&self, body: Body) -> Result<()> {
        match &self.lists {
            Arrangement::ByRow(lists) => lists.verify(body),
            Arrangement::Striped(lists) => lists.verify(body),
        }
    }
}
