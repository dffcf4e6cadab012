//! Reads a block's tokens back into entries: their heads and counts here, their lists in `gaps`.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::EntropyDecoder;
use super::contexts::{LastEntry, List, residual_count};
use super::gaps::{Gaps, OVERSHOOT};
use super::path::{Path, Sibling};
use super::symbols::{BACKWARD_LINK, CHILD, ChildHead, Copying, FORWARD_LINK, REPEAT};
use crate::bits::BitReader;
use crate::entries::{Collector, NO_PARENT};
use crate::{Error, Result};

/// What a block's next tokens depend on.
#[derive(Default)]
pub struct BlockState {
    pub path: Path,
    pub last: LastEntry,
    /// The residuals that follow the positions being read.
    waiting: Option<Gaps>,
}

impl BlockState {
    #[inline(always)]
    pub fn restart(&mut self) {
        self.path.restart();
        (self.last, self.waiting) = Default::default();
    }

    #[inline(always)]
    pub fn is_within_entry(&self) -> bool {
        self.waiting.is_some()
    }
}

/// What a head and the numbers after it say of a child.
struct Child {
    parent: u32,
    keeps: bool,
    positions: u64,
    residuals: u64,
}

impl EntropyDecoder {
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
        let mut state = BlockState::default();
        while let Some(gaps) = self.next_list(&mut bits, &mut state, &mut block)? {
            let values = block.out.values.and_room();
            self.read_list(simd, &mut bits, gaps, block.limits.columns, values)?;
        }
        Ok(bits.position())
    }

    /// Reads on to the next list, which the caller must then read, or to the block's end. An entry
    /// and the room for its lists are added as soon as their lengths are known.
    #[inline(always)]
    pub(super) fn next_list(
        &self,
        bits: &mut BitReader,
        state: &mut BlockState,
        block: &mut Collector,
    ) -> Result<Option<Gaps>> {
        let BlockState { path, last, waiting } = state;
        if waiting.is_some() {
            return Ok(waiting.take());
        }
        while block.wants_more() {
            let before = *last;
            let (symbol, value) = self.heads.read(bits, last.head(path.depth()));
            last.note_head(symbol);
            if symbol < REPEAT {
                path.leave_for_root();
                let columns = self.add_residuals(List::RootColumns, value.into(), path, block)?;
                last.note_residuals(value);
                return block.push(NO_PARENT, false, 0, value).map(|()| Some(columns));
            } else if symbol < CHILD {
                block.repeat(u64::from(value) + 1)?;
                continue;
            }
            let child =
                self.read_child(bits, ChildHead::from_symbol(symbol), before, path, block)?;
            let list = if child.keeps { List::Kept } else { List::Dropped };
            let count = make_room(child.positions, block)?;
            let positions = Gaps::new(list, block.out.values.len(), count, Sibling::default());
            let residuals = self.add_residuals(List::Residuals, child.residuals, path, block)?;
            last.note_residuals(residuals.left);
            block.push(child.parent, child.keeps, count, residuals.left)?;
            *waiting = (count > 0).then_some(residuals);
            return Ok(Some(if count > 0 { positions } else { residuals }));
        }
        Ok(None)
    }

    /// Makes room for the next row's residuals, and puts the row on the path.
    #[inline(always)]
    fn add_residuals(
        &self,
        list: List,
        count: u64,
        path: &mut Path,
        block: &mut Collector,
    ) -> Result<Gaps> {
        let (start, count) = (block.out.values.len(), make_room(count, block)?);
        let mut sibling = path.descend(block.progress.row, Sibling { start, count });
        sibling.count *= u32::from(self.is_anchored);
        Ok(Gaps::new(list, block.out.values.len(), count, sibling))
    }

    /// Reads the numbers that follow a child's head.
    #[inline(always)]
    fn read_child(
        &self,
        bits: &mut BitReader,
        head: ChildHead,
        before: LastEntry,
        path: &mut Path,
        block: &Collector,
    ) -> Result<Child> {
        let mut number = |context| self.body.read(bits, context).1;
        let parent = match head.link {
            BACKWARD_LINK | FORWARD_LINK => {
                let forward = head.link == FORWARD_LINK;
                let distance = u64::from(number(before.distance(forward))) + 1;
                let parent = block.parent_at(distance, forward)?;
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
            _ => number(before.position_count(head)),
        };
        let more = match head.residuals {
            ChildHead::MANY => number(residual_count(keeps, positions)),
            _ => 0,
        };
        let residuals = u64::from(head.residuals) + u64::from(more);
        Ok(Child { parent, keeps, positions: positions.into(), residuals })
    }
}

/// Adds `count` values, for a list to fill.
#[inline(always)]
fn make_room(count: u64, block: &mut Collector) -> Result<u32> {
    let (count, values) = (block.admit(count)?, &mut block.out.values);
    values.with_room(count as usize + OVERSHOOT);
    values.claim(count as usize);
    Ok(count)
}
