//! Which side is stored, in which orders, with which parents. The file records these decisions and
//! none of the search.

mod columns;
mod effort;
mod job;
mod rows;
mod search;
mod write;

use std::sync::Arc;

pub use self::columns::{ascending_runs, order_section};
pub use self::effort::Effort;
pub use self::job::Job;
pub use self::rows::maps_by_side;
pub use self::search::{Plan, plans};
use self::write::Attempt;
use super::codec::{Candidate, WrittenSide};
use crate::Result;

/// The smallest side that `job` writes from any of `plans`, unless its writer takes none of them.
pub fn best_side(job: &Job, plans: &[Plan]) -> Result<Option<WrittenSide>> {
    let taken = plans.iter().filter(|plan| job.writer.is_seekable() || !plan.is_for_fixed_codes());
    let close = close_to_the_best(taken, &job.effort);
    let attempts = Vec::from_iter(close.into_iter().map(|plan| Attempt { job, plan }));
    let candidates = Vec::from_iter(attempts.iter().map(|attempt| attempt as &dyn Candidate));
    (!candidates.is_empty()).then(|| job.writer.smallest(&candidates)).transpose()
}

/// The plans that estimates cannot tell from the best, which is first. Writing them will.
fn close_to_the_best<'a>(
    plans: impl Iterator<Item = &'a Plan<'a>>,
    effort: &Effort,
) -> Vec<&'a Plan<'a>> {
    let mut kept: Vec<&Plan> = Vec::new();
    for plan in plans {
        let is_close = |better: &&Plan| match Arc::ptr_eq(&better.source, &plan.source) {
            true => plan.bits() <= better.bits() * effort.same_sample_margin,
            false => plan.bits() <= better.bits() * effort.writing_margin,
        };
        if kept.len() < effort.most_written && kept.iter().all(is_close) {
            kept.push(plan);
        }
    }
    kept
}
