//! A values section: the records of one stored side, a column at a time, in blocks of rows.

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::dispatch;

use super::model::{ColumnBounds, ColumnDecoder, Scratch, ValueBlocks};
use super::{Catalog, RecordRows};
use crate::container::{Body, Container, Section, put_blob, put_varint};
use crate::entries::MOST_SKIPPED;
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::runs::{Repeated, Runs};
use crate::sequence::{Access, Sequence, put_sequence};
use crate::store::Store;
use crate::{Error, Result, Side};

const BROKEN: &str = "its values do not match its lists";
pub const TOO_LONG: &str = "a block of values is too long";

/// The section whose blocks start at the rows `bounds`. `repeats` is empty if no pair is repeated.
pub fn values_section(
    bounds: &[usize],
    leader: usize,
    repeats: &[u8],
    columns: &[Vec<u8>],
) -> Vec<u8> {
    let mut out = Vec::new();
    put_sequence(
        &mut out,
        &bounds.iter().map(|&row| row as u64).collect::<Vec<_>>(),
        Access::ByValue,
    );
    put_varint(&mut out, leader as u64);
    put_blob(&mut out, repeats);
    columns.iter().for_each(|column| put_blob(&mut out, column));
    out
}

/// Columns are decoded in the order of this key: the leader first, then the others in turn.
pub fn decoding_order(column: usize, leader: usize) -> impl Ord {
    (column != leader, column)
}

/// A column's bytes, which are opened on first use.
type Lazy = (Range<usize>, OnceLock<ColumnDecoder>);

pub struct StoredValues {
    side: Side,
    /// Whether queries read single blocks, which must then be short.
    is_seekable: bool,
    block_rows: Sequence,
    leader: usize,
    repeats: Lazy,
    columns: Vec<Lazy>,
    /// The rows that have the records of others, and none in this section.
    pub runs: Option<Runs>,
}

/// The parts of an open file that one side's values are read from.
#[derive(Clone, Copy)]
pub struct ValueReader<'a> {
    pub file: &'a Container,
    pub catalog: &'a Catalog,
    pub stored: &'a StoredValues,
}

/// Working memory for [`ValueReader::decode`].
#[derive(Default)]
pub struct Workspace {
    scratch: Scratch,
    repeats: Vec<u64>,
    pairs: RecordRows,
}

impl StoredValues {
    pub fn open(file: &Container, catalog: &Catalog, store: &Store) -> Result<Self> {
        let (side, is_seekable) = (store.side, store.rows.is_seekable());
        let mut fields = file.fields(Section::Values(side)).ok_or(Error::Damaged(BROKEN))?;
        let block_rows =
            Sequence::open_bounds(&mut fields, Access::ByValue, file.counts.vertices[side].into())?;
        let leader = fields.varint()?.try_into().unwrap_or(usize::MAX);
        let mut lazy = || Result::Ok((fields.skip_blob()?, OnceLock::new()));
        let repeats: Lazy = lazy()?;
        let columns = catalog.schema.values.iter().map(|_| lazy()).collect::<Result<_>>()?;
        ensure(repeats.0.is_empty() == (catalog.records == file.counts.edges), BROKEN)?;
        let runs = file.fields(Section::RecordRuns(side));
        let runs = runs
            .map(|fields| Runs::open(fields, file.counts.vertices[side], Repeated::Records))
            .transpose()?;
        ensure(is_seekable || runs.is_none(), BROKEN)?;
        Ok(Self { side, is_seekable, block_rows, leader, repeats, columns, runs })
    }

    /// The bytes that say how many records each pair has.
    pub fn repeats_bytes(&self) -> usize {
        self.repeats.0.len()
    }

    pub fn column_bytes(&self, column: usize) -> usize {
        self.columns[column].0.len()
    }

    /// The block that holds `row`, and that block's rows.
    #[inline]
    pub fn block_of(&self, body: Body, row: u32) -> Result<(u64, Range<u32>)> {
        let (block, rows) = self.block_rows.piece_with(body, row.into())?;
        Ok((block, rows.start as u32..u32::try_from(rows.end).map_err(|_| Error::Damaged(BROKEN))?))
    }
}

impl<'a> ValueReader<'a> {
    /// `wanted` and all the columns that they need, in the order to decode them in.
    pub fn with_needs(self, wanted: &[usize]) -> Result<Vec<usize>> {
        let (mut columns, mut pending) = (Vec::new(), wanted.to_vec());
        let mut is_listed = vec![false; self.stored.columns.len()];
        while let Some(column) = pending.pop() {
            if !std::mem::replace(&mut is_listed[column], true) {
                columns.push(column);
                pending.extend(self.column(column)?.model.needs());
            }
        }
        columns.sort_by_key(|&column| decoding_order(column, self.stored.leader));
        Ok(columns)
    }

    /// Turns rows of edges into rows of records, with the codes of `columns`, which are from
    /// [`Self::with_needs`]. Its rows are those of `blocks`.
    pub fn decode(
        self,
        blocks: &ValueBlocks,
        columns: &[usize],
        record_rows: &mut RecordRows,
        work: &mut Workspace,
    ) -> Result<()> {
        let body = self.file.body();
        let skipped = |&[start, end]: &[usize; 2]| {
            end - 1 - start + record_rows.records(&(start..end - 1)).len()
        };
        ensure(
            !self.stored.is_seekable
                || blocks.rows.array_windows().all(|rows| skipped(rows) <= MOST_SKIPPED),
            TOO_LONG,
        )?;
        if !self.stored.repeats.0.is_empty() {
            let repeats = self.open(&self.stored.repeats, None)?;
            repeats.decode(body, record_rows, blocks, &mut work.scratch, &mut work.repeats)?;
            self.expand(record_rows, work)?;
        }
        record_rows.codes.resize_with(self.stored.columns.len(), Vec::new);
        for &column in columns {
            let mut codes = std::mem::take(&mut record_rows.codes[column]);
            self.column(column)?.decode(
                body,
                record_rows,
                blocks,
                &mut work.scratch,
                &mut codes,
            )?;
            let count = self.catalog.codebook(self.file, column)?.book.code_count();
            ensure(all_below(&codes, count), "a value is out of range")?;
            record_rows.codes[column] = codes;
        }
        Ok(())
    }

    /// Checks the indexes, which decoding does not read in full.
    pub fn verify(self) -> Result<()> {
        let (body, StoredValues { block_rows, repeats, .. }) = (self.file.body(), self.stored);
        block_rows.verify(body, Access::ByValue)?;
        let mut last = None;
        block_rows.for_each(body, 0..block_rows.count(), |row| {
            ensure(last.replace(row) != Some(row), "a block of values is empty")
        })?;
        self.stored.runs.iter().try_for_each(|runs| runs.verify(body))?;
        if !repeats.0.is_empty() {
            self.open(repeats, None)?.verify(body)?;
        }
        (0..self.stored.columns.len()).try_for_each(|column| self.column(column)?.verify(body))
    }

    /// Lists the blocks at `indexes`, which cover `rows` and start with them.
    pub fn list_blocks(
        self,
        indexes: Range<u64>,
        rows: Range<u32>,
        out: &mut ValueBlocks,
    ) -> Result<()> {
        out.clear();
        if !rows.is_empty() {
            ensure(!indexes.is_empty(), BROKEN)?;
            self.stored.block_rows.for_each(self.file.body(), indexes.clone(), |row| {
                out.rows.push(row.wrapping_sub(rows.start.into()).min(rows.len() as u64) as usize);
                Ok(())
            })?;
            out.spans.push(indexes);
        }
        out.rows.push(rows.len());
        ensure(out.rows[0] == 0 && out.rows.is_sorted_by(|a, b| a < b), BROKEN)
    }

    /// Gives each edge of `record_rows` as many more records as `work.repeats` says.
    fn expand(self, record_rows: &mut RecordRows, work: &mut Workspace) -> Result<()> {
        let Workspace { repeats, pairs, .. } = work;
        let more = repeats.iter().copied().fold(0, u64::saturating_add);
        ensure(more <= self.catalog.records - self.file.counts.edges, BROKEN)?;
        std::mem::swap(record_rows, pairs);
        std::mem::swap(&mut record_rows.codes, &mut pairs.codes);
        record_rows.clear();
        for (vertex, edges) in pairs.rows(&pairs.all_rows()) {
            for edge in edges {
                record_rows
                    .neighbors
                    .extend(std::iter::repeat_n(pairs.neighbors[edge], repeats[edge] as usize + 1));
            }
            record_rows.end_row(vertex);
        }
        Ok(())
    }

    fn column(self, column: usize) -> Result<&'a ColumnDecoder> {
        self.open(&self.stored.columns[column], Some(column))
    }

    fn open(self, (place, slot): &'a Lazy, own: Option<usize>) -> Result<&'a ColumnDecoder> {
        let Self { file, catalog, stored } = self;
        get_or_decode(slot, || {
            let order = |column| decoding_order(column, stored.leader);
            let code_count = |column: u64| {
                let is_earlier = |&column: &usize| {
                    column < stored.columns.len()
                        && own.is_some_and(|own| order(column) < order(own))
                };
                let earlier = usize::try_from(column).ok().filter(is_earlier);
                earlier
                    .map(|column| Ok(catalog.codebook(file, column)?.book.code_count()))
                    .transpose()
            };
            let around = ColumnBounds {
                vertices: [stored.side, stored.side.other()].map(|side| file.counts.vertices[side]),
                records: catalog.records,
                blocks: stored.block_rows.count() - 1,
                code_count: &code_count,
            };
            ColumnDecoder::open(file.fields_at(place.clone()), &around)
        })
    }
}

fn all_below(codes: &[u64], count: u64) -> bool {
    dispatch!(crate::simd::level(), _ => codes.iter().fold(true, |all, &code| all & (code < count)))
}
