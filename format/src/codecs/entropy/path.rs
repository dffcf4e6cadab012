//! The last entry and its ancestors, as far as the block has shown them.
//!
//! When rows are laid out depth first, a row's parent is on this path and costs about two bits.

use super::symbols::{Link, PATH_LINKS};
use crate::entries::NO_PARENT;

/// Where a list of residuals lies among a block's values.
#[derive(Clone, Copy, Default)]
pub struct Sibling {
    pub start: usize,
    pub count: u32,
}

/// A row, and the residuals of its latest child. With no padding, a path is cleared by a few stores.
#[derive(Clone, Copy, Default)]
struct Step {
    row: u32,
    count: u32,
    start: usize,
}

/// One step for the parent of the roots, and one for each row of the longest chain.
const MOST_STEPS: usize = crate::entries::MOST_DEPTH as usize + 2;

pub struct Path {
    steps: [Step; MOST_STEPS],
    /// The index of the last step.
    depth: usize,
}

impl Default for Path {
    #[inline(always)]
    fn default() -> Self {
        Self { steps: [Step::default(); MOST_STEPS], depth: 0 }
    }
}

impl Path {
    /// Starts another block.
    #[inline(always)]
    pub fn restart(&mut self) {
        (self.depth, self.steps[0]) = Default::default();
    }

    /// The number of rows on the path.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The last root's row and columns, unless a child has come since. They are empty if there is none.
    #[inline(always)]
    pub fn latest_root(&self) -> Option<(u32, Sibling)> {
        let Step { start, count, .. } = self.steps[0];
        (self.depth <= 1).then_some((self.steps[1].row, Sibling { start, count }))
    }

    /// The cheapest link from `row` to `parent`.
    #[inline(always)]
    pub fn link(&self, row: u32, parent: u32) -> Link {
        if parent == NO_PARENT {
            return Link::Root;
        }
        let mut rows = self.steps[1..=self.depth].iter().rev().take(PATH_LINKS.into());
        rows.position(|step| step.row == parent)
            .map_or(Link::between(row, parent), |steps| Link::Up(steps as u8))
    }

    #[inline(always)]
    pub fn leave_for_root(&mut self) {
        self.depth = 0;
    }

    /// Goes `steps` up and returns the row there, if it is on the path and may have a child.
    #[inline(always)]
    pub fn go_up(&mut self, steps: u8) -> Option<u32> {
        self.depth = self.depth.checked_sub(steps.into())?;
        (1..MOST_STEPS - 1).contains(&self.depth).then(|| self.steps[self.depth].row)
    }

    #[inline(always)]
    pub fn jump_to(&mut self, parent: u32) {
        self.steps[1] = Step { row: parent, ..Step::default() };
        self.depth = 1;
    }

    /// Adds `row` below the last step, and returns the residuals of that step's previous child.
    #[inline(always)]
    pub fn descend(&mut self, row: u32, residuals: Sibling) -> Sibling {
        let Step { start, count, .. } = &mut self.steps[self.depth];
        let sibling = Sibling { start: *start, count: *count };
        (*start, *count) = (residuals.start, residuals.count);
        self.depth += 1;
        self.steps[self.depth] = Step { row, ..Step::default() };
        sibling
    }
}
