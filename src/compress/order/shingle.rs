//! The shingle order of Chierichetti et al., *On compressing social networks* (KDD 2009).

use bigc_format::raw::Lists;
use rayon::prelude::*;

use super::classes::order_by_key;
use super::hash::scatter;

/// Each row's least column under a pseudorandom permutation. Two rows have the same shingle with
/// a probability equal to their Jaccard index.
pub fn shingles(rows: &Lists) -> Vec<u32> {
    let rank = |&column: &u32| (scatter(column.into()) >> 32) as u32;
    let shingle = |row| rows.row(row).iter().map(rank).min().unwrap_or(u32::MAX);
    (0..rows.rows()).into_par_iter().map(shingle).collect()
}

/// The row at each position, by shingle and in input order among equals.
pub fn by_shingle(rows: &Lists) -> Vec<u32> {
    order_by_key(&shingles(rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compress::order::testing::lists;

    #[test]
    fn shingles_agree_about_as_often_as_the_jaccard_index_says() {
        // Pairs of rows that share two of their four columns.
        let starts = (0..2000).flat_map(|pair| [4 * pair, 4 * pair + 1]);
        let rows = lists(8000, starts.map(|start| start..start + 3));
        let agreements = shingles(&rows).chunks(2).filter(|pair| pair[0] == pair[1]).count();
        assert!((900..1100).contains(&agreements), "{agreements}");
    }
}
