//! What the planner needs to know of each codec. A new one is a file here and a line in
//! [`row_codec`].

mod entropy;
mod mixing;
mod zeta;

use bigc_format::raw::{Blocks, EncodedRows, Forest, StoredSide};

use self::entropy::Entropy;
use self::zeta::Zeta;
use super::control::Stop;
use super::options::References;
use super::reference::{OrderedSample, Pricer, Siblings};
use crate::{Codec, Level, Options, Order, Result, Side, Tune};

/// The codec whose estimates the plans for `options` are made with.
pub fn row_codec(options: &Options) -> Box<dyn RowCodec> {
    match options.codec {
        Codec::Entropy => Box::new(Entropy::new(options.level, options.tune)),
        Codec::Zeta => {
            Box::new(Zeta::new(options.level, options.techniques.code, blocks_for(options.tune)))
        }
    }
}

/// The files to write for `options`, each with the level of its search. The smallest is kept.
pub fn passes(options: &Options) -> Vec<(Level, Writer)> {
    match (options.level, options.codec, options.tune) {
        // Adaptive models need data to learn from, so the default can win on a small graph.
        (Level::Max, Codec::Entropy, Tune::Size) => {
            vec![(Level::Default, Writer::AsPlanned), (Level::Max, Writer::Mixing)]
        }
        (Level::Max, ..) => vec![(Level::Default, Writer::AsPlanned)],
        (level, ..) => vec![(level, Writer::AsPlanned)],
    }
}

fn blocks_for(tune: Tune) -> Blocks {
    if tune == Tune::Queries { Blocks::Short } else { Blocks::Usual }
}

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

/// What codes the rows of a plan.
#[derive(Clone, Copy, PartialEq)]
pub enum Writer {
    /// The [`RowCodec`] that the plan was made for.
    AsPlanned,
    Mixing,
}

impl Writer {
    /// Whether a query decodes little, which only fixed codes allow.
    pub fn is_seekable(self) -> bool {
        self == Self::AsPlanned
    }

    /// Writes the contenders, of which there is at least one, and returns the smallest.
    pub fn smallest(self, contenders: &[&dyn Contender]) -> Result<WrittenSide> {
        if self == Self::Mixing {
            return mixing::smallest(contenders);
        }
        let write = |contender: &&dyn Contender| {
            let fit = contender.fit();
            let encode = &|forest: Forest, _: Stop| Ok(fit.encode(forest));
            contender.write(Coding { parents: Parents::ForQueries(fit.siblings()), encode })
        };
        let mut written = contenders.iter().map(write);
        let first = written.next().expect("there is a contender")?;
        written.try_fold(first, |best, next| Ok(best.smaller(next?)))
    }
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
pub trait Contender: Sync {
    fn fit(&self) -> &dyn Fit;

    fn write(&self, coding: Coding) -> Result<WrittenSide>;
}

/// How to write a contender.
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

/// One side's sections, as a contender wrote them.
pub struct WrittenSide {
    pub stored: StoredSide,
    pub placement: Placement,
    /// What the values will take on this side, beyond what they take on the better one.
    pub value_bytes: usize,
    /// The plan in words.
    pub note: String,
}

impl WrittenSide {
    fn bytes(&self) -> usize {
        self.stored.bytes() + self.value_bytes
    }

    fn smaller(self, other: Self) -> Self {
        if other.bytes() < self.bytes() { other } else { self }
    }
}
