//! Which side is stored, in which orders, with which parents. The file records these decisions and
//! none of the search.

mod columns;
mod effort;
mod job;
mod rows;
mod search;
mod write;

use std::sync::Arc;

use bigc_format::Side;
use bigc_format::raw::Lists;

pub use self::effort::Effort;
pub use self::job::Job;
pub use self::rows::{lists_of, maps_by_side};
use self::search::{Plan, plans};
use super::codec::{Contender, WrittenSide};
use crate::Result;

/// The smallest way to store one of `sides`, for the graph whose left lists are `left`.
pub fn best_side(job: &Job, left: &Lists, sides: &[Side]) -> Result<WrittenSide> {
    let plans = close_to_the_best(plans(job, left, sides)?, &job.effort);
    job.codec.smallest(&plans.iter().map(|plan| plan as &dyn Contender).collect::<Vec<_>>())
}

/// The plans that estimates cannot tell from the best, which is first. Writing them will.
fn close_to_the_best<'a>(plans: Vec<Plan<'a>>, effort: &Effort) -> Vec<Plan<'a>> {
    let mut kept: Vec<Plan> = Vec::new();
    for plan in plans {
        let is_close = |better: &Plan| match Arc::ptr_eq(&better.source, &plan.source) {
            true => plan.bits() <= better.bits() * effort.same_sample_margin,
            false => plan.bits() <= better.bits() * effort.writing_margin,
        };
        if kept.len() < effort.most_written && kept.iter().all(is_close) {
            kept.push(plan);
        }
    }
    kept
}
