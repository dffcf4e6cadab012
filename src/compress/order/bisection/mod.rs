//! Recursive bisection, after Dhulipala et al., *Compressing graphs and indexes with recursive
//! graph bisection* (KDD 2016).
//!
//! Equal columns are merged ([`twins`]). On the way down, each [`part`] is [`split`] in two by a
//! local [`search`]; on the way up, the [`arrangement`]s of the halves are joined.

mod arrangement;
mod part;
mod search;
mod split;
mod twins;

use std::borrow::Cow;

use arrangement::{Arrangement, MAX_DEPTH};
use bigc_format::raw::Lists;
use part::BisectionPart;
use search::Splitter;
pub use search::Thoroughness;
use twins::Twins;

use super::classes::Classes;
use crate::Result;
use crate::compress::control::Stop;

/// How to run [`bisect`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bisection {
    /// Whether halves are swapped and reversed to shorten the gaps between them.
    pub swap_flip: bool,
    /// How hard each split is searched for.
    pub thoroughness: Thoroughness,
}

/// Below this many edges, a half is not worth handing to another thread.
const PARALLEL_EDGES: usize = 1 << 12;

/// Each column's path in a tree that keeps columns with common rows together.
///
/// `columns` lists each column's rows; if owned, it is freed early. Columns get the same code if
/// and only if they are equal.
///
/// # Panics
///
/// If the two sides together have 2³² vertices or more.
pub fn bisect(columns: Cow<Lists>, settings: &Bisection, stop: Stop) -> Result<Classes> {
    assert!(columns.columns().checked_add(columns.rows()).is_some(), "too many vertices to bisect");
    let twins = Twins::find(&columns);
    let distinct = columns.rearranged(Some(twins.distinct()), None);
    drop(columns);
    let longest_row = distinct.column_degrees().into_iter().max().unwrap_or(0);
    let (root, splitter) = (
        BisectionPart::new(distinct),
        Splitter::new(longest_row as usize, settings.thoroughness, stop),
    );
    let distinct = lay_out(root, 0, &splitter, settings.swap_flip)?.into_classes();
    Ok(Classes { codes: twins.spread(&distinct.codes), bits: distinct.bits })
}

/// Orders the columns of `part`, which is `depth` splits below the root.
fn lay_out(
    part: BisectionPart,
    depth: u8,
    splitter: &Splitter,
    swap_flip: bool,
) -> Result<Arrangement> {
    if part.columns() <= 2 {
        return Ok(Arrangement::smallest(&part));
    }
    let parallel = part.edges() >= PARALLEL_EDGES;
    let mut split = splitter.split(&part, 1 << (MAX_DEPTH - 1 - depth))?;
    if swap_flip {
        split.put_denser_half_first();
    }
    let halves =
        both(parallel, [0, 1], |side| part.half(split.members(side), split.row_edges(), side));
    let sides = split.into_sides();
    drop(part);
    let [first, second] = both(parallel, halves, |(half, row_slots)| {
        lay_out(half, depth + 1, splitter, swap_flip).map(|half| (half, row_slots))
    });
    Ok(Arrangement::join([first?, second?], &sides, swap_flip))
}

/// Does `work` on both inputs.
fn both<I: Send, O: Send>(parallel: bool, [a, b]: [I; 2], work: impl Fn(I) -> O + Sync) -> [O; 2] {
    if parallel { rayon::join(|| work(a), || work(b)).into() } else { [work(a), work(b)] }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::compress::order::testing::{clustered, graphs, lists, log_gap_cost, seeded};

    fn bisected(rows: &Lists, swap_flip: bool, thoroughness: Thoroughness) -> Classes {
        bisect(Cow::Owned(rows.transposed()), &Bisection { swap_flip, thoroughness }, Stop::never())
            .unwrap()
    }

    #[test]
    fn the_first_bit_parts_two_clusters() {
        for thoroughness in [Thoroughness::Quick, Thoroughness::Thorough] {
            let codes = bisected(&clustered(200, 2, 8), true, thoroughness).truncated(1).codes;
            assert_ne!(codes[0], codes[1]);
            assert!(codes.chunks(2).all(|pair| pair == &codes[..2]));
        }
    }

    #[test]
    fn flips_shorten_the_gaps() {
        let rows = clustered(300, 20, 4);
        let cost =
            |swap_flip| log_gap_cost(&rows, &bisected(&rows, swap_flip, Thoroughness::Quick));
        assert!(cost(true) < cost(false));
    }

    #[test]
    fn the_swap_puts_popular_columns_first() {
        // Columns 0 and 1 share one row, and columns 2 and 3 share five.
        let rows = lists(4, [vec![0], vec![2], vec![0, 1]].into_iter().chain(vec![vec![2, 3]; 5]));
        assert_eq!(bisected(&rows, false, Thoroughness::Quick).truncated(1).codes, [0, 0, 1, 1]);
        assert_eq!(bisected(&rows, true, Thoroughness::Quick).truncated(1).codes, [1, 1, 0, 0]);
    }

    #[test]
    fn columns_with_nothing_in_common_keep_the_input_order() {
        let rows = lists(100, (0..100).map(|row| [row]));
        assert_eq!(bisected(&rows, true, Thoroughness::Quick).order(), Vec::from_iter(0..100));
    }

    #[test]
    fn a_part_near_the_greatest_depth_is_split_evenly_enough() {
        let rows = lists(64, [0..20, 0..20, 20..64]);
        let splitter = Splitter::new(44, Thoroughness::Thorough, Stop::never());
        let height = |depth| {
            lay_out(BisectionPart::new(rows.transposed()), depth, &splitter, true)
                .unwrap()
                .into_classes()
                .bits
        };
        assert!(height(0) > 6);
        assert_eq!(height(MAX_DEPTH - 6), 6);
    }

    #[test]
    fn the_thread_count_changes_nothing() {
        let rows = clustered(70_000, 16, 24);
        assert!(rows.edges() > search::FEWEST_BATCHES * search::BATCH_EDGES);
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| bisected(&rows, true, Thoroughness::Quick))
        };
        assert_eq!(on_threads(1), on_threads(3));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn codes_fit_their_bits_and_are_equal_for_equal_columns_only(
            rows in graphs(),
            swap_flip: bool,
            thoroughness in prop_oneof![Just(Thoroughness::Quick), Just(Thoroughness::Thorough)],
        ) {
            let Classes { codes, bits } = bisected(&rows, swap_flip, thoroughness);
            let columns = rows.transposed();
            prop_assert_eq!(codes.len(), columns.rows() as usize);
            for (&code, column) in codes.iter().zip(columns.iter()) {
                prop_assert_eq!(u64::from(code) >> bits, 0);
                for (&other_code, other) in codes.iter().zip(columns.iter()) {
                    prop_assert_eq!(code == other_code, column == other);
                }
            }
        }
    }
}
