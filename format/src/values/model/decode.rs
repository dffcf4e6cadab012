//! Turns the tokens of some blocks back into codes.

use std::ops::Range;

use super::classes::{StoredClasses, class_contexts};
use super::factors::{ERROR, error_context};
use super::row_sets::{RowSet, pieces};
use super::sets::StoredSets;
use super::{ColumnModel, MOST_PREVIOUS, NUMBER, Source, pair_context, set_context};
use crate::container::Body;
use crate::values::Sheet;
use crate::values::tokens::{Stream, TokenReader};
use crate::{Error, Result};

const NO_MEMBER: Error = Error::Damaged("a value is not in its set");

/// Consecutive blocks of values, which cover a sheet. The last may be read only in part.
#[derive(Default)]
pub struct Blocks {
    pub first: u64,
    /// The row of the sheet that each starts at, then the number of rows.
    pub rows: Vec<usize>,
}

/// Working memory for decoding.
#[derive(Default)]
pub struct Scratch {
    /// The first record of each block, then the number of records.
    bounds: Vec<usize>,
    offsets: Vec<u64>,
    set: RowSet,
}

pub struct ColumnDecoder {
    pub model: ColumnModel<StoredClasses, StoredSets>,
    /// The number of contexts that the source alone has.
    pub(super) own_contexts: usize,
    pub(super) stream: Stream,
}

impl ColumnDecoder {
    /// Fills `codes` for all of `sheet`, which has the columns needed. On the way, each holds first its
    /// record's context and then its number.
    pub fn decode(
        &self,
        body: Body,
        sheet: &Sheet,
        blocks: &Blocks,
        scratch: &mut Scratch,
        codes: &mut Vec<u64>,
    ) -> Result<()> {
        let Scratch { bounds, offsets, set } = scratch;
        class_contexts(body, &self.model.classes, sheet, codes)?;
        if let Source::RowSet { .. } | Source::Multiple(..) = self.model.source {
            return (blocks.first..).zip(blocks.rows.array_windows()).try_for_each(
                |(index, &[start, end])| {
                    let mut numbers = Numbers {
                        decoder: self,
                        tokens: self.stream.block(body, index)?,
                        previous: 0,
                    };
                    numbers.read_block(body, sheet, &(start..end), set, codes)?;
                    numbers.tokens.finish()
                },
            );
        }
        bounds.clear();
        bounds.extend(blocks.rows.iter().map(|&row| sheet.starts[row]));
        self.add_own_contexts(body, sheet, bounds, codes)?;
        let (stream, blocks) = (&self.stream, (blocks.first, &bounds[..]));
        if self.model.previous_bounds.is_empty() {
            stream.read_blocks(body, blocks, offsets, codes, |context, _| context as usize)?;
        } else {
            // As `context_after`, with a fixed number of comparisons.
            let (given, mut limits) = (&self.model.previous_bounds, [i64::MAX; MOST_PREVIOUS]);
            limits[..given.len()].copy_from_slice(given);
            let context = |known, previous| {
                let reached = limits.iter().filter(|&&limit| limit <= previous).count();
                known as usize * (given.len() + 1) + reached.min(given.len())
            };
            stream.read_blocks(body, blocks, offsets, codes, context)?;
        }
        self.numbers_to_codes(body, sheet, bounds, codes)
    }

    /// For the sources whose contexts do not depend on their numbers.
    fn add_own_contexts(
        &self,
        body: Body,
        sheet: &Sheet,
        bounds: &[usize],
        contexts: &mut [u64],
    ) -> Result<()> {
        let add = |context: &mut u64, own: usize| {
            *context = *context * self.own_contexts as u64 + own as u64
        };
        match &self.model.source {
            Source::AfterPair => {
                sheet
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
            Source::Set(group, sets) => {
                return sheet.try_each_group(*group, contexts, |context, id| {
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
        sheet: &Sheet,
        bounds: &[usize],
        codes: &mut [u64],
    ) -> Result<()> {
        let add = |base: u64, code: &mut u64| {
            *code = code.wrapping_add(base);
            *code
        };
        match &self.model.source {
            Source::AfterPair => {
                let records = sheet.all_places().zip(codes);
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
                    .zip(&sheet.codes[*column])
                    .for_each(|(code, &base)| _ = add(base, code));
            }
            Source::Set(group, sets) => {
                return sheet.try_each_group(*group, codes, |code, id| {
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

/// The numbers of one block in turn, for the sources that have other tokens between them.
struct Numbers<'a> {
    decoder: &'a ColumnDecoder,
    tokens: TokenReader<'a>,
    previous: i64,
}

impl Numbers<'_> {
    /// That of a record whose classes and whose source give these contexts.
    #[inline(always)]
    fn next(&mut self, of_classes: u64, own: usize) -> i64 {
        let ColumnDecoder { model, own_contexts, .. } = self.decoder;
        let context = model.context_after(of_classes as usize * own_contexts + own, self.previous);
        self.previous = self.tokens.read(NUMBER, context);
        self.previous
    }

    /// Replaces the contexts of the classes by the codes, in `rows`.
    #[inline(always)]
    fn read_block(
        &mut self,
        body: Body,
        sheet: &Sheet,
        rows: &Range<usize>,
        set: &mut RowSet,
        codes: &mut [u64],
    ) -> Result<()> {
        match &self.decoder.model.source {
            Source::RowSet { is_sorted } => {
                set.start_block();
                for piece in sheet.rows(rows).flat_map(|(_, records)| pieces(records)) {
                    set.read(&mut self.tokens, piece.len())?;
                    for (place, code) in sheet.places(piece.clone()).zip(&mut codes[piece]) {
                        let (floor, context) = set.next_pick(*is_sorted, place);
                        let pick = self.next(*code, context).wrapping_add(floor as i64);
                        *code = pick
                            .try_into()
                            .ok()
                            .and_then(|pick| set.pick(pick))
                            .ok_or(NO_MEMBER)?;
                    }
                }
            }
            Source::Multiple(scale, factors) => {
                for (vertex, records) in sheet.rows(rows) {
                    let own = scale.factor(factors[0].get(body, vertex as usize)?);
                    for (&neighbor, code) in
                        sheet.neighbors[records.clone()].iter().zip(&mut codes[records])
                    {
                        let unit = own * scale.factor(factors[1].get(body, neighbor as usize)?);
                        let multiple = self.next(*code, 0);
                        let error = self.tokens.read(ERROR, error_context(multiple));
                        *code = scale.predict(multiple, unit).wrapping_add_signed(error);
                    }
                }
            }
            _ => unreachable!("the other sources are read in lanes"),
        }
        Ok(())
    }
}
