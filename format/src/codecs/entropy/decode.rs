//! Reads a block's tokens back into entries.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x8};

use super::contexts::{
    BODY, Contexts, HEAD, History, LastEntry, List, ListContexts, residual_count,
};
use super::path::{Path, Sibling};
use super::symbols::{
    BACKWARD_LINK, CHILD, ChildHead, Copying, FORWARD_LINK, RELEASE, REPEAT, SHARE, UPPER,
};
use super::zones::Zones;
use crate::bits::BitReader;
use crate::codecs::OUT_OF_RANGE;
use crate::container::Fields;
use crate::entries::{Collector, NO_PARENT};
use crate::error::ensure;
use crate::model::{Model, ModelDecoder};
use crate::{Error, Result};

/// The values that one store writes.
const LANES: usize = 8;

pub struct Decoder {
    /// Wider stores write runs, and BMI2 shortens the path from one token to the next.
    pub(crate) level: Level,
    is_anchored: bool,
    contexts: Contexts,
    heads: ModelDecoder,
    body: ModelDecoder,
}

/// What a head and the numbers after it say of an entry.
struct Outline {
    parent: u32,
    keeps: bool,
    positions: u32,
    residuals: u64,
}

impl Decoder {
    pub fn open(fields: &mut Fields) -> Result<Self> {
        let anchoring = fields.byte()?;
        ensure(anchoring <= 1, "a flag is neither 0 nor 1")?;
        let contexts = Contexts::new(Zones::read(fields)?);
        let heads = ModelDecoder::new(&HEAD, Model::from_bytes(&HEAD, fields.blob()?)?);
        let body = ModelDecoder::new(&BODY, Model::from_bytes(&BODY, fields.blob()?)?);
        Ok(Self { level: Level::new(), is_anchored: anchoring == 1, contexts, heads, body })
    }

    /// Reads the entries that `block` asks for, and returns the bit after them.
    pub fn read(&self, bits: BitReader, block: Collector) -> Result<u64> {
        dispatch!(self.level, simd => self.read_entries(simd, bits, block))
    }

    #[inline(always)]
    fn read_entries(
        &self,
        simd: impl Simd,
        mut bits: BitReader,
        mut block: Collector,
    ) -> Result<u64> {
        let (mut path, mut last) = (Path::default(), LastEntry::default());
        while block.wants_more() {
            let before = last;
            let (symbol, value) = self.heads.read(&mut bits, last.head(path.depth()));
            last.note_head(symbol);
            let (outline, list) = if symbol < REPEAT {
                path.leave_for_root();
                (
                    Outline {
                        parent: NO_PARENT,
                        keeps: false,
                        positions: 0,
                        residuals: value.into(),
                    },
                    List::RootColumns,
                )
            } else if symbol < CHILD {
                block.repeat(u64::from(value) + 1)?;
                continue;
            } else {
                let head = ChildHead::from_symbol(symbol);
                (
                    self.read_child(simd, &mut bits, head, before, &mut path, &mut block)?,
                    List::Residuals,
                )
            };

            let residuals = block.admit(outline.residuals)?;
            last.note_residuals(residuals);
            let sibling = path
                .descend(block.row, Sibling { start: block.out.values.len(), count: residuals });
            self.read_list(simd, &mut bits, list, residuals, sibling, &mut block)?;
            block.push(outline.parent, outline.keeps, outline.positions, residuals)?;
        }
        Ok(bits.position())
    }

    /// Reads all of a child but its residuals.
    #[inline(always)]
    fn read_child(
        &self,
        simd: impl Simd,
        bits: &mut BitReader,
        head: ChildHead,
        before: LastEntry,
        path: &mut Path,
        block: &mut Collector,
    ) -> Result<Outline> {
        let mut number = |context| u64::from(self.body.read(bits, context).1);
        let parent = match head.link {
            BACKWARD_LINK | FORWARD_LINK => {
                let forward = head.link == FORWARD_LINK;
                let parent = block.parent_at(number(before.distance(forward)) + 1, forward)?;
                path.jump_to(parent);
                parent
            }
            ..BACKWARD_LINK => {
                path.go_up(head.link).ok_or(Error::Damaged("a parent is not on the path"))?
            }
            _ => return Err(Error::Damaged("a head has no meaning")),
        };
        let keeps = head.copying == Copying::Kept;
        let positions = match head.copying {
            Copying::All => 0,
            _ => block.admit(number(before.position_count(head)))?,
        };
        let more = if head.residuals == ChildHead::MANY {
            number(residual_count(keeps, positions))
        } else {
            0
        };
        let list = if keeps { List::Kept } else { List::Dropped };
        self.read_list(simd, bits, list, positions, Sibling::default(), block)?;
        Ok(Outline { parent, keeps, positions, residuals: u64::from(head.residuals) + more })
    }

    /// Appends a list of `count` values.
    #[inline(always)]
    fn read_list(
        &self,
        simd: impl Simd,
        bits: &mut BitReader,
        list: List,
        count: u32,
        sibling: Sibling,
        block: &mut Collector,
    ) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let contexts = self.contexts.list(list);
        let (earlier, out) = block.out.values.with_room(count as usize + LANES);
        let (mut done, mut next) = (0, 0);
        if self.is_anchored {
            let sibling = &earlier[sibling.start..][..count.min(sibling.count) as usize];
            (done, next) = self.read_anchored(bits, contexts, count, sibling, out)?;
        }

        let mut history = if done == 0 { History::START } else { History::ANCHORED };
        let steps = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        // A gap is taken as a run of one, since the two alternate too randomly to branch on.
        while done < count {
            let (symbol, value) =
                self.body.read(bits, contexts.at(next as u32, count - done, history));
            history = history.after(symbol);
            let is_gap = symbol < UPPER;
            let first = next + select_unpredictable(is_gap, u64::from(value) + 1, 0);
            let run = select_unpredictable(is_gap, 0, value.min(count - done - 1)) + 1;
            let mut written = 0;
            while written < run as usize {
                (steps + first as u32 + written as u32)
                    .store_slice(&mut out[done as usize + written..][..LANES]);
                written += LANES;
            }
            (next, done) = (first + u64::from(run), done + run);
        }
        block.out.values.claim(count as usize);
        ensure(next <= block.request.columns.into(), OUT_OF_RANGE)
    }

    /// Writes the values that are told against `sibling`. Returns how many, and the last plus one.
    #[inline(always)]
    fn read_anchored(
        &self,
        bits: &mut BitReader,
        contexts: ListContexts,
        count: u32,
        sibling: &[u32],
        out: &mut [u32],
    ) -> Result<(u32, u64)> {
        let (mut done, mut next, mut history) = (0, 0, History::ANCHOR);
        while let Some(&anchor) = sibling.get(done) {
            let (symbol, value) =
                self.body.read(bits, contexts.at(anchor, count - done as u32, history));
            if (SHARE..UPPER).contains(&symbol) {
                ensure(
                    value as usize <= sibling.len() - done,
                    "a list shares more than its sibling has",
                )?;
                for _ in 0..value {
                    (out[done], next) = (sibling[done], u64::from(sibling[done]) + 1);
                    done += 1;
                }
                history = History::SHARED;
                continue;
            }
            if symbol < RELEASE {
                let step = i64::from(value) + 1;
                let column = i64::from(anchor) + if symbol < UPPER { step } else { -step };
                ensure(column >= next as i64, OUT_OF_RANGE)?;
                out[done] = column as u32;
                (done, next) = (done + 1, column as u64 + 1);
            }
            break;
        }
        Ok((done as u32, next))
    }
}
