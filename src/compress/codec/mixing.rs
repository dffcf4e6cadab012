//! The mixing codec. Its sizes cannot be estimated cheaply, so the entropy codec's stand in, and
//! its settings are found by writing.

use bigc_format::raw::Forest;
use bigc_format::raw::mixing::{self, Recall};
use rayon::prelude::*;

use super::interface::{Candidate, Coding, Parents, WrittenSide};
use crate::compress::control::Stop;
use crate::{Error, Result};

/// The share of a file that is worth a slower decoder, or one more pass.
const LEAST_GAIN: f64 = 0.007;

/// Mixes every candidate the quick way, with the codec left to find similar rows by itself. The
/// best then tries parents and a longer recall, and both together if each pays.
pub fn smallest(candidates: &[&dyn Candidate]) -> Result<WrittenSide> {
    let quickly = |&candidate| Ok((candidate, mix(candidate, Parents::None, Recall::SHORT)?));
    let quick: Vec<_> =
        candidates.par_iter().with_max_len(1).map(quickly).collect::<Result<_>>()?;
    let smallest = quick.into_iter().min_by_key(|(_, written)| written.bytes());
    let (best, quick) = smallest.expect("there is a candidate");
    let (with_parents, with_recall) = rayon::join(
        || mix(best, Parents::Earlier, Recall::SHORT),
        || mix(best, Parents::None, Recall::LONG),
    );
    let (with_parents, with_recall) = (with_parents?, with_recall?);
    let pays = |written: &WrittenSide| {
        1.0 - written.stored.bytes() as f64 / quick.stored.bytes() as f64 > LEAST_GAIN
    };
    Ok(match (pays(&with_parents), pays(&with_recall)) {
        (true, true) => {
            let with_both = mix(best, Parents::Earlier, Recall::LONG)?;
            with_recall.smaller(with_both).smaller(with_parents)
        }
        (false, true) => with_recall,
        (_, false) => quick.smaller(with_parents),
    })
}

fn mix(candidate: &dyn Candidate, parents: Parents, recall: Recall) -> Result<WrittenSide> {
    let encode = &|forest: Forest, stop: Stop| {
        mixing::encode(forest, recall, stop.0).ok_or(Error::Cancelled)
    };
    candidate.write(Coding { parents, encode })
}
