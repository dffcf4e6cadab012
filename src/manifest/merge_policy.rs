//! Which parts an append merges.

use bigc_format::Side;
use bigc_format::raw::Section;
use foldhash::HashSet;

use super::{Manifest, Part, PartId};
use crate::Options;
use crate::spill::{Footprint, GraphSize, room_in};

/// A merge makes a part at least this many times as large as each that goes into it. A smaller factor
/// leaves fewer parts for a query to open, and rewrites each record more often.
const GROWTH: u64 = 4;

/// Of some parts with these `sizes`, the indices of those to merge: as many of the smallest as grow
/// enough by it, and together stay within `most`.
///
/// A record is thus rewritten once for each [`GROWTH`]-fold growth of its part. Each part that is left
/// is more than that share of itself and all smaller ones, so their number is logarithmic.
pub fn pick(sizes: &[u64], most: u64) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..sizes.len());
    indices.sort_by_key(|&index| sizes[index]);
    indices.truncate(mergeable_count(indices.iter().map(|&index| sizes[index]), most));
    indices.sort_unstable();
    indices
}

/// How many of the first `sizes` may be merged.
fn mergeable_count(sizes: impl Iterator<Item = u64>, most: u64) -> usize {
    let (mut total, mut largest, mut count) = (0u64, 0, 0);
    for (taken, size) in (1..).zip(sizes.map(|size| size.max(1))) {
        (total, largest) = (total.saturating_add(size), largest.max(size));
        if total <= most && total / GROWTH >= largest {
            count = taken;
        }
    }
    count
}

impl Manifest {
    /// Whether so many small parts overlap that [compacting](crate::DatasetWriter::compact) would make
    /// queries quicker. Appends prevent that unless they are told [not to](crate::DatasetWriter::merge).
    pub fn is_fragmented(&self) -> bool {
        !self.parts_to_merge(self.memory).is_empty()
    }

    /// The indices of some parts that should be merged within a budget of `memory`, or none. They all
    /// have records, or they are the last parts of one side's table.
    pub(crate) fn parts_to_merge(&self, memory: u64) -> Vec<usize> {
        let footprint =
            Footprint::of_compressing(&Options { index: self.index, ..Options::default() }, 1);
        let fixed = footprint.of(&GraphSize::default());
        let most = room_in(memory).saturating_sub(fixed);
        let size = |&index: &usize| footprint.of(&self.size_of(&self.parts[index])) - fixed;
        let candidates = self.overlapping_unfilled_parts();
        let picked = pick(&Vec::from_iter(candidates.iter().map(size)), most);
        let records = Vec::from_iter(picked.into_iter().map(|at| candidates[at]));
        let tables = Side::BOTH.into_iter().map(|side| {
            // The order of a table's parts is that of its rows, so only neighbours can be merged.
            let mut all = Vec::from_iter(self.parts_holding(Section::VertexTable(side)));
            all.split_off(all.len() - mergeable_count(all.iter().rev().map(size), most))
        });
        [records].into_iter().chain(tables).find(|picked| !picked.is_empty()).unwrap_or_default()
    }

    /// The parts with records that a query may have to open beside another, and that have room for more.
    fn overlapping_unfilled_parts(&self) -> Vec<usize> {
        let has_records = |&index: &usize| !self.parts[index].is_annex();
        let indices = (0..self.parts.len()).filter(has_records);
        let ids: HashSet<PartId> = indices.clone().map(|index| self.parts[index].id).collect();
        let is_wanted = |&index: &usize| {
            let part = &self.parts[index];
            // A write goes on in another part only when one is full.
            let is_full =
                ids.contains(&PartId { number: part.id.number.wrapping_add(1), ..part.id });
            let is_shared =
                |name| self.parts.holding(self.side, name).filter(has_records).nth(1).is_some();
            !is_full && part.range(self.side).is_none_or(|ends| ends.into_iter().any(is_shared))
        };
        indices.filter(is_wanted).collect()
    }

    /// As far as the manifest tells, and within the limits of one file.
    fn size_of(&self, part: &Part) -> GraphSize {
        let [rows, columns] = [self.side, self.side.other()].map(|side| part.vertices[side].into());
        let width = self.schema().filter(|_| self.keeps_repeats).map(|own| own.values.len() as u64);
        GraphSize {
            records: part.records.min(1 << 40),
            rows,
            columns,
            width,
            ..GraphSize::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The most parts at any time, and the bytes that merges wrote for each that was appended.
    fn simulated(appends: impl Iterator<Item = u64>) -> (usize, f64) {
        let (mut parts, mut most_parts, mut written) = (Vec::new(), 0, 0);
        for size in appends {
            parts.push(size);
            let merged: u64 = pick(&parts, u64::MAX).iter().rev().map(|&at| parts.remove(at)).sum();
            parts.extend((merged > 0).then_some(merged));
            (most_parts, written) = (most_parts.max(parts.len()), written + merged);
        }
        (most_parts, written as f64 / parts.iter().sum::<u64>() as f64)
    }

    #[test]
    fn parts_and_rewrites_grow_with_the_logarithm() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [100, 10_000] {
            let levels = (count as f64).log(GROWTH as f64);
            let even = simulated(std::iter::repeat_n(1000, count));
            let uneven = simulated((0..count).map(|_| rng.u64(200..2000)));
            for (parts, rewrites) in [even, uneven] {
                assert!(parts as f64 <= GROWTH as f64 * (levels + 1.0), "{parts} parts of {count}");
                assert!(rewrites <= levels + 1.0, "{rewrites} rewrites of {count}");
            }
        }
    }

    #[test]
    fn large_parts_stay() {
        let mut sizes = vec![10; GROWTH as usize];
        sizes.insert(1, 1000);
        assert!(pick(&sizes, u64::MAX).iter().all(|&index| sizes[index] == 10));
        assert_eq!(pick(&sizes, u64::MAX).len(), GROWTH as usize);
        assert!(pick(&sizes, 10 * GROWTH - 1).is_empty());
        assert!(pick(&sizes[1..], u64::MAX).is_empty());
    }
}
