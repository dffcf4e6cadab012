//! Sorts one side's names, and replaces each key by the rank of its name.

use bigc_format::Name;
use bigc_format::raw::{NameTable, TextNames, inverse, running_totals};
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::keys::{Interner, Key, MAX_VERTICES, check_name, too_many};
use crate::error::Fault;

/// A bitmap of the ids may have this many bits for each key. Sparser ids are hashed.
const BITMAP_BITS_PER_KEY: usize = 32;

/// Ranks `keys` in place and returns the names, which are those of `keys` and of `interner`.
pub fn rank(mut keys: Vec<&mut [u32]>, interner: Interner) -> Result<NameTable, Fault> {
    let ids = IdSet::of(&keys);
    let shards = interner.into_shards();
    let shard_starts = running_totals(shards.iter().map(|shard| shard.count() as usize));
    let interned = shard_starts[shards.len()];
    if ids.sorted.len() + interned > MAX_VERTICES as usize {
        return Err(too_many());
    }
    if interned == 0 {
        let table = unsigned_table(ids.sorted.iter().map(|&id| id.into()).collect());
        match table {
            NameTable::Range { first, .. } => replace(&mut keys, |id| id - first as u32),
            _ => replace(&mut keys, |id| ids.position(id)),
        }
        return Ok(table);
    }
    let (table, order) = sort_names(&ids.sorted, &shards);
    let ranks = inverse(&order);
    let (id_ranks, interned_ranks) = ranks.split_at(ids.sorted.len());
    replace(&mut keys, |key| match Key(key).id() {
        Some(id) => id_ranks[ids.position(id) as usize],
        None => {
            let (shard, index) = Key(key).place();
            interned_ranks[shard_starts[shard] + index as usize]
        }
    });
    Ok(table)
}

/// The table of `names`, and the rank of each.
pub fn rank_names<'a>(
    names: impl Iterator<Item = &'a str>,
) -> Result<(NameTable, Vec<u32>), Fault> {
    let interner = Interner::default();
    let keys = names.map(|name| check_name(name).and_then(|()| Ok(interner.key(name)?.0)));
    let mut keys = keys.collect::<Result<Vec<u32>, Fault>>()?;
    Ok((rank(vec![&mut keys], interner)?, keys))
}

pub fn replace(keys: &mut [&mut [u32]], rank: impl Fn(u32) -> u32 + Sync) {
    keys.par_iter_mut().for_each(|keys| keys.iter_mut().for_each(|key| *key = rank(*key)));
}

pub fn unsigned_table(ids: Vec<u64>) -> NameTable {
    match ids[..] {
        [first, .., last] if last - first >= ids.len() as u64 => NameTable::Unsigned(ids),
        _ => NameTable::Range { first: ids.first().copied().unwrap_or(0), count: ids.len() as u32 },
    }
}

/// The table of `ids` followed by the shards' names, and for each rank its index in that sequence.
fn sort_names(ids: &[u32], shards: &[TextNames]) -> (NameTable, Vec<u32>) {
    let interned = || shards.iter().flat_map(TextNames::iter);
    if let Some((numbers, order)) = sort_numbers::<u64>(ids, interned()) {
        return (unsigned_table(numbers), order);
    }
    if let Some((numbers, order)) = sort_numbers::<i64>(ids, interned()) {
        return (NameTable::Signed(numbers), order);
    }
    let mut spelled = TextNames::default();
    ids.iter().for_each(|&id| spelled.push(itoa::Buffer::new().format(id)));
    // The first bytes settle most comparisons without a cache miss.
    let names = spelled.iter().chain(interned()).zip(0..);
    let mut names: Vec<(u64, &str, u32)> = names.map(|(name, i)| (prefix(name), name, i)).collect();
    names.par_sort_unstable();
    let table = NameTable::Text(names.iter().map(|&(_, name, _)| name).collect());
    (table, names.iter().map(|&(.., index)| index).collect())
}

/// `None` unless every name is an integer that `T` can hold.
fn sort_numbers<'a, T: From<u32> + TryFrom<u64> + TryFrom<i64> + Ord + Send>(
    ids: &[u32],
    interned: impl Iterator<Item = &'a str>,
) -> Option<(Vec<T>, Vec<u32>)> {
    let parse = |name| match Name::from(name) {
        Name::Unsigned(number) => T::try_from(number).ok(),
        Name::Signed(number) => T::try_from(number).ok(),
        _ => None,
    };
    let numbers = ids.iter().map(|&id| Some(id.into())).chain(interned.map(parse)).zip(0..);
    let mut numbers: Vec<(T, u32)> = numbers.map(|(n, i)| Some((n?, i))).collect::<Option<_>>()?;
    numbers.par_sort_unstable();
    Some(numbers.into_iter().unzip())
}

fn prefix(name: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte);
    u64::from_be_bytes(bytes)
}

/// The distinct small ids of a side.
struct IdSet {
    sorted: Vec<u32>,
    positions: Positions,
}

enum Positions {
    /// For every 32 ids, which are present and how many come before.
    Bitmap(Vec<(u32, u32)>),
    Hashed(HashMap<u32, u32>),
}

impl IdSet {
    fn of(keys: &[&mut [u32]]) -> Self {
        fn ids(keys: &[u32]) -> impl Iterator<Item = u32> {
            keys.iter().filter_map(|&key| Key(key).id())
        }
        let largest = |keys: &[u32]| keys.iter().map(|&key| Key(key).id().unwrap_or(0)).max();
        let span = keys.par_iter().filter_map(|keys| largest(keys)).max().unwrap_or(0) as usize + 1;
        if span > BITMAP_BITS_PER_KEY * keys.iter().map(|keys| keys.len()).sum::<usize>() {
            return Self::hashed(keys.iter().flat_map(|keys| ids(keys)).collect());
        }
        let share = keys.len().div_ceil(rayon::current_num_threads().min(4));
        let bitmaps = keys.par_chunks(share).map(|share| {
            let mut words = vec![0u32; span.div_ceil(32)];
            for keys in share {
                ids(keys).for_each(|id| words[id as usize / 32] |= 1 << (id % 32));
            }
            words
        });
        let union = |a: Vec<u32>, b: Vec<u32>| a.into_iter().zip(b).map(|(a, b)| a | b).collect();
        Self::from_bitmap(bitmaps.reduce_with(union).unwrap_or_default())
    }

    fn hashed(ids: HashSet<u32>) -> Self {
        let mut sorted = Vec::from_iter(ids);
        sorted.par_sort_unstable();
        let positions = Positions::Hashed(sorted.iter().copied().zip(0..).collect());
        Self { sorted, positions }
    }

    fn from_bitmap(words: Vec<u32>) -> Self {
        let mut sorted = Vec::new();
        let mut directory = Vec::with_capacity(words.len());
        for (index, mut word) in words.into_iter().enumerate() {
            directory.push((word, sorted.len() as u32));
            while word != 0 {
                sorted.push(index as u32 * 32 + word.trailing_zeros());
                word &= word - 1;
            }
        }
        Self { sorted, positions: Positions::Bitmap(directory) }
    }

    #[inline]
    fn position(&self, id: u32) -> u32 {
        match &self.positions {
            Positions::Bitmap(directory) => {
                let (word, before) = directory[id as usize / 32];
                before + (word & ((1 << (id % 32)) - 1)).count_ones()
            }
            Positions::Hashed(positions) => positions[&id],
        }
    }
}
