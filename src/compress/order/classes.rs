//! An order given as a class for each column.

use rayon::prelude::*;

/// A code for each column. The order is by code, and the input order among equal codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classes {
    /// Each column's code, below `2^bits`. The coarsest division is in the most significant bit.
    pub codes: Vec<u32>,
    /// The length of every code, at most 32.
    pub bits: u8,
}

impl Classes {
    /// The coarser classes given by the first `depth` bits of each code (all, if there are fewer).
    pub fn truncated(&self, depth: u8) -> Classes {
        let bits = depth.min(self.bits);
        let shorten = |&code: &u32| (u64::from(code) >> (self.bits - bits)) as u32;
        Classes { codes: self.codes.iter().map(shorten).collect(), bits }
    }

    /// The column at each position.
    pub fn order(&self) -> Vec<u32> {
        order_by_key(&self.codes)
    }
}

/// The indices of `keys`, sorted stably by key.
pub(super) fn order_by_key(keys: &[u32]) -> Vec<u32> {
    let range = keys.iter().max().map_or(0, |&key| key as usize + 1);
    if range <= keys.len() {
        return counting_order(keys, range);
    }
    let mut pairs: Vec<u64> =
        keys.iter().zip(0..).map(|(&key, index)| u64::from(key) << 32 | index).collect();
    pairs.par_sort_unstable();
    pairs.iter().map(|&pair| pair as u32).collect()
}

/// [`order_by_key`] in linear time, for keys below `range`.
fn counting_order(keys: &[u32], range: usize) -> Vec<u32> {
    let mut next = vec![0u32; range];
    for &key in keys {
        next[key as usize] += 1;
    }
    let mut start = 0;
    for slot in &mut next {
        start += std::mem::replace(slot, start);
    }
    let mut order = vec![0; keys.len()];
    for (index, &key) in keys.iter().enumerate() {
        order[next[key as usize] as usize] = index as u32;
        next[key as usize] += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::compress::order::testing::seeded;

    #[test]
    fn truncation_keeps_the_leading_bits() {
        let classes = Classes { codes: vec![u32::MAX, 1, 1 << 31], bits: 32 };
        assert_eq!(classes.truncated(0), Classes { codes: vec![0, 0, 0], bits: 0 });
        assert_eq!(classes.truncated(2), Classes { codes: vec![3, 0, 2], bits: 2 });
        assert_eq!(classes.truncated(40), classes);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn order_is_a_stable_sort(codes in vec(0..8u32, 0..50), shift in select(&[0, 29])) {
            let shifted = codes.iter().map(|code| code << shift).collect();
            let classes = Classes { codes: shifted, bits: 32 };
            let mut expected: Vec<u32> = (0..codes.len() as u32).collect();
            expected.sort_by_key(|&column| codes[column as usize]);
            prop_assert_eq!(classes.order(), expected);
        }
    }
}
