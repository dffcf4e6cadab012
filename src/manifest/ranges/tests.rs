use std::cell::Cell;

use super::*;
use crate::graph::NameKind;
use crate::manifest::PartId;
use crate::manifest::part::bounds_of;

fn part(write: u64, records: u64, ranges: [Vec<Name>; 2]) -> Part {
    let vertices = ranges.each_ref().map(|names| names.len() as u32);
    let (id, bounds) = (PartId { write, number: 0 }, ranges.map(|names| bounds_of(&names)));
    Part {
        id,
        file_bytes: 0,
        digest: 0,
        edges: 1,
        records,
        vertices,
        bounds,
        value_ranges: Default::default(),
        extras: 0,
        first_run: 0,
    }
}

fn may_share_pairs(own: &Part, other: &Part) -> bool {
    let overlaps = |side: Side| {
        let is_text = |part: &Part| part.kind(side) == NameKind::Text;
        own.range(side).zip(other.range(side)).is_some_and(|([first, _], [theirs, _])| {
            is_text(own) != is_text(other)
                || own.may_hold(side, theirs)
                || other.may_hold(side, first)
        })
    };
    let has_repeats = own.records > own.edges || other.records > other.edges;
    (own.id.write != other.id.write || has_repeats) && Side::BOTH.into_iter().all(overlaps)
}

fn sorted(indices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut indices = Vec::from_iter(indices);
    indices.sort_unstable();
    indices
}

#[test]
fn a_search_finds_what_a_look_at_each_part_does() {
    const TEXTS: [&str; 8] = ["-1", "007", "1", "12", "3", "ana", "bo", "cy"];
    let mut random = fastrand::Rng::with_seed(1);
    let numbers = (-12..24).map(Name::Signed);
    let names = Vec::from_iter(numbers.chain(TEXTS.map(Name::Text)).chain(["b".into()]));
    for count in 0..60u64 {
        let mut new_part = |index: u64| {
            let (first, length) = (random.usize(..6), random.usize(..3));
            let ranges = [first, random.usize(..6)].map(|first| {
                let ends = [first, first + length];
                match random.u8(..8) {
                    0 => Vec::new(),
                    1 => ends.map(|end| Name::Text(TEXTS[end])).into(),
                    2 => ends.map(|end| Name::Signed(3 * end as i64 - 9)).into(),
                    _ => ends.map(|end| Name::Unsigned(3 * end as u64)).into(),
                }
            });
            part(index / 8, 1 + u64::from(random.u8(..8) == 0), ranges)
        };
        let parts = Vec::from_iter((0..count).map(&mut new_part));
        let ranges = Ranges::new(&parts);
        for (index, own) in parts.iter().enumerate() {
            for end in [index, parts.len()] {
                let overlapping =
                    (0..end).filter(|&k| k != index && may_share_pairs(own, &parts[k]));
                assert_eq!(sorted(ranges.overlapping(own, index, end)), sorted(overlapping));
            }
        }
        for side in Side::BOTH {
            for &name in &names {
                let holding = (0..parts.len()).filter(|&k| parts[k].may_hold(side, name));
                assert_eq!(sorted(ranges.holding(side, name)), sorted(holding), "{name}");
            }
        }
    }
}

#[test]
fn a_part_that_overlaps_none_is_compared_with_few_others() {
    const PARTS: u64 = 1 << 12;
    let range = |first: u64, last: u64| vec![Name::Unsigned(first), Name::Unsigned(last)];
    let narrow = |k: u64| range(2 * k, 2 * k + 1);
    let wide = |k: u64| range(k * 77 % PARTS, PARTS + k * 555 % PARTS);
    let layouts: [&dyn Fn(u64) -> Part; 4] = [
        &|k| part(k, 1, [narrow(k), wide(k)]),
        &|k| part(k, 1, [wide(k), narrow(k)]),
        &|k| part(k, 1, [narrow(k / 64), narrow(k % 64)]),
        &|k| part(0, 1, [wide(k), wide(k)]),
    ];
    for layout in layouts {
        let parts = Vec::from_iter((0..PARTS).map(layout));
        let (ranges, looks) = (Ranges::new(&parts), Cell::new(0));
        for (index, own) in parts.iter().enumerate() {
            let overlaps = ranges.overlap_test(own, index);
            let found = ranges.search(|hull| {
                looks.set(looks.get() + 1);
                overlaps(hull)
            });
            assert_eq!(found.count(), 0);
        }
        assert!(looks.get() < 8 * PARTS * u64::from(PARTS.ilog2()), "{looks:?}");
    }
}
