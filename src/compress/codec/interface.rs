//! What passes between the planner and a codec.

use bigc_format::raw::{Blocks, EncodedRows, Forest, StoredSide};

use crate::compress::control::Stop;
use crate::compress::options::References;
use crate::compress::reference::{OrderedSample, Pricer, Siblings};
use crate::{Order, Result, Side, Tune};

/// A way to code rows whose size a sample can tell.
pub trait RowCodec: Sync {
    /// Where parents are looked for, unless that is left to the level.
    fn references(&self) -> Option<References> {
        None
    }

    /// The order to take when orders are free, unless that is left to the planner.
    fn free_order(&self) -> Option<Order> {
        None
    }

    /// Whether it gains from sorted siblings, so that their earlier order does not matter.
    fn sorts_siblings(&self) -> bool;

    /// Whether rows that are earlier ones, shifted, are left out of its lists.
    fn takes_shifts(&self) -> bool {
        false
    }

    /// Its best settings for `trial`.
    fn fit(&self, trial: &Trial) -> Box<dyn Fit>;
}

/// One order of the columns, as seen through a sample.
pub struct Trial<'a> {
    pub sample: OrderedSample<'a>,
    /// In that order, counting equal rows once.
    pub column_degrees: &'a [u32],
    /// Whether the rows will be laid out along the reference trees.
    pub lays_out: bool,
}

/// A codec's settings and prices for one trial.
pub trait Fit: Pricer {
    /// The estimated size of the rows.
    fn bits(&self) -> f64;

    /// The same settings for another order of the same columns, which is quicker than a new fit.
    fn refit(&self, trial: &Trial) -> Box<dyn Fit>;

    fn siblings(&self) -> Siblings;

    fn encode(&self, forest: Forest) -> EncodedRows;
}

/// A plan that is worth writing.
pub trait Candidate: Sync {
    fn fit(&self) -> &dyn Fit;

    fn write(&self, coding: Coding) -> Result<WrittenSide>;
}

/// How to write a candidate.
pub struct Coding<'a> {
    pub parents: Parents,
    pub encode: &'a dyn Fn(Forest, Stop) -> Result<EncodedRows>,
}

/// Which parents the rows get.
#[derive(Clone, Copy, PartialEq)]
pub enum Parents {
    None,
    /// Any row, in chains that are short enough for a query to follow.
    ForQueries(Siblings),
    /// An earlier row, in chains of any length, for a codec that decodes in order.
    Earlier,
}

/// Where one side's vertices and their neighbours stand in the file.
pub struct Placement {
    pub side: Side,
    /// The vertex at each row.
    pub rows: Vec<u32>,
    /// The vertex at each column, unless that is its own number.
    pub columns: Option<Vec<u32>>,
    /// The first row of each batch.
    pub batch_rows: Vec<u32>,
}

impl Placement {
    pub fn in_input_order(side: Side, rows: u32) -> Self {
        Self { side, rows: (0..rows).collect(), columns: None, batch_rows: Vec::new() }
    }
}

/// One side's sections, as a candidate wrote them.
pub struct WrittenSide {
    pub stored: StoredSide,
    pub placement: Placement,
    /// What the values will take on this side, beyond what they take on the better one.
    pub value_bytes: usize,
    /// The plan in words.
    pub note: String,
}

impl WrittenSide {
    pub fn bytes(&self) -> usize {
        self.stored.bytes() + self.value_bytes
    }

    pub fn smaller(self, other: Self) -> Self {
        if other.bytes() < self.bytes() { other } else { self }
    }
}

pub fn blocks_for(tune: Tune) -> Blocks {
    if tune == Tune::Queries { Blocks::Short } else { Blocks::Usual }
}
