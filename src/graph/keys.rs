//! Four-byte stand-ins for names, which edges hold until all names are known.

use std::hash::BuildHasher;
use std::sync::Mutex;

use bigc_format::raw::TextNames;
use rayon::prelude::*;

use super::name_set::NameSet;
use crate::error::{Fault, excerpt};

/// The most vertices on one side.
pub const MAX_VERTICES: u32 = INTERNED - 1;
const MAX_NAME_BYTES: usize = u16::MAX as usize;

const INTERNED: u32 = 1 << 31;
const SHARDS: u32 = 256;
const MOST_SHARDS_IN_ALL: usize = 8192;

/// An id below 2³¹ stands for itself. Any other name is its place in an [`Interner`], which
/// depends on the threads' timing; ranks do not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub(super) u32);

impl Key {
    #[inline]
    pub fn of_id(id: u64) -> Option<Key> {
        (id < u64::from(INTERNED)).then_some(Key(id as u32))
    }

    #[inline]
    pub fn id(self) -> Option<u32> {
        (self.0 < INTERNED).then_some(self.0)
    }

    /// The shard of an interned name, and its index there.
    #[inline]
    pub(super) fn place(self) -> (usize, u32) {
        ((self.0 % SHARDS) as usize, (self.0 - INTERNED) / SHARDS)
    }
}

/// The distinct names of one side, or fields of one column, that are not small ids, shared by all threads.
pub struct Interner {
    hasher: foldhash::fast::RandomState,
    shards: Vec<Mutex<NameSet>>,
}

impl Default for Interner {
    fn default() -> Self {
        Self::one_of(1)
    }
}

impl Interner {
    /// One of `count` that are filled together. Threads spread over those, so each needs fewer shards.
    pub fn one_of(count: usize) -> Self {
        let shards = (MOST_SHARDS_IN_ALL / count).clamp(8, SHARDS as usize).next_power_of_two();
        Self { hasher: Default::default(), shards: (0..shards).map(|_| Mutex::default()).collect() }
    }

    pub fn key(&self, name: &str) -> Result<Key, Fault> {
        let hash = self.hasher.hash_one(name);
        let number = (hash >> 32) as u32 & (self.shards.len() as u32 - 1);
        let index = self.shards[number as usize].lock().unwrap().insert(hash as u32, name);
        let index = index.filter(|&index| index < INTERNED / SHARDS).ok_or_else(too_many)?;
        Ok(Key(INTERNED + index * SHARDS + number))
    }

    /// The number of names, and their bytes.
    pub fn size(&self) -> (u64, u64) {
        let sizes = self.shards.iter().map(|shard| shard.lock().unwrap().size());
        sizes.fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1))
    }

    pub fn into_shards(self) -> Vec<TextNames> {
        self.shards.into_par_iter().map(|shard| shard.into_inner().unwrap().into_names()).collect()
    }
}

pub fn check_name(name: &str) -> Result<(), Fault> {
    if name.is_empty() {
        return Err(Fault::new("a name is empty; give every vertex a name"));
    }
    if name.len() > MAX_NAME_BYTES {
        let name = excerpt(name);
        return Err(Fault::new(format!(
            "the name {name} is past the limit of {MAX_NAME_BYTES} bytes; use shorter names"
        )));
    }
    Ok(())
}

pub fn too_many() -> Fault {
    Fault::new(format!(
        "a side or a column is past the limit of {MAX_VERTICES} distinct names or values; split the graph"
    ))
}
