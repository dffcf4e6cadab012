//! The smallest codec: every decision is predicted by several adaptive models, whose opinions are
//! mixed logistically (Mahoney, *Adaptive weighing of context models*, 2005) and coded
//! arithmetically. All arithmetic is on integers. A block is a whole segment of the graph.

mod columns;
mod logistic;
mod memory;
mod numbers;
mod pairs;
mod peers;
mod predictor;
mod recall;
mod segment;
mod tree;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

pub use self::recall::Recall;
use self::segment::Segment;
use super::marks::MIXING;
use crate::arithmetic::{BitDecoder, BitEncoder};
use crate::entries::{Collector, EncodedBatch, EncodedRows, Forest, NO_PARENT};
use crate::{Result, simd};

/// The edges and rows of a segment. Longer ones learn more; shorter ones decode on more cores.
const SEGMENT_WEIGHT: usize = 1 << 23;
/// From this weight up there are two segments. That takes about 1 % more room, and half the time.
const HALVED_WEIGHT: usize = 1 << 18;

/// Writes `forest`, unless `stop` is set meanwhile. Parents after their row or outside its segment
/// are not used.
pub fn encode(forest: Forest, recall: Recall, stop: &AtomicBool) -> Option<EncodedRows> {
    let lists = forest.lists;
    let weight = lists.edges() + lists.rows() as usize;
    let count = weight.div_ceil(SEGMENT_WEIGHT).max(1 + usize::from(weight >= HALVED_WEIGHT));
    let segments = forest.batches(weight.div_ceil(count));
    let write =
        |rows| dispatch!(simd::level(), simd => encode_segment(simd, forest, rows, recall, stop));
    let batches = segments.into_par_iter().map(write).collect::<Option<_>>()?;
    Some(EncodedRows { fields: vec![MIXING, recall.line_bits, recall.candidates], batches })
}

#[inline(always)]
fn encode_segment(
    simd: impl Simd,
    forest: Forest,
    rows: Range<u32>,
    recall: Recall,
    stop: &AtomicBool,
) -> Option<EncodedBatch> {
    let offsets = forest.lists.offsets();
    let edges = offsets[rows.end as usize] - offsets[rows.start as usize];
    let mut segment =
        Segment::new(simd, BitEncoder::default(), forest.lists.columns(), edges as u64, recall);
    // The entry that each row belongs to.
    let mut entries: Vec<u32> = Vec::with_capacity(rows.len());
    for run in forest.equal_rows(rows.clone()) {
        if stop.load(Ordering::Relaxed) {
            return None;
        }
        let parent = forest.parents[run.start as usize].checked_sub(rows.start);
        let parent = parent.and_then(|parent| entries.get(parent as usize).copied());
        entries.extend(std::iter::repeat_n(segment.entries(), run.len()));
        let list = forest.lists.row(run.start);
        let coded = segment.code_entry(parent, list, run.len() as u32, u32::MAX);
        coded.expect("a forest's rows are valid");
    }
    let (encoder, spent) = segment.finish();
    Some(EncodedBatch { blocks: vec![(rows.start, 0)], bytes: encoder.finish(), spent })
}

/// Reads the entries that `block` asks for from a segment with `edges` edges.
pub fn decode(bytes: &[u8], edges: u64, recall: Recall, block: Collector) -> Result<()> {
    dispatch!(simd::level(), simd => decode_segment(simd, bytes, edges, recall, block))
}

#[inline(always)]
fn decode_segment(
    simd: impl Simd,
    bytes: &[u8],
    edges: u64,
    recall: Recall,
    mut block: Collector,
) -> Result<()> {
    let mut segment =
        Segment::new(simd, BitDecoder::new(bytes), block.limits.columns, edges, recall);
    while block.wants_more() {
        let (list, rows) = segment.code_entry(None, &[], 1, block.longest_list())?;
        block.out.values.extend(list.iter().copied());
        block.push(NO_PARENT, false, 0, list.len() as u32)?;
        block.repeat(rows - 1)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;

    #[test]
    fn vector_and_scalar_code_write_the_same_bytes() {
        let (lists, parents) = crate::entries::sample_forest();
        let (forest, rows) = (Forest { lists: &lists, parents: &parents }, 0..lists.rows());
        let bytes = |level: Level| {
            let (rows, stop) = (rows.clone(), AtomicBool::new(false));
            dispatch!(level, simd => encode_segment(simd, forest, rows, Recall::LONG, &stop))
                .unwrap()
                .bytes
        };
        assert!(bytes(Level::new()).len() > 1000);
        assert_eq!(bytes(Level::new()), bytes(Level::fallback()));
        assert_eq!(bytes(Level::baseline()), bytes(Level::fallback()));
    }
}
