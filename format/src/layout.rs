//! One side's rows, in whichever layout the file has them.

use std::ops::Range;

use crate::container::{Body, Container};
use crate::error::ensure;
use crate::packed::{PackedReader, PackedRows};
use crate::rows::{AllRows, Batch, Query, shared_out};
use crate::{Result, Side};

pub enum StoredRows {
    Coded(Box<AllRows>),
    Packed(Box<PackedRows>),
}

impl StoredRows {
    /// The rows of `side`, if the file has them.
    pub fn open(file: &Container, side: Side) -> Result<Option<Self>> {
        let (coded, packed) = (AllRows::open(file, side)?, PackedRows::open(file, side)?);
        ensure(coded.is_none() || packed.is_none(), "it holds a side's lists twice")?;
        Ok(coded.map(Box::new).map(Self::Coded).or(packed.map(Box::new).map(Self::Packed)))
    }

    /// A reader of the lists alone, if they are packed.
    #[inline]
    pub fn packed<'a>(&'a self, body: Body<'a>) -> Option<PackedReader<'a>> {
        match self {
            Self::Coded(_) => None,
            Self::Packed(rows) => Some(PackedReader::new(body, rows)),
        }
    }

    /// Whether a query decodes little.
    pub fn is_seekable(&self) -> bool {
        match self {
            Self::Coded(rows) => rows.is_seekable(),
            Self::Packed(_) => true,
        }
    }

    /// Whether one scan finds `count` rows sooner than queries do.
    pub fn prefers_scan(&self, count: usize) -> bool {
        match self {
            // Long blocks that are nearly all needed are better decoded in parallel.
            Self::Coded(rows) => !rows.is_seekable() && count as u64 > rows.listed.block_count(),
            // A query decodes a chunk in each stripe, and a scan takes some times that for a chunk.
            Self::Packed(rows) => rows.stripe_count().is_some_and(|stripes| {
                count as u64 * stripes as u64 > 16 * rows.chunk_count().max(64)
            }),
        }
    }

    pub fn batch_count(&self) -> usize {
        match self {
            Self::Coded(rows) => rows.batch_count(),
            Self::Packed(rows) => rows.batch_count(),
        }
    }

    /// The edges that some `batches` declare.
    pub fn edges_in(&self, body: Body, batches: &Range<usize>) -> Result<u64> {
        match self {
            Self::Coded(rows) => rows.edges_in(body, batches),
            Self::Packed(rows) => rows.edges_in(body, batches),
        }
    }

    /// Shares the batches out into spans that are each worth a thread's while: about equal ones,
    /// and at least `least` if there are as many batches.
    pub fn spans(&self, body: Body, least: usize) -> Result<Vec<Range<usize>>> {
        match self {
            Self::Coded(rows) => rows.spans(body, least),
            Self::Packed(rows) => Ok(rows.spans(least)),
        }
    }

    /// The same for spans that are best decoded as one. Packed batches fit the cache as they are.
    pub fn decoded_spans(&self, body: Body, least: usize) -> Result<Vec<Range<usize>>> {
        match self {
            Self::Coded(rows) => rows.spans(body, least),
            Self::Packed(rows) => Ok(shared_out(rows.batch_count(), 1, least)),
        }
    }

    pub fn verify_index(&self, body: Body) -> Result<()> {
        match self {
            Self::Coded(rows) => rows.verify_index(body),
            Self::Packed(rows) => rows.verify_index(body),
        }
    }

    /// Decodes `row` into `query.row`.
    #[inline]
    pub fn read_row(&self, body: Body, row: u32, query: &mut Query) -> Result<()> {
        match self {
            Self::Coded(rows) => rows.read_row(body, row, query),
            Self::Packed(rows) => query.read_packed(PackedReader::new(body, rows), row),
        }
    }

    /// Decodes the batches at `indexes` as one.
    pub fn read_batches(&self, body: Body, indexes: Range<usize>, batch: &mut Batch) -> Result<()> {
        match self {
            Self::Coded(rows) => rows.read_batches(body, indexes, batch),
            Self::Packed(rows) => batch.read_packed(PackedReader::new(body, rows), &indexes),
        }
    }
}
