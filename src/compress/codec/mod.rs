//! What the planner needs to know of each codec. A new one is a file here and a line in
//! [`row_codec`].

mod entropy;
mod interface;
mod mixing;
mod zeta;

use bigc_format::raw::Forest;

use self::entropy::Entropy;
use self::interface::blocks_for;
pub use self::interface::{
    Candidate, Coding, Fit, Parents, Placement, RowCodec, Trial, WrittenSide,
};
use self::zeta::Zeta;
use super::control::Stop;
use crate::{Codec, Level, Options, Result, Tune};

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

    /// Writes the candidates, of which there is at least one, and returns the smallest.
    pub fn smallest(self, candidates: &[&dyn Candidate]) -> Result<WrittenSide> {
        if self == Self::Mixing {
            return mixing::smallest(candidates);
        }
        let write = |candidate: &&dyn Candidate| {
            let fit = candidate.fit();
            let encode = &|forest: Forest, _: Stop| Ok(fit.encode(forest));
            candidate.write(Coding { parents: Parents::ForQueries(fit.siblings()), encode })
        };
        let mut written = candidates.iter().map(write);
        let first = written.next().expect("there is a candidate")?;
        written.try_fold(first, |best, next| Ok(best.smaller(next?)))
    }
}
