//! Which context each token is coded in.

use super::symbols::{BACKWARD_LINK, number_symbol};
use super::symbols::{BODY_ALPHABET, CHILD, ChildHead, Copying, HEAD_ALPHABET, REPEAT, UPPER};
use super::zones::{ZONES, Zones};
use crate::model::Shape;

/// The lists of an entry.
#[derive(Clone, Copy, PartialEq)]
pub enum List {
    RootColumns,
    Residuals,
    Dropped,
    Kept,
}

const LENGTH_CLASSES: usize = 12;
const HISTORIES: usize = 28;
const PER_ZONE: usize = LENGTH_CLASSES * HISTORIES;
const PER_LIST: usize = ZONES * PER_ZONE;
const DISTANCES: usize = 4 * PER_LIST;
const POSITION_COUNTS: usize = DISTANCES + 2 * HEAD_CLASSES;
const RESIDUAL_COUNTS: usize = POSITION_COUNTS + 2 * 3 * COUNT_CLASSES;
const COUNT_CLASSES: usize = 16;
const HEAD_CLASSES: usize = 24;

pub static BODY: Shape = Shape {
    contexts: RESIDUAL_COUNTS + 2 * COUNT_CLASSES,
    stride: HISTORIES,
    alphabet: &BODY_ALPHABET,
};
pub static HEAD: Shape =
    Shape { contexts: 8 * HEAD_CLASSES, stride: HEAD_CLASSES, alphabet: &HEAD_ALPHABET };

/// The class of `value`: how many of `bounds` it has reached.
const fn class(value: usize, bounds: &[usize]) -> u8 {
    let mut class = 0;
    while class < bounds.len() && value >= bounds[class] {
        class += 1;
    }
    class as u8
}

macro_rules! table {
    (|$index:ident| $value:expr) => {{
        let mut table = [0; 256];
        let mut $index = 0;
        while $index < 256 {
            table[$index] = $value;
            $index += 1;
        }
        table
    }};
}

static LENGTH_CLASS: [u8; 256] =
    table!(|left| class(left, &[2, 3, 4, 6, 8, 12, 18, 32, 56, 112, 255]));

/// What came before a token in its list.
#[derive(Clone, Copy)]
pub struct History {
    class: u32,
    /// A running mean of the sizes of the gaps; 128 stands for a factor of about three.
    mean: u32,
}

impl History {
    /// The first anchored token.
    pub const ANCHOR: Self = Self { class: 0, mean: 0 };
    /// An anchored token after values taken from the sibling.
    pub const SHARED: Self = Self { class: 1, mean: 0 };
    /// The first gap of a list that has no value yet.
    pub const START: Self = Self { class: 2, mean: 0 };
    /// The first gap after anchored values.
    pub const ANCHORED: Self = Self { class: 3, mean: 0 };
    const AFTER_GAPS: u32 = 4;

    /// After one more run or gap.
    #[inline(always)]
    pub fn after(self, symbol: u8) -> Self {
        static SIZE: [u16; 256] = table!(|symbol| match symbol {
            0..8 => 21 * [4, 6, 8, 9, 10, 11, 12, 12][symbol],
            8..68 => 21 * (symbol as u16 + 5),
            68..128 => 21 * 73,
            _ => 0,
        });
        let size = u32::from(SIZE[usize::from(symbol)]);
        let mean = (3 * if self.class < Self::AFTER_GAPS { size } else { self.mean } + size) / 4;
        Self { class: Self::AFTER_GAPS + mean / 128 + 12 * u32::from(symbol < UPPER), mean }
    }
}

/// The contexts of one list's tokens.
#[derive(Clone, Copy)]
pub struct ListContexts<'a> {
    first: usize,
    zones: &'a Zones,
}

impl ListContexts<'_> {
    /// For a token at `position`, with `left` values of the list still to come.
    #[inline(always)]
    pub fn at(self, position: u32, left: u32, history: History) -> usize {
        let length = usize::from(LENGTH_CLASS[left.min(255) as usize]);
        self.first
            + length * HISTORIES
            + history.class as usize
            + self.zones.of(position) * PER_ZONE
    }
}

/// The zones of a section's columns and of positions in a parent.
#[derive(Clone)]
pub struct Contexts {
    pub columns: Zones,
    positions: Zones,
}

impl Contexts {
    pub fn new(columns: Zones) -> Self {
        Self { columns, positions: Zones::doubling() }
    }

    #[inline(always)]
    pub fn list(&self, list: List) -> ListContexts<'_> {
        let zones = if matches!(list, List::Dropped | List::Kept) {
            &self.positions
        } else {
            &self.columns
        };
        ListContexts { first: list as usize * PER_LIST, zones }
    }
}

/// What the next head's contexts know of the entry before it.
#[derive(Clone, Copy, Default)]
pub struct LastEntry {
    /// 0 at the start of a block.
    class: u8,
    repeated: bool,
    residuals: u32,
}

impl LastEntry {
    #[inline(always)]
    pub fn note_head(&mut self, symbol: u8) {
        static CLASS: [u8; 256] = table!(|symbol| match symbol < REPEAT as usize {
            true =>
                1 + class(
                    HEAD_ALPHABET[symbol].base as usize,
                    &[2, 3, 4, 6, 8, 12, 20, 40, 96, 256]
                ),
            false => {
                let code = symbol.saturating_sub(CHILD as usize);
                12 + 3 * class(code / 9, &[1, 2, BACKWARD_LINK as usize]) + (code / 3 % 3) as u8
            }
        });
        self.repeated = (REPEAT..CHILD).contains(&symbol);
        if !self.repeated {
            self.class = CLASS[usize::from(symbol)];
        }
    }

    #[inline(always)]
    pub fn note_residuals(&mut self, count: u32) {
        self.residuals = count;
    }

    /// `depth` is the number of rows on the path.
    #[inline(always)]
    pub fn head(self, depth: usize) -> usize {
        (2 * (depth.saturating_sub(1)).min(3) + usize::from(self.repeated)) * HEAD_CLASSES
            + usize::from(self.class)
    }

    #[inline(always)]
    pub fn distance(self, forward: bool) -> usize {
        DISTANCES + usize::from(forward) * HEAD_CLASSES + usize::from(self.class)
    }

    #[inline(always)]
    pub fn position_count(self, head: ChildHead) -> usize {
        let keeps = usize::from(head.copying == Copying::Kept);
        POSITION_COUNTS
            + (3 * keeps + usize::from(head.residuals)) * COUNT_CLASSES
            + count_class(self.residuals)
    }
}

#[inline(always)]
pub fn residual_count(keeps: bool, positions: u32) -> usize {
    RESIDUAL_COUNTS + usize::from(keeps) * COUNT_CLASSES + count_class(positions)
}

#[inline(always)]
fn count_class(count: u32) -> usize {
    static CLASS: [u8; 256] =
        table!(|symbol| class(symbol, &[1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32]));
    CLASS[usize::from(number_symbol(count))].into()
}
