//! Four-byte stand-ins for names, which edges hold until all names are known.

use std::hash::BuildHasher;
use std::sync::Mutex;

use bigc_format::raw::TextNames;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::error::{Fault, excerpt};

/// The most vertices on one side.
pub const MAX_VERTICES: u32 = INTERNED - 1;
const MAX_NAME_BYTES: usize = 65_535;

const INTERNED: u32 = 1 << 31;
const SHARDS: u32 = 256;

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
    pub(super) fn id(self) -> Option<u32> {
        (self.0 < INTERNED).then_some(self.0)
    }

    /// The shard of an interned name, and its index there.
    #[inline]
    pub(super) fn place(self) -> (usize, u32) {
        ((self.0 % SHARDS) as usize, (self.0 - INTERNED) / SHARDS)
    }
}

/// The distinct names of one side that are not small ids, shared by all threads.
pub struct Interner {
    hasher: foldhash::fast::RandomState,
    shards: Vec<Mutex<Shard>>,
}

#[derive(Default)]
struct Shard {
    /// A name's hash and index. Keeping the hash lets the table grow without touching the names.
    table: HashTable<(u32, u32)>,
    names: TextNames,
}

impl Default for Interner {
    fn default() -> Self {
        Self { hasher: Default::default(), shards: (0..SHARDS).map(|_| Mutex::default()).collect() }
    }
}

impl Interner {
    pub fn key(&self, name: &str) -> Result<Key, Fault> {
        if name.is_empty() {
            return Err(Fault::new("a name is empty; give every vertex a name"));
        }
        if name.len() > MAX_NAME_BYTES {
            let name = excerpt(name);
            return Err(Fault::new(format!(
                "the name {name} is past the limit of {MAX_NAME_BYTES} bytes; use shorter names"
            )));
        }
        let hash = self.hasher.hash_one(name);
        let (number, hash) = ((hash >> 32) as u32 % SHARDS, hash as u32);
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let Shard { table, names } = &mut *self.shards[number as usize].lock().unwrap();
        let is_name = |&(other, index): &(u32, u32)| other == hash && names.get(index) == name;
        let index = match table.entry(widen(hash), is_name, |&(hash, _)| widen(hash)) {
            Entry::Occupied(entry) => entry.get().1,
            Entry::Vacant(_) if names.count() == INTERNED / SHARDS => return Err(too_many()),
            Entry::Vacant(entry) => {
                entry.insert((hash, names.count()));
                names.push(name);
                names.count() - 1
            }
        };
        Ok(Key(INTERNED + index * SHARDS + number))
    }

    pub fn into_shards(self) -> Vec<TextNames> {
        self.shards.into_iter().map(|shard| shard.into_inner().unwrap().names).collect()
    }
}

pub fn too_many() -> Fault {
    Fault::new(format!("a side is past the limit of {MAX_VERTICES} vertices; split the graph"))
}
