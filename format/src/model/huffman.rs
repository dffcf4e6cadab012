//! Length-limited canonical Huffman codes.

pub const SYMBOLS: usize = 256;

pub const LONGEST_WORD: u8 = 14;

/// Each symbol's word length, or `None` if it has no word. A lone symbol has length 0.
pub type Lengths = [Option<u8>; SYMBOLS];

/// The shortest code for `counts`, flattened as far as the length limit demands.
pub fn lengths(counts: &[u64; SYMBOLS]) -> Lengths {
    let mut used: Vec<usize> = (0..SYMBOLS).filter(|&symbol| counts[symbol] > 0).collect();
    if used.is_empty() {
        used.push(0);
    }
    used.sort_by_key(|&symbol| counts[symbol]);
    let mut floor = counts.iter().sum::<u64>() >> (LONGEST_WORD + 1) | 1;
    loop {
        let depths = leaf_depths(used.iter().map(|&symbol| counts[symbol].max(floor)).collect());
        if depths.iter().all(|&depth| depth <= LONGEST_WORD) {
            let mut lengths = [None; SYMBOLS];
            used.iter().zip(depths).for_each(|(&symbol, depth)| lengths[symbol] = Some(depth));
            return lengths;
        }
        floor += floor.div_ceil(2);
    }
}

/// Huffman's algorithm on ascending weights: the joined nodes come out ascending too.
fn leaf_depths(mut weights: Vec<u64>) -> Vec<u8> {
    let leaves = weights.len();
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut next_leaf, mut next_joined) = (0, leaves);
    for node in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let take_leaf = next_leaf < leaves
                && (next_joined == node || weights[next_leaf] <= weights[next_joined]);
            let next = if take_leaf { &mut next_leaf } else { &mut next_joined };
            weight += weights[*next];
            parents[*next] = node;
            *next += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Whether every bit string starts with exactly one word.
pub fn is_complete(lengths: &Lengths) -> bool {
    let used = || lengths.iter().flatten();
    used().all(|&length| length <= LONGEST_WORD)
        && used().map(|length| 1u32 << (LONGEST_WORD - length)).sum::<u32>() == 1 << LONGEST_WORD
}

/// One code word.
pub struct Word {
    pub symbol: usize,
    pub length: u8,
    /// The word followed by zeros, [`LONGEST_WORD`] bits in all.
    pub padded: usize,
}

/// The words in ascending order: shorter first, then by symbol.
pub fn words(lengths: &Lengths) -> impl Iterator<Item = Word> {
    let mut used: Vec<_> =
        (0..SYMBOLS).filter_map(|symbol| Some((lengths[symbol]?, symbol))).collect();
    used.sort_unstable();
    used.into_iter().scan(0, |next, (length, symbol)| {
        let padded = *next;
        *next += 1 << (LONGEST_WORD - length);
        Some(Word { symbol, length, padded })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_follow_the_counts() {
        let mut counts = [0; SYMBOLS];
        counts[..4].copy_from_slice(&[1, 8, 1, 2]);
        assert_eq!(lengths(&counts)[..5], [Some(3), Some(1), Some(3), Some(2), None]);
    }

    #[test]
    fn steep_counts_still_give_a_complete_code_within_the_limit() {
        let code = lengths(&std::array::from_fn(|symbol| 1 << (symbol % 40)));
        assert!(code.iter().all(|length| length.is_some_and(|length| length <= LONGEST_WORD)));
        assert!(is_complete(&code));
    }
}
