//! Which context each token is coded in.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::symbols::{BACKWARD_LINK, number_symbol};
use super::symbols::{BODY_ALPHABET, CHILD, ChildHead, Copying, HEAD_ALPHABET, REPEAT, UPPER};
use super::zones::{CELLS, ZONES, Zones, cell};
use crate::model::Shape;

/// The lists of an entry.
#[derive(Clone, Copy, PartialEq)]
pub enum List {
    RootColumns,
    Residuals,
    Dropped,
    Kept,
}

impl List {
    pub const ALL: [Self; 4] = [Self::RootColumns, Self::Residuals, Self::Dropped, Self::Kept];
}

const LENGTH_CLASSES: usize = 12;
pub const HISTORIES: usize = 28;
pub const PER_ZONE: usize = LENGTH_CLASSES * HISTORIES;
pub const PER_LIST: usize = ZONES * PER_ZONE;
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

/// The groups of contexts that differ only in the gaps and runs that came before.
pub fn history_groups() -> impl Iterator<Item = Range<usize>> + Clone {
    (0..DISTANCES)
        .step_by(HISTORIES)
        .map(|first| first + History::AFTER_GAPS as usize..first + HISTORIES)
}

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

pub const LENGTH_BOUNDS: [usize; LENGTH_CLASSES - 1] = [2, 3, 4, 6, 8, 12, 18, 32, 56, 112, 255];

/// The part of a context that stands for `left` values still to come.
#[inline(always)]
pub fn length_part(left: u32) -> usize {
    static PART: [u16; 256] = table!(|left| class(left, &LENGTH_BOUNDS) as u16 * HISTORIES as u16);
    PART[left.min(255) as usize].into()
}

/// The fewest values still to come that have the same [`length_part`] as `left`.
#[inline(always)]
pub fn least_alike(left: u32) -> u32 {
    static LEAST: [u8; 256] = table!(|left| match class(left, &LENGTH_BOUNDS) {
        0 => 1,
        class => LENGTH_BOUNDS[class as usize - 1] as u8,
    });
    LEAST[left.min(255) as usize].into()
}

/// What came before a token in its list.
#[derive(Clone, Copy)]
pub struct History {
    /// The history's part of a context.
    pub class: u32,
    /// A running mean of the sizes of the gaps; 128 stands for a factor of about three.
    pub mean: u32,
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
    pub const AFTER_GAPS: u32 = 4;
    /// Above every size, and so every mean.
    const MEANS: u32 = 12 * 128;

    /// One of the four above, by whether the token is anchored and whether its list has a value.
    #[inline(always)]
    pub const fn before_gaps(is_anchored: bool, has_value: bool) -> Self {
        Self { class: 2 * !is_anchored as u32 + has_value as u32, mean: 0 }
    }

    /// After one more run or gap.
    #[inline(always)]
    pub fn after(self, symbol: u8) -> Self {
        self.pulled(Self::pull(symbol))
    }

    /// A symbol's size, raised for a gap by so much that one sum gives both the mean and the class.
    #[inline(always)]
    pub fn pull(symbol: u8) -> u32 {
        Self::size(symbol) + 4 * Self::MEANS * u32::from(symbol < UPPER)
    }

    #[inline(always)]
    pub fn pulled(self, pull: u32) -> Self {
        let mean = if self.class < Self::AFTER_GAPS { pull % (4 * Self::MEANS) } else { self.mean };
        Self { mean, ..self }.pulled_after_gaps(pull)
    }

    #[inline(always)]
    pub fn pulled_after_gaps(self, pull: u32) -> Self {
        let sum = (3 * self.mean + pull) / 4;
        let raise = select_unpredictable(pull >= 4 * Self::MEANS, Self::MEANS, 0);
        Self { class: Self::AFTER_GAPS + sum / 128, mean: sum - raise }
    }

    /// About the logarithm of a gap, and 0 for a run.
    #[inline(always)]
    fn size(symbol: u8) -> u32 {
        static SIZE: [u16; 256] = table!(|symbol| match symbol {
            0..8 => 21 * [4, 6, 8, 9, 10, 11, 12, 12][symbol],
            8..68 => 21 * (symbol as u16 + 5),
            68..128 => 21 * 73,
            _ => 0,
        });
        SIZE[usize::from(symbol)].into()
    }

    /// The first of the classes after a gap, or after a run.
    #[inline(always)]
    pub fn first_class(is_gap: bool) -> u32 {
        Self::AFTER_GAPS + 12 * u32::from(is_gap)
    }
}

/// The contexts of the tokens in lists.
#[derive(Clone)]
pub struct Contexts {
    pub columns: Zones,
    positions: Zones,
    /// For each kind of list, the part of a context that each cell stands for.
    zone_parts: Box<[[u16; CELLS]; 4]>,
}

impl Contexts {
    pub fn new(columns: Zones) -> Self {
        let positions = Zones::doubling();
        let mut zone_parts = Box::new([[0; CELLS]; 4]);
        for (list, zones) in [&columns, &columns, &positions, &positions].into_iter().enumerate() {
            for (zone, cells) in zones.cells().enumerate() {
                zone_parts[list][cells].fill((list * PER_LIST + zone * PER_ZONE) as u16);
            }
        }
        Self { columns, positions, zone_parts }
    }

    #[inline(always)]
    pub fn list(&self, list: List) -> ListContexts<'_> {
        ListContexts { zone_parts: &self.zone_parts[list as usize] }
    }

    /// The first position past the zone that `position` lies in.
    #[inline(always)]
    pub fn zone_end(&self, list: List, position: u32) -> u64 {
        let zone = self.list(list).zone_part(position) / PER_ZONE % ZONES;
        match list {
            List::RootColumns | List::Residuals => self.columns.end(zone),
            List::Dropped | List::Kept => self.positions.end(zone),
        }
    }
}

/// The contexts of one list's tokens.
#[derive(Clone, Copy)]
pub struct ListContexts<'a> {
    pub zone_parts: &'a [u16; CELLS],
}

impl ListContexts<'_> {
    /// For a token at `position`, with `left` values of the list still to come.
    #[inline(always)]
    pub fn at(self, position: u32, left: u32, history: History) -> usize {
        length_part(left) + history.class as usize + self.zone_part(position)
    }

    #[inline(always)]
    fn zone_part(self, position: u32) -> usize {
        self.zone_parts[cell(position)].into()
    }
}

/// What the next head's contexts know of the entry before it.
#[derive(Clone, Copy, Default)]
pub struct LastEntry {
    /// Its head symbol plus one; 0 at the start of a block.
    symbol: u8,
    repeated: bool,
    residuals: u32,
}

impl LastEntry {
    /// The bit of a [`Self::root_state`] that says whether a repeat followed.
    pub const REPEATED: u8 = 64;
    pub const ROOT_STATES: u8 = 2 * Self::REPEATED;

    /// What the next head depends on, at the start of a block or after a root.
    #[inline(always)]
    pub fn root_state(self) -> u8 {
        self.symbol | (Self::REPEATED * u8::from(self.repeated))
    }

    #[inline(always)]
    pub fn after_root(state: u8, degree: u32) -> Self {
        Self {
            symbol: state % Self::REPEATED,
            repeated: state >= Self::REPEATED,
            residuals: degree,
        }
    }

    #[inline(always)]
    pub fn note_head(&mut self, symbol: u8) {
        self.repeated = (REPEAT..CHILD).contains(&symbol);
        if !self.repeated {
            self.symbol = symbol.wrapping_add(1);
        }
    }

    #[inline(always)]
    fn class(self) -> usize {
        const DEGREE_BOUNDS: [usize; 10] = [2, 3, 4, 6, 8, 12, 20, 40, 96, 256];
        static CLASS: [u8; 256] = table!(|above| match above.checked_sub(1) {
            None => 0,
            Some(symbol) if symbol < REPEAT as usize =>
                1 + class(HEAD_ALPHABET[symbol].base as usize, &DEGREE_BOUNDS),
            Some(symbol) => {
                let code = symbol.saturating_sub(CHILD as usize);
                12 + 3 * class(code / 9, &[1, 2, BACKWARD_LINK as usize]) + (code / 3 % 3) as u8
            }
        });
        CLASS[usize::from(self.symbol)].into()
    }

    #[inline(always)]
    pub fn note_residuals(&mut self, count: u32) {
        self.residuals = count;
    }

    /// `depth` is the number of rows on the path.
    #[inline(always)]
    pub fn head(self, depth: usize) -> usize {
        (2 * (depth.saturating_sub(1)).min(3) + usize::from(self.repeated)) * HEAD_CLASSES
            + self.class()
    }

    #[inline(always)]
    pub fn distance(self, forward: bool) -> usize {
        DISTANCES + usize::from(forward) * HEAD_CLASSES + self.class()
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
