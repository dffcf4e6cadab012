//! What the earlier parts of a dataset say about bisecting the next.
//!
//! A bisection is half of the time of a large part. Parts of one input are mostly alike, so one that
//! keeps losing is tried only now and then, in case the input changes.

use std::sync::atomic::{AtomicU32, Ordering};

/// So many parts in a row must have gained nothing before any is spared.
const LEAST_LOSSES: u32 = 2;
/// One part in this many is still bisected.
const PERIOD: u32 = 4;

#[derive(Default)]
pub struct BisectionHistory {
    parts_since_gain: AtomicU32,
}

impl BisectionHistory {
    pub fn advises_bisection(&self) -> bool {
        let parts = self.parts_since_gain.load(Ordering::Relaxed);
        parts < LEAST_LOSSES || (parts + 1 - LEAST_LOSSES).is_multiple_of(PERIOD)
    }

    /// For each part, bisected or not.
    pub fn record(&self, has_gained: bool) {
        let parts = if has_gained { 0 } else { self.parts_since_gain.load(Ordering::Relaxed) + 1 };
        self.parts_since_gain.store(parts, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of 16 parts are bisected, if those that `would_gain` picks gain by it.
    fn bisected(would_gain: impl Fn(u32) -> bool) -> Vec<u32> {
        let history = BisectionHistory::default();
        let is_bisected = |&part: &u32| {
            let is_advised = history.advises_bisection();
            history.record(is_advised && would_gain(part));
            is_advised
        };
        (0..16).filter(is_bisected).collect()
    }

    #[test]
    fn a_bisection_that_keeps_losing_is_tried_seldom_until_it_gains() {
        assert_eq!(bisected(|_| false), [0, 1, 5, 9, 13]);
        assert_eq!(bisected(|part| part >= 11), [0, 1, 5, 9, 13, 14, 15]);
        assert_eq!(bisected(|part| part % 2 == 0).len(), 16);
    }
}
