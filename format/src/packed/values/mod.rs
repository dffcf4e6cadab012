//! Packed values: a stream of codes for each column, in the order of the edges.
//!
//! A code may be told as its difference from the *usual* code of the record's row, of its
//! neighbour, or of its code in an earlier column. Codes of more than 32 bits take two streams.

mod write;

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::dispatch;

pub use self::write::{PackedColumn, packed_values_section};
use super::BROKEN;
use super::areas::AreaFields;
use super::counts::Counts;
use super::read::PackedWork;
use super::stream::{Buffer, CHUNK, Stream};
use crate::bits::unfold_sign;
use crate::container::{Body, Container, Section};
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::values::{Catalog, Group, RecordRows};
use crate::{Error, Result, Side};

const VALUE_OUT_OF_RANGE: &str = "a value is out of range";

/// Some bytes, which are opened on first use.
type Lazy<T> = (Range<usize>, OnceLock<T>);

pub struct PackedValues {
    side: Side,
    /// How many more records than one each edge has. It has no bytes if no pair is repeated.
    repeats: Lazy<Counts>,
    columns: Vec<Lazy<Column>>,
}

struct Column {
    code_count: u64,
    low: Half,
    high: Option<Half>,
}

/// The low or the high 32 bits of a column's codes.
struct Half {
    /// The usual one for each member of a group.
    usual: Option<(Group, Vec<u32>)>,
    numbers: Stream,
}

/// The parts of an open file that some of one side's columns are read from.
#[derive(Clone, Copy)]
pub struct ColumnReader<'a> {
    pub file: &'a Container,
    pub catalog: &'a Catalog,
    pub stored: &'a PackedValues,
    pub wanted: &'a [usize],
}

/// A column whose stream holds the code of each edge as it is.
#[derive(Clone, Copy)]
pub struct PlainCodes<'a> {
    body: Body<'a>,
    column: &'a Column,
}

/// Working memory for [`ColumnReader::read`].
#[derive(Default)]
pub struct ValueWork {
    buffer: Buffer,
    records: Vec<Range<u64>>,
    repeats: Vec<u32>,
    pairs: Vec<u32>,
    high: Vec<u64>,
}

impl PackedValues {
    pub fn open(file: &Container, catalog: &Catalog, side: Side) -> Result<Self> {
        let mut fields = file.fields(Section::PackedValues(side)).ok_or(Error::Damaged(BROKEN))?;
        let lengths = (0..=catalog.schema.values.len()).map(|_| fields.varint());
        let lengths = lengths.collect::<Result<Vec<_>>>()?;
        let repeats = (fields.skip(lengths[0])?, OnceLock::new());
        let column = |&length| Ok((fields.skip(length)?, OnceLock::new()));
        let columns = lengths[1..].iter().map(column).collect::<Result<_>>()?;
        ensure(repeats.0.is_empty() == (catalog.records == file.counts.edges), BROKEN)?;
        Ok(Self { side, repeats, columns })
    }

    pub fn repeats_bytes(&self) -> usize {
        self.repeats.0.len()
    }

    pub fn column_bytes(&self, column: usize) -> usize {
        self.columns[column].0.len()
    }
}

impl<'a> ColumnReader<'a> {
    /// Turns rows of edges into rows of records with their codes. `edges` are their indexes.
    pub fn read(
        self,
        edges: &[Range<u64>],
        work: &mut ValueWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        let mut records = std::mem::take(&mut work.records);
        let repeats = self.repeats()?;
        if let Some(repeats) = repeats {
            expand(self.file.body(), repeats, edges, &mut records, work, out)?;
        }
        out.codes.resize_with(self.stored.columns.len(), Vec::new);
        out.codes.iter_mut().for_each(Vec::clear);
        let spans = if repeats.is_some() { &records } else { edges };
        let read = self.wanted.iter().try_for_each(|&own| self.read_column(own, spans, work, out));
        work.records = records;
        read
    }

    /// The column at `index`, if it can be read without the edges' ends and without other streams.
    pub fn plain_codes(self, index: usize) -> Result<Option<PlainCodes<'a>>> {
        let column = self.column(index)?;
        let is_plain =
            self.stored.repeats_bytes() == 0 && column.high.is_none() && column.low.usual.is_none();
        Ok(is_plain.then_some(PlainCodes { body: self.file.body(), column }))
    }

    /// Checks the indexes, which decoding does not read in full.
    pub fn verify(self) -> Result<()> {
        let body = self.file.body();
        self.repeats()?.map_or(Ok(()), |repeats| repeats.verify(body))?;
        (0..self.stored.columns.len()).try_for_each(|index| {
            self.column(index)?.halves().try_for_each(|half| half.numbers.verify(body))
        })
    }

    /// Decodes the column at `index` after those that it is told against, unless `out` has it.
    fn read_column(
        self,
        index: usize,
        records: &[Range<u64>],
        work: &mut ValueWork,
        out: &mut RecordRows,
    ) -> Result<()> {
        if !out.codes[index].is_empty() || out.neighbors.is_empty() {
            return Ok(());
        }
        let (column, body) = (self.column(index)?, self.file.body());
        column.keys().try_for_each(|key| self.read_column(key, records, work, out))?;
        let mut codes = std::mem::take(&mut out.codes[index]);
        let mut most = column.low.read(body, records, out, &mut work.buffer, &mut codes)?.into();
        if let Some(high) = &column.high {
            high.read(body, records, out, &mut work.buffer, &mut work.high)?;
            codes.iter_mut().zip(&work.high).for_each(|(code, high)| *code |= high << 32);
            most = codes.iter().copied().fold(0, u64::max);
        }
        out.codes[index] = codes;
        ensure(most < column.code_count, VALUE_OUT_OF_RANGE)
    }

    fn repeats(self) -> Result<Option<&'a Counts>> {
        let ((place, slot), edges) = (&self.stored.repeats, self.file.counts.edges);
        let open = || {
            let mut areas = AreaFields::open(self.file.fields_at(place.clone()))?;
            Counts::open(&mut areas, edges, self.catalog.records - edges)
        };
        (!place.is_empty()).then(|| get_or_decode(slot, open)).transpose()
    }

    fn column(self, index: usize) -> Result<&'a Column> {
        let (place, slot) = &self.stored.columns[index];
        get_or_decode(slot, || {
            let mut areas = AreaFields::open(self.file.fields_at(place.clone()))?;
            let code_count = self.code_count(index)?;
            let low = self.open_half(&mut areas, index)?;
            let high = (code_count > 1 << 32).then(|| self.open_half(&mut areas, index));
            Ok(Column { code_count, low, high: high.transpose()? })
        })
    }

    fn code_count(self, column: usize) -> Result<u64> {
        Ok(self.catalog.codebook(self.file, column)?.book.code_count())
    }

    fn open_half(self, areas: &mut AreaFields, own: usize) -> Result<Half> {
        let (vertices, side) = (self.file.counts.vertices, self.stored.side);
        let group = match areas.head.varint()? {
            0 => None,
            1 => Some((Group::Row, vertices[side].into())),
            2 => Some((Group::Neighbor, vertices[side.other()].into())),
            number => {
                let key = usize::try_from(number - 3).unwrap_or(usize::MAX);
                ensure(key < own.min(write::KEY_COLUMNS), BROKEN)?;
                ensure(self.code_count(key)? <= self.catalog.records, BROKEN)?;
                Some((Group::Column(key), self.code_count(key)?))
            }
        };
        let usual = group.map(|(group, members)| -> Result<_> {
            let (stream, mut buffer) = (Stream::open_series(areas, members)?, Buffer::default());
            stream.verify(self.file.body())?;
            Ok((group, stream.read(self.file.body(), 0..members, &mut buffer)?.to_vec()))
        });
        let usual = usual.transpose()?;
        Ok(Half { usual, numbers: Stream::open_series(areas, self.catalog.records)? })
    }
}

impl PlainCodes<'_> {
    /// Calls `visit` with the codes of the edges that `lists` has last read, some at a time.
    #[inline]
    pub fn read(
        self,
        lists: &PackedWork,
        work: &mut ValueWork,
        mut visit: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        self.column.low.visit(self.body, &lists.edges, &mut work.buffer, |codes, most| {
            ensure(u64::from(most) < self.column.code_count, VALUE_OUT_OF_RANGE)?;
            visit(codes)
        })
    }
}

impl Column {
    fn halves(&self) -> impl Iterator<Item = &Half> {
        std::iter::once(&self.low).chain(&self.high)
    }

    /// The columns that this one is told against.
    fn keys(&self) -> impl Iterator<Item = usize> {
        self.halves().filter_map(|half| match half.usual {
            Some((Group::Column(key), _)) => Some(key),
            _ => None,
        })
    }
}

impl Half {
    /// Replaces `out` by this half of `records`, which are those of `rows`. Returns the largest.
    fn read(
        &self,
        body: Body,
        records: &[Range<u64>],
        rows: &RecordRows,
        buffer: &mut Buffer,
        out: &mut Vec<u64>,
    ) -> Result<u32> {
        out.clear();
        let mut most = 0;
        self.visit(
            body,
            records,
            buffer,
            #[inline(always)]
            |numbers, own_most| {
                most = own_most.max(most);
                out.extend(numbers.iter().map(|&number| u64::from(number)));
                Ok(())
            },
        )?;
        if let Some((group, usual)) = &self.usual {
            most = 0;
            rows.for_each_group(*group, &rows.all_rows(), out, |slot, member| {
                let half = usual[member].wrapping_add(unfold_sign(*slot as u32));
                (*slot, most) = (half.into(), most.max(half));
            });
        }
        Ok(most)
    }

    /// Calls `visit` with the numbers of each span of `records`, and the largest of them.
    #[inline(always)]
    fn visit(
        &self,
        body: Body,
        records: &[Range<u64>],
        buffer: &mut Buffer,
        mut visit: impl FnMut(&[u32], u32) -> Result<()>,
    ) -> Result<()> {
        dispatch!(crate::simd::level(), _ => {
            for (cover, spans) in covers(records) {
                let numbers = self.numbers.read(body, cover.clone(), buffer)?;
                for span in spans {
                    let own = &numbers[within(&cover, span)];
                    visit(own, own.iter().fold(0, |most, &number| most.max(number)))?;
                }
            }
            Ok(())
        })
    }
}

/// Gives each edge of `out` as many more records as `repeats` says, and lists those `records`.
fn expand(
    body: Body,
    repeats: &Counts,
    edges: &[Range<u64>],
    records: &mut Vec<Range<u64>>,
    work: &mut ValueWork,
    out: &mut RecordRows,
) -> Result<()> {
    records.clear();
    work.repeats.clear();
    let mut reached = (0, 0);
    for (cover, spans) in covers(edges) {
        let counted = repeats.read(body, cover.clone(), &mut work.buffer)?;
        // Later edges have later records, so a scan finds no more than the file declares.
        ensure(cover.start < reached.0 || counted.items.start >= reached.1, BROKEN)?;
        reached = (cover.end, counted.items.end);
        let (mut done, mut more) = (0, counted.items.start);
        let mut record_at = |edge: u64| {
            let until = (edge - cover.start) as usize;
            more += counted.counts[done..until].iter().map(|&own| u64::from(own)).sum::<u64>();
            done = until;
            edge + more
        };
        for span in spans {
            records.push(record_at(span.start)..record_at(span.end));
            work.repeats.extend_from_slice(&counted.counts[within(&cover, span)]);
        }
    }
    std::mem::swap(&mut work.pairs, &mut out.neighbors);
    out.neighbors.clear();
    let mut start = 0;
    for end in &mut out.starts[1..] {
        for (&neighbor, &more) in work.pairs[start..*end].iter().zip(&work.repeats[start..]) {
            out.neighbors.extend(std::iter::repeat_n(neighbor, more as usize + 1));
        }
        start = std::mem::replace(end, out.neighbors.len());
    }
    Ok(())
}

/// Joins `spans` that follow each other closely, so that no chunk is decoded again for each.
fn covers(spans: &[Range<u64>]) -> impl Iterator<Item = (Range<u64>, &[Range<u64>])> {
    let is_close =
        |a: &Range<u64>, b: &Range<u64>| (a.end..a.end + CHUNK as u64).contains(&b.start);
    spans.chunk_by(is_close).map(|own| (own[0].start..own[own.len() - 1].end, own))
}

fn within(cover: &Range<u64>, span: &Range<u64>) -> Range<usize> {
    (span.start - cover.start) as usize..(span.end - cover.start) as usize
}
