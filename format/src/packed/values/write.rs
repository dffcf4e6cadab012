//! Writes packed values, and chooses what each column is told against.

use rayon::prelude::*;

use crate::bits::fold_sign;
use crate::container::put_varint;
use crate::packed::areas::Areas;
use crate::packed::counts::put_counts;
use crate::packed::stream::{put_series, series_bits};

/// Only so many first columns may be those that others are told against. So a column needs few.
pub const KEY_COLUMNS: usize = 6;
/// Usual codes cost each record a look-up, so they must save this many bits of it.
const LEAST_SAVED_BITS: f64 = 1.5;

/// A column's codes in stored order.
pub struct PackedColumn {
    pub code_count: u64,
    pub low: Vec<u32>,
    /// The high halves, if there are more than 2^32 codes.
    pub high: Option<Vec<u32>>,
}

/// A group that codes may be told against.
#[derive(Clone, Copy)]
struct Grouping<'a> {
    /// What the file calls it.
    number: u64,
    member_count: usize,
    /// That of each record.
    members: &'a [u32],
}

/// The section for `columns`. `repeats` is how many more records than one each edge has, if any
/// has more. `ends` are the number of rows with the row of each record, and the same for columns.
pub fn packed_values_section(
    repeats: Option<&[u32]>,
    ends: [(u32, &[u32]); 2],
    columns: &[PackedColumn],
) -> Vec<u8> {
    let column_bytes = |index: usize| {
        let of_ends = ends.iter().map(|&(count, members)| (u64::from(count), members)).zip(1..);
        let earlier = columns.iter().map(|own| (own.code_count, &own.low[..])).zip(3..);
        let earlier = earlier.take(index.min(KEY_COLUMNS));
        let groupings =
            Vec::from_iter(of_ends.chain(earlier).filter_map(|((count, members), number)| {
                let member_count =
                    usize::try_from(count).ok().filter(|&count| count < members.len())?;
                Some(Grouping { number, member_count, members })
            }));
        let (mut areas, PackedColumn { low, high, .. }) = (Areas::default(), &columns[index]);
        std::iter::once(low).chain(high).for_each(|half| put_half(&mut areas, half, &groupings));
        areas.into_bytes()
    };
    let mut blobs = vec![repeats.map_or_else(Vec::new, |repeats| {
        let mut areas = Areas::default();
        put_counts(&mut areas, repeats);
        areas.into_bytes()
    })];
    blobs.par_extend((0..columns.len()).into_par_iter().map(column_bytes));
    let mut section = Vec::new();
    blobs.iter().for_each(|blob| put_varint(&mut section, blob.len() as u64));
    blobs.into_iter().for_each(|blob| section.extend(blob));
    section
}

fn put_half(areas: &mut Areas, codes: &[u32], groupings: &[Grouping]) {
    let count = codes.len();
    let mut limit = series_bits(count, |index| codes[index]) - LEAST_SAVED_BITS * count as f64;
    let mut best = None;
    // Even the usual codes of a group seldom leave less than a bit.
    for &grouping in groupings.iter().filter(move |_| limit > count as f64) {
        let usual = grouping.usual(codes);
        let bits = series_bits(usual.len(), |member| usual[member])
            + series_bits(count, |index| grouping.difference(&usual, codes, index));
        if bits < limit {
            (limit, best) = (bits, Some((grouping, usual)));
        }
    }
    let Some((grouping, usual)) = best else {
        put_varint(&mut areas.head, 0);
        return put_series(areas, codes);
    };
    put_varint(&mut areas.head, grouping.number);
    put_series(areas, &usual);
    let differences = (0..count).map(|index| grouping.difference(&usual, codes, index));
    put_series(areas, &Vec::from_iter(differences));
}

impl Grouping<'_> {
    /// For each member, the code that most of its records have, if there is one: Boyer and Moore's
    /// majority vote. A member with no records repeats the one before.
    fn usual(&self, codes: &[u32]) -> Vec<u32> {
        let mut votes = vec![(None, 0u32); self.member_count];
        for (&member, &code) in self.members.iter().zip(codes) {
            let (leader, lead) = &mut votes[member as usize];
            *leader = if *lead == 0 { Some(code) } else { *leader };
            *lead = if *leader == Some(code) { *lead + 1 } else { *lead - 1 };
        }
        let filled = votes.into_iter().scan(0, |usual, (leader, _)| {
            *usual = leader.unwrap_or(*usual);
            Some(*usual)
        });
        filled.collect()
    }

    #[inline(always)]
    fn difference(&self, usual: &[u32], codes: &[u32], index: usize) -> u32 {
        fold_sign(codes[index].wrapping_sub(usual[self.members[index] as usize]))
    }
}
