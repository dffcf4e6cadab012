//! Turns the tokens of some blocks back into codes.

use std::ops::Range;

use super::classes::{StoredClasses, class_contexts};
use super::contexts::{pair_context, set_context};
use super::factors::{ERROR, Scale, error_context};
use super::row_sets::{RowSet, pieces, records_left_context};
use super::sets::StoredSets;
use super::tracks::{COUNTS_ON, NO_MEMBER, Numbers, Picks};
use super::{ColumnModel, NUMBER, Source};
use crate::Result;
use crate::container::Body;
use crate::values::RecordRows;
use crate::values::tokens::{LANES, Previous, Stream};

/// The blocks of values that cover some [`RecordRows`]. Each may be read only in part.
#[derive(Default)]
pub struct ValueBlocks {
    /// Their indexes, in spans of consecutive ones.
    pub spans: Vec<Range<u64>>,
    /// The row that each starts at, then the number of rows.
    pub rows: Vec<usize>,
}

impl ValueBlocks {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.rows.clear();
    }

    /// Adds the block `index`, which starts at `row`.
    #[inline]
    pub fn push(&mut self, index: u64, row: usize) {
        match self.spans.last_mut() {
            Some(span) if span.end == index => span.end += 1,
            _ => self.spans.push(index..index + 1),
        }
        self.rows.push(row);
    }
}

/// Working memory for decoding.
#[derive(Default)]
pub struct Scratch {
    /// The first record of each block, then the number of records.
    bounds: Vec<usize>,
    offsets: Vec<Range<u64>>,
    sets: [RowSet; LANES],
}

pub struct ColumnDecoder {
    pub model: ColumnModel<StoredClasses, StoredSets>,
    /// The number of contexts that the source alone has.
    pub(super) own_contexts: usize,
    pub(super) previous: Previous,
    pub(super) stream: Stream,
}

impl ColumnDecoder {
    /// Fills `codes` for all of `record_rows`, which has the columns needed. Each slot first holds its
    /// record's context and then its number.
    pub fn decode(
        &self,
        body: Body,
        record_rows: &RecordRows,
        blocks: &ValueBlocks,
        scratch: &mut Scratch,
        codes: &mut Vec<u64>,
    ) -> Result<()> {
        let Scratch { bounds, offsets, sets } = scratch;
        class_contexts(body, &self.model.classes, self.own_contexts, record_rows, codes)?;
        bounds.clear();
        bounds.extend(blocks.rows.iter().map(|&row| record_rows.starts[row]));
        self.add_own_contexts(body, record_rows, bounds, codes)?;
        let spans = (&blocks.spans[..], offsets);
        match &self.model.source {
            Source::Multiple(scale, factors) => {
                self.read_multiples(body, record_rows, blocks, (scale, factors), codes)
            }
            Source::RowSet { .. } => {
                let tracks = sets.each_mut().map(|set| Picks::new(record_rows, &blocks.rows, set));
                self.stream.read_blocks(body, spans, &self.previous, tracks, codes)
            }
            _ => {
                let tracks = [(); LANES].map(|()| Numbers { bounds, block: None });
                self.stream.read_blocks(body, spans, &self.previous, tracks, codes)?;
                self.numbers_to_codes(body, record_rows, bounds, codes)
            }
        }
    }

    /// Each multiple is followed by its error, so these are read block by block.
    fn read_multiples(
        &self,
        body: Body,
        record_rows: &RecordRows,
        blocks: &ValueBlocks,
        (scale, factors): (&Scale, &[StoredSets; 2]),
        codes: &mut [u64],
    ) -> Result<()> {
        let indexes = blocks.spans.iter().cloned().flatten();
        indexes.zip(blocks.rows.array_windows()).try_for_each(|(index, &[start, end])| {
            let (mut tokens, mut multiple) = (self.stream.block(body, index)?, 0);
            for (vertex, records) in record_rows.rows(&(start..end)) {
                let own = scale.factor(factors[0].get(body, vertex as usize)?);
                for (&neighbor, code) in
                    record_rows.neighbors[records.clone()].iter().zip(&mut codes[records])
                {
                    let unit = own * scale.factor(factors[1].get(body, neighbor as usize)?);
                    multiple =
                        tokens.read(NUMBER, self.model.context_after(*code as usize, multiple));
                    let error = tokens.read(ERROR, error_context(multiple));
                    *code = scale.predict(multiple, unit).wrapping_add_signed(error);
                }
            }
            tokens.finish()
        })
    }

    /// Adds what the source's contexts are before any number is read.
    fn add_own_contexts(
        &self,
        body: Body,
        record_rows: &RecordRows,
        bounds: &[usize],
        contexts: &mut [u64],
    ) -> Result<()> {
        let add = |context: &mut u64, own: usize| *context += own as u64;
        match &self.model.source {
            Source::AfterPair => {
                record_rows
                    .all_places()
                    .zip(contexts)
                    .for_each(|(place, context)| add(context, pair_context(place)));
            }
            Source::AfterRecord => {
                for &[start, end] in bounds.array_windows() {
                    (start..end)
                        .for_each(|record| add(&mut contexts[record], usize::from(record > start)));
                }
            }
            Source::RowSet { is_sorted: true } => {
                for piece in record_rows
                    .rows(&record_rows.all_rows())
                    .flat_map(|(_, records)| pieces(records))
                {
                    for ((is_first, left), context) in
                        record_rows.places(piece.clone()).zip(&mut contexts[piece])
                    {
                        *context += records_left_context(left) as u64
                            + if is_first { 0 } else { COUNTS_ON };
                    }
                }
            }
            Source::Set(group, sets) => {
                return record_rows.try_each_group(*group, contexts, |context, id| {
                    sets.get(body, id).map(|set| add(context, set_context(set.len())))
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn numbers_to_codes(
        &self,
        body: Body,
        record_rows: &RecordRows,
        bounds: &[usize],
        codes: &mut [u64],
    ) -> Result<()> {
        let add = |base: u64, code: &mut u64| {
            *code = code.wrapping_add(base);
            *code
        };
        match &self.model.source {
            Source::AfterPair => {
                let records = record_rows.all_places().zip(codes);
                records.fold(0, |last, ((is_first, _), code)| {
                    add(if is_first { 0 } else { last }, code)
                });
            }
            Source::AfterRecord => {
                for &[start, end] in bounds.array_windows() {
                    codes[start..end].iter_mut().fold(0, add);
                }
            }
            Source::AfterColumn(column) => {
                codes
                    .iter_mut()
                    .zip(&record_rows.codes[*column])
                    .for_each(|(code, &base)| _ = add(base, code));
            }
            Source::Set(group, sets) => {
                return record_rows.try_each_group(*group, codes, |code, id| {
                    let member = usize::try_from(*code)
                        .ok()
                        .zip(Some(sets.get(body, id)?))
                        .and_then(|(pick, set)| set.get(pick));
                    member.map(|&member| *code = member).ok_or(NO_MEMBER)
                });
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks the indexes, which decoding does not read in full.
    pub fn verify(&self, body: Body) -> Result<()> {
        self.model.classes.iter().try_for_each(|(_, classes)| classes.verify(body))?;
        match &self.model.source {
            Source::Set(_, sets) => sets.verify(body)?,
            Source::Multiple(_, factors) => {
                factors.iter().try_for_each(|factors| factors.verify(body))?
            }
            _ => {}
        }
        self.stream.verify(body)
    }
}
