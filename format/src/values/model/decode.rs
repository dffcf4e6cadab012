//! Turns the tokens of some blocks back into codes.

use std::ops::Range;

use super::classes::StoredClasses;
use super::factors::{ERROR, error_context};
use super::row_sets::{RowSet, pieces};
use super::sets::StoredSets;
use super::{ColumnModel, NUMBER, Source, pair_context, set_context};
use crate::container::Body;
use crate::values::tokens::{Stream, TokenReader};
use crate::values::{Group, Sheet};
use crate::{Error, Result};

const NO_MEMBER: Error = Error::Damaged("a value is not in its set");

/// A block of values, and which rows of a sheet are its first ones.
pub struct Block {
    pub index: u64,
    pub rows: Range<usize>,
}

/// Working memory for decoding.
#[derive(Default)]
pub struct Scratch {
    /// For each record, the context that its classes give.
    of_classes: Vec<u16>,
    set: RowSet,
}

pub struct ColumnDecoder {
    pub model: ColumnModel<StoredClasses, StoredSets>,
    /// The number of contexts that the source alone has.
    pub(super) own_contexts: usize,
    pub(super) stream: Stream,
}

/// The numbers of one block, in turn.
struct Numbers<'a> {
    decoder: &'a ColumnDecoder,
    tokens: TokenReader<'a>,
    of_classes: &'a [u16],
    previous: i64,
}

impl Numbers<'_> {
    /// That of `record`, for which the source gives the context `own`.
    #[inline(always)]
    fn next(&mut self, record: usize, own: usize) -> u64 {
        let ColumnDecoder { model, own_contexts, .. } = self.decoder;
        let context = model.context(self.of_classes[record], (own, *own_contexts), self.previous);
        self.previous = self.tokens.read(NUMBER, context);
        self.previous.cast_unsigned()
    }
}

impl ColumnDecoder {
    /// Fills `codes` for all of `sheet`, which `blocks` cover, and which has the columns needed.
    pub fn decode(
        &self,
        body: Body,
        sheet: &Sheet,
        blocks: &[Block],
        scratch: &mut Scratch,
        codes: &mut Vec<u64>,
    ) -> Result<()> {
        let (all_rows, records) = (0..sheet.vertices.len(), sheet.neighbors.len());
        let Scratch { of_classes, set } = scratch;
        of_classes.clear();
        of_classes.resize(records, 0);
        for (group, classes) in &self.model.classes {
            try_each_group(sheet, *group, &all_rows, of_classes, |context, id| {
                *context = *context * u16::from(classes.count) + u16::from(classes.get(body, id)?);
                Ok(())
            })?;
        }
        codes.resize(records, 0);
        for Block { index, rows } in blocks {
            let mut numbers = Numbers {
                decoder: self,
                tokens: self.stream.block(body, *index)?,
                of_classes,
                previous: 0,
            };
            self.decode_block(body, sheet, rows, &mut numbers, set, codes)?;
            numbers.tokens.finish()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn decode_block(
        &self,
        body: Body,
        sheet: &Sheet,
        rows: &Range<usize>,
        numbers: &mut Numbers,
        set: &mut RowSet,
        codes: &mut [u64],
    ) -> Result<()> {
        let all = sheet.records(rows);
        match &self.model.source {
            Source::Plain => all.for_each(|record| codes[record] = numbers.next(record, 0)),
            Source::AfterPair => {
                let places = sheet.rows(rows).flat_map(|(_, records)| sheet.places(records));
                places.zip(all).for_each(|(place @ (is_first, _), record)| {
                    let base = if is_first { 0 } else { codes[record - 1] };
                    codes[record] = base.wrapping_add(numbers.next(record, pair_context(place)));
                });
            }
            Source::AfterRecord => {
                let mut code = 0u64;
                for record in all.clone() {
                    code = code.wrapping_add(numbers.next(record, usize::from(record > all.start)));
                    codes[record] = code;
                }
            }
            Source::AfterColumn(column) => {
                let bases = &sheet.codes[*column];
                all.for_each(|record| {
                    codes[record] = bases[record].wrapping_add(numbers.next(record, 0))
                });
            }
            Source::RowSet { is_sorted } => {
                set.start_block();
                for piece in sheet.rows(rows).flat_map(|(_, records)| pieces(records)) {
                    set.read(&mut numbers.tokens, piece.len())?;
                    for (place, record) in sheet.places(piece.clone()).zip(piece) {
                        let (floor, context) = set.next_pick(*is_sorted, place);
                        let pick = numbers.next(record, context).wrapping_add(floor as u64);
                        codes[record] = pick
                            .try_into()
                            .ok()
                            .and_then(|pick| set.pick(pick))
                            .ok_or(NO_MEMBER)?;
                    }
                }
            }
            Source::Set(group, sets) => {
                let mut record = all.start;
                try_each_group(sheet, *group, rows, &mut codes[all], |code, id| {
                    let set = sets.get(body, id)?;
                    let pick = usize::try_from(numbers.next(record, set_context(set.len())));
                    record += 1;
                    pick.ok()
                        .and_then(|pick| set.get(pick))
                        .map(|&member| *code = member)
                        .ok_or(NO_MEMBER)
                })?;
            }
            Source::Multiple(scale, factors) => {
                for (vertex, records) in sheet.rows(rows) {
                    let own = scale.factor(factors[0].get(body, vertex as usize)?);
                    for record in records {
                        let unit = own
                            * scale.factor(factors[1].get(body, sheet.neighbors[record] as usize)?);
                        let multiple = numbers.next(record, 0).cast_signed();
                        let error = numbers.tokens.read(ERROR, error_context(multiple));
                        codes[record] = scale.predict(multiple, unit).wrapping_add_signed(error);
                    }
                }
            }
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

/// [`Sheet::for_each_group`], which does no more work after an error.
#[inline(always)]
fn try_each_group<T>(
    sheet: &Sheet,
    group: Group,
    rows: &Range<usize>,
    slots: &mut [T],
    mut visit: impl FnMut(&mut T, usize) -> Result<()>,
) -> Result<()> {
    let mut failure = None;
    sheet.for_each_group(group, rows, slots, |slot, id| {
        if failure.is_none()
            && let Err(error) = visit(slot, id)
        {
            failure = Some(error);
        }
    });
    failure.map_or(Ok(()), Err)
}
