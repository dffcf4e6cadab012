//! One column in stored order, as the search for its model sees it.

use std::ops::Range;

use bigc_format::raw::values::{Group, RecordRows, Scale};

use super::stored_order::StoredOrder;
use crate::Level;

/// A wide table tries only the first of the columns before, and the last few.
const NEARBY_COLUMNS: usize = 4;

/// The codes that a model is sought for, and what it may draw on.
pub struct ColumnData<'a> {
    pub record_rows: &'a RecordRows,
    pub codes: &'a [u64],
    pub bounds: &'a [usize],
    pub level: Level,
    /// The groups that a class or a set may belong to, each with their number.
    pub groups: Vec<(Group, usize)>,
    /// The columns that the codes may be told against.
    pub earlier: Vec<usize>,
    pub has_repeats: bool,
    /// Whether the records of a pair ascend.
    pub is_sorted: bool,
    pub scale: Option<Scale>,
}

impl<'a> ColumnData<'a> {
    pub fn new(
        stored: &'a StoredOrder,
        record_rows: &'a RecordRows,
        codes: &'a [u64],
        level: Level,
    ) -> Self {
        let mut groups = vec![
            (Group::Neighbor, stored.neighbor_count),
            (Group::Row, record_rows.vertices.len()),
        ];
        groups.retain(|_| !stored.is_scattered);
        let has_repeats =
            stored.pairs.as_ref().is_some_and(|(pairs, _)| pairs.neighbors.len() < codes.len());
        Self {
            record_rows,
            codes,
            bounds: &stored.bounds,
            level,
            groups,
            earlier: Vec::new(),
            has_repeats,
            is_sorted: false,
            scale: None,
        }
    }

    /// `earlier` are the columns that are decoded before this one, each with its number of codes.
    pub fn in_table(
        mut self,
        mut earlier: Vec<(usize, u64)>,
        is_leader: bool,
        scale: Option<Scale>,
    ) -> Self {
        if earlier.len() > 1 + NEARBY_COLUMNS {
            earlier.drain(1..earlier.len() - NEARBY_COLUMNS);
        }
        let are_groups =
            earlier.iter().filter(|&&(_, codes)| (2..=self.codes.len() as u64).contains(&codes));
        self.groups
            .extend(are_groups.map(|&(column, codes)| (Group::Column(column), codes as usize)));
        let earlier = earlier.into_iter().map(|(column, _)| column).collect();
        Self { earlier, is_sorted: is_leader && self.has_repeats, scale, ..self }
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<'a> {
        self.bounds.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// About how many records stand for all in an estimate.
    pub fn sample_size(&self) -> usize {
        let (least, most) =
            if self.level == Level::Max { (1 << 17, 1 << 19) } else { (1 << 14, 1 << 17) };
        (self.codes.len() / 32).clamp(least, most)
    }

    /// One block in this many makes a sample.
    pub fn block_step(&self) -> usize {
        (self.codes.len() / self.sample_size()).clamp(1, (self.bounds.len() / 16).max(1))
    }
}
