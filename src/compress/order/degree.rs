//! Orders that put popular columns first.

use std::collections::BTreeMap;

use super::classes::{Classes, order_by_key};
use super::log::log2;

/// The column at each position, by falling degree and in input order among equals.
pub fn by_degree(degrees: &[u32]) -> Vec<u32> {
    let highest = degrees.iter().copied().max().unwrap_or(0);
    order_by_key(&degrees.iter().map(|degree| highest - degree).collect::<Vec<_>>())
}

/// At most `2^bits` classes of similar degree, the most popular first.
///
/// The thresholds minimise the cost of naming each edge's column by its class and then uniformly
/// inside the class. The result's `bits` is as small as its number of classes allows.
pub fn degree_classes(degrees: &[u32], bits: u8) -> Classes {
    let mut bands = [Band::default(); BANDS];
    for &degree in degrees {
        bands[band(degree)].columns += 1;
        bands[band(degree)].edges += degree as usize;
    }
    let (used, bands): (Vec<usize>, Vec<Band>) =
        bands.into_iter().enumerate().filter(|(_, band)| band.columns > 0).unzip();
    let count = bands.len().min(1 << bits.min(8));
    let mut class_of_band = [0; BANDS];
    for (band, class) in used.into_iter().zip(cheapest_grouping(&bands, count)) {
        class_of_band[band] = class;
    }
    Classes {
        codes: degrees.iter().map(|&degree| class_of_band[band(degree)]).collect(),
        bits: count.next_power_of_two().ilog2() as u8,
    }
}

const BANDS: usize = 4 * 33;

/// The columns whose degrees lie in one quarter of an octave.
#[derive(Clone, Copy, Default)]
struct Band {
    columns: usize,
    edges: usize,
}

impl Band {
    /// The bits that the edges take if all columns count as equally likely, up to a constant.
    fn cost(self) -> f64 {
        self.edges as f64 * (log2(self.columns) - log2(self.edges.max(1)))
    }
}

/// The band of a degree; higher degrees come first.
fn band(degree: u32) -> usize {
    let shift = (degree | 4).ilog2() - 2;
    BANDS - 1 - (4 * shift + (degree >> shift)) as usize
}

/// The class of each band when they are cut into `count` runs of least total cost.
fn cheapest_grouping(bands: &[Band], count: usize) -> Vec<u32> {
    // best[end] is the cheapest way to put bands[..end] in the classes made so far.
    let mut best = BTreeMap::from([(0, (0.0, Vec::new()))]);
    for class in 0..count as u32 {
        let mut extended: BTreeMap<usize, (f64, Vec<u32>)> = BTreeMap::new();
        for (&start, (cost, classes)) in &best {
            let mut run = Band::default();
            for (band, end) in bands[start..].iter().zip(start + 1..) {
                run = Band { columns: run.columns + band.columns, edges: run.edges + band.edges };
                let cost = cost + run.cost();
                if extended.get(&end).is_none_or(|&(known, _)| cost < known) {
                    let mut classes = classes.clone();
                    classes.resize(end, class);
                    extended.insert(end, (cost, classes));
                }
            }
        }
        best = extended;
    }
    best.remove(&bands.len()).map_or_else(Vec::new, |(_, classes)| classes)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::compress::order::testing::seeded;

    #[test]
    fn degree_order_is_falling_and_stable() {
        assert_eq!(by_degree(&[1, 7, 0, 7, 1]), [1, 3, 0, 4, 2]);
    }

    #[test]
    fn one_bit_parts_the_popular_from_the_rare() {
        let classes = degree_classes(&[1, 900, 2, 0, 600, 3], 1);
        assert_eq!(classes, Classes { codes: vec![1, 0, 1, 1, 0, 1], bits: 1 });
    }

    #[test]
    fn equal_degrees_need_no_bits() {
        assert_eq!(degree_classes(&[5, 5], 4), Classes { codes: vec![0, 0], bits: 0 });
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn classes_fit_their_bits_and_follow_the_degree_order(
            degrees in vec((0..=32u32).prop_map(|shift| u32::MAX.unbounded_shr(shift)), 0..40),
            bits in 0..=32u8,
        ) {
            let classes = degree_classes(&degrees, bits);
            prop_assert!(classes.bits <= bits);
            prop_assert!(classes.codes.iter().all(|code| code >> classes.bits == 0));
            prop_assert!(by_degree(&degrees).is_sorted_by_key(|&at| classes.codes[at as usize]));
        }
    }
}
