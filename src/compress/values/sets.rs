//! Gathers the distinct codes of each group.

use std::cmp::Reverse;

use bigc_format::raw::running_totals;
use bigc_format::raw::values::{Group, Sets};

use super::column_data::ColumnData;

/// Sets are worth building if a look at some groups puts them below this share of the plain size.
const PROMISING_SHARE: f64 = 0.9;
/// That look takes a member to cost this share of a plain code: sorted neighbours are often alike.
const MEMBER_SHARE: f64 = 0.6;

/// The set of each of the `count` groups, with the commonest code first. `None` if one is too large,
/// or if they are unlikely to beat `plain_bits`.
pub fn find(data: &ColumnData, group: Group, count: usize, plain_bits: f64) -> Option<Sets> {
    let step =
        (data.codes.len() / data.sample_size()).clamp(1, (count / 64).max(1)).next_power_of_two();
    let (mut records, mut members, mut pick_bits) = (0.0, 0.0, 0.0);
    for_each_tally(data, group, count, step.ilog2(), |tally| {
        let total = tally.iter().map(|&(uses, _)| uses.0 as f64).sum::<f64>();
        pick_bits += tally
            .iter()
            .map(|&(uses, _)| uses.0 as f64 * (total / uses.0 as f64).log2())
            .sum::<f64>();
        (records, members) = (records + total, members + tally.len() as f64);
    });
    let plain = plain_bits / data.codes.len() as f64;
    if pick_bits + MEMBER_SHARE * plain * members >= PROMISING_SHARE * plain * records {
        return None;
    }
    let (mut sets, mut largest) = (Sets::default(), 0);
    for_each_tally(data, group, count, 0, |tally| {
        tally.sort_unstable();
        sets.push(tally.iter().map(|&(_, code)| code));
        largest = largest.max(tally.len());
    });
    (largest <= Sets::LARGEST).then_some(sets)
}

/// Calls `visit` with the uses of each code, for every `2^shift`-th group.
fn for_each_tally(
    data: &ColumnData,
    group: Group,
    count: usize,
    shift: u32,
    mut visit: impl FnMut(&mut [(Reverse<usize>, u64)]),
) {
    let for_each_code = |visit: &mut dyn FnMut(usize, u64)| {
        data.record_rows.for_each_group(
            group,
            &data.record_rows.all_rows(),
            data.codes,
            |&code, id| {
                if id.trailing_zeros() >= shift {
                    visit(id >> shift, code);
                }
            },
        );
    };
    let mut sizes = vec![0; count.div_ceil(1 << shift)];
    for_each_code(&mut |id, _| sizes[id] += 1);
    let starts = running_totals(sizes.into_iter());
    let (mut next, mut codes) = (starts.clone(), vec![0; starts[starts.len() - 1]]);
    for_each_code(&mut |id, code| {
        codes[next[id]] = code;
        next[id] += 1;
    });
    let mut tally = Vec::new();
    for ends in starts.windows(2) {
        let own = &mut codes[ends[0]..ends[1]];
        own.sort_unstable();
        tally.clear();
        tally.extend(own.chunk_by(|a, b| a == b).map(|equal| (Reverse(equal.len()), equal[0])));
        visit(&mut tally);
    }
}
